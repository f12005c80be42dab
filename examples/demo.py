"""The main jobs on real data: the serum method of Allwright et al. 2024 from 12 standards, and a run with none."""

from pathlib import Path

import lipidprop

HERE = Path(__file__).parent

calibration = lipidprop.calibrate(HERE / "serum_standards.csv")
result = lipidprop.predict(HERE / "serum_lipids.csv", calibration)

print(calibration.summary(), end="\n\n")
print(result[["name", "rt_min", "rt_pred", "rt_low", "rt_high", "ion", "ccs_pred"]].to_string(index=False))
error = (result["rt_pred"] - result["rt_min"]).abs()
inside = result["rt_min"].between(result["rt_low"], result["rt_high"])
print(f"\nrt_min is the measured time. Median error: {error.median():.2f} min.")
print(f"{inside.sum()} of {len(result)} measured times lie in their 90% interval.")

print("\nAnnotating a serum run of 22,314 features, with no standards ...")
features = lipidprop.annotate(HERE / "serum_features.csv", polarity="positive")
accepted = features[(features["verdict"] == "accept") & (features["relation"] == "")]
print(accepted[["mz", "rt_min", "lipid", "ion", "probability", "q_value"]].head(10).to_string(index=False))
print(
    f"{len(accepted):,} features are accepted at a 5% false discovery rate, as {accepted['lipid'].nunique():,} lipids."
)
print(
    f"{(features['relation'] != '').sum():,} more are isotope peaks, adducts, dimers or fragments of other features."
)

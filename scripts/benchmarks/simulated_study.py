"""Quantitation of a simulated study: known concentrations, through isotope envelopes from an independent library."""

from typing import Any

import IsoSpecPy
import numpy as np
import pandas as pd

import lipidprop

# Written out here, so that the simulation owes nothing to the package: the ion's carbons and hydrogens beyond
# CnH2n-2d, its other atoms, the minute at which the class elutes, its standard, and its species' carbons.
CLASSES = {
    "TG": (3, 6, "N1O6", 0.9, (57, 3, "TG 19:1/19:1/19:1", 113.3), (50, 52, 54)),
    "PE": (5, 11, "N1O8P1", 4.2, (28, 0, "PE 14:0/14:0", 8.8), (34, 36, 38)),
    "PC": (8, 17, "N1O8P1", 5.4, (28, 0, "PC 14:0/14:0", 124.0), (28, 33, 34, 36)),
    "SM": (5, 14, "N2O6P1", 6.1, (30, 1, "SM d18:1/12:0", 43.3), (34, 42)),
}
ELECTRON = 0.00054858


def simulated_peaks(
    lipid_class: str, carbons: int, double_bonds: int, last_peak: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each isotopologue's m/z and share, from IsoSpecPy."""
    more_c, more_h, rest = CLASSES[lipid_class][:3]
    formula = f"C{carbons + more_c}H{2 * (carbons - double_bonds) + more_h}{rest}"
    peaks = IsoSpecPy.IsoTotalProb(0.99999, formula=formula)
    mz, shares = peaks.np_masses() - ELECTRON, peaks.np_probs()
    keep = mz < mz.min() + last_peak + 0.5
    return mz[keep], shares[keep]


def simulate_study(
    samples: tuple[str, ...] = ("S1", "S2", "S3", "S4"), spread: float = 3, last_peak: int = 99, seed: int = 0
) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
    """A whole run at a resolution that merges each nominal mass, its standards, and the true concentrations.

    Chain lengths differ up to a hundredfold in amount, and the species of one length up to `spread`-fold.
    """
    random = np.random.default_rng(seed)
    tables = []
    truth: dict[tuple[str, str], float] = {}
    for lipid_class, (*_, minute, (own_c, own_d, _, spiked), lengths) in CLASSES.items():
        amounts = {}
        for carbons in lengths:
            level = spiked * (1 if carbons == own_c else 10 ** random.uniform(-1, 1))
            for double_bonds in range(3 if carbons == own_c or lipid_class == "SM" else 5):
                amounts[carbons, double_bonds] = level * spread ** random.uniform(-0.5, 0.5, len(samples))
        amounts[own_c, own_d] = np.full(len(samples), spiked)
        response = random.uniform(500, 2000, len(samples))
        peaks: dict[int, list[tuple[float, np.ndarray]]] = {}
        for (carbons, double_bonds), amount in amounts.items():
            if (carbons, double_bonds) != (own_c, own_d):
                name = f"{lipid_class} {carbons}:{double_bonds}{';O2' * (lipid_class == 'SM')}"
                truth |= {(name, sample): value for sample, value in zip(samples, amount, strict=True)}
            for mz, share in zip(
                *simulated_peaks(lipid_class, carbons, double_bonds, last_peak), strict=True
            ):
                peaks.setdefault(int(mz - 0.3), []).append((mz, share * amount * response))
        for _, merged in sorted(peaks.items()):
            centre = np.average([mz for mz, _ in merged], weights=[values.sum() for _, values in merged])
            time = minute + random.uniform(-0.03, 0.03)
            tables.append((lipid_class, centre, time, *np.sum([values for _, values in merged], axis=0)))
    features = pd.DataFrame(tables, columns=["class", "m/z", "rt_min", *samples])
    standards = [(*row[4][2:], row[3]) for row in CLASSES.values()]
    return features, pd.DataFrame(standards, columns=["name", "concentration", "rt_min"]), pd.Series(truth)


def errors(result: pd.DataFrame, truth: pd.Series) -> pd.Series:
    """In percent. A concentration that is not reported is infinitely wrong."""
    found = result.set_index(["lipid", "sample"])["concentration"].reindex(truth.index)
    return (100 * (found / truth - 1)).abs().fillna(float("inf"))


def recovery(last_peak: int = 99, **options: Any) -> pd.Series:
    """The errors of `quantify` with these options, given a table for each class."""
    features, standards, truth = simulate_study(last_peak=last_peak)
    by_class = {name: table.drop(columns=["class", "rt_min"]) for name, table in features.groupby("class")}
    return errors(lipidprop.quantify(by_class, standards, **options), truth)


def measure() -> dict[str, pd.Series]:
    share: dict[str, Any] = {"monoisotopic_correction": True}
    found = {
        "M+2 (the default)": recovery(),
        "The monoisotopic share alone": recovery(isotope_correction=False, **share),
        "M+2 and the monoisotopic share": recovery(**share),
        "M+2, M+4 and the monoisotopic share": recovery(m4_correction=True, **share),
        "Envelopes cut after M+3: the monoisotopic share alone": recovery(
            3, isotope_correction=False, **share
        ),
        "Envelopes cut after M+3: M+2 and the monoisotopic share": recovery(3, **share),
    }
    return {
        label: pd.Series({"Median error, %": error.median(), "Largest, %": error.max()})
        for label, error in found.items()
    }

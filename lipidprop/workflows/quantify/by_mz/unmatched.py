"""The features that fit no built-in species: rare species among them, and a list of the rest."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.ions.ion_choice import likely_adducts
from lipidprop.chem.ions.isotopes import ISOTOPE_STEP
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.chem.lipid import Lipid
from lipidprop.messages import listed, log, warn_of
from lipidprop.workflows.quantify.by_mz.features import Features
from lipidprop.workflows.quantify.by_mz.matching import SpeciesMatch, class_members
from lipidprop.workflows.quantify.by_mz.windows import Window
from lipidprop.workflows.quantify.species import Species, built_in, rare

# A feature with this share of its class's largest species is too large to leave out without a warning.
_LARGE = 0.1
# One feature fits some ion by chance.
_FEWEST_FOR_ADVICE = 2
_ISOTOPE_PEAKS = np.arange(1, 7)


def rare_species(database: Sequence[Species], features: Features, tolerance: Tolerance) -> list[Lipid]:
    """Species beyond the usual range that fit a feature of their class's table which no other comes near."""
    found = []
    for name, ion in {species.lipid.lipid_class: species.ion for species in database}.items():
        usual = np.array([species.mz for species in database if species.lipid.lipid_class == name])
        measured = features.mz[class_members(name, features, {})]
        free = measured[(np.abs(measured[:, None] - usual) > 2 * tolerance.width(usual)).all(axis=1)]
        for lipid in rare(name) if len(free) else ():
            mz = ion.mz(lipid.mass)
            if (np.abs(free - mz) <= tolerance.width(mz)).any():
                found.append(lipid)
    return found


def advice_on_ions(
    features: Features, ions: Mapping[str, Adduct], windows: Mapping[str, Window], tolerance: Tolerance
) -> str:
    """For a study in which nothing matched: which other ion of each class its features fit, or ""."""
    advice = []
    for name, tried in ions.items():
        measured, counts = features.mz[class_members(name, features, windows)], {}
        for ion in likely_adducts(name):
            mz = np.array([ion.mz(lipid.mass) for lipid in built_in(name)])
            counts[ion] = int((np.abs(measured[:, None] - mz) <= tolerance.width(mz)).any(axis=1).sum())
        best = max(counts, key=counts.__getitem__)
        if best != tried and counts[best] >= _FEWEST_FOR_ADVICE:
            advice.append(
                f"{counts[best]} of {len(measured)} features fit {name} as {best}. If that is the ion, state it: "
                f'--adduct "{name}={best}" (adduct=).'
            )
    return " ".join(advice)


def unmatched_features(
    matches: Sequence[SpeciesMatch],
    features: Features,
    ions: Mapping[str, Adduct],
    windows: Mapping[str, Window],
    tolerance: Tolerance,
) -> pd.DataFrame:
    """The features of the classes' tables or windows that are no species' candidate, the largest first."""
    size = np.nansum(features.values, axis=1) / len(features.injections)
    claimed = [feature for match in matches for feature in match.candidates]
    rows = []
    for name, ion in ions.items():
        taken = [match for match in matches if match.species.lipid.lipid_class == name and match.taken]
        parents = [match.taken[0] for match in taken]
        largest = size[parents].max(initial=0)
        isotopes = features.mz[parents][:, None] + _ISOTOPE_PEAKS * ISOTOPE_STEP / abs(ion.charge)
        for feature in np.setdiff1d(class_members(name, features, windows), claimed).tolist():
            mz, note = features.mz[feature], ""
            fits = (np.abs(isotopes - mz) <= tolerance.width(mz)) & (size[parents, None] > size[feature])
            if fits.any():
                peak, parent = np.argwhere(fits.T)[0]
                note = f"fits the M+{_ISOTOPE_PEAKS[peak]} peak of {taken[parent].species.name}"
            share = 100 * size[feature] / largest if largest else np.nan
            rows.append((feature, name, mz, features.rt_min[feature], size[feature], share, note))
    columns = ["feature", "lipid_class", "mz", "rt_min", "mean_intensity", "percent_of_largest", "note"]
    table = pd.DataFrame(rows, columns=columns).sort_values(
        "note", key=lambda notes: notes == "", kind="stable"
    )
    table = table.drop_duplicates("feature").drop(columns="feature")  # windows overlap
    return table.sort_values("mean_intensity", ascending=False, kind="stable", ignore_index=True)


def announce_unmatched(table: pd.DataFrame) -> None:
    unexplained = table[table["note"] == ""]
    cases = pd.Series(
        [f"m/z {row.mz:.4f} ({row.lipid_class})" for row in unexplained.itertuples()], dtype=object
    )
    if len(cases):
        log.info("%d features fit no species and no isotope peak: %s", len(cases), listed(cases, most=5))
    warn_of(
        cases[(unexplained["percent_of_largest"] >= 100 * _LARGE).to_numpy()],
        "Some large features match no species, and are not quantified",
        "The workbook's Unmatched sheet lists all; --extra-species adds species.",
    )

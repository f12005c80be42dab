"""The results as a tidy table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lipidprop.io.cells import broadcast
from lipidprop.workflows.quantify.concentrations import Concentrations, Flag, Study
from lipidprop.workflows.quantify.quality import Variation
from lipidprop.workflows.quantify.summary import SHARE_OF_MINIMUM, Averages, Groups

_FLAG_NOTES = {
    Flag.NO_STANDARD: "its standard is missing",
    Flag.NO_INTENSITY: "the table has no intensity",
    Flag.NEGATIVE: "negative after the isotope correction, so set to zero",
    Flag.FILLED: f"replaced by {SHARE_OF_MINIMUM:.0%} of the species' minimum",
    Flag.AMBIGUOUS: "its peak is ambiguous",
    Flag.INTERFERED: "its peak is interfered with",
    Flag.DOUBTFUL_STANDARD: "its standard's peak is doubtful",
    Flag.PARTIAL: "some of its transitions have no area",
}
_FLAG_SETS = 2 ** len(Flag)
# The worst first.
_VERDICTS = {
    "missing": Flag.NO_INTENSITY | Flag.FILLED,
    "interfered": Flag.INTERFERED,
    "ambiguous": Flag.AMBIGUOUS,
}


@dataclass(frozen=True)
class Results:
    """All that the tidy table and the workbook show."""

    study: Study
    concentrations: Concentrations  # the study's, less what was dropped and with what was filled
    groups: Groups
    averages: Averages
    variation: Variation | None
    unit: str | None  # None if it is simply that of the user's standards


def tidy_table(results: Results) -> pd.DataFrame:
    """One row for each analyte and sample."""
    about, averages, samples = analyte_table(results), results.averages, list(results.groups)
    has_repeats = len(samples) < len(results.concentrations.injections)
    of_analyte = np.repeat(np.arange(len(about)), len(samples))
    concentration, flags = averages.mean.ravel(), averages.flags.ravel()
    columns = {
        "lipid": about.pop("lipid").array.take(of_analyte),
        "sample": broadcast(samples, np.tile(np.arange(len(samples)), len(about))),
        "concentration": concentration,
    }
    if has_repeats:
        columns |= {"deviation": averages.deviation.ravel(), "injections": averages.injections.ravel()}
    if results.unit is not None:
        columns["unit"] = broadcast([results.unit], np.zeros(len(flags), np.intp))
    columns |= {name: about[name].array.take(of_analyte) for name in about.columns}
    if results.study.has_verdicts:
        worst = np.select(
            [flags & flag > 0 for flag in _VERDICTS.values()], range(len(_VERDICTS)), len(_VERDICTS)
        )
        columns["verdict"] = broadcast([*_VERDICTS, "confirmed"], worst)
    columns["status"] = broadcast(["ok", "error"], np.isnan(concentration).astype(np.intp))
    codes, cases = pd.factorize(of_analyte * _FLAG_SETS + flags)
    analytes = results.concentrations.analytes
    notes = [
        "; ".join(
            [
                *["internal standard"] * analytes[row].is_standard,
                *analytes[row].notes,
                *_flag_notes(flag_set, has_repeats),
            ]
        )
        for row, flag_set in (divmod(case, _FLAG_SETS) for case in cases.tolist())
    ]
    columns["note"] = broadcast(notes, codes)
    return pd.DataFrame(columns, copy=False)


def _flag_notes(flags: int, has_repeats: bool) -> list[str]:
    return [
        note + " (in one injection or more)" * has_repeats
        for flag, note in _FLAG_NOTES.items()
        if flags & flag.value
    ]


def analyte_table(results: Results) -> pd.DataFrame:
    analytes = results.concentrations.analytes
    table = pd.DataFrame(
        {
            "lipid": [analyte.lipid_name for analyte in analytes],
            **({"name": [analyte.label for analyte in analytes]} if results.study.is_named else {}),
            "match": [analyte.match for analyte in analytes],
            "lipid_class": [analyte.lipid.lipid_class if analyte.lipid else "" for analyte in analytes],
            "ion": [analyte.ion for analyte in analytes],
            "mz_calc": [analyte.mz_calc for analyte in analytes],
            "mz": [analyte.mz for analyte in analytes],
            "standard": [analyte.standard for analyte in analytes],
        }
    )
    if variation := results.variation:
        return table.assign(qc_cv_percent=variation.cv_percent, qc_injections=variation.injections)
    return table

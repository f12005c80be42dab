"""The results as a workbook with LipidQuant's sheets and colours."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO, TypeAlias

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.write.output import check_output, workbook_bytes, write_workbook
from lipidprop.workflows.quantify.concentrations import Concentrations, Flag
from lipidprop.workflows.quantify.features import Features
from lipidprop.workflows.quantify.matching import SpeciesMatch
from lipidprop.workflows.quantify.report import species_table
from lipidprop.workflows.quantify.summary import Averages, Groups

WorkbookTarget: TypeAlias = str | os.PathLike[str] | IO[bytes]

COLOURS = {"unique": "#C6EFCE", "ambiguous": "#FFC7CE", "near": "#FFEB9C"}
CHANGED_COLOUR = "#D9D9D9"


def check_workbook(target: WorkbookTarget | None, inputs: Iterable[object]) -> None:
    """Refuse before the work what could not be written after it."""
    if isinstance(target, str | os.PathLike):
        check_output(Path(target), inputs)
        if Path(target).suffix.lower() != ".xlsx":
            raise LipidpropError(f"Cannot write {target}: the name of a workbook must end in .xlsx.")
    elif target is not None and not hasattr(target, "write"):
        raise LipidpropError(f"workbook must be a path or an open binary file, not {target!r}.")


def save_workbook(
    target: WorkbookTarget,
    result: Concentrations,
    averages: Averages,
    groups: Groups,
    matches: Sequence[SpeciesMatch],
    features: Features,
    settings: Mapping[str, object],
) -> None:
    about = species_table(result, features)[["lipid", "match", "standard"]]

    def sheet(values: np.ndarray, headers: Iterable[str]) -> pd.DataFrame:
        return pd.concat([about, pd.DataFrame(values, columns=list(headers))], axis=1)

    sheets = {
        "Results": sheet(result.values, features.injections),
        "Average": sheet(averages.mean, groups),
        "Deviation": sheet(averages.deviation, groups),
        "Matches": _matches_table(matches, features),
        "Settings": pd.DataFrame(list(settings.items()), columns=["setting", "value"]),
    }
    fills = {name: _match_fills(sheets[name]) for name in ("Results", "Average", "Deviation", "Matches")}
    changed = result.flags & (Flag.NEGATIVE | Flag.FILLED) > 0
    greys = np.array(["", CHANGED_COLOUR], object)
    marked = {
        name: greys[changed[:, c].astype(int)]
        for c, name in enumerate(features.injections)
        if changed[:, c].any()
    }
    fills["Results"] = pd.DataFrame(marked | dict(fills["Results"].items()))
    if isinstance(target, str | os.PathLike):
        write_workbook(sheets, Path(target), fills=fills)
    else:
        target.write(workbook_bytes(sheets, fills=fills))


def _match_fills(sheet: pd.DataFrame) -> pd.DataFrame:
    colours = [COLOURS[kind] for kind in sheet.iloc[:, 1]]
    return pd.DataFrame({"lipid": colours, "match": colours})


def _matches_table(matches: Sequence[SpeciesMatch], features: Features) -> pd.DataFrame:
    """Every feature within twice the tolerance of a species, taken or not."""
    rows = [
        (
            *(species.name, match.kind, species.ion.name, round(species.mz, 5), mz),
            *(
                round(1e3 * (mz - species.mz), 2),
                round(1e6 * (mz / species.mz - 1), 1),
                features.rt_min[feature],
            ),
            np.nansum(features.values[feature]) / len(features.injections),
            "yes" if match.is_reported and feature in match.taken else "no",
            *(round(100 * species.envelope.m2, 2), "; ".join(match.notes)),
        )
        for match in matches
        if (species := match.species).wanted
        for feature, mz in zip(match.candidates, features.mz[match.candidates], strict=True)
    ]
    headers = "lipid match ion mz_calc mz error_mda ppm rt_min mean_intensity taken m2_percent note"
    return pd.DataFrame(rows, columns=headers.split())

"""The results as a workbook with LipidQuant's sheets and colours."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, TypeAlias

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.write.output import check_output, workbook_bytes, write_workbook
from lipidprop.workflows.quantify.concentrations import DOUBTS, Concentrations, Flag
from lipidprop.workflows.quantify.report import Results, analyte_table

WorkbookTarget: TypeAlias = str | os.PathLike[str] | IO[bytes]

COLOURS = {"unique": "#C6EFCE", "ambiguous": "#FFC7CE", "near": "#FFEB9C"}
CHANGED_COLOUR = "#D9D9D9"
DOUBTFUL_COLOUR = COLOURS["near"]


def check_workbook(target: WorkbookTarget | None, inputs: Iterable[object]) -> None:
    """Refuse before the work what could not be written after it."""
    if isinstance(target, str | os.PathLike):
        check_output(Path(target), inputs)
        if Path(target).suffix.lower() != ".xlsx":
            raise LipidpropError(f"Cannot write {target}: the name of a workbook must end in .xlsx.")
    elif target is not None and not hasattr(target, "write"):
        raise LipidpropError(f"workbook must be a path or an open binary file, not {target!r}.")


def save_workbook(target: WorkbookTarget, results: Results, settings: Mapping[str, object]) -> None:
    result, averages = results.concentrations, results.averages
    identity = (
        ["lipid", "name", "ion", "standard"] if results.study.is_named else ["lipid", "match", "standard"]
    )
    about = analyte_table(results)[identity]

    def sheet(values: np.ndarray, headers: Iterable[str]) -> pd.DataFrame:
        return pd.concat([about, pd.DataFrame(values, columns=list(headers))], axis=1)

    sheets = {
        "Results": sheet(result.values, result.injections),
        "Average": sheet(averages.mean, results.groups),
        "Deviation": sheet(averages.deviation, results.groups),
    }
    if (qc := results.variation) and qc.names:
        sheets["QC"] = about.assign(qc_mean=qc.mean, qc_cv_percent=qc.cv_percent, qc_injections=qc.injections)
    sheets |= results.study.sheets(result)
    sheets["Settings"] = pd.DataFrame(list(settings.items()), columns=["setting", "value"])

    fills = {name: _match_fills(frame) for name, frame in sheets.items() if frame.columns[1] == "match"}
    fills["Results"] = pd.DataFrame(_value_fills(result) | dict(fills.get("Results", pd.DataFrame()).items()))
    if isinstance(target, str | os.PathLike):
        write_workbook(sheets, Path(target), fills=fills)
    else:
        target.write(workbook_bytes(sheets, fills=fills))


def _match_fills(sheet: pd.DataFrame) -> pd.DataFrame:
    colours = [COLOURS[kind] for kind in sheet.iloc[:, 1]]
    return pd.DataFrame({"lipid": colours, "match": colours})


def _value_fills(result: Concentrations) -> dict[str, np.ndarray]:
    """The colours of each injection that has any."""
    kinds = np.where(result.flags & (Flag.NEGATIVE | Flag.FILLED), 1, 2 * (result.flags & DOUBTS > 0))
    colours = np.array(["", CHANGED_COLOUR, DOUBTFUL_COLOUR], object)
    return {name: colours[kinds[:, c]] for c, name in enumerate(result.injections) if kinds[:, c].any()}

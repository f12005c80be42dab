"""The words of the tooltips: a name, and then a line for each kind of number that the row has."""

from math import isnan
from typing import Any

import pandas as pd

from lipidprop.plots.style import CCS_UNIT

_VERDICTS = {"accept": "Accepted", "reject": "Rejected", "unknown": "Unknown", "suspect": "Set aside"}
_LONGEST_LINE = 200


def with_tips(rows: pd.DataFrame) -> pd.DataFrame:
    """For the rows of `rows_of`."""
    return rows.assign(tip=[_lines(*_of_row(row)) for row in rows.itertuples()])


def standards_with_tips(standards: pd.DataFrame) -> pd.DataFrame:
    """For `Calibration.standards`."""
    return standards.assign(tip=[_lines(*_of_standard(row)) for row in standards.itertuples()])


def _of_row(row: Any) -> list[str]:
    outcome = _VERDICTS.get(row.verdict) or "Extrapolated" * (row.status == "extrapolated")
    rt = _against("RT", "{:.2f}", "min", row.rt_min, row.rt_pred, row.rt_low, row.rt_high)
    ccs = _against("CCS", "{:.1f}", CCS_UNIT, row.ccs, row.ccs_pred, row.ccs_low, row.ccs_high)
    return [
        _heading(row),
        f"In your table: {row.name}" if row.name not in ("", row.lipid) else "",
        _parts(
            _number("m/z {:.4f}", row.mz) or _number("m/z {:.4f}, calculated", row.mz_calc),
            _number("{:+z.1f} ppm", row.ppm),
        ),
        _parts(rt, _number("rt_z {:+z.1f}", row.rt_z)) or _number("Elution index {:.1f}", row.rt_index),
        _parts(ccs, _number("ccs_z {:+z.1f}", row.ccs_z)) if row.is_claimed or not isnan(row.ccs) else "",
        _parts(_number("Probability {:.2f}", row.probability), _number("q-value {:.3f}", row.q_value)),
        ": ".join(filter(None, (outcome, row.note))),
    ]


def _heading(row: Any) -> str:
    """A mere match by mass must not read like an identification."""
    ion = f"{row.lipid} {row.ion}".strip()
    if not row.lipid:
        return "No lipid"
    if row.is_claimed:
        return ion
    return f"Rejected as {ion}" if row.verdict == "reject" else f"Perhaps {ion}"


def _of_standard(row: Any) -> list[str]:
    return [
        row.name,
        "Anchor, from the run's features" if row.origin == "feature" else "Standard",
        _parts(
            _number("RT {:.2f} min", row.rt_min),
            _number("the others predict {:.2f}", row.rt_loo),
            _number("error {:+z.2f}", row.rt_error),
        ),
        _parts(
            _number(f"CCS {{:.1f}} {CCS_UNIT}", row.ccs),
            _number("the others predict {:.1f}", row.ccs_loo),
            _number("error {:+z.1f}%", row.ccs_error_percent),
        ),
        ": ".join(filter(None, (_VERDICTS.get(row.status), row.note))),
    ]


def _against(
    quantity: str, form: str, unit: str, measured: float, predicted: float, low: float, high: float
) -> str:
    value, interval = _number(form, predicted), f" ({form} to {form})".format(low, high) * (not isnan(high))
    if isnan(measured):
        return value and f"Predicted {quantity} {value} {unit}{interval}"
    return _parts(f"{quantity} {form.format(measured)} {unit}", value and f"predicted {value}{interval}")


def _number(form: str, value: float) -> str:
    return "" if isnan(value) else form.format(value)


def _parts(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def _lines(*lines: str) -> str:
    texts = (" ".join(line.split()) for line in lines if line)
    return "\n".join(text if len(text) <= _LONGEST_LINE else text[:_LONGEST_LINE] + "…" for text in texts)

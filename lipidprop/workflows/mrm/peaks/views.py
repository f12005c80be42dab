"""The traces behind a result, kept with it for the report."""

import json
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from lipidprop.plots.trace_view import PeakSpan, TraceView
from lipidprop.workflows.mrm.interference import Channel
from lipidprop.workflows.mrm.peaks.assays import Assay
from lipidprop.workflows.mrm.peaks.raw import RawBatch
from lipidprop.workflows.mrm.peaks.verdicts import Judge

# In `DataFrame.attrs`, as JSON text: pandas copies that for nothing, and every file format can hold it.
_KEY = "lipidprop_traces"
_DIGITS = 4


def attach_views(
    result: pd.DataFrame,
    batch: RawBatch,
    channels: Sequence[Channel],
    assays: Mapping[int, Assay],
    judge: Judge,
) -> None:
    views = []
    for index, assay in assays.items():
        best = judge.chosen(index)
        for rank, channel in enumerate(assay.channels):
            cells = np.flatnonzero(batch.mean.covered[channel])
            if not len(cells):
                continue
            minutes = batch.grid.minutes(channel, cells)
            # An unscheduled trace is as long as the run, and mostly beside the point.
            (low, high), reach = assay.window, max(assay.window[1] - assay.window[0], 20 * batch.fwhm)
            near = (minutes > low - reach) & (minutes < high + reach)
            cells = np.arange(cells[near][0], cells[near][-1] + 1) if near.any() else cells
            own, isotopes = best.group[rank] if best else None, batch.isotopes[channel, cells]
            view = TraceView(
                name=assay.target.name,
                transition=channels[channel].label,
                start=float(batch.grid.minutes(channel, cells[0])),
                step=batch.grid.step,
                height=_rounded(batch.mean.height[channel, cells]),
                isotopes=_rounded(isotopes) if isotopes.any() else [],
                expected=assay.expected.rt,
                interval=assay.interval,
                window=assay.window,
                chosen=PeakSpan(own.start, own.rt, own.end) if own else None,
                others=[PeakSpan(p.start, p.rt, p.end) for p in batch.peaks[channel] if p is not own],
            )
            views.append(vars(view))
    result.attrs[_KEY] = json.dumps(views, separators=(",", ":"))


def views_of(result: pd.DataFrame) -> list[TraceView]:
    """Those of the lipids that the result still has. Empty for one from a table, or read back from a file."""
    names = set(result["name"])
    return [
        TraceView(
            **view
            | {
                "chosen": view["chosen"] and PeakSpan(*view["chosen"]),
                "others": [PeakSpan(*peak) for peak in view["others"]],
            }
        )
        for view in json.loads(result.attrs.get(_KEY, "[]"))
        if view["name"] in names
    ]


def _rounded(values: np.ndarray) -> list[float]:
    return [float(f"{value:.{_DIGITS}g}") for value in values.tolist()]

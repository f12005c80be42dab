"""A result of `check_mrm` to the figures of its traces."""

from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from lipidprop.plots.traces import traces_figure
from lipidprop.workflows.mrm.peaks.views import views_of

_COLUMNS = {"sample", "name", "lipid", "lipid_class", "rt_min", "area", "rt_pred", "verdict", "status"}
_PANELS_IN_A_FIGURE = 24
_MOST_PANELS = 1200


def is_mrm_check(result: pd.DataFrame) -> bool:
    """A scored table may have all these columns too, but it also has `mz_calc`."""
    return isinstance(result, pd.DataFrame) and set(result.columns) >= _COLUMNS and "mz_calc" not in result


def trace_figures(result: pd.DataFrame) -> dict[str, Figure]:
    """Each lipid is titled with its commonest verdict, and the doubtful ones come first."""
    counts = result[["name", "verdict"]].value_counts().reset_index().drop_duplicates("name")
    verdicts = dict(zip(counts["name"], counts["verdict"], strict=True))
    views = [replace(view, verdict=verdicts.get(view.name, "")) for view in views_of(result)]
    views.sort(key=lambda view: view.verdict == "confirmed")
    remark = f"The first {_MOST_PANELS:,} of {len(views):,} traces are drawn." * (len(views) > _MOST_PANELS)
    starts = range(0, min(len(views), _MOST_PANELS), _PANELS_IN_A_FIGURE)
    return {
        f"traces_{page}" if page > 1 else "traces": traces_figure(
            views[start : start + _PANELS_IN_A_FIGURE], remark
        )
        for page, start in enumerate(starts, 1)
    }

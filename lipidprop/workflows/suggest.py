"""Which standards to run next."""

import numpy as np
import pandas as pd

from lipidprop.calibration.gp.kernel import Points
from lipidprop.calibration.gp.priors import rt_prior
from lipidprop.calibration.gp.process import Process, fit
from lipidprop.calibration.retention import ProcessFit
from lipidprop.calibration.selection import choose_standards
from lipidprop.chem.data_files import load
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import TableSource, read_table
from lipidprop.messages import warn
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.models.model import Model
from lipidprop.workflows.calibrate.fitting import Fits, ion_points, lipid_points, modes_for
from lipidprop.workflows.calibrate.result import CalibrationSource, fits_of
from lipidprop.workflows.entries import Entry, first_rows, read_entries, read_entry

# A sample this large stands for any longer list.
_MOST_CONSIDERED = 1500


def suggest(
    lipids: TableSource,
    calibration: CalibrationSource = None,
    *,
    count: int = 5,
    choose_from: TableSource | None = None,
    quantity: str = "rt",
    mode: str = "auto",
    model: ModelSource = "net",
) -> pd.DataFrame:
    """The standards that would narrow the predictions for `lipids` most, in the order to add them.

    Args:
        calibration: The standards already run, if any.
        choose_from: The lipids at hand. By default, commercial standards.
        quantity: "rt" or "ccs".
        mode: The kind of separation, if there is no calibration to tell. A gradient by default.

    Returns:
        `name`, `lipid_class`, `ion`, `source`, and `uncertainty_left`: the targets' mean interval width once
        this standard and those above it are in, as a share of what it is now.
    """
    modes = modes_for(mode.lower())
    if quantity not in ("rt", "ccs"):
        raise LipidpropError(f"quantity must be 'rt' or 'ccs', not {quantity!r}.")
    loaded = load_model(model)
    fits = fits_of(calibration, loaded)
    if choose_from is None:
        offered = [
            (name, read_entry(name), source) for source, names in load("commercial").items() for name in names
        ]
    else:
        offered = [(name, entry, "your list") for name, entry in _readable(choose_from)]
    process = fits.ccs.process if quantity == "ccs" else _rt_process(fits, modes[0], loaded)

    def points(entries: list[Entry]) -> Points:
        if quantity == "ccs":
            return ion_points(loaded, entries)
        found, lipids = lipid_points(loaded, entries), [entry.lipid for entry in entries if entry.lipid]
        return fits.rt.located(lipids, found) if isinstance(fits.rt, ProcessFit) else found

    targets = points([entry for _, entry in _readable(lipids)])
    picks = choose_standards(process, targets, points([entry for _, entry, _ in offered]), count)
    return pd.DataFrame(
        [
            {
                "name": name,
                "lipid_class": entry.lipid and entry.lipid.lipid_class,
                "ion": str(entry.assumed_ion),
                "source": source,
                "uncertainty_left": round(left, 4),
            }
            for (name, entry, source), left in ((offered[row], left) for row, left in picks)
        ],
        columns=["name", "lipid_class", "ion", "source", "uncertainty_left"],
    )


def _rt_process(fits: Fits, mode: str, model: Model) -> Process:
    if isinstance(fits.rt, ProcessFit):
        return fits.rt.process
    if fits.rt:
        raise LipidpropError("Standards cannot be suggested for a published recipe. Calibrate without it.")
    nothing, no_times = lipid_points(model, []), np.zeros(0)
    return fit(rt_prior(mode, model, nothing, no_times), nothing, no_times)


def _readable(source: TableSource) -> list[tuple[str, Entry]]:
    table = read_table(source)
    table.require("name")
    entries, codes = read_entries(table.fields)
    named = [
        (table.fields["name"][row], entry, row) for row, entry in zip(first_rows(codes), entries, strict=True)
    ]
    failed = [f"{table.where(row)}: {entry.error}" for _, entry, row in named if entry.error]
    usable = {entry: name or entry.lipid.name for name, entry, _ in named if entry.lipid and not entry.error}
    if not usable:
        raise LipidpropError(f"{table.source} has no lipid that can be read. {''.join(failed[:1])}")
    if failed:
        warn(f"Left out {len(failed)} names. The first is {failed[0]}")
    kept = pd.Series(list(usable)).sample(min(len(usable), _MOST_CONSIDERED), random_state=0).sort_index()
    return [(usable[entry], entry) for entry in kept]

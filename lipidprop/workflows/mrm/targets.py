"""A lipid to monitor: its ion, its products and when it should elute."""

from collections.abc import Sequence
from dataclasses import dataclass

from lipidprop.calibration.estimate import DEFAULT_COVERAGE
from lipidprop.chem.ions.transitions import Fragmentation, fragmentation
from lipidprop.errors import LipidpropError
from lipidprop.messages import join_notes
from lipidprop.models.model import Model
from lipidprop.workflows.calibrate.fitting import Fits
from lipidprop.workflows.entries import Entry
from lipidprop.workflows.predict.estimates import estimate


@dataclass(frozen=True)
class Target:
    name: str  # as given
    entry: Entry
    ions: Fragmentation | None  # None if the lipid or its products are not known
    rt_pred: float
    rt_scale: float
    status: str
    note: str

    def identity(self) -> dict[str, str]:
        lipid, ion = self.entry.lipid, self.entry.ion
        return {
            "name": self.name,
            "lipid": lipid.name if lipid else "",
            "lipid_class": lipid.lipid_class if lipid else "",
            "formula": lipid.formula if lipid else "",
            "ion": ion.name if ion else "",
        }


def make_targets(names: Sequence[str], entries: Sequence[Entry], fits: Fits, model: Model) -> list[Target]:
    """One target for each entry. Entries without an error must have their ion."""
    times = estimate([Entry(entry.lipid) for entry in entries], fits, model, DEFAULT_COVERAGE)
    columns = zip(
        times.rt.tolist(),
        times.rt_scale.tolist(),
        times.rt_in_domain,
        times.table["status"],
        times.rt_note,
        strict=True,
    )
    targets = []
    for name, entry, (rt, scale, in_domain, status, note) in zip(names, entries, columns, strict=True):
        ions, error = None, entry.error
        if entry.lipid and entry.ion and not error:
            try:
                ions = fragmentation(entry.lipid, entry.ion)
            except LipidpropError as problem:
                error = str(problem)
        if error or status == "error":
            status = "error"
        elif in_domain:  # a doubtful CCS has no bearing on a triple quadrupole
            status = "ok"
        targets.append(Target(name, entry, ions, rt, scale, status, error or join_notes(entry.remark, note)))
    return targets

"""What is known of a run before its features are seen: standards, a mix, or an earlier calibration."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import nan

from lipidprop.chem.lipid import Lipid
from lipidprop.chem.mixes import find_mix
from lipidprop.models.model import Model
from lipidprop.workflows.calibrate.cross_fit import CrossFit, cross_fit
from lipidprop.workflows.calibrate.fitting import Choices, Fits, fit_standards
from lipidprop.workflows.calibrate.standards import Standard


@dataclass(frozen=True)
class Known:
    model: Model
    choices: Choices
    standards: tuple[Standard, ...] = ()  # Of every origin, with or without a time.
    reference: tuple[Standard, ...] = ()
    fits: Fits | None = None  # Of the standards, if they were fitted before.

    def with_mix(self, mix: str | None) -> "Known":
        if mix is None:
            return self
        listed = (Standard.read(name, "", "", nan, nan) for name in find_mix(mix).micromolar)
        # One that the user lists too may be spelt otherwise, so it is known by its class and formula.
        own = {(lipid.lipid_class, lipid.formula) for lipid in self.sought}
        new = [
            row
            for row in listed
            if (lipid := row.entry.lipid) and (lipid.lipid_class, lipid.formula) not in own
        ]
        return replace(self, standards=(*self.standards, *new))

    @cached_property
    def measured(self) -> tuple[Standard, ...]:
        """Those that were measured apart from any feature table. They calibrate every fold."""
        return tuple(row for row in self.standards if row.origin == "given" and (row.has_rt or row.has_ccs))

    @cached_property
    def sought(self) -> dict[Lipid, Standard]:
        """The standards that a feature can be named as."""
        rows = (row for row in self.standards if row.origin != "feature")
        return {lipid: row for row in rows if (lipid := row.entry.lipid) and lipid.lipid_class}

    def fit(self, anchors: tuple[Standard, ...]) -> Fits:
        return fit_standards(self.measured + anchors, self.choices, self.model, self.reference)

    @cached_property
    def calibration(self) -> CrossFit:
        """Earlier anchors may be these very features, so each is left out of its own prediction."""
        anchors = [row for row in self.standards if row.origin != "given"]
        return cross_fit(anchors, self.fit) if anchors else CrossFit((self.fits or self.fit(()),))

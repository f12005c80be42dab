"""A library of times measured on another method, as a second opinion on where each lipid elutes.

The library's method is calibrated like any other. Reading a time back through that calibration gives a position
on the model's scale, which holds whatever the old column did to that lipid. The standards of the new method then
decide how much of that carries over. docs/methods.md has the equations.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lipidprop.calibration.gp.links import WarpLink
from lipidprop.calibration.gp.points import ElutionPoints
from lipidprop.calibration.gp.process import Process
from lipidprop.chem.lipid import Lipid

# A doubtful time adds this share of its disagreement as a standard deviation. The 90% interval, which is
# about two of them wide to either side, then holds both the library's time and the one that the others expect.
_DOUBT = 0.6


@dataclass(frozen=True)
class Reference:
    mode: str
    lipids: Sequence[Lipid]  # One for each measurement of the process.
    process: Process

    @cached_property
    def _rows(self) -> dict[Lipid, int]:
        """Of several peaks under one name, the one that the other lipids expect."""
        worst_first = np.argsort(-np.abs(self.process.loo_error), kind="stable")
        return {self.lipids[row]: row for row in worst_first.tolist()}

    @cached_property
    def set_aside(self) -> dict[Lipid, float]:
        """The lipids whose time is taken for wrong, with its distance from where the others put it."""
        process = self.process
        return {
            lipid: process.loo_error[row] for lipid, row in self._rows.items() if process.wrong[row] > 0.5
        }

    def __len__(self) -> int:
        return len(self._rows)

    def locate(self, lipids: Sequence[Lipid], points: ElutionPoints) -> ElutionPoints:
        """The points, with the reference's columns filled in."""
        process = self.process
        rows = np.array([self._rows.get(lipid, -1) for lipid in lipids], int)
        listed, rows = rows >= 0, rows[rows >= 0]
        time, doubt, gap = np.zeros((3, len(points)))
        error, wrong = process.loo_error[rows], process.wrong[rows]
        time[listed] = process.measured[rows] - wrong * error
        doubt[listed] = np.sqrt(
            process.doubtful[rows] * (_DOUBT * error) ** 2 + wrong * process.loo_variance[rows]
        )
        time[~listed], variance = process.predict(points.take(~listed))
        gap[~listed] = np.sqrt(variance)

        link = process.prior.link
        position = link.invert(process.parameters, time)

        def as_distance(minutes: np.ndarray) -> np.ndarray:
            later, earlier = (link.invert(process.parameters, time + sign * minutes) for sign in (1, -1))
            return (later - earlier)[:, None] / 2

        return replace(
            points,
            reference_shift=position[:, None] - (points.index if isinstance(link, WarpLink) else 0.0),
            reference_doubt=as_distance(doubt),
            reference_gap=as_distance(gap),
        )

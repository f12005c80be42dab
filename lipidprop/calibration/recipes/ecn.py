"""The equivalent-carbon-number rules of Zhang et al. 2024, for phospholipids and their lyso forms.

Two more carbons multiply the retention time by k, and one more double bond by λ. A class's series of
references is extended with k, smoothed by a quadratic in carbons, and moved to other unsaturations with λ.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lipidprop.chem.lipid import Lipid
from lipidprop.features.featuriser import category_of

# The paper extends its series from 35 carbons to 39 before it fits the curve.
_EXTENSION = np.array([2, 4])

_Family = tuple[str, bool, int]


@dataclass(frozen=True)
class Series:
    """One class at one degree of unsaturation."""

    double_bonds: int
    k: float
    curve: np.ndarray  # Minutes as a polynomial in carbons, highest power first.
    carbons: tuple[float, float]  # Where the curve holds. Beyond it a parabola would turn, so k takes over.

    def time(self, carbons: float) -> float:
        inside = float(np.clip(carbons, *self.carbons))
        return float(np.polyval(self.curve, inside) * self.k ** ((carbons - inside) / 2))


@dataclass(frozen=True)
class EcnModel:
    series: dict[_Family, Series]
    lambdas: dict[_Family, float]

    def time(self, lipid: Lipid) -> float:
        family = family_of(lipid)
        series = self.series.get(family)
        if series is None:
            return np.nan
        steps = _double_bonds(lipid) - series.double_bonds
        return series.time(lipid.carbons) * (self._lambda(family) ** steps if steps else 1.0)

    def _lambda(self, family: _Family) -> float:
        """As in the paper, a class without one borrows from its diacyl parent, and then from PC."""
        name = family[0]
        for donor in (family, (name, False, 0), (name.removeprefix("L"), False, 0), ("PC", False, 0)):
            if donor in self.lambdas:
                return self.lambdas[donor]
        return float(np.mean(list(self.lambdas.values()))) if self.lambdas else np.nan


def family_of(lipid: Lipid) -> _Family:
    """Ethers and oxidised lipids do not follow their class's curve."""
    return lipid.lipid_class, any(chain.link != "acyl" for chain in lipid.chains), lipid.oxygens


def _double_bonds(lipid: Lipid) -> int:
    """A vinyl ether's own double bond counts, so PC P-34:1 elutes with its isomer, PC O-34:2."""
    return lipid.double_bonds + sum(chain.link == "vinyl" for chain in lipid.chains)


def ecn_model(references: Sequence[Lipid], times: np.ndarray) -> EcnModel:
    measured: dict[_Family, dict[int, dict[int, list[float]]]] = defaultdict(
        lambda: defaultdict(lambda: defaultdict(list))
    )
    for lipid, time in zip(references, times, strict=True):
        if category_of(lipid) == "glycerophospholipid":
            measured[family_of(lipid)][_double_bonds(lipid)][lipid.carbons].append(time)
    model = EcnModel({}, {})
    for family, by_unsaturation in measured.items():
        double_bonds = max(sorted(by_unsaturation), key=lambda count: len(by_unsaturation[count]))
        if len(by_unsaturation[double_bonds]) < 2:
            continue
        series = model.series[family] = _series(double_bonds, by_unsaturation.pop(double_bonds))
        roots = [
            (np.mean(values) / series.time(carbons)) ** (1 / (count - double_bonds))
            for count, by_length in by_unsaturation.items()
            for carbons, values in by_length.items()
        ]
        if roots:
            model.lambdas[family] = float(np.mean(roots))
    return model


def _series(double_bonds: int, by_length: dict[int, list[float]]) -> Series:
    carbons = np.array(sorted(by_length))
    times = np.array([np.mean(by_length[length]) for length in carbons])
    k = float((times[-1] / times[0]) ** (2 / (carbons[-1] - carbons[0])))
    ladder = np.concatenate([carbons, carbons[-1] + _EXTENSION])
    curve = np.polyfit(ladder, np.concatenate([times, times[-1] * k ** (_EXTENSION / 2)]), 2)
    return Series(double_bonds, k, curve, (ladder[0], ladder[-1]))


def fit_ecn(references: Sequence[Lipid], times: np.ndarray) -> Callable[[Sequence[Lipid]], np.ndarray]:
    model = ecn_model(references, times)
    return lambda lipids: np.array([model.time(lipid) for lipid in lipids])

"""How often lipids like a given one are reported. It settles candidates that m/z, RT and CCS leave close."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from math import exp, log

from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.lipid import Lipid

# Nothing is taken to be rarer than this, so that measurements can always outweigh it.
_RAREST = 1e-6
_RAREST_ADDUCT = 0.03
# The weight of the smooth trend over a kind, beside a species' own count. It speaks for species that no lab reported.
_TREND_WEIGHT = 0.2


@dataclass(frozen=True)
class KindStatistics:
    share: float  # Of all reports.
    carbons: tuple[float, float]  # Mean and standard deviation.
    double_bonds: tuple[float, float, float]  # Mean, rise for each carbon, and standard deviation about that.
    odd_share: float


@dataclass(frozen=True)
class Prevalence:
    kinds: dict[str, KindStatistics]
    adducts: dict[str, dict[str, float]]  # For each class, each adduct's reports over those of its commonest.
    species: dict[str, int] = field(default_factory=dict)  # How many labs report each, by `species_name`.

    def log_odds(self, lipid: Lipid, ion: Adduct | None) -> float:
        """About 0 for an everyday lipid, and down to about -10 for one that is never reported."""
        return log(1000 * self.share(lipid) * (self.adduct_share(lipid.lipid_class, ion) if ion else 1.0))

    def share(self, lipid: Lipid) -> float:
        """Of all reports, those of this sum composition."""
        if not self.species:  # Checkpoints of release 1.0 hold the trend alone.
            return _RAREST + self._trend(lipid)
        own = self.species.get(species_name(lipid), 0) / self._reports
        return _RAREST + _TREND_WEIGHT * self._trend(lipid) + (1 - _TREND_WEIGHT) * own

    def adduct_share(self, lipid_class: str, ion: Adduct) -> float:
        return max(self.adducts.get(lipid_class, {}).get(ion.name, 0.0), _RAREST_ADDUCT)

    @cached_property
    def _reports(self) -> int:
        return sum(self.species.values())

    def _trend(self, lipid: Lipid) -> float:
        kind, carbons, double_bonds = composition(lipid)
        if not (seen := self.kinds.get(kind)):
            return 0.0
        extra = carbons - seen.carbons[0]
        mean, rise, sd = seen.double_bonds
        parity = 2 * (seen.odd_share if carbons % 2 else 1 - seen.odd_share)
        return (
            seen.share
            * _density(extra, seen.carbons[1])
            * _density(double_bonds - mean - rise * extra, sd)
            * parity
        )


def species_name(lipid: Lipid) -> str:
    """All that a mass can show: the sum composition, with a variant as its class and a plasmalogen as its ether.

    >>> from lipidprop.chem.names.reader import parse
    >>> species_name(parse("PE P-18:0/20:4")), species_name(parse("GlcCer d18:1/16:0"))
    ('PE O-38:5', 'HexCer 34:1;O2')
    """
    name = lipid.sum_name
    # A sphingolipid's variants are isomers. Those of a sterol ester differ in their sterol, and stay.
    if lipid.head != lipid.lipid_class and any(chain.link == "base" for chain in lipid.chains):
        name = lipid.lipid_class + name.removeprefix(lipid.head)
    return re.sub(r" P-(\d+):(\d+)", lambda m: f" O-{m[1]}:{int(m[2]) + 1}", name) if " P-" in name else name


def composition(lipid: Lipid) -> tuple[str, int, int]:
    """A lipid's kind, carbons and double bonds. A plasmalogen counts as the ether of the same formula."""
    ethers = lipid.ethers
    kind = kind_name(lipid.lipid_class, bool(ethers), lipid.oxygens)
    return kind, lipid.carbons, lipid.double_bonds + ethers.count("vinyl")


def kind_name(lipid_class: str, ether: bool, oxygens: int) -> str:
    return f"{lipid_class}{' O-' * ether};O{oxygens}"


def _density(distance: float, sd: float) -> float:
    return 0.4 * exp(-0.5 * (distance / sd) ** 2) / sd

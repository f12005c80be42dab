"""How often lipids like a given one are reported. It settles candidates that m/z, RT and CCS leave close."""

from dataclasses import dataclass
from math import exp, log

from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.lipid import Lipid

# Nothing is taken to be rarer than this, so that measurements can always outweigh it.
_RAREST = 1e-6
_RAREST_ADDUCT = 0.03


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

    def log_odds(self, lipid: Lipid, ion: Adduct | None) -> float:
        """About 0 for an everyday lipid, and down to about -10 for one that is never reported."""
        kind, carbons, double_bonds = composition(lipid)
        chance = _RAREST
        if seen := self.kinds.get(kind):
            extra = carbons - seen.carbons[0]
            mean, rise, sd = seen.double_bonds
            chance += (
                seen.share
                * _density(extra, seen.carbons[1])
                * _density(double_bonds - mean - rise * extra, sd)
                * 2
                * (seen.odd_share if carbons % 2 else 1 - seen.odd_share)
            )
        if ion:
            chance *= max(self.adducts.get(lipid.lipid_class, {}).get(ion.name, 0.0), _RAREST_ADDUCT)
        return log(chance * 1000)


def composition(lipid: Lipid) -> tuple[str, int, int]:
    """A lipid's kind, carbons and double bonds. A plasmalogen counts as the ether of the same formula."""
    links = [chain.link for chain in lipid.chains]
    kind = kind_name(lipid.lipid_class, "ether" in links or "vinyl" in links, lipid.oxygens)
    return kind, lipid.carbons, lipid.double_bonds + links.count("vinyl")


def kind_name(lipid_class: str, ether: bool, oxygens: int) -> str:
    return f"{lipid_class}{' O-' * ether};O{oxygens}"


def _density(distance: float, sd: float) -> float:
    return 0.4 * exp(-0.5 * (distance / sd) ** 2) / sd

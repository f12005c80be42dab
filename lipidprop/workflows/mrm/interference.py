"""Which lipids give a signal in which other lipid's transitions."""

from collections.abc import Sequence
from math import isnan
from typing import NamedTuple

import numpy as np

from lipidprop.chem.ions.isotopes import ISOTOPE_STEP, envelope
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.chem.ions.transitions import Fragmentation


class Channel(NamedTuple):
    """A transition as the instrument sees it."""

    precursor_mz: float
    product_mz: float
    sign: int  # of the charge; 0 if it is not known

    @property
    def label(self) -> str:
        return (
            "its transition" if isnan(self.product_mz) else f"{self.precursor_mz:.1f} > {self.product_mz:.1f}"
        )


class IsotopeLink(NamedTuple):
    """Whatever elutes in the source channel also shows in the heavier one, at this share."""

    channel: int
    source: int
    isotope: int
    share: float


class Crosstalk(NamedTuple):
    source: int  # the place of the lipid that gives the signal
    isotope: int  # 0, or 1 for its M+1, or 2 for its M+2
    share: float  # over the source's monoisotopic signal for the same fragment
    product_mz: float  # of that fragment, monoisotopic

    @property
    def peak(self) -> str:
        return f"M+{self.isotope}" if self.isotope else "same transition"


def matches(wanted: Sequence[Channel], present: Sequence[Channel], tolerance: Tolerance) -> list[list[int]]:
    """For each wanted channel, the places of the present ones that the instrument cannot tell from it."""
    table = np.array(present, float).reshape(-1, 3)
    order = np.argsort(table[:, 0], kind="stable")
    precursors, products, signs = table[order].T
    found = []
    for precursor, product, sign in wanted:
        width = tolerance.width(precursor)
        near = slice(*np.searchsorted(precursors, [precursor - width, precursor + width]))
        alike = (np.abs(products[near] - product) <= tolerance.width(product)) & (signs[near] * sign >= 0)
        found.append(sorted(order[near][alike].tolist()))
    return found


def find_crosstalk(
    channels: Sequence[Channel], sources: Sequence[Fragmentation | None], tolerance: Tolerance
) -> list[list[Crosstalk]]:
    """For each channel, every source that shows in it, with its strongest way in. Its own lipid is among them."""
    signals = [signal for index, source in enumerate(sources) if source for signal in _signals(index, source)]
    found = []
    for indices in matches(channels, [channel for channel, _ in signals], tolerance):
        weakest_first = sorted((signals[index][1] for index in indices), key=lambda talk: talk.share)
        found.append(sorted({talk.source: talk for talk in weakest_first}.values()))
    return found


def _signals(index: int, source: Fragmentation) -> list[tuple[Channel, Crosstalk]]:
    """Each product of M, M+1 and M+2. The heavy atoms either stay in the product or leave with the rest."""
    precursor, signals = source.precursor, []
    sign, precursor_mz = int(np.sign(precursor.charge)), precursor.mz
    for product in source.formed:
        kept, lost = (
            (1.0, *envelope(part)[:2]) for part in (product.formula, precursor.formula - product.formula)
        )
        product_mz = product.mz
        for isotope in range(3):
            for in_product in range(isotope + 1):
                if share := kept[in_product] * lost[isotope - in_product]:
                    channel = Channel(
                        precursor_mz + isotope * ISOTOPE_STEP / abs(precursor.charge),
                        product_mz + in_product * ISOTOPE_STEP / abs(product.charge),
                        sign,
                    )
                    signals.append((channel, Crosstalk(index, isotope, share, product_mz)))
    return signals


def isotope_links(
    channels: Sequence[Channel], ions: Sequence[Fragmentation | None], tolerance: Tolerance
) -> list[IsotopeLink]:
    """The channels that hold another's M+1 to M+3, lightest source first. `ions` has each channel's lipid."""
    links: list[IsotopeLink] = []
    alike = matches(channels, channels, tolerance)
    heavier, makers = [], []
    for source, (channel, ion) in enumerate(zip(channels, ions, strict=True)):
        if ion is None or isnan(channel.product_mz):
            continue
        kept, lost = _parts(channel, ion, tolerance)
        for isotope in range(1, len(kept)):
            for in_product in range(isotope + 1):
                precursor = channel.precursor_mz + isotope * ISOTOPE_STEP / abs(ion.precursor.charge)
                heavier.append(
                    Channel(precursor, channel.product_mz + in_product * ISOTOPE_STEP, channel.sign)
                )
                makers.append((source, isotope, kept[in_product] * lost[isotope - in_product]))
    taken: set[tuple[int, int]] = set()
    for (source, isotope, share), places in zip(makers, matches(heavier, channels, tolerance), strict=True):
        for place in places:
            # Lipids that share a transition give one signal between them.
            if share > 0 and place not in alike[source] and (place, source) not in taken:
                taken.update((place, twin) for twin in alike[source])
                links.append(IsotopeLink(place, source, isotope, share))
    return sorted(links, key=lambda link: channels[link.source].precursor_mz)


def _parts(channel: Channel, ion: Fragmentation, tolerance: Tolerance) -> list[tuple[float, ...]]:
    """M to M+3 of the product and of the loss. A product not on record takes its share by mass."""
    whole = ion.precursor.formula
    product = min(ion.formed, key=lambda product: abs(product.mz - channel.product_mz))
    if abs(product.mz - channel.product_mz) <= tolerance.width(product.mz):
        firsts = [envelope(part)[:2] for part in (product.formula, whole - product.formula)]
    else:
        m1, m2 = envelope(whole)[:2]
        kept = min(channel.product_mz / whole.mass, 1.0)
        firsts = [(part * m1, part * (m2 - m1**2 / 2) + (part * m1) ** 2 / 2) for part in (kept, 1 - kept)]
    # With heavy atoms rare and independent, M+3 follows from the two before it.
    return [(1.0, m1, m2, m1 * m2 - m1**3 / 3) for m1, m2 in firsts]

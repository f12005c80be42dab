"""Which lipids give a signal in which other lipid's transitions."""

from collections.abc import Sequence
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

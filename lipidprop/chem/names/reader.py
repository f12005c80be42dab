"""Names and SMILES in, lipids out.

No part of a name is passed over. It is understood, or it is a harmless remark of data/rules/, or the name is refused.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from lipidprop.chem.classes import CLASSES
from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.chem.limits import MAX_NAME_LENGTH
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.names.cell import Offered, split_cell
from lipidprop.chem.names.shorthand import read_plain
from lipidprop.chem.names.synonyms import read_one
from lipidprop.chem.names.trivial import read_trivial
from lipidprop.chem.structure.from_smiles import looks_like_smiles, read_smiles
from lipidprop.chem.text import plain
from lipidprop.errors import LipidpropError
from lipidprop.messages import join_notes

_SAME_PEAK_DA = 0.05  # candidates that a program lists for one feature


class Reading(NamedTuple):
    lipid: Lipid
    adduct: Adduct | None  # one that was written into the name
    note: str  # what was assumed, if anything


def parse(text: str) -> Lipid:
    """The lipid for a name, in any usual dialect, or for a SMILES.

    Raises LipidpropError with the reason if it cannot be read.

    >>> parse("PC(18:1_16:0)").name
    'PC 16:0_18:1'
    """
    return read_name(text).lipid


def read_name(text: str) -> Reading:
    """As `parse`, with the adduct that the name carries and a note on what was assumed."""
    if not isinstance(text, str):
        raise LipidpropError(f"a lipid name must be text, not {text!r}")
    if len(text) > MAX_NAME_LENGTH:
        raise LipidpropError(f"the name has {len(text):,} characters; the limit is {MAX_NAME_LENGTH:,}")
    result = _read_or_explain(text)
    if isinstance(result, str):
        raise LipidpropError(result)
    return result


def resolve_adduct(
    lipid: Lipid, adduct: str | Adduct | None = None, *, polarity: str | None = None
) -> Adduct:
    """The ion of this lipid that is meant: the given adduct, or without one the usual one of its class.

    CAR, PC, SM and their like are built as neutral zwitterions, so their "[M]+" is [M+H]+.
    """
    if not adduct:
        if lipid.lipid_class:
            return CLASSES[lipid.lipid_class].usual_adduct(polarity)
        return parse_adduct("[M-H]-" if polarity == "negative" else "[M+H]+")
    ion = parse_adduct(adduct) if isinstance(adduct, str) else adduct
    return parse_adduct("[M+H]+") if ion.name == "[M]+" and "[N+]" in lipid.smiles else ion


def read_offered(offered: Offered) -> Reading:
    """One of the names of a cell."""
    lipid, note = read_one(offered.name)
    ion = offered.adduct and resolve_adduct(lipid, offered.adduct)
    if ion and ion.name == "[M-CH3]-" and lipid.lipid_class == "FA":
        raise LipidpropError("-CH3 may mean a branch or a methyl ester; write FA 17:0;16Me or WE 1:0/18:0")
    return Reading(lipid, ion, note)


@lru_cache(maxsize=200_000)
def _read_or_explain(text: str) -> Reading | str:
    """Failures are cached too: a table repeats its unreadable names as often as the others."""
    try:
        if quick := read_plain(text):
            return Reading(quick[0], None, quick[1])
        return _read(plain(text))
    except LipidpropError as error:
        return f"cannot read {text.strip()!r}: {error}" if text.strip() else "the name is empty"


def _read(text: str) -> Reading:
    if looks_like_smiles(text) and not read_trivial(text):
        return Reading(read_smiles(text), None, "")
    cell = split_cell(text)
    readings = []
    for offered in cell.offered:
        try:
            readings.append(read_offered(offered))
        except LipidpropError as error:
            if len(cell.offered) == 1:
                raise
            raise LipidpropError(f"its part {offered.name!r} is not understood: {error}") from None
    if not readings:
        raise LipidpropError("it names no lipid")
    lipid, ion, note = _choose(readings) if len(readings) > 1 else readings[0]
    ion = ion or next((reading.adduct for reading in readings if reading.adduct), None)
    return Reading(lipid, ion, join_notes(*dict.fromkeys([*cell.notes, note])))


def _choose(readings: list[Reading]) -> Reading:
    """One lipid for an either-or name: the only detailed alternative, or else what they all share."""
    by_name: dict[str, Reading] = {}
    for reading in readings:
        by_name.setdefault(reading.lipid.name, reading)
    lipids = [reading.lipid for reading in by_name.values()]
    if len({lipid.formula for lipid in lipids}) > 1:
        if not _are_one_peak(readings):
            raise LipidpropError(f"it names lipids of different formulas ({', '.join(by_name)}); keep one")
        return _taken_as(readings[0].lipid, lipids, readings[0])
    sums = {lipid.sum_name for lipid in lipids if lipid.name != lipid.sum_name}
    lipids = [lipid for lipid in lipids if lipid.name not in sums or lipid.level == "full"]
    if len(lipids) == 1:
        return by_name[lipids[0].name]
    # O- says only that there is an ether, so it covers the P- alternative.
    general = [lipid for lipid in lipids if all(chain.link != "vinyl" for chain in lipid.chains)] or lipids
    alike = [lipid for lipid in general if lipid.sum_name == general[0].sum_name]
    return _taken_as(_shared(alike), lipids, by_name[general[0].name])


def _are_one_peak(readings: list[Reading]) -> bool:
    masses = [ion.mz(lipid.mass) for lipid, ion, _ in readings if ion]
    own_adducts = len({reading.adduct for reading in readings}) > 1
    return own_adducts and len(masses) == len(readings) and max(masses) - min(masses) < _SAME_PEAK_DA


def _shared(isomers: list[Lipid]) -> Lipid:
    """The chains if only their double bonds' places differ, and else the sum."""
    if len(isomers) == 1:
        return isomers[0]
    bare = {re.sub(r"\([\dEZ,]+\)", "", lipid.name) for lipid in isomers}
    try:
        return parse(bare.pop() if len(bare) == 1 else isomers[0].sum_name)
    except LipidpropError:  # a prostaglandin's sum, say, may not be buildable
        return isomers[0]


def _taken_as(chosen: Lipid, lipids: list[Lipid], reading: Reading) -> Reading:
    allowed = " or ".join(lipid.name for lipid in lipids)
    return Reading(chosen, reading.adduct, f"the name allows {allowed}; taken as {chosen.name}")

"""Names and SMILES in, lipids out."""

import re
from functools import lru_cache
from typing import NamedTuple

from lipidprop.chem.classes import CLASSES, find_head
from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.chem.limits import MAX_NAME_LENGTH
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.names.remarks import ALTERNATIVES, PEAK_MARKS, REMARKS
from lipidprop.chem.names.rules import rewrite
from lipidprop.chem.names.shorthand import read_plain, read_shorthand
from lipidprop.chem.names.trivial import read_trivial, suggest_trivial
from lipidprop.chem.structure.from_smiles import looks_like_smiles, read_smiles
from lipidprop.chem.text import plain
from lipidprop.errors import LipidpropError

_COUNTS = re.compile(r"\d ?: ?\d|^C\d\d?[ _(-]+[A-Za-z]|^\d\d-\d_")  # also C16 ceramide, 16-0_LysoPC
_ADDUCTS = [
    re.compile(r"[;, _]*(\[\d?M(?![a-z])[^\[\]]*\](?:\d?[+-]|[+-]\d)?)"),  # PC 34:1 [M+H]+
    re.compile(r"[;, _]+\(?(\d?M[+-][\w+-]+)\)?$"),  # PC 34:1_M+H
    re.compile(r"(?<=[\d)]) ?((?:[+-]\d?(?:H|N|K|Li|Cl|CH3|AcO|OAc)\w*)+[+-]?)$"),  # PC(34:1)+H
]
_ISOTOPE_PEAK = re.compile(r"M\+[1-4]\]?$")
# A shorthand name and a trivial one side by side, in either order.
_PAIRS = [
    re.compile(r"(?P<short>.*\d:\d.*?) \((?P<words>[^():]*[A-Za-z]{3}[^():]*)\)"),  # FA 18:1 (oleic acid)
    re.compile(r"(?P<words>[^:]*[a-z]{4}[^:]*?) \((?P<short>.*\d:\d.*)\)"),  # Oleic acid (C18:1)
    re.compile(r"(?P<words>[^:]*[a-z]{4}[^:]*?),? (?P<short>[A-Z]\w+[ (]?\d+:\d.*)"),  # Oleic acid FA(18:1)
]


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
    ion = parse_adduct(adduct)
    return parse_adduct("[M+H]+") if ion.name == "[M]+" and "[N+]" in lipid.smiles else ion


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
    notes: list[str] = []
    text, adduct = _take_adduct(rewrite(text, REMARKS, notes))
    names = [name.strip() for name in rewrite(text, ALTERNATIVES, notes).split("|")]
    # An isotope peak of another lipid is an interference, not an alternative.
    names = [name for name in names if name and not _ISOTOPE_PEAK.search(name)] or names[:1]
    readings, errors = [], []
    for name in names:
        try:
            readings.append(_read_one(rewrite(name, PEAK_MARKS, notes)))
        except LipidpropError as error:
            errors.append((name, error))
    if not readings:
        raise errors[0][1]
    lipid, note = _choose(readings)
    notes += [note, *(f"the alternative {name!r} could not be read" for name, _ in errors)]
    ion = resolve_adduct(lipid, adduct) if adduct else None
    return Reading(lipid, ion, "; ".join(dict.fromkeys(filter(None, notes))))


def _take_adduct(text: str) -> tuple[str, Adduct | None]:
    for pattern in _ADDUCTS:
        if (match := pattern.search(text)) and not _ISOTOPE_PEAK.search(match[1]):
            try:
                return (text[: match.start()] + text[match.end() :]).strip(), parse_adduct(match[1])
            except LipidpropError:
                if pattern is _ADDUCTS[0]:
                    raise
    return text, None


def _read_one(text: str) -> tuple[Lipid, str]:
    if known := read_trivial(text):
        return known
    if not _COUNTS.search(text):
        if row := find_head(text):
            raise LipidpropError(f"it names the class {row.name} but no lipid; add its carbons:double-bonds")
        close = suggest_trivial(text)
        advice = f"did you mean {close}?" if close else "write it as in PC 34:1, or give its SMILES"
        raise LipidpropError(f"it is not a shorthand name, a known trivial name or a SMILES; {advice}")
    try:
        return read_plain(text) or read_shorthand(text)
    except LipidpropError:
        for pattern in _PAIRS:
            if match := pattern.fullmatch(text):
                return _read_pair(match["words"], match["short"])
        raise


def _read_pair(words: str, short: str) -> tuple[Lipid, str]:
    """The trivial name says more, so it wins where the two agree."""
    if re.fullmatch(r"C?\d+:\d+", short):
        short = (
            f"{'CAR' if 'carnitine' in words.lower() else 'FA' if 'acid' in words.lower() else words} {short}"
        )
    named = read_trivial(words)
    try:
        lipid, note = read_trivial(short) or read_shorthand(short)
    except LipidpropError:
        if named:
            return named
        raise
    if named and named[0].formula != lipid.formula:
        raise LipidpropError(f"{words!r} is {named[0].formula} but {short!r} is {lipid.formula}")
    return named or (lipid, note)


def _choose(readings: list[tuple[Lipid, str]]) -> tuple[Lipid, str]:
    """One lipid for an either-or name: the only detailed alternative, or else what they all share."""
    by_name = {lipid.name: (lipid, note) for lipid, note in readings}
    lipids = [lipid for lipid, _ in by_name.values()]
    if len({lipid.formula for lipid in lipids}) > 1:
        raise LipidpropError(f"it names lipids of different formulas ({', '.join(by_name)}); keep one")
    sums = {lipid.sum_name for lipid in lipids if lipid.name != lipid.sum_name}
    lipids = [lipid for lipid in lipids if lipid.name not in sums]
    if len(lipids) == 1:
        return by_name[lipids[0].name]
    # O- says only that there is an ether, so it covers the P- alternative.
    general = [lipid for lipid in lipids if all(chain.link != "vinyl" for chain in lipid.chains)] or lipids
    chosen = general[0]
    if sum(lipid.sum_name == chosen.sum_name for lipid in general) > 1 and chosen.chains:
        chosen = parse(chosen.sum_name)
    return chosen, f"the name allows {' or '.join(lipid.name for lipid in lipids)}; taken as {chosen.name}"

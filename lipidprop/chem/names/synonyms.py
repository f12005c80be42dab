"""One name. It may say the same twice, as "oleate (18:1n9)" does; then both parts are read, and must agree."""

import re
from collections.abc import Iterator

from lipidprop.chem.classes import HEADS, find_head
from lipidprop.chem.lipid import Chain, Lipid
from lipidprop.chem.names.assembly import EMPTY, assemble
from lipidprop.chem.names.grammar import read_chain
from lipidprop.chem.names.shorthand import read_plain, read_shorthand
from lipidprop.chem.names.trivial import read_trivial, suggest_trivial
from lipidprop.errors import LipidpropError
from lipidprop.messages import join_notes

_COUNTS = re.compile(r"\d ?: ?\d|^C\d\d?[ _(-]+(?:1-)?[A-Za-z]|^\d\d-\d_")  # also C16 ceramide, 16-0_LysoPC
_CHAINS_ALONE = re.compile(r"(?:[OP]-|[Cmdtai])?\d+:\d(?!.*[A-Za-z]{4})[^ ]*(?: n-\d+)?|C\d\d?(?:-DC|-OH)?")
_SIDE_BY_SIDE = [
    re.compile(r"(.+?) \((.+)\)"),  # FA 18:1 (oleic acid), palmitate (16:0)
    re.compile(r"(.+) \((.+)\)"),
    re.compile(r"([^:]*[a-z]{4}[^:]*?),? ([A-Z]\w+[ (]?\d+:\d.*)"),  # Oleic acid FA(18:1)
    re.compile(r"(C\d\d?) ([^:]+)"),  # C8 Octanoylcarnitine
    re.compile(r"([A-Z]-?[A-Z]{1,4})[ -]([^:]+[Aa]cid)"),  # CA-Cholic acid
]
_ACID = re.compile(r"(?i)[\w ,-]*[a-z]{3}(?:ic acid|ic C\d\d?|cholate)")


def read_one(text: str) -> tuple[Lipid, str]:
    """The lipid, and a note on anything assumed."""
    if quick := read_plain(text):
        return quick
    try:
        return _read_alone(text)
    except LipidpropError as error:
        failure = error
    for parts in _splits(text):
        try:
            if found := _read_together(parts):
                return found
        except LipidpropError as error:
            failure = error
    if not _COUNTS.search(text) and (close := suggest_trivial(text)):
        raise LipidpropError(f"it is not a shorthand name or a known trivial name; did you mean {close}?")
    raise failure


def _read_alone(text: str) -> tuple[Lipid, str]:
    if known := read_trivial(text):
        return known
    if _COUNTS.search(text):
        return read_shorthand(text)
    if row := find_head(text):
        raise LipidpropError(f"it names the class {row.name} but no lipid; add its carbons:double-bonds")
    raise LipidpropError(
        "it is not a shorthand name, a known trivial name or a SMILES; write it as in PC 34:1, or give its SMILES"
    )


def _splits(text: str) -> Iterator[list[str]]:
    for pattern in _SIDE_BY_SIDE:
        if (match := pattern.fullmatch(text)) and all(p.count("(") == p.count(")") for p in match.groups()):
            yield [part.strip() for part in (match[1], *match[2].split("; "))]


def _read_together(parts: list[str]) -> tuple[Lipid, str] | None:
    """None if no part names a lipid. Chains alone never do: they take their class from the part that does."""
    named: dict[str, tuple[Lipid, str]] = {}
    for part in parts:
        if not _CHAINS_ALONE.fullmatch(part):
            try:
                named[part] = _read_alone(part)
            except LipidpropError:
                continue
    if not named:
        return None
    first = next(iter(named))
    lipid, note = named[first]
    for part in parts:
        if part in (first, f"C{lipid.carbons}"):  # as in dodecanedioate (C12)
            continue
        if part in named:
            other, other_note = named[part]
        elif _CHAINS_ALONE.fullmatch(part) and lipid.chains:
            other, other_note = _with_chains(lipid, part), ""
        elif (row := find_head(part)) and row.name == lipid.lipid_class:
            continue
        elif part != parts[0] and _ACID.fullmatch(first) and _ACID.fullmatch(part):
            note = join_notes(note, f"{part!r} was taken as another name of it, unchecked")
            continue
        else:
            raise LipidpropError(f"{first!r} is {lipid.name}, but {part!r} is not understood; leave it out")
        _check_agreement(lipid, other, first, part)
        merged, merge_note = _merge(lipid, other)
        # What one part had to assume, the other confirms.
        lipid, note = merged, join_notes(note * bool(other_note), merge_note)
    return lipid, note


def _with_chains(lipid: Lipid, chains: str) -> Lipid:
    chains = re.sub(r"^(C\d+)(?![\d:])", r"\1:0", chains)
    if lipid.level == "molecular":  # Metabolon writes "/" also where its words give no places
        chains = chains.replace("/", "_")
    return read_shorthand(f"{lipid.head}{HEADS[lipid.head].joiner}{chains}")[0]


def _composition(chain: Chain) -> tuple[int, int, int, str]:
    return chain.carbons, chain.double_bonds + chain.other_unsaturation, chain.oxygens, chain.link


def _check_agreement(one: Lipid, other: Lipid, one_text: str, other_text: str) -> None:
    if one.formula != other.formula:
        raise LipidpropError(f"{one_text!r} is {one.formula} but {other_text!r} is {other.formula}")
    classes = {one.lipid_class, other.lipid_class}
    if one.chains and other.chains and one.chains_known and other.chains_known:
        same = sorted(map(_composition, one.chains)) == sorted(map(_composition, other.chains))
    else:
        same = one == other or "species" in (one.level, other.level)
    if not same or (len(classes) > 1 and classes != {"ST", "BA"}):
        raise LipidpropError(f"{one_text!r} is {one.name} but {other_text!r} is {other.name}")


def _merge(one: Lipid, other: Lipid) -> tuple[Lipid, str]:
    """The places of the part that gives them, and each chain from the part that says more of it."""
    if not (one.chains and other.chains and one.chains_known and other.chains_known):
        return one if one.chains_known else other, ""
    placed, rest = (other, one) if one.level == "molecular" != other.level else (one, other)
    if any(chain.host is not None for chain in placed.chains):
        return placed, ""
    row, left, note = HEADS[placed.head], list(rest.chains), ""
    parts = [EMPTY] * len(row.links)
    for chain in placed.chains:
        twin = next(twin for twin in left if _composition(twin) == _composition(chain))
        left.remove(twin)
        earlier, later = (chain, twin) if placed is one else (twin, chain)
        texts = [earlier.text, later.text]
        if chain.link == "base" and earlier == later:
            texts = [min(texts, key=len)]  # the usual base needs no positions
        elif all(read_chain(text).bonds for text in texts) and _bonds(earlier) != _bonds(later):
            texts, note = texts[1:], f"the name gives both {texts[0]} and {texts[1]}; the second was taken"
        parts[chain.slot] = read_chain(max(texts, key=_detail))
    if placed.level == "molecular":
        parts = [part for part in parts if part != EMPTY]
    return assemble(row, parts, placed.level != "molecular", placed.head_labels)[0], note


def _bonds(chain: Chain) -> tuple[tuple[int, ...], ...]:
    return chain.positions, chain.trans


def _detail(text: str) -> tuple[int, int]:
    stated = read_chain(text)
    of_bonds = sum(1 + bool(geometry) for _, geometry in stated.bonds)
    return of_bonds, sum(bool(position) for position, _ in stated.groups)

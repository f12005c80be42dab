"""One shorthand name, split into its class, chains and labels."""

import re
from typing import NamedTuple

from lipidprop.chem.classes import HEADS, LipidClass, find_head, unknown_class
from lipidprop.chem.lipid import Labels, Lipid
from lipidprop.chem.names.assembly import assemble
from lipidprop.chem.names.grammar import LABELS, Stated, read_chain, read_labels
from lipidprop.chem.names.rules import gap, rewrite
from lipidprop.errors import LipidpropError
from lipidprop.messages import join_notes

_PLAIN_CHAIN = r"(?:[OP]-|[mdt])?\d\d?:\d\d?(?:;O\d?|;\dO)?"
_PLAIN = re.compile(rf"([A-Za-z0-9-]+)(?: |(\())({_PLAIN_CHAIN}(?:[/_]{_PLAIN_CHAIN})*)(?(2)\))")
_MAY_BE_A_SUM = 30  # carbons
_STEROL_HEAD = re.compile(rf"((?:SE|BA|ASG) 2\d:\d(?:;\w+)*)(\[{LABELS}\])?[/ ](.+)")
_FIRST_CHAIN = re.compile(r"[ (]*(?:(?:[dt]?O|P|[op])-|(?<![A-Za-z])(?:dd|dm|DC|[mdtDoepOPCch]))?\d{1,3}:\d")
_HEAD_LABEL = re.compile(rf"(.+?) ?(\[{LABELS}\])?")
_LABELS = re.compile(LABELS)
_ANY_LABEL = re.compile(rf"[{{\[]{LABELS}")
_LOOSE_LABEL = re.compile(r"\{([^{}]*)\}")
_SEPARATOR = re.compile(r"[/_]|(?:(?<=[\d)\]])|(?<=\d[ep]))-(?=(?:[OP]-|C)?\d+:\d)")


class Shorthand(NamedTuple):
    """What a name states."""

    row: LipidClass
    parts: list[Stated]
    ordered: bool  # whether the parts stand in the order of their slots
    head_labels: Labels
    loose_labels: Labels  # those with no stated place
    notes: list[str]


def read_plain(text: str) -> tuple[Lipid, str] | None:
    """The quick way for a name that needs no rewriting; None for any other."""
    match = _PLAIN.fullmatch(text)
    row = HEADS.get(match[1]) if match else None
    if not match or not row or not row.links:
        return None
    chains = match[3]
    parts = list(map(read_chain, chains.replace("_", "/").split("/")))
    if parts[-1].prefix and len(parts) > 1:
        return None  # PC O-24:1/P-24:0 only looks plain
    first, is_sum = parts[0], len(parts) == 1 and len(row.slots) > 1
    if (first.prefix and first.oxygens > 1) or (first.carbons >= _MAY_BE_A_SUM and not is_sum):
        return None  # the rules have a word to say on Cer d34:1;O2 and PC 34:1_16:0
    try:
        return assemble(row, parts, "_" not in chains)
    except LipidpropError:
        return None  # a dialect may yet make sense of it


def read_shorthand(text: str) -> tuple[Lipid, str]:
    stated = split_shorthand(text)
    lipid, note = assemble(stated.row, stated.parts, stated.ordered, stated.head_labels, stated.loose_labels)
    return lipid, join_notes(*stated.notes, note)


def split_shorthand(text: str) -> Shorthand:
    notes: list[str] = []
    if _LOOSE_LABEL.search(text) and not all(map(_LABELS.fullmatch, _LOOSE_LABEL.findall(text))):
        raise LipidpropError("what it has in braces is not a label such as D7")
    text = rewrite(text, "names", notes)
    loose = read_labels(",".join(_LOOSE_LABEL.findall(text)))
    if loose and len(_ANY_LABEL.findall(text)) > 1:
        notes.append("the name has more than one label, and they were added up")
    text = _LOOSE_LABEL.sub(lambda found: gap(text[: found.start()], text[found.end() :]), text)
    head, head_labels, chains = _split(text)
    row = find_head(head)
    if row is None:
        raise unknown_class(head)
    if not row.links:
        raise LipidpropError(f"no known {row.name} has this composition; give its trivial name or its SMILES")
    ordered = set(_SEPARATOR.findall(chains)) <= {"/"}
    parts = [read_chain(part) for part in _SEPARATOR.split(chains)]
    return Shorthand(row, parts, ordered, read_labels(head_labels), loose, notes)


def _split(text: str) -> tuple[str, str, str]:
    if match := _STEROL_HEAD.fullmatch(text):
        return match[1], match[2] or "", match[3]
    start = _FIRST_CHAIN.search(text)
    if not start:
        raise LipidpropError("it has no chains such as 34:1")
    head = _HEAD_LABEL.fullmatch(text[: start.start()])
    chains = text[start.start() :].strip()
    if not head:
        raise LipidpropError("it names no class; put one in front, as in FA 18:1 or CAR 18:1")
    # Brackets around the chains go, also where the closing one is missing.
    if chains.startswith("("):
        chains = chains[1:].strip()
        if chains.count(")") > chains.count("("):
            chains = re.sub(r" ?\)(?=(?:\[[^\]]*\])?$)", "", chains)
    return head[1], head[2] or "", chains

"""What else a name may mean. Only the row's formula or m/z can say that it does."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from lipidprop.chem.classes import HEADS, sibling
from lipidprop.chem.limits import MAX_NAME_LENGTH
from lipidprop.chem.lipid import Labels, Lipid, label_text
from lipidprop.chem.names.assembly import SPHINGOSINE, assemble
from lipidprop.chem.names.cell import Offered, split_cell
from lipidprop.chem.names.grammar import Stated
from lipidprop.chem.names.reader import Reading, read_name, read_offered
from lipidprop.chem.names.rules import pattern, rules
from lipidprop.chem.names.shorthand import Shorthand, split_shorthand
from lipidprop.chem.text import plain
from lipidprop.errors import LipidpropError
from lipidprop.messages import join_notes

_DEUTERATED = pattern("^<DEUTERATED>")
_LONGEST_SINGLE_CHAIN = 26  # "PC 26:0" may be a lyso lipid named after its parent; "PC 34:1" is not
_LONGEST_N_ACYL = 36


class OpenReadings(NamedTuple):
    readings: list[Reading]  # every name that the cell offers, and their second readings
    is_standard: bool  # marked as one, so it may carry a label that it does not state
    needs_label: bool  # marked as deuterated, so no reading holds without a label


@lru_cache(maxsize=65536)
def open_readings(text: str) -> OpenReadings:
    readings: list[Reading] = []
    is_standard = needs_label = False
    with suppress(LipidpropError):
        offered, _, is_standard = split_cell(plain(text) if len(text) <= MAX_NAME_LENGTH else "")
        for name, adduct in offered:
            name, marked = _DEUTERATED.subn("", name)
            needs_label |= bool(marked)
            for spelling in [name, *_respellings(name)]:
                with suppress(LipidpropError):
                    readings.append(read_offered(Offered(spelling, adduct)))
                readings += [Reading(lipid, adduct, "") for lipid in _other_chains(spelling)]
        if len(offered) > 1:  # a mass does not tell isomers apart, nor vouch for a name that was not read
            note = f"the name offers {' or '.join(name for name, _ in offered)}"
            readings = [reading._replace(note=join_notes(note, reading.note)) for reading in readings]
    return OpenReadings(readings, is_standard or needs_label, needs_label)


def with_label(lipid: Lipid, labels: Labels) -> Reading | None:
    """The lipid labelled as its usual standard is; None if it cannot hold the label."""
    try:
        return read_name(f"{lipid.name} ({label_text(labels)[1:-1]})")
    except LipidpropError:
        return None


def _respellings(name: str) -> list[str]:
    return [text for rule in rules("open") if rule.match.search(name) for text in rule.apply(name).split("|")]


def _other_chains(name: str) -> Iterator[Lipid]:
    try:
        stated = split_shorthand(name)
    except LipidpropError:
        return
    for head, parts in _other_meanings(stated):
        with suppress(LipidpropError):
            yield assemble(HEADS[head], parts, stated.ordered, stated.head_labels, stated.loose_labels)[0]


def _other_meanings(stated: Shorthand) -> Iterator[tuple[str, list[Stated]]]:
    row, (first, *others) = stated.row, stated.parts
    if row.has_base and len(row.slots) == 2 and not first.prefix and first.summed().oxygens < 2:
        if not others:  # the N-acyl chain, or the sum
            if first.carbons <= _LONGEST_N_ACYL:
                yield row.head, [SPHINGOSINE, first]
            yield row.head, [first._replace(oxygens=first.oxygens + 2)]
        if not first.oxygens and not first.groups:  # two oxygens were only assumed
            yield row.head, [first._replace(oxygens=3), *others]
    elif row.sn_slots and len(row.slots) > 1 and not others and first.carbons <= _LONGEST_SINGLE_CHAIN:
        yield row.head, [first] * len(row.slots)
        if lyso := sibling(row, 1):
            yield lyso.head, [first]

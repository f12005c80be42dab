"""From a class and the chains that a name states to a Lipid with its normal name."""

from functools import lru_cache

from lipidprop.chem.classes import LipidClass, sibling
from lipidprop.chem.data_files import load
from lipidprop.chem.limits import LONGEST_LONE_ACYL
from lipidprop.chem.lipid import Chain, Labels, Lipid, label_text, merge_labels
from lipidprop.chem.names.grammar import Stated, read_chain
from lipidprop.chem.names.sums import split_sum
from lipidprop.chem.structure.build import build_smiles, formula_and_mass
from lipidprop.chem.structure.chains import build_chain
from lipidprop.chem.structure.labels import place_labels, placement_note
from lipidprop.errors import LipidpropError
from lipidprop.messages import join_notes

EMPTY = Stated(0, 0)
SPHINGOSINE = Stated(18, 1, 2)
# In a name that gives some chains and sums the others. A longer sum may be meant as the whole lipid's.
_SHORTEST_SUMMED_CHAIN, _LONGEST_SUMMED_CHAIN = 10, 22


def assemble(
    row: LipidClass, parts: list[Stated], ordered: bool, head_labels: Labels = (), loose_labels: Labels = ()
) -> tuple[Lipid, str]:
    """The lipid, and a note on anything assumed.

    `ordered` tells whether the parts stand in the order of their slots. Loose labels have no stated place.
    """
    filled = [part for part in parts if part != EMPTY] if EMPTY in parts else parts
    if len(filled) < len(parts) == len(row.links) and len(filled) != len(row.slots):
        row = sibling(row, len(filled)) or row
    count, note = len(row.slots), ""
    if (
        not filled
        or len(filled) > count
        or len(parts) > len(row.links)
        or len(filled) < min(count, len(parts))
    ):
        given = len(parts) if len(filled) == count else len(filled)
        raise LipidpropError(f"{row.head} has {count} chain{'s' * (count > 1)}, not {given}")
    if row.has_base and count == 2 and len(parts) == 1 and _is_lone_acyl(parts[0]):
        note = f"{parts[0]} is too short for a sum, so it was taken as the N-acyl chain on the base 18:1;O2"
        parts = filled = [SPHINGOSINE, parts[0]]
    if len(filled) < count:
        return _from_sums(row, filled, head_labels, loose_labels)
    # "PC O-34:2/P-34:1" offers two sums. Nobody offers the same sum twice, so "PC 30:0/30:0" is two chains.
    if ordered and row.sn_slots and all(part.carbons >= 30 for part in filled) and len(set(filled)) > 1:
        raise LipidpropError("these look like sums, not chains; name one lipid")

    if ordered and len(filled) < len(parts):
        chains = {slot: part for slot, part in enumerate(parts) if part != EMPTY}
        if any(slot not in chains for slot in row.slots if slot not in row.sn_slots):
            raise LipidpropError(f"{row.head} cannot lack that chain")
    else:
        chains = dict(zip(row.slots, filled, strict=True))
    on_glycerol = [slot for slot in chains if slot in row.sn_slots]
    sn_known = not on_glycerol or (ordered and (len(on_glycerol) > 1 or len(filled) < len(parts)))
    if loose_labels:
        note = join_notes(note, placement_note(loose_labels, chains, row))
        head_labels = merge_labels(head_labels, place_labels(loose_labels, chains, row))
    if not sn_known:
        _arrange(chains, on_glycerol)
    built, complete = _build(row, chains)

    texts = ["0:0"] * (len(row.links) + len(built))
    for chain in built:
        texts[chain.slot] = chain.text
    if sn_known:
        text = "/".join(texts[: len(row.links)] if on_glycerol else [texts[slot] for slot in chains])
        level = "full" if complete else "sn" if on_glycerol or count > 1 else "molecular"
    else:
        listed = sorted([(not chains[slot].prefix, chains[slot][:2], texts[slot]) for slot in on_glycerol])
        text, level = "_".join([key[2] for key in listed]), "molecular"
        for slot in chains:
            if slot not in on_glycerol:
                text += f"/{texts[slot]}"
    return _lipid(row, f"{label_text(head_labels)}{row.joiner}{text}", level, built, head_labels), note


def _is_lone_acyl(part: Stated) -> bool:
    return (
        part.carbons <= LONGEST_LONE_ACYL and not part.prefix and part.summed().oxygens < 2 and not part.ester
    )


def _from_sums(row: LipidClass, parts: list[Stated], head_labels: Labels, loose: Labels) -> tuple[Lipid, str]:
    """A name with fewer parts than the class has chains: PC 34:1, TG 18:1_34:1 or CL 36:4_36:3."""
    interchangeable = set(row.slots) <= set(row.sn_slots)
    if interchangeable and len(parts) > 1:
        parts = sorted(parts, key=lambda part: (not part.prefix, part[:2], str(part)))
    sizes = [1] * len(parts)
    for _ in range(len(row.slots) - len(parts)):
        shared = interchangeable and len(parts) > 1
        sizes[max(range(len(parts)), key=lambda i: parts[i].carbons / sizes[i]) if shared else 0] += 1

    chains: dict[int, Stated] = {}
    texts, notes = [], []
    for part, size in zip(parts, sizes, strict=True):
        slots = row.slots[len(chains) : len(chains) + size]
        if size == 1:
            chains[slots[0]] = part
            texts.append(str(part))
            continue
        if len(parts) > 1 and part.carbons < size * _SHORTEST_SUMMED_CHAIN:
            raise LipidpropError(f"{row.head} has {len(row.slots)} chains, not {len(parts)}")
        if part.bonds:
            notes.append("a sum has no places for double bonds, so those given were not used")
        if len(parts) > 1 and part.carbons > size * _LONGEST_SUMMED_CHAIN:
            notes.append(f"{part} was taken as the sum of the other chains, not of all")
        loose = merge_labels(loose, part.labels) if part.labels else loose
        total = _total(part, row, slots)
        chains.update(zip(slots, split_sum(total, row, slots), strict=True))
        texts.append(str(total))
    separator = "_" if interchangeable else "/"
    if loose and not any(part.labels for part in chains.values()):
        summed = sizes.index(max(sizes))
        texts[summed] = str(read_chain(texts[summed])._replace(labels=loose))
    elif loose:
        raise LipidpropError("cannot tell where the labels sit; name each chain")
    text = f"{label_text(head_labels)}{row.joiner}{separator.join(texts)}"

    if loose and (standard := load("labels")["standards"].get(row.head + text)):
        chains = dict(zip(row.slots, map(read_chain, standard), strict=True))
    else:
        _arrange(chains, [slot for slot in chains if slot in row.sn_slots])
    if loose:
        notes.append(placement_note(loose, chains, row))
        head_labels = merge_labels(head_labels, place_labels(loose, chains, row))
    if len(parts) == 1 and parts[0].carbons <= 22 and row.sn_slots:
        notes.append(f"{parts[0]} was taken as the sum of {len(row.slots)} chains, not as one chain")
    return _lipid(row, text, "species", _build(row, chains)[0], head_labels), join_notes(*notes)


def _total(part: Stated, row: LipidClass, slots: tuple[int, ...]) -> Stated:
    """A sum in normal form, with the oxygens that the class implies."""
    total = part.summed()._replace(labels=()) if part.labels else part.summed()
    if row.links[slots[0]] == "base":
        if part.carbons < 19:
            raise LipidpropError(
                f"{part} is a base alone; add the N-acyl chain, as in {row.head} 18:1;O2/16:0"
            )
        if not part.prefix and not part.oxygens:
            implied = 1 if row.base_carbon_1 == "no oxygen" else 2
            total = total._replace(oxygens=total.oxygens + implied * (total.oxygens < 2))
    elif part.prefix and not total.prefix:
        raise LipidpropError(f"{row.head} has no sphingoid base, so {part.prefix!r} does not apply")
    elif "ester" in row.links:
        total = total._replace(oxygens=max(1, total.oxygens))
    return total


def _arrange(chains: dict[int, Stated], slots: list[int]) -> None:
    """Put the chains on the glycerol in their likely order: ethers, then by unsaturation and length."""
    if len(slots) > 1:
        chains.update(zip(slots, sorted([chains[slot] for slot in slots], key=_sn_rank), strict=True))


@lru_cache(maxsize=16384)
def _sn_rank(chain: Stated) -> tuple[object, ...]:
    modified = chain.oxygens > 0 or chain.carbons < 10
    return not chain.prefix, modified, chain.double_bonds, chain.carbons, chain[2:7], repr(chain.ester)


def _build(row: LipidClass, chains: dict[int, Stated]) -> tuple[tuple[Chain, ...], bool]:
    built: tuple[Chain, ...] = ()
    esters: tuple[Chain, ...] = ()
    all_complete = True
    for slot, part in chains.items():
        chain, complete = build_chain(part, row, slot, slot + 1 if row.links[slot] == "ester" else None)
        built, all_complete = (*built, chain), all_complete and complete
        if part.ester:
            if "ester" in row.links or chain.hydroxyls == (1,):
                raise LipidpropError(f"{row.head} cannot carry another fatty acid there")
            ester, complete = build_chain(part.ester, row, len(row.links) + len(esters), slot)
            esters, all_complete = (*esters, ester), all_complete and complete
    return built + esters, all_complete


def _lipid(row: LipidClass, text: str, level: str, chains: tuple[Chain, ...], head_labels: Labels) -> Lipid:
    formula, mass = formula_and_mass(row, chains, head_labels)
    smiles = build_smiles(row, chains, head_labels)
    return Lipid(row.head + text, row.name, level, formula, mass, smiles, chains, row.head, head_labels)

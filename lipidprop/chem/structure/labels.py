"""Where stable-isotope labels sit, when a name does not say."""

import re
from functools import lru_cache

from lipidprop.chem.classes import LipidClass
from lipidprop.chem.data_files import load
from lipidprop.chem.lipid import Labels, label_text, labelled_element, merge_labels
from lipidprop.chem.names.grammar import Stated
from lipidprop.errors import LipidpropError

_ATOM = re.compile(r"(\[[^\]]+\]|Cl|Br|[A-Za-z]|\*)(\d*)")
_OLEOYL_LABELS = ((("D", 7),), (("D", 9),))  # of the SPLASH standards


def place_labels(labels: Labels, chains: dict[int, Stated], row: LipidClass) -> Labels:
    """Put labels where the usual commercial standard has them. Returns those that go on the head group."""
    site = row.labels.get(label_text(labels)[1:-1])
    acyls = [slot for slot in chains if row.links[slot] != "base"]
    oleoyls = [slot for slot in acyls if chains[slot][:2] == (18, 1)]
    if site == "base":
        slot = 0
    elif oleoyls and labels in _OLEOYL_LABELS:
        slot = oleoyls[-1]
    elif site or not chains or any(isotope not in ("D", "13C") for isotope, _ in labels):
        return labels
    else:
        roomy = [slot for slot in acyls or chains if _holds(chains[slot], labels)]
        if not roomy:
            return _spread(labels, chains, acyls)
        perdeuterated = [s for s in roomy if labels == (("D", _hydrogens(chains[s])),)]
        slot = (perdeuterated or roomy)[-1]
    chains[slot] = chains[slot]._replace(labels=merge_labels(chains[slot].labels, labels))
    return ()


def placement_note(labels: Labels, chains: dict[int, Stated], row: LipidClass) -> str:
    """Where standards differ: SPLASH labels the oleoyl of SM and CE, and UltimateSPLASH their head."""
    site = row.labels.get(label_text(labels)[1:-1])
    has_oleoyl = any(chain[:2] == (18, 1) and row.links[slot] != "base" for slot, chain in chains.items())
    if not (site and has_oleoyl and labels in _OLEOYL_LABELS):
        return ""
    taken, other = ("base", "18:1 chain") if site == "base" else ("18:1 chain", site)
    return f"the label was taken to be on the {taken}; other standards have it on the {other}"


def _hydrogens(chain: Stated) -> int:
    return 2 * (chain.carbons - chain.double_bonds) - 1


def _holds(chain: Stated, labels: Labels) -> bool:
    return all(count <= (_hydrogens(chain) if isotope == "D" else chain.carbons) for isotope, count in labels)


def _spread(labels: Labels, chains: dict[int, Stated], acyls: list[int]) -> Labels:
    """Share a label too large for one chain, such as the d62 of DPPC; what is left goes on the head."""
    left = dict(labels)
    for slot in acyls:
        room = {"D": _hydrogens(chains[slot]), "13C": chains[slot].carbons}
        share = {isotope: min(count, room[isotope]) for isotope, count in left.items() if count}
        chains[slot] = chains[slot]._replace(labels=merge_labels(chains[slot].labels, tuple(share.items())))
        left = {isotope: count - share.get(isotope, 0) for isotope, count in left.items()}
    return tuple((isotope, count) for isotope, count in left.items() if count)


@lru_cache(maxsize=1024)
def labelled_template(template: str, row: LipidClass, labels: Labels) -> str:
    """The template with labels on its atoms: on the class's site for them, else on the first that can."""
    from rdkit import Chem

    marked = re.sub(r"\{\d\}", "*", template)
    molecule = Chem.MolFromSmiles(marked)
    order = list(range(molecule.GetNumAtoms()))  # RDKit numbers atoms as the SMILES lists them
    site = load("labels")["sites"].get(row.labels.get(label_text(labels)[1:-1]))
    pattern = Chem.MolFromSmarts(site) if site else None
    if pattern and (match := molecule.GetSubstructMatch(pattern)):
        mapped = sorted(
            (a.GetAtomMapNum(), match[a.GetIdx()]) for a in pattern.GetAtoms() if a.GetAtomMapNum()
        )
        order = list(dict.fromkeys([index for _, index in mapped] + order))

    tokens = list(_ATOM.finditer(marked))
    written = [token[0] for token in tokens]
    left = dict(labels)
    for index in order:
        atom = molecule.GetAtomWithIdx(index)
        deuteriums = min(left.get("D", 0), atom.GetTotalNumHs()) if atom.GetSymbol() == "C" else 0
        heavy = next((i for i in left if left[i] and labelled_element(i) == atom.GetSymbol()), "")
        if deuteriums or heavy:
            left = {i: n - (deuteriums if i == "D" else i == heavy) for i, n in left.items()}
            written[index] = _labelled_atom(tokens[index], atom.GetTotalNumHs(), deuteriums, heavy)
    if any(left.values()):
        raise LipidpropError(f"{row.head} has too few atoms for the label {label_text(labels)}")
    atoms, places = iter(written), iter(re.findall(r"\{\d\}", template))
    return re.sub(r"\*", lambda _: next(places), _ATOM.sub(lambda _: next(atoms), marked))


def _labelled_atom(token: re.Match[str], hydrogens: int, deuteriums: int, heavy: str) -> str:
    atom, rings = token.groups()
    stereo, charge = "@" * atom.count("@"), "".join(sign for sign in atom if sign in "+-")
    if stereo and deuteriums and len(rings) % 2:  # the hydrogen moves from before the ring bond to after it
        stereo = "@" if stereo == "@@" else "@@"
    symbol = atom.strip("[]@H+-")
    number = heavy.removesuffix(labelled_element(heavy)) if heavy else ""
    return f"[{number}{symbol}{stereo}H{hydrogens - deuteriums}{charge}]{rings}{'([2H])' * deuteriums}"

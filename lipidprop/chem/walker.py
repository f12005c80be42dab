"""Reading one chain off an RDKit molecule."""

from typing import Any

from lipidprop.chem.chains import likely_geometry
from lipidprop.chem.grammar import Stated
from lipidprop.chem.lipid import Labels, merge_labels


class NotAChain(Exception):  # noqa: N818
    """The atoms are not a chain that shorthand can name."""


def labels_of(atom: Any) -> Labels:
    """The atom's own isotope and the deuteriums on it."""
    labels = [
        ("D", 1) for other in atom.GetNeighbors() if (other.GetAtomicNum(), other.GetIsotope()) == (1, 2)
    ]
    if atom.GetIsotope():
        labels.append((f"{atom.GetIsotope()}{atom.GetSymbol()}", 1))
    return merge_labels(tuple(labels))


def walk_chain(start: Any, anchor: Any, link: str) -> Stated:
    """The chain that begins at `start` and leads away from `anchor`. A base begins at its carbon 3."""
    if start.GetSymbol() != "C":
        raise NotAChain
    molecule, path = start.GetOwningMol(), _longest_path(start, anchor)
    on_chain = {anchor.GetIdx(), *(atom.GetIdx() for atom in path)}
    bonds, groups, ester = [], [], None
    for i, atom in enumerate(path):
        position = i + (3 if link == "base" else 1)
        if i + 1 < len(path):
            bond = molecule.GetBondBetweenAtoms(atom.GetIdx(), path[i + 1].GetIdx())
            if bond.GetBondTypeAsDouble() == 2:
                bonds.append((position, {"STEREOZ": "Z", "STEREOE": "E"}.get(str(bond.GetStereo()), "")))
        for branch in _onward(atom, on_chain):
            kind, acyl = _group(branch, atom, path[i + 1 : i + 2])
            if acyl is not None:
                ester = walk_chain(acyl, branch, "acyl")
                ester = ester._replace(
                    bonds=tuple((p, g or likely_geometry(p, "acyl")) for p, g in ester.bonds)
                )
            if kind:
                groups.append((position, kind))

    length, prefix = len(path) + 2 * (link == "base"), ""
    if link != "base" and (1, "oxo") in groups:
        groups.remove((1, "oxo"))
    elif link != "base":
        prefix = "P-" if bonds and bonds[0][0] == 1 else "O-"
        bonds = bonds[prefix == "P-" :]
    if length > 2 and {(length, "oxo"), (length, "OH")} <= set(groups):
        length -= 1
        groups = [group for group in groups if group[0] <= length] + [(length, "COOH")]
    labels = merge_labels(*map(labels_of, path))
    return Stated(length, len(bonds), 0, prefix, tuple(bonds), tuple(sorted(groups)), labels, ester)


def _onward(atom: Any, visited: set[int]) -> list[Any]:
    return [n for n in atom.GetNeighbors() if n.GetAtomicNum() > 1 and n.GetIdx() not in visited]


def _longest_path(start: Any, anchor: Any) -> list[Any]:
    """The carbons of the backbone: at each fork, all ways but one must be a methyl group."""
    path, visited = [start], {anchor.GetIdx(), start.GetIdx()}
    while carbons := [atom for atom in _onward(path[-1], visited) if atom.GetSymbol() == "C"]:
        visited |= {atom.GetIdx() for atom in carbons}
        leading_on = [atom for atom in carbons if _onward(atom, visited)]
        if len(leading_on) > 1:
            raise NotAChain
        path.append((leading_on or carbons)[0])
    return path


def _group(branch: Any, carbon: Any, following: list[Any]) -> tuple[str, Any]:
    """The kind of a branch ("" for the far end of an epoxide), and an ester's first carbon."""
    beyond = _onward(branch, {carbon.GetIdx()})
    order = branch.GetOwningMol().GetBondBetweenAtoms(branch.GetIdx(), carbon.GetIdx()).GetBondTypeAsDouble()
    if branch.GetSymbol() == "C" and not beyond:
        return "Me", None
    if branch.GetSymbol() != "O":
        raise NotAChain
    if not beyond:
        return "oxo" if order == 2 else "OH", None
    if branch.IsInRing():
        if not branch.IsInRingSize(3):
            raise NotAChain
        return "Ep" if beyond[0].GetIdx() in [atom.GetIdx() for atom in following] else "", None
    if not _onward(beyond[0], {branch.GetIdx()}):
        return "OOH" if beyond[0].GetSymbol() == "O" else "OMe", None
    return "OH", beyond[0]

"""A lipid from its SMILES. One of a known class gets the name, class and chains that its name would give."""

import re
from functools import cache
from typing import Any, NamedTuple

from lipidprop.chem.classes import HEADS, LipidClass
from lipidprop.chem.formula import Formula
from lipidprop.chem.limits import MAX_HEAVY_ATOMS
from lipidprop.chem.lipid import Labels, Lipid, merge_labels
from lipidprop.chem.names.assembly import assemble
from lipidprop.chem.names.grammar import Stated
from lipidprop.chem.names.trivial import compound_lipid, compounds
from lipidprop.chem.structure.build import without_labels
from lipidprop.chem.structure.chains import likely_geometry
from lipidprop.errors import LipidpropError

_SMILES = re.compile(r"(?:\[[^\[\]\s]{1,12}\]|Cl|Br|[BCNOPSFIcnops()=#/\\.%\d-])+")
_FEWEST_CARBONS = 4  # so that "CO", "PC" or "POPS" is never taken for a molecule
_LABEL_ISOTOPES = ("D", "13C", "15N", "18O")


class _Core(NamedTuple):
    row: LipidClass
    query: Any  # the template without chains, charges or stereo
    anchors: tuple[int, ...]  # for each slot, the query's atom that carries the chain
    formula: Formula


def looks_like_smiles(text: str) -> bool:
    return bool(_SMILES.fullmatch(text)) and text.upper().count("C") >= _FEWEST_CARBONS


def read_smiles(text: str) -> Lipid:
    from rdkit import Chem, rdBase

    with rdBase.BlockLogs():
        molecule = _standardise(text)
        formula = Formula.of_molecule(molecule)
        if lipid := _recognise(molecule, formula):
            return lipid
        if charge := Chem.GetFormalCharge(molecule):
            raise LipidpropError(f"the SMILES has a permanent charge of {charge:+d}; give a neutral molecule")
        same_skeleton = _compounds_by_skeleton().get(Chem.MolToInchiKey(molecule)[:14], {})
    smiles = Chem.MolToSmiles(molecule)
    labels = tuple((isotope, formula[isotope]) for isotope in sorted(_LABEL_ISOTOPES) if formula[isotope])
    unlabelled = without_labels(molecule)
    fitting = [
        name
        for name, known in same_skeleton.items()
        if known.HasSubstructMatch(unlabelled, useChirality=True)
    ]
    if len(fitting) == 1:
        return compound_lipid(fitting[0], labels)
    # Another stereoisomer of a known compound shares its class, but not its name.
    lipid_class = next((compounds()[name]["class"] for name in same_skeleton), "")
    return Lipid(smiles, lipid_class, "full", str(formula), formula.mass, smiles, head_labels=labels)


def _standardise(text: str) -> Any:
    """The neutral molecule without counter-ions, and with amides written as amides."""
    from rdkit import Chem
    from rdkit.Chem.MolStandardize import rdMolStandardize

    molecule = Chem.MolFromSmiles(text)
    if molecule is None or any(atom.GetAtomicNum() == 0 for atom in molecule.GetAtoms()):
        raise LipidpropError("it is neither a lipid name nor a valid SMILES")
    if (size := molecule.GetNumHeavyAtoms()) > MAX_HEAVY_ATOMS:
        raise LipidpropError(f"the molecule has {size} heavy atoms; the limit is {MAX_HEAVY_ATOMS}")
    *others, molecule = sorted(Chem.GetMolFrags(molecule, asMols=True), key=lambda m: m.GetNumHeavyAtoms())
    if any(other.GetNumHeavyAtoms() > 7 for other in others):
        raise LipidpropError("the SMILES holds more than one molecule")
    for atom in molecule.GetAtoms():
        atom.SetAtomMapNum(0)
    for oxygen, carbon, nitrogen in molecule.GetSubstructMatches(
        Chem.MolFromSmarts("[OH][CX3;!$(C(O)O)]=!@[NX2]")
    ):
        molecule.GetBondBetweenAtoms(carbon, oxygen).SetBondType(Chem.BondType.DOUBLE)
        molecule.GetBondBetweenAtoms(carbon, nitrogen).SetBondType(Chem.BondType.SINGLE)
        molecule.GetBondBetweenAtoms(carbon, nitrogen).SetStereo(Chem.BondStereo.STEREONONE)
        for index, hydrogens in ((oxygen, 0), (nitrogen, 1)):
            molecule.GetAtomWithIdx(index).SetNumExplicitHs(hydrogens)
    if Chem.SanitizeMol(molecule, catchErrors=True):
        raise LipidpropError("it is neither a lipid name nor a valid SMILES")
    return rdMolStandardize.Uncharger().uncharge(molecule)


@cache
def _compounds_by_skeleton() -> dict[str, dict[str, Any]]:
    from rdkit import Chem

    found: dict[str, dict[str, Any]] = {}
    for name, compound in compounds().items():
        molecule = Chem.MolFromSmiles(compound["smiles"])
        found.setdefault(Chem.MolToInchiKey(molecule)[:14], {})[name] = molecule
    return found


@cache
def _cores() -> list[_Core]:
    """One core for each template, the largest first."""
    from rdkit import Chem

    cores = []
    rows: dict[str, LipidClass] = {}
    for row in sorted(HEADS.values(), key=lambda row: -len(row.slots)):
        if row.links:  # a lyso form is read as its parent with an empty slot
            rows.setdefault(row.template, row)
    for row in rows.values():
        templates = [row.template]
        if row.has_base and row.base_carbon_1 == "hydroxyl":
            templates.append(row.template.replace("(O)", "", 1))
        for template in templates:
            query = Chem.RWMol(
                Chem.MolFromSmiles(template.format(*(f"[*:{n + 1}]" for n in range(len(row.links)))))
            )
            places = [atom for atom in query.GetAtoms() if atom.GetAtomMapNum()]
            for place in places:
                place.GetNeighbors()[0].SetBoolProp(f"slot{place.GetAtomMapNum() - 1}", True)
            for index in sorted((place.GetIdx() for place in places), reverse=True):
                query.RemoveAtom(index)
            for atom in query.GetAtoms():
                atom.SetFormalCharge(0)
            anchors = tuple(
                next((atom.GetIdx() for atom in query.GetAtoms() if atom.HasProp(f"slot{slot}")), -1)
                for slot in range(len(row.links))
            )
            cores.append(_Core(row, query.GetMol(), anchors, Formula.of_molecule(query)))
    return sorted(cores, key=lambda core: -core.query.GetNumAtoms())


def _recognise(molecule: Any, formula: Formula) -> Lipid | None:
    """Match a class's core, read what hangs on it as chains, and keep the result if it is the same molecule."""
    from rdkit import Chem

    skeleton = Chem.MolToInchiKey(molecule)[:14]
    hetero = (formula["N"] + formula["15N"], formula["P"], formula["S"])
    for core in _cores():
        if hetero != (core.formula["N"], core.formula["P"], core.formula["S"]):
            continue
        found = []
        for match in molecule.GetSubstructMatches(core.query, uniquify=False, maxMatches=500):
            try:
                parts, head_labels = _read_chains(molecule, core, match)
                found.append(assemble(core.row, parts, True, head_labels)[0])
            except (NotAChain, LipidpropError):
                continue
        # A symmetric core matches both ways round.
        for lipid in sorted(set(found), key=_preference):
            if (
                lipid.level == "full"
                and Chem.MolToInchiKey(Chem.MolFromSmiles(lipid.smiles))[:14] == skeleton
            ):
                return lipid
    return None


def _preference(lipid: Lipid) -> tuple[Any, ...]:
    return [(c.slot, c.link == "acyl", c.double_bonds, c.carbons) for c in lipid.chains], lipid.name


def _read_chains(molecule: Any, core: _Core, match: tuple[int, ...]) -> tuple[list[Stated], Labels]:
    row, inside = core.row, set(match)
    outside = {
        index: [
            n
            for n in molecule.GetAtomWithIdx(index).GetNeighbors()
            if n.GetIdx() not in inside and n.GetAtomicNum() > 1
        ]
        for index in match
    }
    carriers = {match[anchor] for anchor in core.anchors if anchor >= 0}
    if any(neighbours and index not in carriers for index, neighbours in outside.items()):
        raise NotAChain
    parts = []
    for link, anchor in zip(row.links, core.anchors, strict=True):
        starts = outside[match[anchor]] if anchor >= 0 else []
        if link == "ether":  # a wax ester has both chains on one oxygen
            starts.sort(key=lambda atom: -atom.GetDegree())
        part = (
            walk_chain(starts.pop(), molecule.GetAtomWithIdx(match[anchor]), link) if starts else Stated(0, 0)
        )
        if link == "base" and core.query.GetAtomWithIdx(1).GetSymbol() == "O":
            part = part._replace(groups=((1, "OH"), *part.groups))
        bonds = tuple((p, geometry or likely_geometry(p, link)) for p, geometry in part.bonds)
        parts.append(part._replace(bonds=bonds, prefix="" if link == "ether" else part.prefix))
    if row.links[0] == "ester" and parts[1].ester:
        parts = [parts[1].ester, parts[1]._replace(ester=None)]
    return parts, merge_labels(*(labels_of(molecule.GetAtomWithIdx(index)) for index in match))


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

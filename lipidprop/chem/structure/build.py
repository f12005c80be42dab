"""A class's template and its chains, joined into a SMILES and a formula."""

from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from lipidprop.chem.classes import HEADS, LipidClass
from lipidprop.chem.formula import Formula
from lipidprop.chem.lipid import Chain, Labels, Lipid, label_change
from lipidprop.chem.structure.chains import backbone_length, chain_smiles
from lipidprop.chem.structure.labels import labelled_template

_WATER = Formula({"H": 2, "O": 1})

# Small molecules that carry one chain as a lipid does.
_PROBES = {"acyl": "CO{}", "ether": "CO{}", "vinyl": "CO{}", "amide": "CN{}", "base": "OCC(N){}"}


def build_smiles(row: LipidClass, chains: tuple[Chain, ...], head_labels: Labels = ()) -> str:
    template = row.template
    if row.has_base and row.base_carbon_1 == "hydroxyl" and 1 not in chains[0].hydroxyls:
        template = template.replace("(O)", "", 1)  # a 1-deoxy base
    fills = [""] * len(row.links)
    for chain in chains:
        if chain.host is None:
            fills[chain.slot] = chain_smiles(chain)
    for ester in chains:
        if ester.host is not None:
            host = next(chain for chain in chains if chain.slot == ester.host)
            fills[host.slot] = chain_smiles(host, chain_smiles(ester))
    if head_labels:  # an atom's hydrogens depend on whether its slot is filled
        places = [fill and f"{{{slot}}}" for slot, fill in enumerate(fills)]
        template = labelled_template(template.format(*places), row, head_labels)
    return template.format(*fills)


def formula_and_mass(row: LipidClass, chains: tuple[Chain, ...], labels: Labels = ()) -> tuple[str, float]:
    """`labels` are those on the head group. Isomers are many and formulas few, so atoms are added up first."""
    carbons = hydrogens = oxygens = 0
    for chain in chains:
        c, h, o = chain.atoms
        carbons, hydrogens, oxygens, labels = carbons + c, hydrogens + h, oxygens + o, labels + chain.labels
    return _formula_and_mass(row, len(chains), carbons, hydrogens, oxygens, labels)


@lru_cache(maxsize=65536)
def _formula_and_mass(
    row: LipidClass, chains: int, carbons: int, hydrogens: int, oxygens: int, labels: Labels
) -> tuple[str, float]:
    counts = core_formula(row, chains).counts
    for element, count in (("C", carbons), ("H", hydrogens), ("N", row.has_base), ("O", oxygens)):
        counts[element] = counts.get(element, 0) + count
    formula = Formula(counts) + label_change(labels) if labels else Formula(counts)
    return str(formula), formula.mass


@cache
def core_formula(row: LipidClass, chains: int) -> Formula:
    """What a lipid with this many chains has beyond its free fatty acids, alcohols and base."""
    from rdkit import Chem

    fills = ["C" if link == "base" else "[H]" for link in row.links]
    formula = Formula.of_molecule(Chem.MolFromSmiles(row.template.format(*fills)))
    if row.has_base:  # that is the lipid of a three-carbon base, and the base is not held by a condensation
        formula -= Formula({"C": 3, "H": 9, "N": 1, "O": int(row.base_carbon_1 != "no oxygen")})
        chains -= 1
    return formula - _WATER * chains


def building_blocks(lipid: Lipid) -> tuple[tuple[str, int], ...]:
    """Small molecules and counts whose sum is the unlabelled lipid, for descriptors that add up locally.

    They are the lipid with its chains cut to stubs and, for each chain, a probe that carries the chain less
    the same probe with the stub. This is exact for sums over atoms, bonds and paths of up to three bonds.
    """
    if not lipid.chains or any(chain.host is not None for chain in lipid.chains):
        return ((unlabelled_smiles(lipid), 1),)
    cuts = [_cut(chain) for chain in lipid.chains]
    counts = {_core(lipid.head, tuple([stub for stub, _, _ in cuts])): 1}
    for _, with_chain, with_stub in cuts:
        counts[with_chain] = counts.get(with_chain, 0) + 1
        counts[with_stub] = counts.get(with_stub, 0) - 1
    return tuple([block for block in counts.items() if block[1]])


def unlabelled_smiles(lipid: Lipid) -> str:
    if not lipid.labelled:
        return lipid.smiles
    if lipid.chains:
        return build_smiles(HEADS[lipid.head], tuple(replace(chain, labels=()) for chain in lipid.chains))
    from rdkit import Chem

    return Chem.MolToSmiles(without_labels(Chem.MolFromSmiles(lipid.smiles)))


def without_labels(molecule: Any) -> Any:
    from rdkit import Chem

    molecule = Chem.Mol(molecule)
    for atom in molecule.GetAtoms():
        atom.SetIsotope(0)
    return Chem.RemoveHs(molecule)


@lru_cache(maxsize=16384)
def _core(head: str, stubs: tuple[Chain, ...]) -> str:
    return build_smiles(HEADS[head], stubs)


@lru_cache(maxsize=65536)
def _cut(chain: Chain) -> tuple[Chain, str, str]:
    """The chain's stub, and the probes with the chain and with the stub."""
    whole = stub = replace(chain, labels=())
    # The stub ends three bonds from the nearest atom whose surroundings depend on the class.
    end = 6 if chain.link == "base" else 4
    if backbone_length(chain) > end and all(position >= end for position, _ in chain.groups):
        positions = tuple(position for position in chain.positions if position < end)
        hydroxyls = tuple(position for position in chain.hydroxyls if position < end)
        trans = tuple(position for position in chain.trans if position < end)
        stub = _shared(
            Chain(end, len(positions), len(hydroxyls), chain.link, chain.slot, positions, trans, hydroxyls)
        )
    probe = _PROBES[chain.link]
    return stub, probe.format(chain_smiles(whole)), probe.format(chain_smiles(stub))


@cache
def _shared(stub: Chain) -> Chain:
    """One object for equal stubs, which makes them quick to compare."""
    return stub

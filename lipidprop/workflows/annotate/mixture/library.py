"""The ions that a feature could be: sum compositions and their adducts, with how often labs report each."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from lipidprop.chem.classes import CLASSES, LipidClass
from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.chem.ions.ion_choice import likely_adducts
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.names.reader import parse
from lipidprop.chem.species import enumerate_lipids
from lipidprop.errors import LipidpropError
from lipidprop.models.model import Model
from lipidprop.models.prevalence import composition, kind_name, species_name
from lipidprop.workflows.entries import Entry

# An ether or oxidised form is enumerated if it makes up this share of the lipids that labs report.
_COMMON_KIND = 0.0003
# Beyond its class's usual range, a common form is enumerated to this many standard deviations of its reports.
_REPORTED_SD = 2.5
# An adduct joins its class's usual ones if labs report it this often, beside the class's commonest.
_COMMON_ADDUCT = 0.1
# The eluent decides between these two, so neither is likelier before the run is seen.
_ANIONS = ("[M+HCOO]-", "[M+CH3COO]-")


@dataclass(frozen=True)
class IonLibrary:
    lipids: list[Lipid]
    # For each lipid:
    species: np.ndarray  # Equal codes for lipids that no mass can tell apart within a class.
    kind: np.ndarray  # The class with its ether link and oxygens.
    composition: np.ndarray  # Carbons and double bonds.
    is_standard: np.ndarray
    # For each ion, by rising m/z:
    lipid: np.ndarray
    adducts: list[Adduct]
    mz: np.ndarray
    prior: np.ndarray  # Its share of all reports. For a standard, its adduct's share beside the commonest.

    def __len__(self) -> int:
        return len(self.mz)

    def entries(self, ions: np.ndarray) -> list[Entry]:
        return [Entry(self.lipids[self.lipid[ion]], self.adducts[ion]) for ion in ions]


def ion_library(
    model: Model, polarity: str, named: Iterable[str] = (), standards: Sequence[Lipid] = ()
) -> IonLibrary:
    """The generated library, with the `named` sum compositions that it lacks, and the `standards` as they are."""
    species = _generated(model)
    species = _by_species(sorted(named)) | species
    lipids = [*species.values(), *standards]
    is_standard = np.arange(len(lipids)) >= len(species)
    rows = []
    for number, lipid in enumerate(lipids):
        adducts = _adduct_shares(model, lipid.lipid_class, polarity)
        share = 1 / max(adducts.values(), default=1) if is_standard[number] else model.prevalence.share(lipid)
        rows += [(ion.mz(lipid.mass), number, ion, share * relative) for ion, relative in adducts.items()]
    mz, lipid_of_ion, ions, prior = zip(*sorted(rows, key=lambda row: row[0]), strict=True)
    kinds, carbons, double_bonds = zip(*map(composition, lipids), strict=True)
    return IonLibrary(
        lipids,
        np.unique([*species, *map(species_name, standards)], return_inverse=True)[1],
        np.unique(np.where(is_standard, "standard", kinds), return_inverse=True)[1],
        np.column_stack([carbons, double_bonds]),
        is_standard,
        np.array(lipid_of_ion),
        list(ions),
        np.array(mz),
        np.array(prior),
    )


@lru_cache(maxsize=2)
def _generated(model: Model) -> dict[str, Lipid]:
    """Every class's usual sum compositions, and any other that a training lab reported."""
    usual = [name for known in CLASSES.values() for name in _usual_names(known, model)]
    return _by_species([*usual, *model.prevalence.species])


def _usual_names(known: LipidClass, model: Model) -> list[str]:
    names = list(enumerate_lipids(known.name))
    for ether, oxygens in product((False, True), range(5)):
        seen = model.prevalence.kinds.get(kind_name(known.name, ether, oxygens))
        if seen and seen.share >= _COMMON_KIND and known.links:
            mean, sd = seen.carbons
            carbons = (
                min(known.carbons[0], round(mean - _REPORTED_SD * sd)),
                max(known.carbons[1], round(mean + _REPORTED_SD * sd)),
            )
            bonds = max(
                known.double_bonds[1], round(seen.double_bonds[0] + _REPORTED_SD * seen.double_bonds[2])
            )
            with suppress(LipidpropError):  # A wax ester has an ether link, and no ether form.
                names += enumerate_lipids(
                    known.name, carbons, (0, bonds), link="ether" if ether else "acyl", oxygens=oxygens
                )
    return names


def _by_species(names: Iterable[str]) -> dict[str, Lipid]:
    found: dict[str, Lipid] = {}
    for name in dict.fromkeys(names):
        with suppress(LipidpropError):
            lipid = parse(name)
            if not lipid.chains and lipid.species:  # A mass shows ST 27:1;O, and not that it is cholesterol.
                lipid = parse(lipid.species)
            found.setdefault(species_name(lipid), lipid)
    return found


@lru_cache(maxsize=1000)
def _adduct_shares(model: Model, lipid_class: str, polarity: str) -> dict[Adduct, float]:
    usual = list(map(parse_adduct, CLASSES[lipid_class].adducts)) if lipid_class else likely_adducts("")
    shares = {
        ion: model.prevalence.adduct_share(lipid_class, ion)
        for ion in likely_adducts(lipid_class)
        if ion.polarity == polarity
    }
    shares = {ion: share for ion, share in shares.items() if ion in usual or share >= _COMMON_ADDUCT}
    anions = list(map(parse_adduct, _ANIONS))
    if either := max(shares.get(ion, 0.0) for ion in anions):
        shares |= dict.fromkeys(anions, either)
    return shares

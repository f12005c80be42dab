"""The species database: what is sought in each class, and at which m/z."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

import pandas as pd

from lipidprop.chem.classes import CLASSES
from lipidprop.chem.formula import H2, Formula
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.ions.isotopes import Envelope, ion_envelope
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.names.reader import parse
from lipidprop.chem.species import enumerate_lipids

_SUBCLASSES = tomllib.loads(files(__package__).joinpath("subclasses.toml").read_text(encoding="utf-8"))
# How far beyond a class's usual range a rare species is sought, in carbons for each chain.
_MORE_CARBONS = 2

# A class separation cannot tell apart the lipids of one class and one formula.
Key = tuple[str, str]


def key_of(lipid: Lipid) -> Key:
    return lipid.lipid_class, lipid.formula


def less_saturated(lipid: Lipid, double_bonds: int = 1) -> Key:
    return lipid.lipid_class, str(Formula.parse(lipid.formula) - H2 * double_bonds)


@dataclass(frozen=True)
class Species:
    name: str
    lipid: Lipid
    ion: Adduct
    wanted: bool = True  # False if it is sought only for its M+2 peak

    @cached_property
    def mz(self) -> float:
        return self.ion.mz(self.lipid.mass)

    @cached_property
    def envelope(self) -> Envelope:
        return ion_envelope(self.lipid.formula, self.ion)

    @property
    def key(self) -> Key:
        return key_of(self.lipid)

    def less_saturated(self, double_bonds: int = 1) -> Key:
        """The species with one more double bond puts its M+2 peak on this one; with two more, its M+4."""
        return less_saturated(self.lipid, double_bonds)


@cache
def built_in(lipid_class: str) -> tuple[Lipid, ...]:
    return _all_forms(lipid_class, None)


@cache
def rare(lipid_class: str) -> tuple[Lipid, ...]:
    """The species that are a little shorter or longer than the built-in ones."""
    row = CLASSES[lipid_class]
    if not row.links:
        return ()
    (fewest, most), margin = row.carbons, _MORE_CARBONS * len(row.slots)
    return _all_forms(
        lipid_class, [*range(max(fewest - margin, 1), fewest), *range(most + 1, most + margin + 1)]
    )


def _all_forms(lipid_class: str, carbons: list[int] | None) -> tuple[Lipid, ...]:
    forms: list[dict[str, Any]] = [{}, *_SUBCLASSES.get(lipid_class, [])]
    return tuple(parse(name) for form in forms for name in enumerate_lipids(lipid_class, carbons, **form))


def build_database(
    ions: Mapping[str, Adduct],
    standards: Sequence[Lipid] = (),
    only: Sequence[Lipid] | None = None,
    extra: Sequence[Lipid] = (),
) -> list[Species]:
    """The species of the classes in `ions`, class by class and from low m/z to high.

    Of lipids with one formula, a standard gives the name, else one of the user's, else the built-in one.
    """
    known = [lipid for lipid_class in ions for lipid in built_in(lipid_class)]
    named = [(lipid.name, lipid) for lipid in standards]
    named += [(_species_name(lipid), lipid) for lipid in [*extra, *(known if only is None else only)]]
    database: dict[Key, Species] = {}
    for name, lipid in named:
        if lipid.lipid_class in ions:
            database.setdefault(key_of(lipid), Species(name, lipid, ions[lipid.lipid_class]))
    if only is not None:
        database |= {species.key: species for species in _overlapping(database, known)}
    order = list(ions)
    return sorted(database.values(), key=lambda species: (order.index(species.lipid.lipid_class), species.mz))


def _species_name(lipid: Lipid) -> str:
    return lipid.sum_name if lipid.chains else lipid.name


def _overlapping(database: Mapping[Key, Species], known: Iterable[Lipid]) -> Iterator[Species]:
    """A species that is left off the user's list is still in the sample, and so is its M+2 peak."""
    others = {key_of(lipid): lipid for lipid in known if key_of(lipid) not in database}
    for species in database.values():
        while lipid := others.pop(species.less_saturated(), None):
            species = Species(_species_name(lipid), lipid, species.ion, wanted=False)
            yield species


def database_table(database: Iterable[Species]) -> pd.DataFrame:
    rows = [
        (
            s.name,
            s.lipid.lipid_class,
            s.lipid.formula,
            s.ion.name,
            round(s.mz, 5),
            round(100 * s.envelope.m2, 2),
        )
        for s in database
        if s.wanted
    ]
    return pd.DataFrame(rows, columns=["name", "lipid_class", "formula", "ion", "mz_calc", "m2_percent"])

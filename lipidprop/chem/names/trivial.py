"""Trivial and systematic names: sterols, bile acids, oxylipins, fatty acids and the lipids named after them."""

import difflib
import re
from functools import cache, lru_cache

from lipidprop.chem.classes import CLASSES
from lipidprop.chem.data_files import load
from lipidprop.chem.formula import Formula
from lipidprop.chem.lipid import Labels, Lipid, label_change, label_text
from lipidprop.chem.names.grammar import read_labels
from lipidprop.chem.names.rules import rewrite
from lipidprop.chem.names.shorthand import read_shorthand
from lipidprop.chem.names.words.bile_acids import from_systematic
from lipidprop.chem.names.words.keys import name_key
from lipidprop.chem.names.words.oxylipins import from_abbreviation
from lipidprop.chem.names.words.phrases import from_phrase
from lipidprop.chem.structure.labels import labelled_template
from lipidprop.messages import join_notes

_ISOTOPE = r"(d[1-9]\d?|13C[1-9]\d?)"
_LABEL = re.compile(
    rf"(?i)^[(\[]?{_ISOTOPE}(?:[)\]][- ]?|[- ])(?!dafachronic)"
    rf"|(?:[- ]\d(?:,\d+)+)?[ (\[_-]+{_ISOTOPE}(?:[)\]](?!\d)|(?= acid|$))"
)
_STEROL_SUM = re.compile(r"(?i)(?:ST|BA|SG|Chol|Sterol) ?\(?\d|ChE\(0:0")


def compounds() -> dict[str, dict[str, str]]:
    """The compounds that have no chains, by name."""
    return load("compounds")


def is_listed(text: str) -> bool:
    """Whether the text is a listed name as it stands. The D2 of prostaglandin D2 is then no label."""
    return ":" not in text and (name_key(text) in _compound_keys() or name_key(text) in _name_keys())


def read_trivial(text: str) -> tuple[Lipid, str] | None:
    """The lipid for a name in words, and a note; None if the name is not known."""
    if ":" in text and not _STEROL_SUM.search(text):
        return None
    found = None if is_listed(text) else _LABEL.search(text)
    label = (found[1] or found[2]).upper() if found else ""
    text = text.replace(found[0], "", 1) if found else text
    notes: list[str] = []
    key = name_key(rewrite(text, "sterol_sums", notes))
    if name := _compound_keys().get(key):
        is_sum = key == name_key(compounds()[name]["species"])
        note = join_notes(*notes, f"a sum composition, built as {name}") if is_sum else ""
        return compound_lipid(name, read_labels(label), as_species=is_sum), note
    if ":" in text:
        return None
    if acid := from_systematic(key):
        if name := _bile_acids_by_structure().get(_canonical(acid.smiles)):
            return compound_lipid(name, read_labels(label)), ""
        return _lipid(acid.name, "BA", acid.smiles, acid.species, read_labels(label)), ""
    if shorthand := _name_keys().get(key) or from_abbreviation(key) or from_phrase(key):
        shorthand = f"{shorthand} {label}".strip()
        return read_trivial(shorthand) or read_shorthand(shorthand)
    return None


def suggest_trivial(text: str) -> str:
    names = _suggestions()
    close = difflib.get_close_matches(name_key(text), names, n=1, cutoff=0.85)
    return names[close[0]] if close else ""


@lru_cache(maxsize=1024)
def compound_lipid(name: str, labels: Labels = (), *, as_species: bool = False) -> Lipid:
    compound = compounds()[name]
    species = compound["species"]
    return _lipid(species if as_species else name, compound["class"], compound["smiles"], species, labels)


def _lipid(name: str, lipid_class: str, smiles: str, species: str, labels: Labels) -> Lipid:
    from rdkit import Chem

    row = CLASSES[lipid_class]
    formula = Formula.of_molecule(Chem.MolFromSmiles(smiles)) + label_change(labels)
    return Lipid(
        name=name + label_text(labels),
        lipid_class=row.name,
        level="species" if name == species else "full",
        formula=str(formula),
        mass=formula.mass,
        smiles=labelled_template(smiles, row, labels) if labels else smiles,
        head=row.head,
        head_labels=labels,
        species=species and species + label_text(labels),
    )


def _canonical(smiles: str) -> str:
    from rdkit import Chem

    return Chem.CanonSmiles(smiles)


@cache
def _bile_acids_by_structure() -> dict[str, str]:
    return {_canonical(row["smiles"]): name for name, row in compounds().items() if row["class"] == "BA"}


@cache
def _compound_keys() -> dict[str, str]:
    keys: dict[str, str] = {}
    for name, compound in compounds().items():
        # The first sterol or bile acid with a sum composition stands for it.
        species = [compound["species"]] if compound["species"].startswith("ST") else []
        for spelling in [name, *compound.get("aliases", []), *species]:
            keys.setdefault(name_key(spelling), name)
    return keys


@cache
def _name_keys() -> dict[str, str]:
    return {name_key(name): shorthand for name, shorthand in load("names")["names"].items()}


@cache
def _suggestions() -> dict[str, str]:
    acids = [f"{stem}ic acid" for stem in load("names")["acids"]]
    return {name_key(name): name for name in [*compounds(), *load("names")["names"], *acids]}

"""Trivial names: sterols, bile acids, oxylipins, fatty acids and the lipids named after them."""

import difflib
import re
from functools import cache, lru_cache

from lipidprop.chem.classes import CLASSES
from lipidprop.chem.data_files import load
from lipidprop.chem.formula import Formula
from lipidprop.chem.lipid import Labels, Lipid, label_change, label_text
from lipidprop.chem.names.dialects import STEROL_SUMS
from lipidprop.chem.names.grammar import read_labels
from lipidprop.chem.names.rules import rewrite
from lipidprop.chem.names.shorthand import read_shorthand
from lipidprop.chem.structure.labels import labelled_template

_LABEL = re.compile(
    r"(?i)^(d\d\d?|13C\d\d?)[- ](?!dafachronic)"
    r"|(?:[- ]\d(?:,\d+)+)?[ (\[-]+(d\d\d?|13C\d\d?)(?:[)\]]|(?= acid|$))"
)
_SYNONYM = re.compile(r"(.+?) \((.+)\)")


def compounds() -> dict[str, dict[str, str]]:
    """The compounds that have no chains, by name."""
    return load("compounds")


def read_trivial(text: str) -> tuple[Lipid, str] | None:
    """The lipid for a trivial name, and a note; None if the name is not known."""
    # The D2 of prostaglandin D2 is no label.
    label = None if _key(text) in _compound_keys() or _key(text) in _name_keys() else _LABEL.search(text)
    label_found = (label[1] or label[2]).upper() if label else ""
    text = text.replace(label[0], "", 1) if label else text
    notes: list[str] = []
    key = _key(rewrite(text, STEROL_SUMS, notes))
    if key in _compound_keys():
        name = _compound_keys()[key]
        if key != _key(compounds()[name]["species"]):
            return compound_lipid(name, read_labels(label_found)), ""
        note = "; ".join([*notes, f"a sum composition, built as {name}"])
        return compound_lipid(name, read_labels(label_found), as_species=True), note
    if ":" in text:
        return None
    if shorthand := _name_keys().get(key) or _from_acyl_names(key):
        return read_shorthand(f"{shorthand} {label_found}".strip())
    if match := _SYNONYM.fullmatch(text):  # Hydrocortisone (cortisol)
        first, second = read_trivial(f"{match[1]} {label_found}".strip()), read_trivial(match[2])
        return first if first and (second or len(match[2]) > 12) else None
    return None


def suggest_trivial(text: str) -> str:
    acids = [f"{stem}ic acid" for stem in load("names")["acids"]]
    names = {_key(name): name for name in [*compounds(), *load("names")["names"], *acids]}
    close = difflib.get_close_matches(_key(text), names, n=1, cutoff=0.85)
    return names[close[0]] if close else ""


@lru_cache(maxsize=1024)
def compound_lipid(name: str, labels: Labels = (), *, as_species: bool = False) -> Lipid:
    from rdkit import Chem

    compound = compounds()[name]
    row, smiles = CLASSES[compound["class"]], compound["smiles"]
    formula = Formula.of_molecule(Chem.MolFromSmiles(smiles)) + label_change(labels)
    species = compound["species"] + label_text(labels) if compound["species"] else ""
    return Lipid(
        name=species if as_species else name + label_text(labels),
        lipid_class=row.name,
        level="species" if as_species else "full",
        formula=str(formula),
        mass=formula.mass,
        smiles=labelled_template(smiles, row, labels) if labels else smiles,
        head=row.head,
        head_labels=labels,
        species=species,
    )


def _key(text: str) -> str:
    """A name without what writers vary: letter case, punctuation, and "-ate" for "-ic acid"."""
    text = re.sub(r"(?<![a-z])(?:[dl]|dl|sn|rac|all-cis)-|\(±\)|\(\+/-\)", "", text.lower())
    text = re.sub(r"(?<=\d)\(?[rs]\)?(?=[-, ])", "", text)  # 12(S)-HETE
    return re.sub(r"[^a-z0-9:;?]", "", text).replace("icacid", "ate").replace("sulph", "sulf")


@cache
def _compound_keys() -> dict[str, str]:
    keys: dict[str, str] = {}
    for name, compound in compounds().items():
        # The first sterol or bile acid with a sum composition stands for it.
        species = [compound["species"]] if compound["species"].startswith("ST") else []
        for spelling in [name, *compound.get("aliases", []), *species]:
            keys.setdefault(_key(spelling), name)
    return keys


@cache
def _name_keys() -> dict[str, str]:
    return {_key(name): shorthand for name, shorthand in load("names")["names"].items()}


@cache
def _patterns() -> list[tuple[re.Pattern[str], str]]:
    stems = "|".join(sorted(_acids(), key=len, reverse=True))
    heads = "|".join(load("names")["heads"])
    return [
        (re.compile(pattern.replace("<acid>", f"({stems})").replace("<head>", f"({heads})")), shorthand)
        for pattern, shorthand in load("names")["patterns"].items()
    ]


@cache
def _acids() -> dict[str, str]:
    return {_key(stem): chain for stem, chain in load("names")["acids"].items()}


def _from_acyl_names(key: str) -> str:
    """Shorthand for a name built on those of fatty acids, such as "oleoylcarnitine" or "triolein"."""
    for pattern, shorthand in _patterns():
        if match := pattern.fullmatch(key):
            heads = load("names")["heads"]
            return shorthand.format(*(_acids().get(part) or heads.get(part, part) for part in match.groups()))
    return ""

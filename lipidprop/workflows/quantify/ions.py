"""The ion in which each class is measured."""

from collections.abc import Collection, Mapping, Sequence

from lipidprop.chem.classes import CLASSES, find_class
from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.chem.ions.transitions import ANIONS
from lipidprop.chem.names.reader import resolve_adduct
from lipidprop.errors import LipidpropError
from lipidprop.workflows.quantify.species import built_in

AdductChoice = str | Mapping[str, str] | None


def choose_ions(
    classes: Collection[str],
    adduct: AdductChoice = None,
    polarity: str | None = None,
    anion: str = "formate",
    of_standards: Sequence[tuple[str, Adduct]] = (),
) -> dict[str, Adduct]:
    """Each class's ion: as asked for, else that of its standard, else its usual one.

    A class that has no usual ion in the polarity is left out.
    """
    if isinstance(adduct, Mapping):
        asked = {find_class(name).name: parse_adduct(text) for name, text in adduct.items()}
    else:
        asked = dict.fromkeys(classes, parse_adduct(adduct)) if adduct else {}
    if wrong := [ion.name for ion in asked.values() if polarity not in (None, ion.polarity)]:
        raise LipidpropError(f"{wrong[0]} is no {polarity} ion. Leave out the polarity or the adduct.")
    stated = {name: ion for name, ion in reversed(of_standards) if polarity in (None, ion.polarity)} | asked
    if polarity is None:
        hints = [*asked.values()] or [stated[name] for name in classes if name in stated]
        hints = hints or [CLASSES[name].usual_adduct() for name in classes]
        polarity = "positive" if any(ion.charge > 0 for ion in hints) else "negative"
    ions = {name: stated.get(name) or _usual_ion(name, polarity, anion) for name in classes}
    return {name: _as_meant(name, ion) for name, ion in ions.items() if ion}


def _as_meant(lipid_class: str, ion: Adduct) -> Adduct:
    """[M]+ of a class with a fixed charge, such as PC, is the [M+H]+ of its neutral form."""
    if ion.name != "[M]+" or not built_in(lipid_class):
        return ion
    return resolve_adduct(built_in(lipid_class)[0], ion)


def _usual_ion(lipid_class: str, polarity: str, anion: str) -> Adduct | None:
    usual = next(
        (ion for ion in map(parse_adduct, CLASSES[lipid_class].adducts) if ion.polarity == polarity), None
    )
    return parse_adduct(ANIONS[anion]) if usual and usual.name in ANIONS.values() else usual

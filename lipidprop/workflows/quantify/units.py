"""Units of concentration, by amount or by weight."""

import re
import unicodedata
from dataclasses import dataclass, field

from lipidprop.errors import LipidpropError

_PREFIXES = {"": 1.0, "d": 1e-1, "m": 1e-3, "u": 1e-6, "mc": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_PREFIX = r"mc|[munpf]|micro|milli|nano|pico|"
_SPELT_OUT = {"micro": "u", "milli": "m", "nano": "n", "pico": "p"}
_UNIT = re.compile(
    rf"(?<![^\W\d_])(?P<prefix>{_PREFIX}) ?(?:(?P<molar>molar|m)|(?P<base>mol(?:es?)?|g(?:rams?)?)"
    r"(?:\s*(?:/|_per_|per|[ _.·*])\s*"
    r"(?:(?P<count>\d*) ?(?P<volume>[dmun]?)l(?:it(?:er|re))?(?:\^?-1)?|(?P<other>\w.*?)))?)"
    r"(?=\s*(?:[)\]]|$)|(?<=[lm])[ _,])"
)
_LITRE = "L"


@dataclass(frozen=True)
class Unit:
    """`scale` moles or grams in one `per`: a litre, something else such as "mg protein", or nothing."""

    text: str = field(compare=False)
    by_weight: bool
    scale: float
    per: str

    def factor_to(self, other: "Unit", molar_mass: float) -> float:
        """What turns a value in this unit into one in the other, for a lipid of this many g/mol."""
        if self.per != other.per:
            raise LipidpropError(
                f"{self.text or 'A concentration without a unit'} cannot be converted to "
                f"{other.text or 'one without a unit'}."
            )
        return self.scale / other.scale * molar_mass ** (other.by_weight - self.by_weight)

    @property
    def molar(self) -> "Unit":
        """The unit in which lipids are compared. An area counts molecules, whatever they weigh."""
        return Unit(f"{self.text} as moles", False, self.scale, self.per) if self.by_weight else self


MICROMOLAR = Unit("µM", False, 1e-6, _LITRE)


def find_unit(text: str) -> Unit | None:
    """The unit within a header or a cell.

    >>> find_unit("Conc. [nmol/mL]").text
    'nmol/mL'
    """
    plain = unicodedata.normalize("NFKC", text).replace("Â", "").replace("−", "-")
    match = _UNIT.search(plain.lower().replace("μ", "u"))
    if not match:
        return None
    scale, per = _PREFIXES[_SPELT_OUT.get(match["prefix"], match["prefix"])], _LITRE
    if match["volume"] is not None:
        scale /= _PREFIXES[match["volume"]] * (int(match["count"] or 1) or 1)
    elif not match["molar"]:
        per = " ".join((match["other"] or "").replace("_", " ").split())
    spelt = plain[match.start() : match.end()].strip().replace("μ", "µ").replace("_", "/", 1)
    return Unit(spelt, (match["base"] or "").startswith("g"), scale, per)


def stated_unit(text: str) -> Unit:
    """A unit that is not known, or none at all, converts only to itself."""
    return find_unit(text) or Unit(text, False, 1.0, f"? {text.casefold()}")

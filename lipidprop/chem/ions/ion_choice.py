"""Which adduct explains an observed m/z."""

from functools import cache

from lipidprop.chem.classes import CLASSES
from lipidprop.chem.ions.adducts import Adduct, parse_adduct

_COMMON = ("[M+H]+", "[M+NH4]+", "[M+Na]+", "[M+H-H2O]+", "[M-H]-", "[M+HCOO]-", "[M+CH3COO]-")
# Wide enough for nominal masses, and narrow enough to catch one double bond too many.
NOMINAL_TOLERANCE_DA = 0.7


@cache
def likely_adducts(lipid_class: str) -> tuple[Adduct, ...]:
    """The class's usual adducts, then those that any lipid may form."""
    known = CLASSES.get(lipid_class)
    # A choline or betaine has no proton to lose, and its [M-H]- would pass for the [M+H]+ of one more double bond.
    common = [name for name in _COMMON if name != "[M-H]-" or not (known and "[N+]" in known.template)]
    return tuple(dict.fromkeys(map(parse_adduct, (*(known.adducts if known else ()), *common))))


def adduct_at(lipid_class: str, mass: float, mz: float) -> Adduct | None:
    return next(
        (ion for ion in likely_adducts(lipid_class) if abs(ion.mz(mass) - mz) < NOMINAL_TOLERANCE_DA), None
    )

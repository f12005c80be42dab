"""Mass tolerances, in ppm or Da."""

import re
from dataclasses import dataclass
from typing import Any

from lipidprop.errors import LipidpropError

_TEXT = re.compile(
    r"(?:±|\+/?-)?\s*(\d+[.,]?\d*(?:e-?\d)?|[.,]\d+)\s*(ppm|mda|mmu|da|u|th|m/z)", re.IGNORECASE
)


@dataclass(frozen=True)
class Tolerance:
    """How far an m/z may lie from the expected one, to either side."""

    value: float
    unit: str  # "ppm" or "Da"

    @classmethod
    def parse(cls, text: "str | Tolerance") -> "Tolerance":
        """Read "10 ppm", "0.01 Da" or "5 mDa". A number without a unit is refused."""
        if isinstance(text, Tolerance):
            return text
        match = _TEXT.fullmatch(str(text).strip())
        value = float(match[1].replace(",", ".")) if match else 0.0
        if not match or value <= 0:
            raise LipidpropError(
                f"the tolerance {text!r} must be a positive number with its unit, as in '10 ppm' or '0.01 Da'"
            )
        unit = match[2].lower()
        return cls(value / 1000 if unit in ("mda", "mmu") else value, "ppm" if unit == "ppm" else "Da")

    def width(self, mz: Any) -> Any:
        """The largest allowed difference in Da at this m/z, which may be a number or an array."""
        return mz * self.value * 1e-6 if self.unit == "ppm" else mz * 0 + self.value

    def __str__(self) -> str:
        return f"{self.value:g} {self.unit}"

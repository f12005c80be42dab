"""What the user asked for, once it is read and checked."""

from collections.abc import Sequence
from dataclasses import dataclass

from lipidprop.chem.lipid import Lipid
from lipidprop.workflows.quantify.inputs import Input
from lipidprop.workflows.quantify.ions import AdductChoice
from lipidprop.workflows.quantify.lists import Override
from lipidprop.workflows.quantify.standards import InternalStandard


@dataclass(frozen=True)
class Request:
    """The part that holds however the peaks are identified. The names are those of `quantify`."""

    inputs: Sequence[Input]
    standards: Sequence[InternalStandard]
    overrides: Sequence[Override]
    species: Sequence[Lipid] | None
    lipid_class: str | None
    adduct: AdductChoice
    polarity: str | None
    samples: str | Sequence[str] | None
    monoisotopic_correction: bool

"""Which descriptors a model reads."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lipidprop.errors import LipidpropError
from lipidprop.resources import shipped_folder


@dataclass(frozen=True)
class DescriptorSet:
    """Descriptor names by library.

    `additive` promises that the RDKit and Mordred ones sum over a lipid's building blocks, so that
    each chain and head group is computed once. `conformer` ones always take the whole molecule.
    """

    rdkit: tuple[str, ...] = ()
    mordred: tuple[str, ...] = ()
    conformer: tuple[str, ...] = ()
    additive: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(
            f"{library}:{name}"
            for library in ("rdkit", "mordred", "conformer")
            for name in getattr(self, library)
        )

    @classmethod
    def from_dict(cls, entry: dict[str, Any]) -> "DescriptorSet":
        return cls(
            rdkit=tuple(entry.get("rdkit", ())),
            mordred=tuple(entry.get("mordred", ())),
            conformer=tuple(entry.get("conformer", ())),
            additive=bool(entry.get("additive", False)),
        )


def load_descriptor_set(name_or_path: str | Path | DescriptorSet) -> DescriptorSet:
    """Read a shipped set by its name, or any set from its JSON file."""
    if isinstance(name_or_path, DescriptorSet):
        return name_or_path
    shipped = {path.stem: path for path in sorted(shipped_folder("descriptors").glob("*.json"))}
    path = shipped.get(str(name_or_path), Path(name_or_path))
    if not path.is_file():
        raise LipidpropError(
            f"No descriptor set '{name_or_path}'. Give a JSON file or one of: {', '.join(shipped)}."
        )
    try:
        return DescriptorSet.from_dict(json.loads(path.read_text(encoding="utf-8-sig")))
    except (ValueError, AttributeError, TypeError) as error:
        raise LipidpropError(f"{path} is not a descriptor set: {error}.") from error

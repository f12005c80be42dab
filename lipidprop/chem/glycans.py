"""The sugar trees of glycosphingolipids."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from lipidprop.chem.data_files import load
from lipidprop.chem.formula import Formula
from lipidprop.errors import LipidpropError

_RESIDUES = load("glycans")["residues"]
_TOKEN = re.compile(r"(\w+)\(([ab]?)\d?-(\d)\)|[\[\]]")


@dataclass(frozen=True)
class Glycan:
    """A residue and all that hangs on it. The root is the residue on the ceramide."""

    residue: str  # "Glc", "Neu5Ac", "Sulfate" ...
    anomer: str  # "a", "b", or "" for a sulfate
    position: int  # the oxygen of the parent that carries it
    children: tuple["Glycan", ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Glycan":
        """Read IUPAC condensed notation, such as "GalNAc(b1-4)[Neu5Ac(a2-3)]Gal(b1-4)Glc(b1-1)"."""
        branches: list[list[Glycan]] = [[]]
        for token in _TOKEN.finditer(text):
            if token[0] == "[":
                branches.append([])
            elif token[0] == "]" and len(branches) > 1:
                closed = branches.pop()
                branches[-1] += closed
            elif token[1] in _RESIDUES:
                branches[-1] = [cls(token[1], token[2], int(token[3]), tuple(branches[-1]))]
            else:
                raise LipidpropError(f"cannot read {token[0]!r} in the glycan {text!r}")
        if _TOKEN.sub("", text) or [len(branch) for branch in branches] != [1]:
            raise LipidpropError(f"cannot read the glycan {text!r}")
        return branches[0][0]

    @property
    def kind(self) -> str:
        """What a mass spectrum tells of the residue: Hex, HexNAc, dHex, NeuAc, NeuGc or Sulfate."""
        return _RESIDUES[self.residue]["kind"]

    @property
    def residue_formula(self) -> Formula:
        """This residue alone, less water."""
        return Formula.parse(_RESIDUES[self.residue]["formula"])

    @property
    def formula(self) -> Formula:
        """The whole tree, less water: what it adds to a ceramide."""
        return sum((node.residue_formula for node in self.walk()), Formula())

    def walk(self) -> Iterator["Glycan"]:
        """This residue, then every residue beyond it."""
        yield self
        for child in self.children:
            yield from child.walk()

    def smiles(self, ring: int = 1) -> str:
        """The tree as a substituent, starting at the root's anomeric carbon."""
        row = _RESIDUES[self.residue]
        fills = {str(child.position): child.smiles(ring + 1) for child in self.children}
        fills["r"] = str(ring)
        fills["a"] = row["beta"] if self.anomer == "b" else {"@": "@@"}.get(row["beta"], "@")
        return re.sub(r"\{(\w)\}", lambda place: fills.get(place[1], ""), row["smiles"])

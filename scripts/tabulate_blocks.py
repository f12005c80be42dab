"""Write descriptors/blocks.csv.gz: the default descriptors of the building blocks that most lipids are made of.

Run it again after changing the default set or a class's template. A block that the table lacks is only slower.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import pandas as pd

from lipidprop.chem.classes import CLASSES
from lipidprop.chem.names.reader import parse
from lipidprop.chem.species import enumerate_lipids
from lipidprop.chem.structure.build import building_blocks
from lipidprop.errors import LipidpropError
from lipidprop.features.descriptor_set import load_descriptor_set
from lipidprop.features.descriptors import BLOCKS_FILE, calculate
from lipidprop.resources import shipped_folder

# One lipid for each way in which a chain is held, and the most double bonds that such a chain usually has.
CARRIERS = {
    "LPC {}": 6,
    "LPC {};O": 6,
    "LPC O-{}": 6,
    "LPC P-{}": 4,
    "Cer 18:1;O2/{}": 6,
    "Cer 18:1;O2/{};O": 3,
    "Cer {};O2/16:0": 3,
    "Cer {};O3/16:0": 2,
}
CARBONS = range(2, 39)
# A lipid's core differs with a double bond at carbon 2 or 3, and with the kind of base.
NEAR_THE_HEAD = ("16:0", "11:3", "12:3")
BASES = ("18:0;O2", "18:1;O2", "18:0;O3", "18:1;O3")


def names() -> Iterator[str]:
    for carrier, most in CARRIERS.items():
        yield from (
            carrier.format(f"{carbons}:{bonds}") for carbons, bonds in product(CARBONS, range(most + 1))
        )
    for name, row in CLASSES.items():
        for link in ("acyl", "ether", "vinyl") if row.sn_slots else ("acyl",):
            yield from enumerate_lipids(name, link=link)
        if row.sn_slots and len(row.slots) <= 3:
            yield from (
                f"{name} {'/'.join(chains)}" for chains in product(NEAR_THE_HEAD, repeat=len(row.slots))
            )
        if row.has_base:
            yield from enumerate_lipids(name, oxygens=3)
            yield from (f"{name} {base}/{acyl}" for base, acyl in product(BASES, ("24:0", "24:0;O")))


def main() -> None:
    blocks: set[str] = set()
    for name in names():
        with suppress(LipidpropError):  # No such chain exists.
            blocks.update(smiles for smiles, _ in building_blocks(parse(name)))
    descriptors = load_descriptor_set("default")
    rows = {smiles: calculate(smiles, descriptors) for smiles in sorted(blocks)}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=list(descriptors.names))
    path = shipped_folder("descriptors") / BLOCKS_FILE
    table.to_csv(path, index_label="smiles", float_format="%.9g", compression={"method": "gzip", "mtime": 0})
    print(f"Wrote {len(table):,} blocks to {path}")


if __name__ == "__main__":
    main()

"""Time the name reader on names it has not seen: python scripts/benchmarks/speed_names.py"""

import time
from itertools import combinations

from lipidprop import parse

CHAINS = [f"{carbons}:{double_bonds}" for carbons in range(14, 25) for double_bonds in range(5)]


def microseconds(names: list[str]) -> str:
    start = time.process_time()
    for name in names:
        parse(name)
    return f"{(time.process_time() - start) / len(names) * 1e6:.0f} microseconds of CPU"


def measure() -> dict[str, str]:
    pairs = list(combinations(CHAINS, 2))
    microseconds([f"PC {a}_{b}" for a, b in pairs[:200]])  # loads the tables
    sums = [f"{head} {c}:{d}" for head in ("PC", "PE", "PI", "TG") for c in range(28, 60) for d in range(9)]
    return {
        "Read a new molecular species' name": microseconds([f"PE {a}_{b}" for a, b in pairs]),
        "Read a new sum composition": microseconds(sums),
        "Read a new name in a dialect": microseconds([f"PG({a}/{b})+NH4" for a, b in pairs]),
    }


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label}: {figure}")

"""Tune one section of lipidprop/calibration/gp/priors.toml on left-out training labs, one number at a time."""

import argparse
import re
from pathlib import Path
from typing import Any

from benchmarks.left_out import Lab, figures, left_out_labs
from lipidprop.calibration.gp import priors
from lipidprop.training.corpus import read_corpus
from lipidprop.training.fit_net import fit_net
from lipidprop.training.settings import Settings

PRIORS_FILE = Path(priors.__file__).with_suffix(".toml")
# The first two are set to give 90% coverage. The others guard cases that the episodes rarely hold.
FIXED = ("width", "drift_tube_offset", "outlier_scale", "out_of_domain", "lipid")
LEAST_GAIN = 0.001
KINDS = {"similar_method": "gradient"}


def tune(labs: list[Lab], kind: str, draws: int, factors: list[float]) -> None:
    section = priors.NUMBERS[kind]
    knobs: dict[str, tuple[dict[str, Any], str]] = {
        **{name: (section, name) for name, value in section.items() if isinstance(value, float)},
        **{name: (term, "size") for name, term in section.get("terms", {}).items()},
    }
    best = figures(labs, KINDS.get(kind, kind), draws)["loss"].mean()
    for factor in factors:
        for name, (owner, key) in knobs.items():
            for step in () if name in FIXED else (factor, 1 / factor):
                before = owner[key]
                owner[key] = float(f"{before * step:.2g}")
                loss = figures(labs, KINDS.get(kind, kind), draws)["loss"].mean()
                if loss < best - LEAST_GAIN:
                    print(f"{name}: {before} -> {owner[key]}, loss {loss:.4f}", flush=True)
                    best = loss
                    store(kind if owner is section else f"{kind}.terms", name, owner[key])
                    break
                owner[key] = before


def store(section: str, name: str, value: float) -> None:
    """Change one number in place, which keeps the file's comments."""
    pattern = rf"(?ms)(^\[{re.escape(section)}\].*?^{name} = (?:\{{[^\n]*?size = )?)[-\d.e]+"
    text = re.sub(pattern, rf"\g<1>{value}", PRIORS_FILE.read_text(encoding="utf-8"), count=1)
    PRIORS_FILE.write_text(text, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", choices=["gradient", "similar_method", "hilic", "mobility"])
    parser.add_argument("--data", type=Path, required=True, help="a folder of training tables")
    parser.add_argument(
        "--models", type=Path, default=Path("runs/left_out/net"), help="where fold models are kept"
    )
    parser.add_argument(
        "--draws", type=int, default=4, help="episodes for each table and number of standards"
    )
    parser.add_argument("--factors", type=float, nargs="*", default=[2.0, 1.5], help="the step of each sweep")
    arguments = parser.parse_args()

    labs = left_out_labs(read_corpus([arguments.data]), fit_net, Settings(), arguments.models)
    tune(labs, arguments.section, arguments.draws, arguments.factors)
    print(
        figures(labs, KINDS.get(arguments.section, arguments.section), 10)
        .groupby("standards")
        .mean()
        .round(3)
    )


if __name__ == "__main__":
    main()

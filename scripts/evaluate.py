"""Run the benchmarks and print their tables. With --write, also put them into docs/benchmarks.md."""

import argparse
import subprocess
import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import lipidprop
from benchmarks import (
    accuracy,
    annotation,
    gsl,
    isomers,
    mrm,
    names,
    overlap,
    products,
    robustness,
    scoring,
    simulated_study,
    structures,
    transfer,
)
from benchmarks.markdown import listing, put_on_page, table

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "benchmarks.md"
# Where lipidprop rebuild-data puts it, unless the tables of release 1.0 are all there is.
DATA = next(filter(Path.is_dir, [ROOT / "data", ROOT.parent / "shared" / "data"]), ROOT / "data")

Section = Callable[[Path], str]


def _ablation(name: str) -> Section:
    return lambda data: getattr(import_module("benchmarks.ablations"), name)(data)  # Loads Lightning.


def _speed(_data: Path) -> str:
    """Each script gets a process of its own, so that none inherits another's caches or memory."""
    scripts = sorted((ROOT / "scripts" / "benchmarks").glob("speed_*.py"))
    outputs = [
        subprocess.run([sys.executable, script], check=True, stdout=subprocess.PIPE, text=True)
        for script in scripts
    ]
    return listing(dict(line.rsplit(": ", 1) for output in outputs for line in output.stdout.splitlines()))


QUICK: dict[str, Section] = {
    "errors": accuracy.errors,
    "intervals": accuracy.intervals,
    "expected-error": accuracy.expected_error,
    "transfer": transfer.transfer,
    "modes": accuracy.modes,
    "recipes": accuracy.recipes,
    "wrong-standard": robustness.wrong_standard,
    "suggest": robustness.suggestions,
    "growth": robustness.growth,
    "annotation": annotation.features,
    "decoys": annotation.decoys,
    "annotation-by-class": annotation.class_separations,
    "isomers": isomers.isomers,
    "candidates": scoring.candidates,
    "swapped": scoring.swapped,
    "mrm-method": mrm.method,
    "mrm-peaks": mrm.peaks,
    "mrm-products": lambda data: listing(products.measure(data)),
    "gsl": lambda data: listing(gsl.measure(data)),
    "simulated-study": lambda _data: table(simulated_study.measure(), "Corrected for"),
    "overlap": overlap.overlap,
    "lipid-maps": lambda data: listing(structures.measure(data)),
    "names": lambda data: listing(names.measure(data)),
}
SLOW: dict[str, Section] = {
    "speed": _speed,
    "ablations": _ablation("ingredients"),
    "conformers": _ablation("conformers"),
    "named-methods": _ablation("named_methods"),
    "training-labs": _ablation("training_labs"),
    "fine-tuning": lambda data: import_module("benchmarks.fine_tuning").fine_tuning(data),
}
# These read folders that lipidprop rebuild-data does not make.
OTHER_DATA = {
    "mrm-peaks": ["mrm"],
    "mrm-products": ["spectra", "formats"],
    "gsl": ["spectra"],
    "overlap": ["quant"],
    "lipid-maps": ["structures"],
    "names": ["formats"],
}


def main() -> None:
    sections = QUICK | SLOW
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sections", nargs="*", help=f"any of: {', '.join(sections)}. By default those before speed"
    )
    parser.add_argument("--all", action="store_true", help="also the sections that take long")
    parser.add_argument(
        "--write", action="store_true", help="rewrite those sections of the page, and its plot"
    )
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that lipidprop rebuild-data made")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"no such section: {', '.join(unknown)}")
    if not (arguments.data / "benchmark").is_dir() and arguments.sections != ["speed"]:
        parser.error(
            f"{arguments.data} has no benchmark folder. Make it with lipidprop rebuild-data, or give it with --data"
        )

    warnings.simplefilter("ignore", lipidprop.LipidpropWarning)
    for name in arguments.sections or (sections if arguments.all else QUICK):
        if lacking := [
            folder for folder in OTHER_DATA.get(name, []) if not (arguments.data / folder).is_dir()
        ]:
            print(
                f"## {name}\n\nSkipped: {arguments.data} has no folder {lacking[0]}. See docs/benchmarks.md.\n"
            )
            continue
        text = sections[name](arguments.data)
        print(f"## {name}\n\n{text}\n", flush=True)
        if arguments.write:
            put_on_page(PAGE, name, text)
            if name == "errors":
                accuracy.plot(arguments.data, PAGE.parent / "images" / "error_by_standards.png")


if __name__ == "__main__":
    main()

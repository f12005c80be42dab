"""Time to read and match 10,000 simulated spectra, nine in ten of them glycosphingolipids."""

import tempfile
import time
from pathlib import Path

import numpy as np

from lipidprop import match_gsl
from lipidprop.io.spectra.files import read_spectra

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SPECTRA = 10_000
NOISE_PEAKS = 100


def write_spectra(path: Path) -> None:
    random = np.random.default_rng(0)
    examples = list(read_spectra(EXAMPLES / "simulated_gsl.mgf"))
    with path.open("w", encoding="utf-8") as file:
        for i in range(SPECTRA):
            example = examples[i % len(examples)]
            precursor = example.precursor_mz + random.normal(0, 0.003)
            mz = np.r_[example.mz, random.uniform(80, precursor, NOISE_PEAKS)]
            intensity = np.r_[example.intensity, random.exponential(5, NOISE_PEAKS)]
            charge = f"{example.charge}{'+' if example.sign > 0 else '-'}"
            file.write(f"BEGIN IONS\nTITLE=simulated {i}\nPEPMASS={precursor:.4f}\nCHARGE={charge}\n")
            file.writelines(f"{a:.4f} {b:.1f}\n" for a, b in sorted(zip(mz, intensity, strict=True)))
            file.write("END IONS\n")


def measure() -> dict[str, str]:
    figures = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.mgf"
        write_spectra(path)
        for label, references in (("no", None), ("three", EXAMPLES / "simulated_gsl_references.mgf")):
            start = time.process_time()
            found = (match_gsl(path, references)["lipid"] != "").sum()
            seconds = time.process_time() - start
            figures[f"Match {SPECTRA:,} MS/MS spectra to glycosphingolipids, {label} references"] = (
                f"{seconds:.1f} s of CPU ({found:,} identified)"
            )
    return figures


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label}: {figure}")

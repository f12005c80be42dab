"""Simulated SRM chromatograms as mzML, for tests, the speed benchmark and the example. Run it to write the example."""

import base64
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
_FWHM_IN_SIGMAS = 2.3548


class Trace(NamedTuple):
    precursor_mz: float
    product_mz: float
    minutes: np.ndarray
    intensity: np.ndarray
    polarity: str = "positive"


def signal(
    minutes: np.ndarray,
    peaks: Iterable[tuple[float, float]],
    rng: np.random.Generator,
    fwhm: float = 0.08,
    baseline: float = 50.0,
) -> np.ndarray:
    """Gaussian peaks, each a time and an area, on a flat baseline with counting noise."""
    sigma, level = fwhm / _FWHM_IN_SIGMAS, np.full(len(minutes), float(baseline))
    for rt, area in peaks:
        level += area / (sigma * np.sqrt(2 * np.pi)) * np.exp(-(((minutes - rt) / sigma) ** 2) / 2)
    return rng.poisson(level).astype(float)


def write_mzml(path: Path, traces: Sequence[Trace]) -> Path:
    """The parts of msconvert's output that describe chromatograms."""
    parts = [_chromatogram(index, trace) for index, trace in enumerate(traces)]
    path.write_text(
        '<?xml version="1.0" encoding="utf-8"?>\n<!-- Simulated. Nothing in this file was measured. -->\n'
        '<mzML xmlns="http://psi.hupo.org/ms/mzml" version="1.1.0">\n<run id="simulated">\n'
        f'<chromatogramList count="{len(parts)}">\n{"".join(parts)}</chromatogramList>\n</run>\n</mzML>\n',
        encoding="utf-8",
    )
    return path


def _term(accession: int, name: str, more: str = "") -> str:
    return f'<cvParam cvRef="MS" accession="MS:{accession}" name="{name}"{more}/>'


def _chromatogram(index: int, trace: Trace) -> str:
    def window(mz: float) -> str:
        target = _term(1000827, "isolation window target m/z", f' value="{mz}"')
        return f"<isolationWindow>{target}</isolationWindow>"

    def array(values: np.ndarray, kind: str) -> str:
        data = base64.b64encode(zlib.compress(values.astype("<f4").tobytes(), 1)).decode()
        terms = _term(1000521, "32-bit float") + _term(1000574, "zlib compression") + kind
        return (
            f'<binaryDataArray encodedLength="{len(data)}">{terms}<binary>{data}</binary></binaryDataArray>\n'
        )

    times = _term(1000595, "time array", ' unitCvRef="UO" unitAccession="UO:0000031" unitName="minute"')
    return (
        f'<chromatogram index="{index}" id="SRM SIC {index}" defaultArrayLength="{len(trace.minutes)}">\n'
        + _term(1001473, "selected reaction monitoring chromatogram")
        + _term(1000129 + (trace.polarity == "positive"), f"{trace.polarity} scan")
        + f"\n<precursor>{window(trace.precursor_mz)}<activation>{_term(1000133, 'collision-induced dissociation')}"
        + f"</activation></precursor>\n<product>{window(trace.product_mz)}</product>\n"
        + f'<binaryDataArrayList count="2">\n{array(trace.minutes, times)}'
        + f"{array(trace.intensity, _term(1000515, 'intensity array'))}</binaryDataArrayList>\n</chromatogram>\n"
    )


def write_example() -> None:
    """Lipids of the serum example at their published times, with made-up areas, isotope peaks and drift."""
    import lipidprop
    from lipidprop.chem.ions.tolerance import Tolerance
    from lipidprop.chem.ions.transitions import fragmentation, mrm_ion
    from lipidprop.workflows.mrm.interference import Channel, find_crosstalk

    areas = {
        "Cer d18:1/17:0": 4e3, "Cer d18:1/16:0": 2e3, "Cer d18:1/18:0": 6e2, "Cer d18:1/24:1": 3e4,
        "Cer d18:1/24:0": 2e3, "Cer d18:1/20:0": 0, "SM d18:1/12:0": 4e4, "SM d18:1/16:0": 6e5,
        "SM d18:0/16:0": 2e4, "SM d18:1/24:1": 2e5, "SM d18:2/24:0": 5e4,
    }  # fmt: skip
    standards = {"Cer": "Cer d18:1/17:0", "SM": "SM d18:1/12:0"}
    serum = pd.concat([pd.read_csv(EXAMPLES / f"serum_{part}.csv") for part in ("standards", "lipids")])
    published = dict(zip(map(lipidprop.parse, serum["name"]), serum["rt_min"], strict=True))
    lipids = list(map(lipidprop.parse, areas))
    ions = [fragmentation(lipid, mrm_ion(lipid)) for lipid in lipids]
    method = pd.DataFrame(
        [
            (
                name,
                round(ion.precursor.mz, 1),
                round(product.mz, 1),
                standards[lipid.lipid_class],
                published[lipid],
            )
            for name, lipid, ion in zip(areas, lipids, ions, strict=True)
            for product in ion.monitored
        ],
        columns=["name", "precursor_mz", "product_mz", "internal_standard", "rt"],
    )
    method.drop(columns="rt").to_csv(EXAMPLES / "simulated_mrm_method.csv", index=False)
    channels = [Channel(q1, q3, 1) for q1, q3 in method[["precursor_mz", "product_mz"]].to_numpy().tolist()]
    crosstalk = find_crosstalk(channels, ions, Tolerance.parse("0.7 Da"))
    rng, folder = np.random.default_rng(0), EXAMPLES / "simulated_mrm_runs"
    folder.mkdir(exist_ok=True)
    for number, drift in enumerate((0.0, 0.05, -0.08), 1):
        amounts = np.array(list(areas.values())) * rng.lognormal(0, 0.05, len(areas))
        traces = []
        for channel, rt, talks in zip(channels, method["rt"], crosstalk, strict=True):
            minutes = np.arange(round(rt - 1, 1), round(rt + 1, 1), 1 / 60)
            peaks = []
            for talk in talks:
                is_weak = lipids[talk.source].lipid_class == "SM" and talk.product_mz > 200
                area = talk.share * amounts[talk.source] * (0.02 if is_weak else 1)
                peaks.append((published[lipids[talk.source]] + drift, area))
            traces.append(Trace(*channel[:2], minutes, signal(minutes, peaks, rng)))
        write_mzml(folder / f"simulated_QC_{number}.mzML", traces)


if __name__ == "__main__":
    write_example()

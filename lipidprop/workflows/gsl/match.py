"""Spectra in, glycosphingolipids out."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.errors import LipidpropError
from lipidprop.io.spectra.files import SpectraSource, read_spectra, spectrum_files
from lipidprop.io.spectra.spectrum import Spectrum
from lipidprop.io.write.output import atomic_path
from lipidprop.messages import log, warn
from lipidprop.workflows.gsl.library import Library
from lipidprop.workflows.gsl.report import BLANK_ROW, figure_of, row_of
from lipidprop.workflows.gsl.stages import Identification, identify

if TYPE_CHECKING:
    from lipidprop.models.checkpoint import ModelSource
    from lipidprop.workflows.calibrate.result import CalibrationSource
    from lipidprop.workflows.entries import Progress

WIDEST_TOLERANCE = 1.0  # Da at m/z 1000. Beyond it, a double bond can no longer be told


def match_gsl(
    spectra: SpectraSource,
    references: SpectraSource | None = None,
    calibration: "CalibrationSource" = None,
    *,
    model: "ModelSource" = "net",
    coverage: float = DEFAULT_COVERAGE,
    precursor_tolerance: str = "20 ppm",
    fragment_tolerance: str = "0.02 Da",
    polarity: str | None = None,
    glycans: Mapping[str, str] | None = None,
    plots: str | os.PathLike[str] | None = None,
    encoding: str | None = None,
    progress: "Progress | None" = None,
) -> pd.DataFrame:
    """Identify glycosphingolipids: one row for each MS/MS spectrum, in order. `lipid` is "" if none fits.

    Args:
        spectra: An MGF, MSP or mzML file, or a list of them.
        references: Such files, with spectra named by their NAME or TITLE. One spectrum serves every ceramide
            form of its glycan. Glycans without one are matched against their theoretical fragments.
        calibration: From `calibrate`, or a saved one's path. Adds the check of retention times.
        model: "net", "lasso" or a checkpoint's path.
        coverage: The share of true retention times that the intervals should hold.
        precursor_tolerance: For the precursor's m/z, in ppm or Da.
        fragment_tolerance: For the fragments' m/z, in ppm or Da.
        polarity: "positive" or "negative", in place of what the files state.
        glycans: Further glycans by name, such as {"Lc3": "GlcNAc(b1-3)Gal(b1-4)Glc(b1-1)"}.
        plots: A folder that gets a mirror plot of each identified spectrum.
        encoding: Of MGF and MSP files, if it is not detected.
        progress: Called now and then with the number of bytes of `spectra` read and their total.
    """
    precursor, fragment = _tolerance(precursor_tolerance), _tolerance(fragment_tolerance)
    files = spectrum_files(spectra)
    measured = None if references is None else read_spectra(references, encoding=encoding)
    library = Library(measured, glycans or {}, fragment)

    rows = []
    for number, spectrum in enumerate(read_spectra(files, encoding=encoding, progress=progress), 1):
        spectrum = spectrum.in_polarity(polarity)
        result = None if spectrum.problem else identify(spectrum, library, precursor, fragment)
        rows.append(row_of(spectrum, result))
        if result and plots is not None:
            _save_plot(spectrum, result, Path(plots).expanduser(), number)
    table = pd.DataFrame(rows, columns=list(BLANK_ROW))
    _summarise(table)
    if calibration is not None:
        from lipidprop.workflows.gsl.retention import check_retention

        table = check_retention(table, calibration, model=model, coverage=coverage)
    return table


def _tolerance(text: str) -> Tolerance:
    tolerance = Tolerance.parse(text)
    if tolerance.width(1000) > WIDEST_TOLERANCE:
        raise LipidpropError(
            f"A tolerance of {tolerance} is too wide to tell ceramides apart. The limit is 1 Da."
        )
    return tolerance


def _save_plot(spectrum: Spectrum, result: Identification, folder: Path, number: int) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LipidpropError(f"Cannot make the folder {folder} for the plots: {error.strerror}.") from None
    stem = re.sub(r"[^A-Za-z0-9]+", "_", result.best.lipid).strip("_")
    with atomic_path(folder / f"{number:05d}_{stem}.png") as scratch:
        figure_of(spectrum, result).savefig(scratch)


def _summarise(table: pd.DataFrame) -> None:
    found = table["lipid"][table["lipid"] != ""]
    log.info(
        f"{len(found):,} of {len(table):,} spectra match a glycosphingolipid ({found.nunique():,} different)."
    )
    skipped = table["note"][table["status"] == "error"]
    if len(skipped):
        warn(
            f"Skipped {len(skipped):,} of {len(table):,} spectra; see the note column. First: {skipped.iloc[0]}."
        )

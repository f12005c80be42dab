"""One row of `match_gsl` to its mirror plot. Drawing them all, as `plots=` does, would keep the page waiting."""

from collections.abc import Mapping
from itertools import islice

from matplotlib.figure import Figure

from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.errors import LipidpropError
from lipidprop.io.spectra.files import SpectraSource, read_spectra
from lipidprop.workflows.gsl.library import Library
from lipidprop.workflows.gsl.report import figure_of
from lipidprop.workflows.gsl.stages import identify


def mirror_figure(
    spectra: SpectraSource,
    references: SpectraSource | None,
    number: int,
    *,
    precursor_tolerance: str,
    fragment_tolerance: str,
    polarity: str | None,
    glycans: Mapping[str, str],
) -> Figure:
    """`number` counts the spectra from 1. The other arguments are those that `match_gsl` was given."""
    precursor, fragment = Tolerance.parse(precursor_tolerance), Tolerance.parse(fragment_tolerance)
    library = Library(None if references is None else read_spectra(references), glycans, fragment)
    spectrum = next(islice(read_spectra(spectra), number - 1, None)).in_polarity(polarity)
    if (found := identify(spectrum, library, precursor, fragment)) is None:
        raise LipidpropError(f"No glycosphingolipid fits spectrum {number}.")
    return figure_of(spectrum, found)

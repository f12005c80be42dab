"""MS/MS spectra from mzML, through pyteomics."""

import math
import warnings
import zlib
from collections.abc import Iterator
from typing import IO, Any

from lxml.etree import XMLSyntaxError
from pyteomics.auxiliary import PyteomicsError
from pyteomics.mzml import MzML

from lipidprop.errors import LipidpropError
from lipidprop.io.spectra.mzml_arrays import MINUTES, inflate
from lipidprop.io.spectra.spectrum import Spectrum, make_spectrum

# Ten million peaks: more than a profile spectrum has.
_MOST_ARRAY_BYTES = 80_000_000


class _OfflineMzML(MzML):
    """Left to itself, pyteomics downloads the PSI-MS vocabulary, of which we need nothing."""

    _cv_type_cache: dict[str, type] = {}  # keeps our guesses from other readers

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream, use_index=False, decode_binary=False, huge_tree=True, cv=False)
        self.cv = None

    def _param_unit_info(self, attributes: dict[str, str]) -> str | None:
        """pyteomics passes over a unit that is given by its accession alone."""
        return attributes.get("unitAccession") or attributes.get("unitName")

    def _determine_compression(self, info: dict[str, Any]) -> str | None:
        """pyteomics takes Numpress for another compression, or for none, unless pynumpress is installed."""
        names = [*info, *(info["name"] if isinstance(info.get("name"), list) else [info.get("name", "")])]
        return next((name for name in names if "Numpress" in name), None) or super()._determine_compression(
            info
        )

    def _decompress(self, source: bytes, compression_type: str | None = None) -> Any:
        if compression_type != "zlib compression":
            return super()._decompress(source, compression_type)
        return inflate(source, _MOST_ARRAY_BYTES)


def read_mzml(stream: IO[bytes], file: str) -> Iterator[Spectrum]:
    """Survey scans are passed over. A file that breaks off ends with a spectrum that says so."""
    count = 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about schema versions
            reader = _OfflineMzML(stream)
        for record in reader:
            count += 1
            if record.get("ms level", 2 if "precursorList" in record else 1) == 2:
                yield _spectrum(record, file, f"spectrum {count}")
    except (XMLSyntaxError, PyteomicsError) as error:
        if not count:
            raise LipidpropError(
                f"{file} is cut off or damaged before its first spectrum ({error})."
            ) from None
        yield make_spectrum(
            file,
            f"after spectrum {count}",
            problem="the file is cut off or damaged here, and was read no further",
        )


def _spectrum(record: dict[str, Any], file: str, index: str) -> Spectrum:
    title = str(record.get("spectrum title") or record.get("id", ""))
    precursor = _first(record, "precursor")
    ion = _first(precursor, "selectedIon")
    target = precursor.get("isolationWindow", {}).get("isolation window target m/z", math.nan)
    time = _first(record, "scan").get("scan start time", math.nan)
    arrays = [record.get(key) for key in ("m/z array", "intensity array")]
    if any("Numpress" in str(getattr(array, "compression", "")) for array in arrays):
        problem = "it is Numpress-compressed; convert the file again with Numpress switched off"
        return make_spectrum(file, index, title=title, problem=problem)
    try:
        mz, intensity = (array.decode() if array is not None and array.data else () for array in arrays)
        charge = int(ion.get("charge state", 0))
        return make_spectrum(
            file,
            index,
            title=title,
            precursor_mz=float(ion.get("selected ion m/z", target)),
            charge=abs(charge),
            sign=-1 if "negative scan" in record or charge < 0 else int("positive scan" in record),
            rt_min=float(time) * MINUTES.get(getattr(time, "unit_info", ""), math.nan),
            mz=mz,
            intensity=intensity,
            problem="its peaks are cut off" if len(mz) < int(record.get("defaultArrayLength", 0)) else "",
        )
    except (ValueError, TypeError, zlib.error) as error:
        return make_spectrum(file, index, title=title, problem=f"it cannot be decoded ({error})")


def _first(record: dict[str, Any], name: str) -> dict[str, Any]:
    return (record.get(f"{name}List", {}).get(name) or [{}])[0]

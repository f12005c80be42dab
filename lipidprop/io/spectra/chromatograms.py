"""SRM chromatograms from mzML, one at a time, so that a file of any size takes little memory."""

import base64
import gzip
import os
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from lxml import etree

from lipidprop.errors import LipidpropError
from lipidprop.io.spectra.files import SpectrumFile, open_binary, unzipped
from lipidprop.io.spectra.mzml_arrays import MINUTES, inflate

_SUFFIX = re.compile(r"\.mzml(?:\.gz)?$", re.IGNORECASE)
_VENDOR_SUFFIXES = (".raw", ".d", ".wiff", ".wiff2", ".lcd")
_CONVERT = "Convert the raw file with ProteoWizard's msconvert"
# Terms of the PSI-MS vocabulary and the unit ontology.
_TARGET_MZ, _TIME, _INTENSITY, _ZLIB, _UNCOMPRESSED = (
    f"MS:1000{number}" for number in (827, 595, 515, 574, 576)
)
_SIGNS = {"MS:1000130": 1, "MS:1000129": -1}
_TYPES = {"MS:1000523": "<f8", "MS:1000521": "<f4", "MS:1000522": "<i8", "MS:1000519": "<i4"}
_MASSES_IN_ID = re.compile(r"Q1=(\d+\.?\d*) Q3=(\d+\.?\d*)|SRM SIC (\d+\.?\d*),(\d+\.?\d*)")
# Two million points: over a hundred times those of any chromatogram.
_LARGEST_ARRAY_BYTES = 1 << 24

_Terms = dict[str, Any]  # cvParam elements by accession


class Chromatogram(NamedTuple):
    precursor_mz: float
    product_mz: float
    sign: int  # of the charge; 0 if the file does not say
    minutes: np.ndarray  # rising
    intensity: np.ndarray


def chromatogram_files(source: object) -> dict[str, SpectrumFile]:
    """The files by sample, if `source` is mzML files or folders of them. Empty if it is something else."""
    given: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    if isinstance(source, set):
        given = sorted(source, key=str)
    names = [_name(item) for item in given]
    for name in names:
        if name.lower().endswith(_VENDOR_SUFFIXES):
            raise LipidpropError(f"{name} is in a vendor's own format. {_CONVERT}, to mzML.")
    if not any(_SUFFIX.search(name) or _is_folder(item) for name, item in zip(names, given, strict=True)):
        return {}
    files: dict[object, Any] = {}
    for item in given:
        inside = [item]
        if _is_folder(item):
            inside = sorted(path for path in Path(item).expanduser().iterdir() if _SUFFIX.search(path.name))
            if not inside:
                raise LipidpropError(f"The folder {item} holds no mzML file. {_CONVERT}.")
        elif not _name(item):
            raise LipidpropError("Give either mzML files or one table of peaks.")
        files |= {
            file if hasattr(file, "read") else Path(file).expanduser().resolve(): file for file in inside
        }
    return _by_sample(list(files.values()))


def _name(item: object) -> str:
    if isinstance(item, str | os.PathLike):
        return str(item) if "\n" not in str(item) else ""
    return str(getattr(item, "name", "")) if hasattr(type(item), "read") else ""


def _is_folder(item: object) -> bool:
    return isinstance(item, str | os.PathLike) and os.path.isdir(os.path.expanduser(item))  # noqa: PTH111, PTH112


def _by_sample(files: list[SpectrumFile]) -> dict[str, SpectrumFile]:
    """A sample is its file's name without the suffix. Files of one name are told apart by their folders."""
    paths = [Path(_SUFFIX.sub("", _name(file))) for file in files]
    counts = Counter(path.name for path in paths)
    samples: dict[str, SpectrumFile] = {}
    for number, (path, file) in enumerate(zip(paths, files, strict=True), 1):
        sample = path.name if counts[path.name] == 1 else Path(path.parent.name, path.name).as_posix()
        samples[f"{sample} ({number})" if sample in samples else sample] = file
    return samples


def read_chromatograms(file: SpectrumFile) -> Iterator[Chromatogram]:
    """Those with a precursor and a product. Raises LipidpropError, naming the file, where it is damaged."""
    name, count = _name(file), 0
    try:
        with open_binary(file) as raw, unzipped(raw) as stream:
            for chromatogram in _parse(stream):
                count += 1
                yield chromatogram
    except LipidpropError as error:
        raise LipidpropError(f"{name}: {error}") from None
    except (etree.XMLSyntaxError, EOFError, zlib.error, gzip.BadGzipFile, ValueError, TypeError) as error:
        raise LipidpropError(f"{name} is cut off, damaged or no mzML ({error})") from None
    except OSError as error:
        raise LipidpropError(f"{name} cannot be opened ({error.strerror or error})") from None
    if not count:
        raise LipidpropError(f"{name} holds no SRM chromatograms. {_CONVERT}, without 'SRM as spectra'")


def _parse(stream: IO[bytes]) -> Iterator[Chromatogram]:
    groups: dict[str, _Terms] = {}
    tags = ("{*}chromatogram", "{*}spectrum", "{*}referenceableParamGroup", "{*}offset")
    options = {"huge_tree": True, "resolve_entities": False, "remove_blank_text": True}
    for _, element in etree.iterparse(stream, tag=tags, **options):
        if element.tag.endswith("Group"):
            groups[element.get("id")] = _terms(element, groups)
            continue
        if element.tag.endswith("chromatogram") and (chromatogram := _chromatogram(element, groups)):
            yield chromatogram
        element.clear()
        while element.getprevious() is not None:
            del element.getparent()[0]


def _terms(element: Any, groups: dict[str, _Terms]) -> _Terms:
    terms = {child.get("accession"): child for child in element.iterchildren("{*}cvParam")}
    if groups:
        for reference in element.iterchildren("{*}referenceableParamGroupRef"):
            terms |= groups.get(reference.get("ref"), {})
    return terms


def _chromatogram(element: Any, groups: dict[str, _Terms]) -> Chromatogram | None:
    title = element.get("id", "")
    windows = (_terms(window, groups) for window in element.iter("{*}isolationWindow"))
    masses = [float(terms[_TARGET_MZ].get("value")) for terms in windows if _TARGET_MZ in terms]
    if len(masses) != 2 and (match := _MASSES_IN_ID.search(title)):
        masses = [float(mz) for mz in match.groups() if mz]
    if len(masses) != 2 or not min(masses) > 0:
        return None
    arrays = {}
    for array in element.iter("{*}binaryDataArray"):
        terms = _terms(array, groups)
        if _TIME in terms:
            unit = terms[_TIME].get("unitAccession") or terms[_TIME].get("unitName")
            if unit not in MINUTES:
                raise LipidpropError(f"the times of {title!r} have no known unit")
            arrays[_TIME] = _decoded(array, terms) * MINUTES[unit]
        elif _INTENSITY in terms:
            arrays[_INTENSITY] = _decoded(array, terms)
    if len(arrays) < 2 or len(arrays[_TIME]) != len(arrays[_INTENSITY]):
        raise ValueError(f"{title!r} does not have an intensity for each time")
    minutes, intensity = arrays[_TIME], arrays[_INTENSITY]
    if not np.isfinite(minutes @ intensity):
        raise ValueError(f"{title!r} has values that are no numbers")
    if (minutes[1:] <= minutes[:-1]).any():
        minutes, first = np.unique(minutes, return_index=True)
        intensity = intensity[first]
    own = _terms(element, groups)
    sign = next((sign for term, sign in _SIGNS.items() if term in own), -title.startswith("- "))
    return Chromatogram(masses[0], masses[1], sign, minutes, intensity)


def _decoded(array: Any, terms: _Terms) -> np.ndarray:
    packing = [term.get("name", "") for key, term in terms.items() if key not in (_ZLIB, _UNCOMPRESSED)]
    if other := next((name for name in packing if "compression" in name), None):
        raise LipidpropError(f"it has {other}, which is not read. {_CONVERT}, with zlib alone")
    data = base64.b64decode(next((child.text for child in array.iterchildren("{*}binary")), None) or "")
    if _ZLIB in terms and data:
        data = inflate(data, _LARGEST_ARRAY_BYTES)
    kind = next((kind for term, kind in _TYPES.items() if term in terms), None)
    if kind is None:
        raise ValueError("an array does not state its precision")
    return np.frombuffer(data, kind).astype(float)

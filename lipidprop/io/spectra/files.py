"""MS/MS spectra from MGF, MSP and mzML files, one at a time. A damaged one carries a `problem`."""

import gzip
import io
import os
import re
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from itertools import accumulate
from pathlib import Path
from typing import IO, Any, cast

from lipidprop.errors import LipidpropError
from lipidprop.io.limits import short_lines
from lipidprop.io.spectra.peak_lists import peak_list_format, read_peak_list
from lipidprop.io.spectra.spectrum import Spectrum, make_spectrum
from lipidprop.io.text import find_encoding, open_text

SpectrumFile = str | os.PathLike[str] | IO[bytes]
SpectraSource = SpectrumFile | Iterable[SpectrumFile]

_HEAD_BYTES = 1 << 16
_SPECTRA_IN_A_STEP = 100


def spectrum_files(source: SpectraSource) -> list[SpectrumFile]:
    """One file or several, as a list."""
    several = isinstance(source, list | tuple | set | Iterator) and not hasattr(source, "read")
    files: list[Any] = list(cast(Iterable[Any], source)) if several else [source]
    if not files or not all(isinstance(file, str | os.PathLike) or hasattr(file, "seek") for file in files):
        raise LipidpropError("Give spectra as the path of an MGF, MSP or mzML file, or a list of such paths.")
    for file in files:
        if isinstance(file, str | os.PathLike) and not Path(file).expanduser().is_file():
            what = "is a folder, not a file" if Path(file).is_dir() else "does not exist"
            raise LipidpropError(f"{file} {what}. Give an MGF, MSP or mzML file.")
    return files


def open_binary(file: SpectrumFile) -> AbstractContextManager[IO[bytes]]:
    """The caller's own open file stays open."""
    return Path(file).expanduser().open("rb") if isinstance(file, str | os.PathLike) else nullcontext(file)


def unzipped(stream: IO[bytes]) -> AbstractContextManager[Any]:
    """From its start, and unpacked if it is gzipped."""
    return gzip.open(stream) if _peek(stream, 2) == b"\x1f\x8b" else nullcontext(stream)


def read_spectra(
    source: SpectraSource, *, encoding: str | None = None, progress: Callable[[int, int], None] | None = None
) -> Iterator[Spectrum]:
    """The MS/MS spectra of paths or open binary files, in order. Files may be gzipped.

    `progress` counts bytes, as the number of spectra is not known until the end.
    """
    files = spectrum_files(source)
    starts = [0, *accumulate(map(_size, files))] if progress else []
    for number, file in enumerate(files):
        with open_binary(file) as raw, closing(_checked(raw, _file_name(file), encoding)) as spectra:
            for count, spectrum in enumerate(spectra):
                if progress and count % _SPECTRA_IN_A_STEP == 0:
                    progress(starts[number] + raw.tell(), starts[-1])
                yield spectrum
        if progress:
            progress(starts[number + 1], starts[-1])


def _size(file: SpectrumFile) -> int:
    with open_binary(file) as raw:
        return raw.seek(0, os.SEEK_END)


def _file_name(file: SpectrumFile) -> str:
    return Path(file if isinstance(file, str | os.PathLike) else str(getattr(file, "name", "spectra"))).name


def _checked(raw: IO[bytes], name: str, encoding: str | None) -> Generator[Spectrum, None, None]:
    count = 0
    try:
        for spectrum in _read_file(raw, name, encoding):
            count += 1
            yield spectrum
    except (EOFError, zlib.error, gzip.BadGzipFile):
        cause = "the compressed file is cut off or damaged here"
        if not count:
            raise LipidpropError(f"{name}: {cause}.") from None
        yield make_spectrum(name, f"after spectrum {count}", problem=cause)
    if not count:
        raise LipidpropError(f"{name} holds no MS/MS spectra.")


def _read_file(raw: IO[bytes], name: str, encoding: str | None) -> Iterator[Spectrum]:
    with ExitStack() as stack:
        stream = stack.enter_context(unzipped(raw))
        head = _peek(stream, _HEAD_BYTES)
        if re.search(rb"<(?:indexed)?mzML\b", head.replace(b"\0", b"")):
            from lipidprop.io.spectra.mzml import read_mzml

            yield from read_mzml(stream, name)
            return
        if not head.strip():
            return
        if len(head) == _HEAD_BYTES:
            head = _whole_lines(head)
        try:
            encoding = find_encoding(head, name, encoding)
        except LipidpropError:
            if encoding:
                raise
            raise _unknown_format(name) from None
        start = open_text(head, encoding)
        kind = peak_list_format(start.read())
        if not kind:
            raise _unknown_format(name)
        text = io.TextIOWrapper(stream, encoding=encoding, errors=start.errors)
        stack.callback(text.detach)  # the caller's file stays open
        yield from read_peak_list(short_lines(text, name), kind, name)


def _peek(stream: IO[bytes], size: int) -> bytes:
    stream.seek(0)
    head = stream.read(size)
    stream.seek(0)
    if not isinstance(head, bytes):
        raise LipidpropError("Open a spectrum file in binary mode, or give its path.")
    return head


def _whole_lines(head: bytes) -> bytes:
    """Cut where no character is split. A wide encoding was already cut between characters."""
    return head if b"\0" in head else head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1] or head


def _unknown_format(name: str) -> LipidpropError:
    return LipidpropError(
        f"{name} is not an MGF, MSP or mzML file. ProteoWizard's msconvert writes mzML and MGF."
    )

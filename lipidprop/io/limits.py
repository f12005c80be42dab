"""How large an input may be. A small packed file can hold more than any computer's memory."""

import gzip
import io
import zlib
from collections.abc import Iterator
from typing import IO, TextIO

from lipidprop.errors import LipidpropError

MOST_UNPACKED_BYTES = 10**9
"""A table of a million rows takes a tenth of this."""
MOST_CELL_CHARACTERS = 10**7
"""For a line, too. The longest real cells hold a spectrum, in under a million characters."""
MOST_ROWS = 20_000_000
MOST_SHEET_CELLS = 50_000_000
"""Empty ones included, up to the last filled row and column: a sheet is held as a whole rectangle."""

_CHUNK_BYTES = 1 << 20


def gunzip(data: bytes, source: str) -> bytes:
    """The content of a gzip file. Any other data comes back as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        # Measured first, so that a refusal takes no memory.
        for _ in unpacked_chunks(gzip.GzipFile(fileobj=io.BytesIO(data)), source):
            pass
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise LipidpropError(f"{source} is a damaged gzip file ({error}).") from None


def unpacked_chunks(stream: IO[bytes] | gzip.GzipFile, source: str) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(_CHUNK_BYTES):
        size += len(chunk)
        check_unpacked_size(size, source)
        yield chunk


def check_unpacked_size(size: int, source: str) -> None:
    if size > MOST_UNPACKED_BYTES:
        raise LipidpropError(
            f"{source} unpacks to over {MOST_UNPACKED_BYTES / 1e9:g} GB, the most that is read. "
            "Split it, or leave out columns that are not needed."
        )


def check_lines(data: bytes, source: str) -> None:
    start = 0
    while (end := start + MOST_CELL_CHARACTERS) < len(data):
        start = max(data.rfind(b"\n", start, end + 1), data.rfind(b"\r", start, end + 1)) + 1
        if not start:
            raise cell_too_long(source)


def short_lines(text: TextIO, source: str) -> Iterator[str]:
    """The lines of a stream, which is not read on past one that is too long."""
    while line := text.readline(MOST_CELL_CHARACTERS + 1):
        if len(line) > MOST_CELL_CHARACTERS:
            raise cell_too_long(source)
        yield line


def cell_too_long(source: str) -> LipidpropError:
    return LipidpropError(
        f"{source} has a cell or a line of over {MOST_CELL_CHARACTERS:,} characters, the most that is read."
    )

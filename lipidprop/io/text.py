"""From the bytes of a file to its lines, whatever it was saved with."""

import codecs
import io
import re
from typing import TextIO

from lipidprop.errors import LipidpropError
from lipidprop.messages import warn

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_WINDOWS_CODE_PAGES = ["cp1252", "cp1251", "cp932", "gb18030", "cp949", "cp950"]
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_STRAY_BYTES = "lipidprop-stray-bytes"


def _read_as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """A UTF-8 file that was edited on Windows can hold a few bytes of the code page."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _read_as_cp1252)


def find_encoding(data: bytes, source: str, encoding: str | None = None) -> str:
    """An encoding that decodes all of `data`: the one given, else marked, else UTF-8, else a code page."""
    stated = encoding or _marked(data)
    if stated:
        try:
            data.decode(stated)
        except LookupError:
            raise LipidpropError(f"Unknown encoding {stated!r}. Try utf-8, utf-16 or cp1252.") from None
        except UnicodeError as error:
            raise LipidpropError(f"{source} is not {stated} text ({error}). Set --encoding.") from None
        return stated
    head = data[:4096]
    if len(_CONTROL.findall(head)) > max(2, len(head) / 50) or data.startswith(b"%PDF"):
        raise LipidpropError(f"{source} is neither text nor a workbook. Export it as CSV, TSV or xlsx.")
    return "utf-8" if data.isascii() or _is_mostly_utf8(data) else _code_page(data, source)


def byte_order_mark(data: bytes) -> bytes:
    return next((mark for mark in _MARKS if data.startswith(mark)), b"")


def open_text(data: bytes, encoding: str) -> TextIO:
    """The lines of `data`, with their own line ends and no byte-order mark."""
    stream = io.TextIOWrapper(io.BytesIO(data), encoding=encoding, errors=_STRAY_BYTES, newline="")
    if stream.read(1) != "\ufeff":
        stream.seek(0)
    return stream


def _marked(data: bytes) -> str:
    if mark := byte_order_mark(data):
        return _MARKS[mark]
    # Without its mark, UTF-16 still shows by the zero in every other byte.
    even, odd = data[0:400:2], data[1:400:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.7 * len(high) and low.count(0) <= 0.05 * len(low):
            return encoding
    return ""


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _is_mostly_utf8(data: bytes) -> bool:
    if _decodes(data, "utf-8"):
        return True
    foreign = "".join(re.findall("[^\0-\x7f]+", data.decode("utf-8", "replace")))
    return foreign.count("\ufffd") < len(foreign) / 4


def _code_page(data: bytes, source: str) -> str:
    # Western text has a stray µ or Å, too little for statistics. Other scripts come in runs of high bytes.
    if re.search(rb"[\x80-\xff]{4}", data):
        from charset_normalizer import from_bytes

        foreign = b" ".join(re.findall(rb"(?:[\x80-\xff][\x40-\x7e]?)+", data)[:2000])
        for match in from_bytes(foreign, cp_isolation=_WINDOWS_CODE_PAGES):
            if _decodes(data, match.encoding):
                warn(
                    f"{source} does not say how it is encoded, and was read as {match.encoding}. "
                    "If its text looks wrong, set --encoding."
                )
                return match.encoding
    return "cp1252" if _decodes(data, "cp1252") else "latin-1"

"""The lines of an MSP file, parted into records. Both the table and the spectrum reader start from these."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from lipidprop.io.tables.formats import FORMATS, header_key

# Groups: all before the value, the key, the value, and the line's end.
KEY_LINE = re.compile(r"([\s\ufeff]*([^\W\d][^:=\r\n]{0,60})[:=][ \t]*)(.*?)(\s*)", re.S)
PEAK_COUNT = "numpeaks"
_NAME_KEYS = {header_key(header) for header in FORMATS["msp"].headers["name"]}
_OPENING_KEYS = {header_key(header) for headers in FORMATS["msp"].headers.values() for header in headers}
_plain_key = lru_cache(maxsize=512)(header_key)


@dataclass(frozen=True)
class KeyLine:
    line: int  # Counted from 0.
    key: str
    value: str


@dataclass
class MspRecord:
    entries: list[KeyLine] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)  # Of the entries, as header_key spells them.
    peak_lines: list[tuple[int, str]] = field(default_factory=list)
    closed: bool = False  # By an empty line after its peaks or their count.

    @property
    def reached_peaks(self) -> bool:
        return bool(self.peak_lines) or PEAK_COUNT in self.keys

    def ends_before(self, key: str) -> bool:
        """Some programs put no empty line between records, and some put keys after the peaks."""
        if self.closed or (key in self.keys and self.peak_lines):
            return True
        if key in _NAME_KEYS:
            return key in self.keys or (self.reached_peaks and not _NAME_KEYS.isdisjoint(self.keys))
        return key in self.keys[:1] and (key in _OPENING_KEYS or self.reached_peaks)


def msp_records(lines: Iterable[str]) -> Iterator[MspRecord]:
    record = MspRecord()
    for number, line in enumerate(lines):
        text = line.lstrip("\ufeff").strip()
        if not text:
            record.closed |= record.reached_peaks
        elif match := KEY_LINE.fullmatch(line):
            key = _plain_key(match[2])
            if record.ends_before(key):
                yield record
                record = MspRecord()
            record.entries.append(KeyLine(number, match[2].strip(), match[3]))
            record.keys.append(key)
        elif record.entries and text[0] not in "#/" and (text[0].isdigit() or PEAK_COUNT in record.keys):
            record.peak_lines.append((number, text))
    if record.entries:
        yield record

"""The kinds of export that are recognised, and how their headers are compared."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.resources import files
from itertools import chain

from lipidprop.errors import LipidpropError

TEXT_FIELDS = ("name", "smiles", "adduct", "feature", "role", "formula", "polarity")
NUMBER_FIELDS = ("mz", "rt_min", "ccs")
FIELDS = ("name", "smiles", "adduct", "feature", "role", *NUMBER_FIELDS, "formula", "polarity", "intensity")

TIME_UNITS = dict.fromkeys(("min", "mins", "minute", "minutes"), "min") | dict.fromkeys(
    ("s", "sec", "secs", "second", "seconds"), "s"
)
_TIME_UNIT = re.compile(rf"(?:(?: in)? |(?<=^rt)(?:in)?|(?<=time)(?:in)?)({'|'.join(TIME_UNITS)})$")
_AREA_UNIT = re.compile(r"(?:(?<=ccs)|(?<=section))(?: ?n2| in| sq| (?:a|angstroms?) ?2?)+$")


@dataclass(frozen=True)
class Format:
    """One table of formats.toml, which explains each entry."""

    name: str
    title: str
    headers: dict[str, list[str]]
    signatures: list[list[str]] = field(default_factory=list)
    mark: str = ""
    per_sample: dict[str, str] = field(default_factory=dict)
    detected: str = ""
    samples: list[str] = field(default_factory=list)
    samples_after: list[str] = field(default_factory=list)
    sample_column: list[str] = field(default_factory=list)
    has_bare_samples: bool = False
    rt_unit: str = ""
    minutes_from: list[str] = field(default_factory=list)
    unannotated: str = ""
    placeholder: str = ""
    name_of_group: list[str] = field(default_factory=list)
    neutral_mass: str = ""
    mass_as_mz: list[str] = field(default_factory=list)
    assumes_a_proton: bool = False
    sources: list[str] = field(default_factory=list)
    source_headers: dict[str, list[str]] = field(default_factory=dict)
    mz_is_measured: bool = True

    def is_signed_by(self, keys: set[str]) -> bool:
        return any(all(header_key(header) in keys for header in headers) for headers in self.signatures)


FORMATS = {
    name: Format(name, **entries)
    for name, entries in tomllib.loads(
        files(__package__).joinpath("formats.toml").read_text(encoding="utf-8")
    ).items()
}
PLAIN = FORMATS["plain"]


def words(header: str) -> str:
    """A header in lower case, without accents or punctuation: "CCS (Å²)" is "ccs a2"."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", header) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """What is left of a header without its case, spaces, punctuation and unit."""
    return _AREA_UNIT.sub("", _TIME_UNIT.sub("", words(header))).replace(" ", "")


def stated_time_unit(header: str) -> str:
    """The unit that a header states, "min" or "s", or "" for none."""
    match = _TIME_UNIT.search(words(header))
    return TIME_UNITS[match[1]] if match else ""


def recognise(headers: Sequence[str]) -> Format:
    keys = {header_key(header) for header in headers}
    signed = (format for format in FORMATS.values() if format.is_signed_by(keys))
    marked = (f for f in FORMATS.values() if f.mark and any(map(re.compile(f.mark).fullmatch, headers)))
    return next(chain(signed, marked), PLAIN)


def find_format(text: str) -> Format:
    for format in FORMATS.values():
        if header_key(text) in (header_key(format.name), header_key(format.title)):
            return format
    raise LipidpropError(f"Unknown format {text!r}. Choose from: {', '.join(FORMATS)}.")

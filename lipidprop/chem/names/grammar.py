"""What a name states about one chain. pygoslin reads its groups."""

import re
import threading
from functools import cache, lru_cache
from typing import Any, NamedTuple

from lipidprop.chem.data_files import load
from lipidprop.chem.lipid import Labels, label_text, merge_labels, oxygen_text
from lipidprop.chem.names.rules import rewrite
from lipidprop.errors import LipidpropError

GROUPS: dict[str, dict[str, Any]] = load("chains")["groups"]
BASE_OXYGENS = {"m": 1, "d": 2, "t": 3}

_CHAIN = re.compile(
    r"(?P<prefix>[dt]?O-|P-|[mdt]|)(?P<carbons>\d{1,3}):(?P<double_bonds>\d{1,2})(?!\d)(?P<detail>.*)"
)
_COUNTS = re.compile(r"([OP]-|[mdt]|)(\d{1,3}):(\d{1,2})(?:;O([1-9]?))?")
_BONDS = re.compile(r"\(((?:[1-9]\d?[EZ]?,)*[1-9]\d?[EZ]?)\)")
_LABEL = r"(?:D|13C|15N|18O)[1-9]\d?"
LABELS = rf"{_LABEL}(?:,{_LABEL})*"
_LABELS = re.compile(rf"\[({LABELS})\](?!\d)")
_ESTER = re.compile(r"(.+?)\(FA ?(.+)\)")
_OXYGENS = re.compile(r";O(\d{0,2})(?=;|$)")
_PARSER_LOCK = threading.Lock()  # the parser keeps state while it works


class Stated(NamedTuple):
    """A chain, or a sum of chains, as a name gives it."""

    carbons: int  # without branches
    double_bonds: int
    oxygens: int = 0  # those not in `groups`
    prefix: str = ""  # "O-", "P-", "dO-", "tO-", or a base's "m", "d" or "t"
    bonds: tuple[tuple[int, str], ...] = ()  # position, and "Z", "E" or ""
    groups: tuple[tuple[int, str], ...] = ()  # position (0 if not given), and kind
    labels: Labels = ()
    ester: "Stated | None" = None  # a fatty acid on one of its hydroxyls

    def added(self, what: str) -> int:
        """The "carbons", "oxygens" or "unsaturation" that the groups add."""
        return sum(GROUPS[kind][what] for _, kind in self.groups) if self.groups else 0

    def summed(self) -> "Stated":
        """The same composition without any position."""
        if not (self.bonds or self.groups or self.prefix in BASE_OXYGENS):
            return self
        return Stated(
            self.carbons + self.added("carbons"),
            self.double_bonds + self.added("unsaturation"),
            self.oxygens + self.added("oxygens") + BASE_OXYGENS.get(self.prefix, 0),
            "" if self.prefix in BASE_OXYGENS else self.prefix,
            labels=self.labels,
            ester=self.ester,
        )

    @property
    def complete(self) -> bool:
        """Whether every double bond and group has its place."""
        placed = sum(bool(geometry) for _, geometry in self.bonds) == self.double_bonds
        return placed and not self.oxygens and all(position for position, _ in self.groups)

    def __str__(self) -> str:
        text = f"{self.prefix}{self.carbons}:{self.double_bonds}"
        if self.bonds:
            text += f"({','.join(f'{position}{geometry}' for position, geometry in self.bonds)})"
        for kind in GROUPS if self.groups else ():
            places = [position for position, other in self.groups if other == kind]
            if kind == "cy":
                text += "".join(f";[{position}-{position + 2}cy3:0]" for position in places)
            elif any(places):
                text += ";" + ",".join(f"{position or ''}{kind}" for position in places)
            elif places:
                text += f";{kind}" if len(places) == 1 else f";({kind}){len(places)}"
        text += oxygen_text(self.oxygens) + label_text(self.labels)
        return f"{text}(FA {self.ester})" if self.ester else text


@lru_cache(maxsize=16384)
def read_chain(text: str) -> Stated:
    """Read one chain in any dialect, such as "18:1(9Z)", "d18:1", "16:0e" or "24:0;(2OH)"."""
    if counts := _COUNTS.fullmatch(text):
        oxygens = 0 if counts[4] is None else int(counts[4] or 1)
        return Stated(int(counts[2]), int(counts[3]), oxygens, counts[1])
    ester = None
    if match := _ESTER.fullmatch(text):
        text, ester = re.sub(r";(\d+)O$", _ester_oxygen, match[1]), read_chain(match[2])
        if ester.ester or ester.prefix:
            raise LipidpropError(f"cannot read the esterified chain {match[2]!r}")
    chain = rewrite(text, "chains", [])
    labels = merge_labels(*map(read_labels, _LABELS.findall(chain)))
    match = _CHAIN.fullmatch(_LABELS.sub("", chain))
    if not match:
        raise LipidpropError(f"{text!r} is not a chain such as 18:1, O-16:0 or 18:1(9Z)")
    carbons, double_bonds = int(match["carbons"]), int(match["double_bonds"])
    oxygens = sum(int(count or 1) for count in _OXYGENS.findall(match["detail"]))
    stated = Stated(carbons, double_bonds, oxygens, match["prefix"], labels=labels, ester=ester)
    detail = _OXYGENS.sub("", match["detail"])
    # Loading pygoslin takes a second, and counts and double bonds need no grammar.
    if listed := _BONDS.fullmatch(detail):
        places = {int(place): geometry for place, geometry in re.findall(r"(\d+)([EZ]?)", listed[1])}
        if len(places) != double_bonds:
            raise LipidpropError(f"{text!r} does not give one position for each double bond")
        return stated._replace(bonds=tuple(sorted(places.items())))
    if detail:
        bonds, groups = _read_detail(f"{carbons}:{double_bonds}{detail}", text)
        stated = stated._replace(bonds=bonds, groups=groups)
    return stated


def read_labels(text: str) -> Labels:
    """Read "D7" or "13C3,15N1"."""
    return merge_labels(tuple((i, int(n)) for i, n in re.findall(r"(D|13C|15N|18O)([1-9]\d?)", text)))


def _ester_oxygen(match: re.Match[str]) -> str:
    # Before "(FA", LIPID MAPS writes the ester's position (30O) and MS-DIAL a count of oxygens (3O).
    return f";{match[1]}OH" if int(match[1]) > 4 else match[0]


@cache
def _parser() -> Any:
    from pygoslin.parser.Parser import ShorthandParser

    return ShorthandParser()


def _read_detail(chain: str, given: str) -> tuple[tuple[tuple[int, str], ...], tuple[tuple[int, str], ...]]:
    unreadable = LipidpropError(f"cannot read the chain {given!r}; write it as in 18:1(9Z) or 18:1(9Z);12OH")
    if len(chain) > 120:  # parsing time grows with the cube of the length
        raise unreadable
    try:
        with _PARSER_LOCK:
            parsed = _parser().parse(f"FA {chain}")
        (acyl,) = parsed.lipid.fa_list
    except Exception as error:  # pygoslin raises several unrelated types
        if "Double bond count" in str(error):
            raise LipidpropError(f"{given!r} does not give one position for each double bond") from None
        raise unreadable from None
    if parsed.adduct is not None:
        raise unreadable
    bonds = acyl.double_bonds if isinstance(acyl.double_bonds, dict) else {}
    groups = []
    for kind, found in acyl.functional_groups.items():
        for group in found:
            if kind not in GROUPS or group.count > 20 or (kind == "cy" and not _is_cyclopropane(group)):
                raise LipidpropError(f"the group {kind!r} in {given!r} is not supported; give the SMILES")
            groups += [(max(group.position, 0), kind)] * group.count
    return tuple(sorted(bonds.items())), tuple(sorted(groups))


def _is_cyclopropane(ring: Any) -> bool:
    bare = not (ring.double_bonds or ring.functional_groups or ring.bridge_chain)
    return bare and ring.cycle == 3 and ring.position > 0

"""The rewrites that a template cannot do. The rules that call them, and their examples, are in data/rules/."""

import re

from lipidprop.chem.classes import find_class
from lipidprop.chem.limits import LONGEST_LONE_ACYL
from lipidprop.chem.names.mangled import unmangle
from lipidprop.errors import LipidpropError

Match = re.Match[str]

_SHOWS_ETHER = re.compile(r"(?<![A-Za-z])[OPop]-?\d+:|\d[ep]\b|\d[ep]_")
_ISOTOPE_NAMES = {"2H": "D"}


def unmangled(found: Match) -> str:
    return unmangle(found[0])


def listed_isomers(found: Match) -> str:
    """Metabolon numbers the peaks of each isomer, as in "16:1/18:2 [2]"."""
    isomers = re.split(r", ?(?=[A-Za-z-]*\d+:)", re.sub(r" \[\d\]", "", found[2]))
    return "|".join(f"{found[1]} ({chains})" for chains in isomers)


def one_more_oxygen(found: Match) -> str:
    return f"ST {found[1]}{int(found[2]) + 1}{found[3]}"


def _label(text: str) -> str:
    parts = re.findall(r"(?i)(d|2H|13C|15N)(\d{0,2}?)(?=13C|15N|\D|$)", text)
    return ",".join(_isotope(isotope.upper(), count) for isotope, count in parts)


def _isotope(name: str, count: str) -> str:
    return f"{_ISOTOPE_NAMES.get(name, name)}{count or 1}"


def loose_label(found: Match) -> str:
    return f"{{{_label(found[0])}}}"


def isotope_label(found: Match) -> str:
    parts = re.findall(r"\[(\d+)\](\D)(\d*)", found[1] or found[2])
    return f"[{','.join(_isotope(mass + element, count) for mass, element, count in parts)}]"


def _counts(text: str) -> tuple[int, int]:
    carbons, double_bonds = text.split(":")
    return int(carbons), int(double_bonds)


def known_chain(found: Match) -> str:
    head, prefix, total, chain = found.groups()
    carbons, double_bonds = (whole - own for whole, own in zip(_counts(total), _counts(chain), strict=True))
    if carbons <= 0 or double_bonds < 0:
        raise LipidpropError(f"{head} {total} cannot hold the chain {chain}")
    return f"{head} {chain}_{prefix}{carbons}:{double_bonds}"


def added_counts(found: Match) -> str:
    return f"TG({found[1]}{int(found[2]) + int(found[4])}:{int(found[3]) + int(found[5])})"


def series_after_name(found: Match) -> str:
    name, series = found.groups()
    chains = list(re.finditer(r"\d+:(\d+)", name))
    if not chains:
        return found[0]
    end = max(reversed(chains), key=lambda chain: int(chain[1])).end()
    return name[:end] + series + name[end:]


def sn_position(found: Match) -> str:
    head, chain, label, place = found.groups("")
    return f"{head} {chain}/0:0{label}" if place == "1" else f"{head} 0:0/{chain}{label}"


def branched(found: Match) -> str:
    backbone = int(found[3]) - 1
    return f"{backbone}:0;{backbone - (1 if found[1] in ('i', 'iso') else 2)}Me"


def carnitine(found: Match) -> str:
    carbons, bonds, positions, group, methyl = found.groups("")
    branch = ";2Me" if carbons == "3" else ";Me"
    return f"CAR {carbons}{bonds or ':0'}{positions}{group}{branch if methyl else ''}"


def repeated_count(found: Match) -> str:
    base, acyl = [*map(int, re.findall(r"(\d+):\d", found["chains"])), 0][:2]
    if int(found["count"]) not in (acyl, base + acyl):
        raise LipidpropError(f"its C{found['count']} is neither the N-acyl chain nor the sum of the chains")
    return f"{found['head']} {found['chains']}{found.groupdict().get('label') or ''}"


def counted_plasmalogen(found: Match) -> str:
    return f"{found[3]} P-{found[1]}:{int(found[2]) - 1}"


def every_chain(found: Match) -> str:
    chain, head, label = found.groups("")
    row = find_class(head)
    separator = "_" if row.name == "BMP" else "/"  # its two glycerols are alike
    return f"{head} {separator.join([chain] * len(row.slots))}{label}"


def chains_first(found: Match) -> str:
    label = "".join(re.findall(r"\{.*?\}", found[0]))
    chains, head = (re.sub(r"\{.*?\}", "", text) for text in found.groups())
    chains = re.sub(r"(?<![OP])-(?=(?:C|[OP]-)?\d+:)", "/", chains)
    return f"{head} {chains}{label}"


def ether(found: Match) -> str:
    """The mark goes on the first chain, unless the chains show which is the ether."""
    chains = found["chains"].lstrip(" _")
    if not _SHOWS_ETHER.search(chains):
        vinyl = re.search(r"(?i)enyl|ogen|\bp\b", found["mark"].strip(" _"))
        chains = re.sub(r"C?(?=\d+:\d)", "P-" if vinyl else "O-", chains, count=1)
    return f"{found['head']} {chains}"


def marked_ether(found: Match) -> str:
    return f"{found[1]} O-{found[2] or found[3]}"


def ceramide_subclass(found: Match) -> str:
    """Cer[AP] 34:0 has an alpha-hydroxy acyl and a phytosphingosine, whether or not the chains show it."""
    head, acyl, base, chains = found.groups()
    chains = re.sub(r"^\((.+)\)$", r"\1", chains)
    if base == "P" and re.match(r"\d+:\d+(?:[/_]|$)", chains):
        chains = f"t{chains}"
    if acyl.startswith("E"):
        if "-O-" not in chains and "FA" not in chains:
            raise LipidpropError(
                "programs count the ester of such a ceramide differently; name its three chains"
            )
        return f"{head} " + re.sub(r"-O-(.+)", r";3OH(FA \1)" if acyl == "EB" else r";O(FA \1)", chains)
    hydroxyl = {"A": ";2OH", "B": ";3OH", "H": ";O"}.get(acyl, "")
    if re.search(r"[/_]", chains) and acyl in "AB":
        return f"{head} {re.sub(r'[+;]O$', '', chains)}{hydroxyl * ('OH' not in chains)}"
    return f"{head} {chains}{hydroxyl * ('O' not in chains)}"


def qualified_base(found: Match) -> str:
    """Dihydro, deoxy and phyto speak of the base, so the chains must agree with them."""
    prefix = "m" if found["deoxy"] else "t" if found["phyto"] else ""
    carbons, bonds, rest = int(found["carbons"]), int(found["bonds"]), found["rest"]
    start, is_base = f"{found['head']} {found['open']}", bool(re.search(r"[/_]", rest))
    if not is_base and not found["prefix"] and carbons <= LONGEST_LONE_ACYL:
        saturated = found["dihydro"] or found["phyto"]
        return f"{start}{prefix or 'd'}18:{0 if saturated else 1}/{carbons}:{bonds}{rest}"
    if found["dihydro"] and bonds:
        raise LipidpropError("a dihydro base has no double bond; name both chains, as in Cer 18:0;O2/24:1")
    oxygens = re.match(r";(?:O(\d?)|(\d)O?)(?![\dH])", rest)
    stated = " mdt"[min(int(oxygens[1] or oxygens[2] or 1), 3)] if oxygens and is_base else found["prefix"]
    if prefix and stated and stated != prefix:
        raise LipidpropError("the class and its base give different counts of oxygens")
    return f"{start}{found['prefix'] or prefix * (not oxygens)}{carbons}:{bonds}{rest}"


def fatty_acid_ester(found: Match) -> str:
    return f"FAHFA {found[3]}/{found[1]}{found[2] + 'OH' if found[2] else ''}"


def vinyl_ether(found: Match) -> str:
    carbons, double_bonds, *bracket = found.groups("")
    return f"P-{carbons}:{int(double_bonds) - 1}{''.join(bracket)}"


def omega_positions(found: Match) -> str:
    """18:2n-6 is 18:2(9Z,12Z)."""
    carbons, count, omega = map(int, found.groups()[:3])
    geometry = "E" if found[4] == "t" else "Z"
    bonds = [f"{carbons - omega - 3 * i}{geometry}" for i in reversed(range(count))]
    return f"{carbons}:{count}({','.join(bonds)})"


def named_geometry(found: Match) -> str:
    geometry = "Z" if found[2].lower().startswith("c") else "E"
    return f"({','.join(position + geometry for position in found[1].split(','))})"


def capital_geometry(found: Match) -> str:
    return f"({found[1].upper()})"


def diacid(found: Match) -> str:
    backbone = int(found[1] or found[3]) - 1
    return f"{backbone}:{found[2] or found[4]};{backbone}COOH"


def cyclopropane(found: Match) -> str:
    return f"{int(found[1]) + 1}:0;[{found[2]}-{int(found[2]) + 2}cy3:0]"


def listed_hydroxyls(found: Match) -> str:
    positions = re.findall(r"\d+", found[2])
    if len(positions) != int(found[1] or 1):
        raise LipidpropError(f"{found[0]!r} does not give one position for each hydroxyl")
    return "".join(f";{position}OH" for position in positions)


def epoxide_and_oxygens(found: Match) -> str:
    return f";Ep;O{int(found[1]) - 1}"


def bracketed_groups(found: Match) -> str:
    groups = re.findall(r"\d*(?:OOH|OH|oxo|Ep|O?Me)|\dO|O\d?", found[1])
    return "".join(";O" if group == "OH" else f";{group}" for group in groups)

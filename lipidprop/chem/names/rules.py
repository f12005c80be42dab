"""The tables of rewriting rules in data/rules/. Each is applied from top to bottom.

A rule has these fields:

match     A pattern. <N> stands for carbons:double-bonds, <LABEL> for an isotope label, <SPHINGO> for a
          sphingolipid class and <DEUTERATED> for the d that Lipidyzer puts before a standard's class.
to        The replacement. Or `call`, the function of dialects.py that gives it; or `refuse`, the reason why not.
note      For the user, where the rewrite assumes something.
examples  Names that the rule applies to, each with its reading or "refused". The tests run them all.
"""

import re
from dataclasses import dataclass
from functools import cache

from lipidprop.chem.data_files import load
from lipidprop.chem.names import dialects
from lipidprop.errors import LipidpropError

_PLACEHOLDERS = {
    "<N>": r"\d{1,3}:\d{1,2}",
    "<LABEL>": r"(?:[dD][1-9]\d?|2H[1-9]\d?|13C\d{0,2}|15N\d?)(?![\d:])",
    "<SPHINGO>": r"(?:\w*Cer|\w*[Cc]eramide|SM|[Ss]phingomyelin|G[MDTQ]\d[ab]?)",
    "<DEUTERATED>": r"d(?=(?:[DHL]?CER|(?:Hex\d?|Glc|Gal|Lac)?Cer|SM|CE|[MDT]A?G|F?FA|L?P[ACEGIS])(?![A-Za-z]))",
}


def pattern(text: str) -> re.Pattern[str]:
    for placeholder, meaning in _PLACEHOLDERS.items():
        text = text.replace(placeholder, meaning)
    return re.compile(text)


@dataclass(frozen=True)
class Rule:
    match: re.Pattern[str]
    examples: dict[str, str]
    to: str = ""
    call: str = ""
    refuse: str = ""
    note: str = ""

    def apply(self, text: str) -> str:
        if self.refuse:
            raise LipidpropError(self.refuse)
        return self.match.sub(self._replacement, text).strip()

    def _replacement(self, found: re.Match[str]) -> str:
        new = getattr(dialects, self.call)(found) if self.call else found.expand(self.to)
        return new + gap(found.string[: found.start()] + new, found.string[found.end() :])


def gap(before: str, after: str) -> str:
    """What keeps two pieces apart once the text between them is gone, so that 34:1 and 2 never make 34:12."""
    return " " if before[-1:].isdigit() and after[:1].isdigit() else ""


@cache
def rules(table: str) -> list[Rule]:
    return [Rule(**row | {"match": pattern(row["match"])}) for row in load(f"rules/{table}")["rule"]]


def rewrite(text: str, table: str, notes: list[str]) -> str:
    for rule in rules(table):
        if rule.match.search(text):
            text = rule.apply(text)
            if rule.note:
                notes.append(rule.note)
    return text

"""Tables of rewrite rules, each applied from top to bottom.

A rule is a pattern, its replacement and, where the rewrite assumes something, a note for the user.
In patterns, <N> stands for carbons:double-bonds, <LABEL> for an isotope label and <SPHINGO> for a
sphingolipid class.
"""

import re
from collections.abc import Callable
from functools import cached_property

_COUNTS = r"\d{1,3}:\d{1,2}"
_LABEL = r"(?:[dD]\d{1,2}|2H\d{1,2}|13C\d{0,2}|15N\d?)(?![\d:])"
_SPHINGO = r"(?:\w*Cer|\w*[Cc]eramide|SM|[Ss]phingomyelin|G[MDTQ]\d[ab]?)"


class Rule:
    def __init__(
        self, pattern: str, replacement: str | Callable[[re.Match[str]], str], note: str = ""
    ) -> None:
        self.pattern, self.replacement, self.note = pattern, replacement, note

    @cached_property
    def regex(self) -> re.Pattern[str]:
        pattern = self.pattern.replace("<N>", _COUNTS).replace("<LABEL>", _LABEL)
        return re.compile(pattern.replace("<SPHINGO>", _SPHINGO))


def rewrite(text: str, rules: list[Rule], notes: list[str]) -> str:
    for rule in rules:
        if rule.regex.search(text):
            text = rule.regex.sub(rule.replacement, text).strip()
            if rule.note:
                notes.append(rule.note)
    return text

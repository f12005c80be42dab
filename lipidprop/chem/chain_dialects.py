"""Other spellings of one chain. rules.py explains the table."""

import re

from lipidprop.chem.rules import Rule, rewrite

# One chain, rewritten to the shorthand of 2020.
CHAINS = [
    Rule(r"^(?:[cCn]|FA ?)(?=\d)|(?<!\d) | (?!\d)|\[[RS]\]|\([RS]\)", ""),
    Rule(r"^(?:[oe]-?|O(?=\d))(?=\d)", "O-"),
    Rule(r"^(?:p-?|P(?=\d))(?=\d)", "P-"),
    Rule(r"^(?:dd|D)(?=\d)", "d"),
    Rule(r"^O-(\d+):([1-9])p$", lambda m: f"P-{m[1]}:{int(m[2]) - 1}"),  # LipidCreator
    Rule(r"^(O-<N>)a$", r"\1"),
    Rule(r"^(<N>)e\b", r"O-\1"),
    Rule(r"^(<N>)p\b", r"P-\1"),
    Rule(r"^h(<N>)", r"\1;2OH"),
    Rule(r"^(P-\d+:)(\d)\(1Z(?:,([\dEZ,]+))?\)", lambda m: m[1] + m[2] + (f"({m[3]})" if m[3] else "")),
    Rule(
        r"^O-(\d+):(\d)\(1Z(?:,([\dEZ,]+))?\)",
        lambda m: f"P-{m[1]}:{int(m[2]) - 1}" + (f"({m[3]})" if m[3] else ""),
    ),
    Rule(r"(\d+):(\d+)[,(]?(?:n-?|w-?|omega-?)(\d{1,2})([ct]?)\)?", lambda m: _omega(*m.groups())),
    Rule(r"\((?:delta|del)?(\d+)-?(cis|trans)\)", lambda m: f"({m[1]}{'Z' if m[2] == 'cis' else 'E'})"),
    Rule(r"\((?:delta)?([\dEZez,]+)\)", lambda m: f"({m[1].upper()})"),
    Rule(r"(\d+):(\d+)(?:-DC|\(COOH\)|\(DC\))", lambda m: f"{int(m[1]) - 1}:{m[2]};{int(m[1]) - 1}COOH"),
    Rule(r"(\d+):(\d+)\(CHO\)", r"\1:\2;\1oxo"),
    Rule(r"(\d+):0\((\d+)[Cc]p\)", lambda m: f"{int(m[1]) + 1}:0;[{m[2]}-{int(m[2]) + 2}cy3:0]"),
    Rule(r"(?<=\d)-(?=OH|Me)(?<!:\d-)", ""),
    Rule(r"(?<=\d)Ke\b", "oxo"),
    Rule(r"\+[hp]O$|-OH?$|\+OH$|;?\(OH\)$", ";O"),
    Rule(r";?[(\[]((?:\d+(?:OOH|OH|OMe|Me|oxo|Ep),?)+)[)\]]", lambda m: ";" + m[1].replace(",", ";")),
    Rule(r"[;,+](\d?)[Oo](?![A-Za-z\d])", r";O\1"),  # MS-DIAL's ;2O
    Rule(r"[,+]O(?=\d)|;o(?=\d)", ";O"),
    Rule(r";(\d)(?=$|\[)", r";O\1"),  # Lipotype's ;2
    Rule(r";O0", ""),
]


def normalise_chain(text: str) -> str:
    return text if re.fullmatch(r"\d+:\d+", text) else rewrite(text, CHAINS, [])


def _omega(carbons: str, count: str, omega: str, geometry: str) -> str:
    """18:2n-6 is 18:2(9Z,12Z)."""
    positions = [int(carbons) - int(omega) - 3 * i for i in reversed(range(int(count)))]
    return f"{carbons}:{count}({','.join(str(p) + ('E' if geometry == 't' else 'Z') for p in positions)})"

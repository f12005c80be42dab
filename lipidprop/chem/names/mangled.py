"""Names that went through R's make.names or janitor, which put a dot or an underscore for every other mark."""

import re

from lipidprop.chem.classes import find_head

_COUNT = re.compile(r"(?<!\d)(?!(?<=[Oo])\d[._])(\d{1,3})[._](\d{1,2})(?![\d]|[EZ]\b|[EZ]_)")
_WORDS = re.compile(r".*[a-z]{2}(?:yl|ate|ine|ide).*?\.\.(?=(?:[OP]\.|[mdtC])?\d+\.\d)")  # up to its bracket
_LIPOTYPE = re.compile(
    r"([A-Za-z]\w*?)((?:[._]+(?:O\.)?\d\d\.\d\.[0-4]){2,})\.?"
)  # each chain has its oxygens
_CHAIN = r"(?:[OP]-|[mdtC])?\d+:\d"


def unmangle(text: str) -> str:
    """The name with its marks put back. "/" and "_" became one mark, so the chains' order stays open."""
    original = text
    text = re.sub(r"^[Xx](?=\d)", "", text)
    if lipotype := _LIPOTYPE.fullmatch(text):
        triples = re.findall(r"(O|)\.?(\d\d)\.(\d)\.(\d)", lipotype[2])
        return f"{lipotype[1]} {'_'.join('{}{}:{};{}'.format(*triple) for triple in triples)}"
    text = re.sub(r"^1[._]2[._](?=di|DA?G)", "1,2-", text)
    in_words = _WORDS.match(text)
    words = in_words[0] if in_words else ""
    chains = " ".join(re.split(r"[._]+", _COUNT.sub(r"\1:\2", text[len(words) :]))).strip()
    if not re.search(r"\d\d:\d|[A-Za-z] ?\d:\d(?! [A-Za-z]{3})", chains):
        return original  # no counts, as in 9_10_DiHOME
    chains = re.sub(r"(?i)(?<= )([OP]) (?=\d)", lambda found: f"{found[1].upper()}-", chains)
    chains = re.sub(r"((?: \d+[EZ])+)\b", lambda found: f"({','.join(found[1].split())})", chains)
    chains = re.sub(
        r"(?i)(?<=[\d)]) (\d?O\d?|\d*OH|0)(?![\w:-])", lambda found: f";{found[1].upper()}", chains
    )
    chains = re.sub(r"(?<=[\d)]) ([dD]\d\d?)(?![\d:])", r"(\1)", chains)
    row = find_head(chains.partition(" ")[0])
    if row and row.has_base:  # Lipotype's oxygens; on another class, the digit may as well number a repeat
        chains = re.sub(r"^(\w+ \d+:\d+) ([234])(?![\w:])", r"\1;\2", chains)
    chains = re.sub(rf"(:\d[^ ]*) (?={_CHAIN})", r"\1_", chains)
    chains = re.sub(r"^(\w+)( \S+) (?=\1 )", r"\1\2|", chains)
    return f"{words.replace('.', ' ').strip()} ({chains})" if words else chains

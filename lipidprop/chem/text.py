"""Text as it comes out of spreadsheets and PDFs, made plain."""

import unicodedata

_PLAIN = str.maketrans(
    dict.fromkeys("‐‑‒–—―−", "-")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff\u00ad®™", "")
    | dict.fromkeys("’‘′", "'")
    | {"α": "alpha", "β": "beta", "ß": "beta", "γ": "gamma", "δ": "delta", "Δ": "delta", "∆": "delta"}
    | {"ω": "omega", "∶": ":", "⁄": "/", "∕": "/"}
)


def plain(text: str) -> str:
    """The text with ASCII dashes, Greek letters spelt out and single spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_PLAIN)).translate(_PLAIN)
    return " ".join(text.split())

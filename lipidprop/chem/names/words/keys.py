"""A name without what its writers vary."""

import re
from functools import lru_cache

_STEREO = re.compile(
    r"(?<![a-z])(?:(?:l|dl|sn|rac)[-_]|d[-_](?=erythro|threo|alpha|sphing|carn|gluc|galact|lact|ribo))"
    r"|\((?:±|\+/-|\+-)\)|±|\((?:\d+[rs],?)+\)-(?=\d|[a-z]{5})|\([rs]\)-(?=\d)|^\([rs]\)-"
)
_PLACED_GEOMETRY = re.compile(r"(?<=\d)-(cis|trans)(?=-[a-z]|[-,]\d+-(?:cis|trans))")  # 9-cis,11-trans
_SPELLINGS = {"icacid": "ate", "sulph": "sulf", "desoxy": "deoxy"}


@lru_cache(maxsize=4096)
def name_key(text: str) -> str:
    """Lower case without punctuation or stereo marks, and with "-ate" for "-ic acid".

    Numbers stay apart, and a double bond's E or Z stays a capital, so that 11-eicosenoate has no 11E.

    >>> name_key("1-(9Z-Octadecenoyl)-sn-glycerol")
    '1,9Zoctadecenoylglycerol'
    """
    text = _STEREO.sub("", text.lower())
    text = re.sub(r"(?<=\d)\(?[rs]\)?(?=[-, (])", "", text)  # 12(S)-HETE
    text = re.sub(r"(?<=\d)\(?([ez])\)?(?=[-,) ])", lambda found: found[1].upper(), text)
    text = _PLACED_GEOMETRY.sub(lambda found: "Z" if found[1] == "cis" else "E", text)
    text = re.sub(r"(?<!\d)\(([ez])\)-", lambda found: "cis" if found[1] == "z" else "trans", text)
    text = re.sub(r"(?<=\d)[^\w:;?]+(?=\d)|(?<=\d)_+(?=\d)", "\0", text)
    text = re.sub(r"[^\w:;?+=%\0]|_", "", text).replace("\0", ",")
    for spelling, usual in _SPELLINGS.items():
        text = text.replace(spelling, usual)
    return text

"""Each lipid's internal standard."""

from collections.abc import Sequence
from math import isnan

from lipidprop.messages import warn_of
from lipidprop.workflows.entries import read_entry
from lipidprop.workflows.mrm.targets import Target


def internal_standards(targets: Sequence[Target], named: Sequence[str], times: Sequence[float]) -> list[str]:
    """The one that the input names, as the list spells it; else the likest standard of the class; else "".

    The list's standards are its labelled lipids, and those that any row names. Each is its own standard.
    """
    usable = {target.name: target.entry.lipid for target in targets if target.ions}
    by_lipid = {lipid: name for name, lipid in reversed(usable.items())}
    spelled = {
        text: text if text in usable else by_lipid.get(read_entry(text).lipid, text) for text in set(named)
    }
    absent = sorted(text for text, name in spelled.items() if text and name not in usable)
    warn_of(absent, "These internal standards are not in the list, so they will not be measured", "Add them.")

    pool: dict[str, list[int]] = {}
    for index, target in enumerate(targets):
        lipid = target.entry.lipid
        if target.ions and lipid and (lipid.labelled or target.name in spelled.values()):
            pool.setdefault(lipid.lipid_class, []).append(index)

    def likest(index: int) -> str:
        entry = targets[index].entry
        if not entry.lipid or not entry.ion:
            return ""
        links, polarity = entry.lipid.ethers, entry.ion.polarity

        def distance(other: int) -> tuple[bool, bool, int, float]:
            theirs, gap = targets[other].entry, abs(times[other] - times[index])
            unlike = theirs.lipid.ethers if theirs.lipid else []
            kind = (unlike != links) + (bool(unlike) != bool(links))
            return other != index, theirs.ion != entry.ion, kind, 0.0 if isnan(gap) else gap

        fitting = [
            other
            for other in pool.get(entry.lipid.lipid_class, ())
            if (ion := targets[other].entry.ion) and ion.polarity == polarity
        ]
        return targets[min(fitting, key=distance)].name if fitting else ""

    return [spelled[text] or likest(index) for index, text in enumerate(named)]

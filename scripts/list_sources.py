"""Write the sources in docs/model-card.md from the manifest."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from lipidprop.datasets.manifest import Source, read_manifest

PAGE = Path(__file__).resolve().parent.parent / "docs" / "model-card.md"
_BLOCK = re.compile(r"(?s)(?<=<!-- sources -->\n).*?(?=<!-- end -->)")


def _table(sources: list[Source]) -> str:
    """Tables that have the same credit share a row."""
    groups = defaultdict(list)
    for source in sources:
        pins = dict.fromkeys((file.repository, file.commit) for file in source.all_files)
        links = ", ".join(f"[{name}](https://github.com/{name}/tree/{commit})" for name, commit in pins)
        groups[source.lab, source.licence, source.citation, links].append(source)
    lines = ["| Lab | Tables | Rows | LC method or CCS | Licence | Citation | Address |", "|---" * 7 + "|"]
    for (lab, *credit), group in sorted(groups.items(), key=lambda item: item[0][0].casefold()):
        methods = (f"`{source.rt_method}`" for source in group if source.rt_method)
        instruments = (f"CCS ({source.ccs_instrument})" for source in group if source.ccs_instrument)
        rows = f"{sum(source.rows or 0 for source in group):,}"
        cells = [
            lab,
            _listed(source.table for source in group),
            rows,
            _listed([*methods, *instruments]),
            *credit,
        ]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def _listed(items: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(items))


def with_sources(page: str) -> str:
    sources = read_manifest()
    train, benchmark, tuning = (
        _table([source for source in sources if source.role == role])
        for role in ("train", "benchmark", "tuning")
    )
    text = (
        f"\n{train}\n\nThese were used for measuring only, with the tables of Allwright et al. 2024 (CC BY 4.0):"
        f"\n\n{benchmark}\n\nThese whole feature tables of training labs are for tuning:\n\n{tuning}\n\n"
    )
    return _BLOCK.sub(lambda _: text, page)


if __name__ == "__main__":
    PAGE.write_text(with_sources(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")

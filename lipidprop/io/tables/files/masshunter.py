"""Batch tables of Agilent MassHunter Quantitative Analysis, with samples or with compounds in the rows.

Both have two rows of headers. A cell of the upper one is the title of the columns from there to the next.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import tidy
from lipidprop.io.tables.formats import header_key
from lipidprop.io.tables.grid import Grid, Layout, cell_matrix
from lipidprop.io.tables.layout import Row

_PART = re.compile(r"(.+) (Method|Results)", re.IGNORECASE)
_NO_COMPOUND = re.compile(r"(?:Qualifier|ISTD)\b(?: ?\d+| ?\(.*\))?(?: Method| Results)?", re.IGNORECASE)
_TRANSITION = re.compile(r"(\d+(?:[.,]\d+)?) *(?:-+>|→|>) *(\d+(?:[.,]\d+)?)")
_MEASURES = {"rt": "rt_min", "area": "area", "resp": "area", "height": "height"}
_OTHER_MEASURES = {"finalconc", "calcconc", "sn", "fwhm"}
_SAMPLE_HEADERS = {"name", "datafile"}
_COMPOUND_METHOD = "compound method"
# Rows that lipidprop added when it gave the file back.
_OUR_ROW = "verdict"

Columns = dict[str, int]  # by their lower header
Samples = dict[str, str]  # the type of each, by its name


@dataclass
class _Transition:
    """A compound's quantifier or one of its qualifiers."""

    name: str
    method: dict[str, object]
    results: dict[str, np.ndarray]  # a cell for each sample, by the lower header
    qualifiers: list["_Transition"] = field(default_factory=list)


def find_masshunter(head: Sequence[Row]) -> int | None:
    """The index of the upper row of headers."""
    for index, (upper, lower) in enumerate(zip(head[:10], head[1:], strict=False)):
        titles = [text.lower() for text in map(tidy, upper) if text]
        if _COMPOUND_METHOD in titles[:1] or any(title.endswith(" results") for title in titles):
            keys = {header_key(tidy(cell)) for cell in lower}
            has_measures = not keys.isdisjoint({*_MEASURES, *_OTHER_MEASURES})
            is_titled = titles[0] in ("sample", _COMPOUND_METHOD) or not tidy(upper[0])
            if has_measures and is_titled and keys & _SAMPLE_HEADERS:
                return index
    return None


def read_masshunter(rows: Sequence[Row], top: int, source: str) -> Grid:
    """One row for each compound, with the columns "SAMPLE RT", "SAMPLE Area" and so on."""
    cells = cell_matrix(rows)
    groups = _groups(cells[top], cells[top + 1])
    filled = [row for row in range(top + 2, len(cells)) if any(tidy(cell).strip("`") for cell in cells[row])]
    if any(title.lower() == _COMPOUND_METHOD for title, _ in groups):
        samples, compounds = _compounds_in_rows(cells[filled], groups)
        places, layout = np.array(filled, int) + 1, Layout(header=top + 2, has_titles=True)
    else:
        label = _column(groups[0][1], "name", "datafile")
        if label is None:
            raise LipidpropError(f"{source} does not name its samples. Export it with Name or Data File.")
        body = cells[[row for row in filled if tidy(cells[row, label]) != _OUR_ROW]]
        samples, compounds, spans = _samples_in_rows(body, groups)
        places = np.array([span[0] for span in spans], int)
        layout = Layout("columns", header=label + 1, spans=spans)
    if not compounds:
        raise LipidpropError(f"{source} is a MassHunter table with no compounds.")

    columns = {"Name": _array([compound.name for compound in compounds])}
    for header in dict.fromkeys(header for compound in compounds for header in compound.method):
        title = "Expected RT" if header_key(header) == "rt" else header
        columns.setdefault(title, _array([compound.method.get(header, "") for compound in compounds]))
    measures = dict.fromkeys(header for compound in compounds for header in compound.results)
    results = {header: _stacked(compounds, [header], len(samples)) for header in measures}
    for index, sample in enumerate(samples):
        columns |= {f"{sample} {header}": values[:, index] for header, values in results.items()}
    peaks = _peaks(samples, compounds, places, layout)
    return Grid(list(columns), list(columns.values()), places, layout, format="masshunter", peaks=peaks)


def _groups(upper: np.ndarray, lower: np.ndarray) -> list[tuple[str, Columns]]:
    groups: list[tuple[str, Columns]] = []
    for column, (title, header) in enumerate(zip(map(tidy, upper), map(tidy, lower), strict=True)):
        if title or not groups:
            groups.append((title, {}))
        if header:
            groups[-1][1].setdefault(header, column)
    return groups


def _samples_in_rows(
    body: np.ndarray, groups: list[tuple[str, Columns]]
) -> tuple[Samples, list[_Transition], list[list[int]]]:
    """The samples, the compounds, and the numbers of each compound's columns."""
    compounds: dict[str, _Transition] = {}
    spans: dict[str, list[int]] = {}
    owner = None
    for title, columns in groups[1:]:
        if not (part := _PART.fullmatch(title)):
            continue
        name = part[1]
        if not _NO_COMPOUND.fullmatch(name):
            # An internal standard comes again after each compound that uses it.
            transition = owner = compounds.setdefault(name, _Transition(name, {}, {}))
        elif owner is None:
            continue
        elif name.upper().startswith("ISTD"):
            transition = _Transition(name, {}, {})
        else:
            if not (known := [qualifier for qualifier in owner.qualifiers if qualifier.name == name]):
                owner.qualifiers.append(_Transition(name, _ions(name), {}))
            transition = (known or owner.qualifiers)[-1]
        spans.setdefault(owner.name, []).extend(column + 1 for column in columns.values())
        for header, column in columns.items():
            if part[2].lower() == "results":
                transition.results.setdefault(header, body[:, column])
            else:
                transition.method[header] = next(filter(tidy, body[:, column]), "")
        transition.method = _with_ions(transition.method)
    about = groups[0][1]
    names, files, types = (
        [""] * len(body) if column is None else list(map(tidy, body[:, column]))
        for column in (_column(about, key) for key in ("name", "datafile", "type"))
    )
    return _samples(names, files, types), list(compounds.values()), list(spans.values())


def _samples(names: list[str], files: list[str], types: list[str]) -> Samples:
    if not all(names) or len(set(names)) < len(names):
        names = [re.sub(r"(?i) *\.d$", "", file) or name for name, file in zip(names, files, strict=True)]
    return dict(zip(_distinct(names), types, strict=True))


def _sample_groups(groups: list[tuple[str, Columns]]) -> list[tuple[str, Columns]]:
    """A sample's title stands above its description, and again above its results."""
    samples: list[tuple[str, Columns]] = []
    for title, columns in groups:
        if title.lower() in ("", _COMPOUND_METHOD, "lipidprop") or _NO_COMPOUND.fullmatch(title):
            continue
        name = title.removesuffix(" Results")
        if samples and samples[-1][0] == name and samples[-1][1].keys().isdisjoint(columns):
            samples[-1][1].update(columns)
        else:
            samples.append((name, dict(columns)))
    return samples


def _compounds_in_rows(
    body: np.ndarray, groups: list[tuple[str, Columns]]
) -> tuple[Samples, list[_Transition]]:
    method = next(columns for title, columns in groups if title.lower() == _COMPOUND_METHOD)
    samples = _sample_groups(groups)
    measures = dict.fromkeys(header for _, columns in samples for header in columns)
    padded = np.column_stack([body, np.full(len(body), "", object)])
    results = {header: padded[:, [columns.get(header, -1) for _, columns in samples]] for header in measures}
    name = _column(method, "name")
    compounds = [
        _Transition(
            "" if name is None else tidy(cells[name]),
            _with_ions({header: cells[column] for header, column in method.items() if column != name}),
            {header: values[row] for header, values in results.items()},
        )
        for row, cells in enumerate(body)
    ]
    files, types = (
        [
            "" if (at := _column(own, key)) is None else tidy(next(filter(tidy, body[:, at]), ""))
            for _, own in samples
        ]
        for key in ("datafile", "type")
    )
    return _samples([title for title, _ in samples], files, types), compounds


def _peaks(samples: Samples, compounds: list[_Transition], places: np.ndarray, layout: Layout) -> Grid:
    """One row for each sample and transition."""
    owners = [index for index, compound in enumerate(compounds) for _ in range(1 + len(compound.qualifiers))]
    transitions = [each for compound in compounds for each in (compound, *compound.qualifiers)]

    def setting(header: str, *, inherited: bool) -> list[object]:
        return [
            each.method.get(header) or (compounds[owner].method.get(header, "") if inherited else "")
            for owner, each in zip(owners, transitions, strict=True)
        ]

    settings: dict[str, Sequence[object]] = {
        "name": [compounds[owner].name for owner in owners],
        "precursor_mz": setting("Precursor Ion", inherited=True),
        "product_mz": setting("Product Ion", inherited=False),
        "polarity": setting("Ion Polarity", inherited=True),
        "internal_standard": setting("ISTD Compound Name", inherited=True),
        "transition": [
            "quantifier" if each is compounds[owner] else "qualifier"
            for owner, each in zip(owners, transitions, strict=True)
        ],
    }
    columns = {
        "sample": np.repeat(_array(list(samples)), len(transitions)),
        "sample_type": np.repeat(_array(list(samples.values())), len(transitions)),
    }
    columns |= {header: np.tile(_array(cells), len(samples)) for header, cells in settings.items()}
    headers = dict.fromkeys(header for each in transitions for header in each.results)
    for measure in dict.fromkeys(_MEASURES.values()):
        own = sorted(header for header in headers if _MEASURES.get(header_key(header)) == measure)
        columns[measure] = _stacked(transitions, own, len(samples)).T.ravel()
    kept = {header: cells for header, cells in columns.items() if header == "sample" or (cells != "").any()}
    rows = np.tile(places[owners], len(samples))
    return Grid(list(kept), list(kept.values()), rows, layout, format="masshunter")


def _stacked(transitions: list[_Transition], headers: list[str], samples: int) -> np.ndarray:
    """Transitions by samples: the results under the first of the headers that each has."""
    cells = np.full((len(transitions), samples), "", object)
    for row, each in enumerate(transitions):
        cells[row] = next((each.results[header] for header in headers if header in each.results), "")
    return cells


def _with_ions(method: dict[str, object]) -> dict[str, object]:
    return method | {
        key: mz for key, mz in _ions(method.get("Transition", "")).items() if not method.get(key)
    }


def _ions(text: object) -> dict[str, object]:
    match = _TRANSITION.search(tidy(text))
    return {"Precursor Ion": match[1], "Product Ion": match[2]} if match else {}


def _column(columns: Columns, *keys: str) -> int | None:
    by_key = {header_key(header): column for header, column in columns.items()}
    return next((by_key[key] for key in keys if key in by_key), None)


def _distinct(names: list[str]) -> list[str]:
    """Injections that share a name stay apart: "QC", "QC (2)"."""
    counts: dict[str, int] = {}
    distinct = []
    for number, name in enumerate(names, start=1):
        counts[name] = counts.get(name, 0) + 1
        distinct.append(f"sample {number}" if not name else name + f" ({counts[name]})" * (counts[name] > 1))
    return distinct


def _array(cells: Sequence[object]) -> np.ndarray:
    return np.array(cells, dtype=object)

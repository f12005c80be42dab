"""mzTab-M: one row for each small molecule, joined to its feature."""

import re
from collections.abc import Iterable

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import meaning
from lipidprop.io.tables.files.delimited import split_line
from lipidprop.io.tables.grid import Dialect, Grid, Layout, grid_of_records

_HEADER_OF = {"SML": "SMH", "SMF": "SFH", "SME": "SEH"}
_PREFIXES = {"MTD", "COM", *_HEADER_OF, *_HEADER_OF.values()}
_FEATURE_COLUMNS = ("smf_id", "adduct_ion", "exp_mass_to_charge", "charge", "retention_time_in_seconds")
_EVIDENCE_COLUMNS = ("chemical_name", "chemical_formula", "smiles")
_START = re.compile(r'^"?MTD"?\s*([\t,;])\s*"?mzTab-version', re.M | re.I)

Record = dict[str, str]
Section = dict[int, Record]  # by the number of the line


def is_mztab(head: str) -> bool:
    return _START.search(head.replace("\r", "\n")) is not None


def read_mztab(lines: Iterable[str], source: str) -> Grid:
    """A file that identifies no molecule gives one row for each feature."""
    headers: dict[str, tuple[int, list[str]]] = {}
    sections: dict[str, Section] = {prefix: {} for prefix in _HEADER_OF}
    software = []
    delimiter = "\t"
    for number, line in enumerate(lines, start=1):
        if start := _START.match(line):
            delimiter = start[1]
        prefix, *cells = [cell.strip() for cell in split_line(line, delimiter)] or [""]
        prefix = prefix.upper()
        if headers and any(cells) and prefix not in _PREFIXES:
            raise LipidpropError(f"{source}, row {number}: {prefix[:20]!r} does not begin an mzTab-M row.")
        if prefix == "MTD" and "software" in line.lower():
            software.append(line)
        elif prefix in _HEADER_OF.values():
            headers[prefix] = number, cells
        elif prefix in _HEADER_OF:
            if _HEADER_OF[prefix] not in headers:
                raise LipidpropError(
                    f"{source}, row {number}: an {prefix} row with no {_HEADER_OF[prefix]} above it."
                )
            pairs = zip(headers[_HEADER_OF[prefix]][1], cells, strict=False)
            sections[prefix][number] = {header: cell for header, cell in pairs if header}

    molecules, features = sections["SML"], sections["SMF"]
    if features and not any(_get(m, "smf_id_refs") or _get(m, "chemical_name") for m in molecules.values()):
        prefix, remarks = "SMF", ["features only"]
        _name_features(features, sections["SME"])
    elif any(_get(molecule, "sml_id") for molecule in molecules.values()):
        prefix, unused = "SML", _join_features(molecules, features)
        remarks = [f"without {unused:,} features that belong to no molecule"] * (unused > 0)
    else:
        raise LipidpropError(
            f"{source} has no small molecules (SML rows) or features (SMF rows) as mzTab-M 2 defines them."
        )
    dialect = Dialect(delimiter, is_line_by_line=True)
    layout = Layout("mztab", header=headers[_HEADER_OF[prefix]][0], dialect=dialect)
    grid = grid_of_records(list(sections[prefix].values()), list(sections[prefix]), layout)
    grid.format, grid.preamble, grid.remarks = "mztab", "".join(software), remarks
    return grid


def _join_features(molecules: Section, features: Section) -> int:
    """Give each molecule its first monoisotopic feature, and count the features that none refers to."""
    by_id = {_get(feature, "smf_id"): feature for feature in features.values()}
    unused = set(by_id)
    for molecule in molecules.values():
        references = _references(molecule, "smf_id_refs")
        unused.difference_update(references)
        own = [by_id[reference] for reference in references if reference in by_id]
        feature = min(own, key=_is_heavy, default={})
        for header, cell in feature.items():
            key = header.lower()
            if key == "exp_mass_to_charge" and _is_heavy(feature):
                molecule[header] = ""
            elif key in _FEATURE_COLUMNS or (key.startswith("opt_") and not _get(molecule, key)):
                molecule[header] = cell
    return len(unused)


def _is_heavy(feature: Record) -> bool:
    """Whether it is an isotope peak. The format wants null for the monoisotopic one, but some name it."""
    isotopomer = _get(feature, "isotopomer")
    return bool(isotopomer) and not re.search(r"(?i)monoisotopic|\bM ?\+ ?0\b", isotopomer)


def _name_features(features: Section, evidence: Section) -> None:
    by_id = {_get(record, "sme_id"): record for record in evidence.values()}
    for feature in features.values():
        found = [by_id[key] for key in _references(feature, "sme_id_refs") if key in by_id]
        if found and not _is_heavy(feature):
            feature |= {column: _get(found[0], column) for column in _EVIDENCE_COLUMNS}


def _references(record: Record, key: str) -> list[str]:
    return [reference.strip() for reference in _get(record, key).split("|")]


def _get(record: Record, key: str) -> str:
    return meaning(next((cell for header, cell in record.items() if header.lower() == key), ""))

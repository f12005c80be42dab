"""mzTab-M: one row for each small molecule, joined to its feature."""

import csv
import re
from collections.abc import Iterable

from lipidprop.errors import LipidpropError
from lipidprop.io.tables.grid import Grid, grid_of_records

_SECTIONS = {"SML": "SMH", "SMF": "SFH"}
_PREFIXES = {"MTD", "COM", "SMH", "SML", "SFH", "SMF", "SEH", "SME"}
_FEATURE_COLUMNS = ("smf_id", "adduct_ion", "exp_mass_to_charge", "charge", "retention_time_in_seconds")
_START = re.compile(r'^"?MTD"?\s*([\t,;])\s*"?mzTab-version', re.M | re.I)


def is_mztab(head: str) -> bool:
    return _START.search(head.replace("\r", "\n")) is not None


def read_mztab(lines: Iterable[str], source: str) -> Grid:
    """A molecule seen as several features gets the first of them, so that it stays one row."""
    headers: dict[str, list[str]] = {}
    sections: dict[str, dict[int, dict[str, str]]] = {prefix: {} for prefix in _SECTIONS}
    metadata = []
    delimiter = "\t"
    for number, line in enumerate(lines, start=1):
        if start := _START.match(line):
            delimiter = start[1]
        prefix, *cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter))] or [""]
        prefix = prefix.upper()
        if headers and any(cells) and prefix not in _PREFIXES:
            raise LipidpropError(f"{source}, row {number}: {prefix[:20]!r} does not begin an mzTab-M row.")
        if prefix == "MTD":
            metadata.append(line)
        elif prefix in _SECTIONS.values():
            headers[prefix] = cells
        elif prefix in _SECTIONS:
            if _SECTIONS[prefix] not in headers:
                raise LipidpropError(
                    f"{source}, row {number}: an {prefix} row with no {_SECTIONS[prefix]} above it."
                )
            pairs = zip(headers[_SECTIONS[prefix]], cells, strict=False)
            sections[prefix][number] = {header: cell for header, cell in pairs if header}
    molecules = sections["SML"]
    if not any(_get(molecule, "sml_id") for molecule in molecules.values()):
        raise LipidpropError(f"{source} has no small molecules (SML rows) as mzTab-M 2 defines them.")

    features = {_get(feature, "smf_id"): feature for feature in sections["SMF"].values()}
    for molecule in molecules.values():
        references = (reference.strip() for reference in _get(molecule, "smf_id_refs").split("|"))
        feature = next((features[reference] for reference in references if reference in features), {})
        molecule.update({key: cell for key, cell in feature.items() if key.lower() in _FEATURE_COLUMNS})
    grid = grid_of_records(list(molecules.values()), list(molecules))
    grid.preamble = "".join(line for line in metadata if "software" in line.lower())
    return grid


def _get(record: dict[str, str], key: str) -> str:
    return next((cell for header, cell in record.items() if header.lower() == key), "")

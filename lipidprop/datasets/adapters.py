"""Sources that are no table as they stand. Each adapter takes a file's content and the part that is wanted."""

import io
import json
import re
import warnings
from collections.abc import Callable, Mapping

import pandas as pd

from lipidprop.io.tables.table import read_table

_MASSBANK_FIELDS = {
    "name": r"CH\$NAME: (.*)",
    "smiles": r"CH\$SMILES: (.*)",
    "adduct": r"MS\$FOCUSED_ION: PRECURSOR_TYPE (.*)",
    "mz": r"MS\$FOCUSED_ION: PRECURSOR_M/Z ([\d.]+)",
    "rt": r"AC\$CHROMATOGRAPHY: RETENTION_TIME ([\d.]+)",
}


def from_json(content: bytes, part: str | None) -> pd.DataFrame:
    """A list of records, or a mapping, which gives the columns key and value."""
    data = json.loads(content)
    data = data[part] if part else data
    return (
        pd.DataFrame(data.items(), columns=["key", "value"]) if isinstance(data, dict) else pd.DataFrame(data)
    )


def from_r(content: bytes, part: str | None) -> pd.DataFrame:
    """The data frame at `part`, a path such as "EXPERIMENT/featureData/data", or the file's only object."""
    import rdata

    # rdata warns of each R class that it has no constructor for, and gives its slots as attributes.
    with warnings.catch_warnings(action="ignore"):
        found = rdata.conversion.convert(
            rdata.parser.parse_data(content, extension=".rda"),
            default_encoding="utf-8",
            force_default_encoding=True,
        )
    for step in part.split("/") if part else list(found)[:1]:
        found = found[step] if isinstance(found, Mapping) else getattr(found, step)
    return found.rename(columns=str).reset_index(drop=True)


def from_massbank(content: bytes, part: str | None) -> pd.DataFrame:
    """MassBank records, end to end."""
    records = re.split(r"(?m)^//\s*", content.decode(errors="replace"))
    return pd.DataFrame(
        {
            column: found[1].strip()
            for column, line in _MASSBANK_FIELDS.items()
            if (found := re.search(f"(?m)^{line}", record))
        }
        for record in records
        if record.strip()
    )


def from_injections(content: bytes, part: str | None) -> pd.DataFrame:
    """A MassHunter batch, as one row for each transition: name, mz, rt_min, rt_iqr and area.

    The time is taken from the stronger half of the injections, since in blanks the peak is noise. Its
    interquartile range and the median area let the manifest drop transitions that have no steady peak.
    """
    table = read_table(io.BytesIO(content), rt_unit="min").by_sample()
    peaks = table.fields[["name", "mz", "rt_min"]].assign(area=table.numbers("area"))
    peaks = peaks[
        (peaks["rt_min"] > 0) & (peaks["area"] > 0) & (table.original["transition"] == "quantifier")
    ]
    strong = peaks[peaks["area"] >= peaks.groupby("name")["area"].transform("median")].groupby(
        "name", sort=False
    )
    iqr = strong["rt_min"].quantile(0.75) - strong["rt_min"].quantile(0.25)
    return strong.median().assign(rt_iqr=iqr).reindex(table.fields["name"].unique()).reset_index()


ADAPTERS: dict[str, Callable[[bytes, str | None], pd.DataFrame]] = {
    "json": from_json,
    "r": from_r,
    "massbank": from_massbank,
    "injections": from_injections,
}

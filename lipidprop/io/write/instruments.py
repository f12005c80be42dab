"""A transition list as the table that a vendor's acquisition program imports.

The layouts are those that Skyline writes (ProteoWizard, pwiz_tools/Skyline/Model/Export.cs). None was loaded
into an instrument.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import guard, map_text, tidy
from lipidprop.io.write.output import delimited_text
from lipidprop.messages import log, warn, warn_of

_TEXT = ("name", "lipid_class", "ion", "polarity", "product", "internal_standard", "status", "quantifier")
_NUMBERS = ("precursor_mz", "product_mz", "rt_low", "rt_high", "collision_energy")
# Source settings, for rows that give none: the headers that would, and the usual value.
_FRAGMENTOR = (("Fragmentor",), 130)
_CELL_VOLTAGE = (("Cell Accelerator Voltage",), 4)
_DECLUSTERING = (("DP", "Declustering Potential", "Explicit Declustering Potential"), 80)
_CONE = (("Cone Voltage", "cone_voltage", "Explicit Cone Voltage"), 35)
_UNSCHEDULED_DWELL_MS = 10
_SCIEX_LEAST_ENERGY = 10
_THERMO_IN_A_COMPOUND, _IN_AN_EVENT, _WATERS_FUNCTIONS = 10, 32, 512
_AGILENT_TRIGGERS = {
    "Trigger Entrance Delay (cycles)": 0,
    "Trigger Delay (cycles)": 0,
    "Trigger Window": 0,
    "IsLogicEnabled": "FALSE",
    "Trigger Logic Flag": "AND",
    "Trigger Ratio": 1,
    "Trigger Ratio Window": 1,
    "Ignore MRM": "FALSE",
}


def agilent_table(rows: pd.DataFrame) -> pd.DataFrame:
    """MassHunter Acquisition: dynamic MRM, or plain MRM for a list without windows."""
    timing = {
        "Primary": "TRUE",
        "Threshold": 0,
        "Ret Time (min)": rows["rt"],
        "Delta Ret Time": rows["window"],
    }
    is_scheduled = rows["rt"].notna().any()
    return pd.DataFrame(
        {
            "Compound Group": rows["lipid_class"],
            "Compound Name": rows["name"],
            "ISTD?": np.where(rows["is_standard"], "TRUE", "FALSE"),
            "Precursor Ion": rows["precursor_mz"],
            "MS1 Res": "Unit",
            "Product Ion": rows["product_mz"],
            "MS2 Res": "Unit",
            **(timing if is_scheduled else {"Dwell": _UNSCHEDULED_DWELL_MS}),
            "Fragmentor": _setting(rows, *_FRAGMENTOR),
            "Collision Energy": rows["collision_energy"],
            "Cell Accelerator Voltage": _setting(rows, *_CELL_VOLTAGE),
            "Polarity": rows["polarity"].str.capitalize(),
            **(_AGILENT_TRIGGERS if is_scheduled else {}),
        }
    )


def sciex_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Analyst. The sign of the potentials is the only mark of polarity."""
    _say_what_is_left_out(rows, "SCIEX")
    sign = np.where(rows["polarity"] == "negative", -1, 1)
    name, product = (
        rows[column].str.replace(r'[,/\\.;"]', "_", regex=True) for column in ("name", "product")
    )
    return pd.DataFrame(
        {
            "Q1": rows["precursor_mz"],
            "Q3": rows["product_mz"],
            "RT": rows["rt"].fillna(_UNSCHEDULED_DWELL_MS),
            "ID": _distinct(name + "." + product),
            "DP": sign * _setting(rows, *_DECLUSTERING),
            "CE": sign * rows["collision_energy"].clip(lower=_SCIEX_LEAST_ENERGY),
        }
    )


def thermo_table(rows: pd.DataFrame) -> pd.DataFrame:
    """TSQ Quantiva and Altis."""
    timing = {"Retention Time (min)": rows["rt"], "RT Window (min)": rows["window"]}
    return pd.DataFrame(
        {
            "Compound": _in_parts(rows["name"], _THERMO_IN_A_COMPOUND),
            **_scheduled(timing, "Thermo"),
            "Polarity": rows["polarity"].str.capitalize(),
            "Precursor (m/z)": np.floor(rows["precursor_mz"] * 1000 + 1e-6) / 1000,
            "Product (m/z)": rows["product_mz"],
            "Collision Energy (V)": rows["collision_energy"],
        }
    )


def waters_table(rows: pd.DataFrame) -> pd.DataFrame:
    """MassLynx, by way of the table that Skyline writes for it."""
    _say_what_is_left_out(rows, "Waters")
    names = _in_parts(rows["name"], _IN_AN_EVENT)
    if names.nunique() > _WATERS_FUNCTIONS:
        warn(
            f"A Waters method takes {_WATERS_FUNCTIONS} compounds, and this has {names.nunique()}. Split the list."
        )
    return pd.DataFrame(
        {
            "protein.name": rows["lipid_class"].str.replace(" ", "_"),
            "peptide.seq": names,
            "precursor.mz": rows["precursor_mz"],
            **_scheduled({"precursor.retT": rows["rt"]}, "Waters"),
            "product.m_z": rows["product_mz"],
            "collision_energy": rows["collision_energy"].round().astype(int),
            "cone_voltage": _setting(rows, *_CONE).round().astype(int),
            "peptide_unmod.seq": rows["name"],
            "ion_name": rows["product"],
            "library_rank": -1,
        }
    )


def shimadzu_table(rows: pd.DataFrame) -> pd.DataFrame:
    """LabSolutions. Its energy is negative for positive ions, and its polarity is 0 for them."""
    names, is_negative = _in_parts(rows["name"], _IN_AN_EVENT), rows["polarity"] == "negative"
    return pd.DataFrame(
        {
            "Peptide": names.str.replace(" ", "_"),
            "ID": pd.factorize(names)[0] + 1,
            "Type": np.where(rows["is_standard"], "ISTD", ""),
            "Precursor": rows["precursor_mz"],
            "Product": rows["product_mz"],
            **_scheduled({"RT": rows["rt"], "RT Window": rows["window"]}, "Shimadzu"),
            "CE": rows["collision_energy"] * np.where(is_negative, 1, -1),
            "Polarity": is_negative.astype(int),
        }
    )


INSTRUMENTS: dict[str, Callable[[pd.DataFrame], pd.DataFrame]] = {
    "agilent": agilent_table,
    "sciex": sciex_table,
    "thermo": thermo_table,
    "waters": waters_table,
    "shimadzu": shimadzu_table,
}


def instrument_lines(frame: pd.DataFrame, vendor: str) -> Iterator[str]:
    text = "".join(delimited_text(INSTRUMENTS[vendor](_transitions(frame)), ","))
    yield text.partition("\n")[2] if vendor == "sciex" else text


def by_injection(
    frame: pd.DataFrame, path: str | Path | None
) -> list[tuple[pd.DataFrame, str | Path | None]]:
    """A split list is several methods, so method.csv becomes method_1.csv, method_2.csv and so on."""
    is_list = {"injection", "product_mz"} <= set(frame.columns)
    numbers = pd.to_numeric(frame["injection"], errors="coerce").astype(float) if is_list else pd.Series()
    if numbers.nunique() < 2:
        return [(frame, path)]
    if path is None:
        raise LipidpropError(
            f"The list has {numbers.nunique()} injections, and each needs a file. Name the output, or choose one."
        )
    # Rows with an error go with the first injection, whose writer says that they are left out.
    parts = frame.groupby(numbers.fillna(numbers.min()).to_numpy())
    return [(part, Path(path).with_stem(f"{Path(path).stem}_{number:g}")) for number, part in parts]


def _transitions(frame: pd.DataFrame) -> pd.DataFrame:
    """The usable rows, each quantifier ahead of its qualifiers, with `rt`, `window` and `is_standard`."""
    if not {"name", "precursor_mz", "product_mz", "polarity", "collision_energy"} <= set(frame.columns):
        raise LipidpropError(
            "An instrument's table is made from a transition list: see schedule_mrm, or lipidprop mrm."
        )
    given = frame.reset_index(drop=True)
    known = given.reindex(columns=[*_TEXT, *_NUMBERS])
    rows = given.assign(
        **{column: map_text(known[column], tidy) for column in _TEXT},
        **{column: pd.to_numeric(known[column], errors="coerce").astype(float) for column in _NUMBERS},
    )
    usable = (rows["status"] != "error") & rows[
        ["precursor_mz", "product_mz", "collision_energy"]
    ].notna().all(axis=1)
    if not usable.any():
        raise LipidpropError("There is nothing to write: no row has a transition.")
    warn_of(
        rows["name"][~usable],
        "Left out, for an error or a missing value",
        "The plain table gives each reason.",
    )
    rows = rows[usable]
    is_timed = rows["rt_high"] > rows["rt_low"]
    if is_timed.any():  # A lipid without a window is measured throughout.
        rows = rows.fillna({"rt_low": 0.0, "rt_high": rows["rt_high"].max()})

    # A compound is one precursor, and acquisition programs read plain ASCII.
    has_several = rows.groupby("name")["precursor_mz"].transform("nunique") > 1
    names = rows["name"].mask(has_several, rows["name"] + " " + rows["ion"])
    has_several = rows.groupby(names)["precursor_mz"].transform("nunique") > 1
    names = names.mask(has_several, names + rows["precursor_mz"].map(" {:.2f}".format))
    rows = rows.assign(
        is_standard=rows["name"].isin(rows["internal_standard"]),
        name=names.map(lambda name: guard(name.encode("ascii", "replace").decode().replace(",", "_"))),
        lipid_class=rows["lipid_class"].replace("", "Other"),
        rt=((rows["rt_low"] + rows["rt_high"]) / 2).round(2),
        window=(rows["rt_high"] - rows["rt_low"]).round(2),
        collision_energy=rows["collision_energy"].abs().round(1),
    ).round({"precursor_mz": 4, "product_mz": 4})
    order = np.lexsort((rows["quantifier"].str.lower() != "true", pd.factorize(rows["name"])[0]))
    return rows.iloc[order].reset_index(drop=True)


def _setting(rows: pd.DataFrame, headers: tuple[str, ...], usual: float) -> pd.Series:
    wanted = [header.casefold() for header in headers]
    own = next((rows[column] for column in rows.columns if str(column).casefold() in wanted), None)
    if own is None:
        return pd.Series(usual, rows.index)
    return pd.to_numeric(map_text(own, tidy).str.replace(",", "."), errors="coerce").abs().fillna(usual)


def _scheduled(columns: dict[str, pd.Series], vendor: str) -> dict[str, pd.Series]:
    if any(values.isna().any() for values in columns.values()):
        raise LipidpropError(f"The {vendor} table needs retention times: give standards, or measured times.")
    return columns


def _in_parts(names: pd.Series, most: int) -> pd.Series:
    """A compound goes on under a new name after `most` transitions."""
    part = names.groupby(names).cumcount() // most
    return names.mask(part > 0, names + "_" + (part + 1).astype(str))


def _distinct(names: pd.Series) -> pd.Series:
    return _in_parts(names, 1)


def _say_what_is_left_out(rows: pd.DataFrame, vendor: str) -> None:
    if rows["polarity"].nunique() > 1:
        warn(
            f"The {vendor} table has no column for polarity, and this list has both. Enter the negative transitions "
            "as an experiment of their own, or make a list for each polarity."
        )
    if rows["window"].notna().any():
        log.info(
            "The %s table has no windows: one width serves the whole method. The list's are %.2f min at the median and "
            "%.2f at most, and its dwell times hold only for its own. --max-window-min makes them more alike.",
            *(vendor, rows["window"].median(), rows["window"].max()),
        )

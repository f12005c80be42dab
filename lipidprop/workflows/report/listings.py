"""The few columns by which a result is read: name, verdict and reason first, and then the numbers behind them."""

import pandas as pd

from lipidprop.plots.style import CCS_UNIT
from lipidprop.workflows.report.rows import is_annotated, is_scored, rows_of
from lipidprop.workflows.report.traces import is_mrm_check
from lipidprop.workflows.report.widgets import MOST_ROWS, Column, table_html

# For each column of any result: its header, how its numbers are written, and what it means.
_LOOKS = {
    "ion": ("Ion", "", ""),
    "sample": ("Sample", "", ""),
    "samples": ("Samples", ".0f", "How many the note concerns"),
    "mz": ("m/z", ".4f", "As measured"),
    "mz_calc": ("Calculated m/z", ".4f", ""),
    "ppm": ("ppm", ".1f", "Measured minus calculated m/z"),
    "rt_min": ("RT (min)", ".2f", "As measured"),
    "rt_pred": ("Predicted RT", ".2f", "In minutes"),
    "rt_interval": ("RT interval", ".2f", "Where the true time should lie, in minutes"),
    "rt_z": ("rt_z", ".1f", "Measured minus predicted RT, over its uncertainty. 90% lie within ±2.1"),
    "rt_loo": ("Predicted by the others", ".2f", "The RT when this standard is left out, in minutes"),
    "rt_error": ("RT error", ".2f", "Measured minus predicted by the others, in minutes"),
    "ccs": (f"CCS ({CCS_UNIT})", ".1f", "As measured"),
    "ccs_pred": ("Predicted CCS", ".1f", f"In {CCS_UNIT}"),
    "ccs_interval": ("CCS interval", ".1f", f"Where the true CCS should lie, in {CCS_UNIT}"),
    "ccs_z": ("ccs_z", ".1f", "Measured minus predicted CCS, over its uncertainty. 90% lie within ±2.1"),
    "ccs_error_percent": ("CCS error (%)", ".1f", "Measured minus predicted by the others"),
    "rank": ("Rank", ".0f", "Among the candidates for this feature"),
    "probability": ("Probability", ".2f", "That the feature is this lipid"),
    "q_value": (
        "q\N{NON-BREAKING HYPHEN}value",
        ".3f",
        "The share of wrong names in the list that just includes this one",
    ),
    "area": ("Area", ".0f", ""),
    "precursor_mz": ("Precursor", ".4f", "m/z"),
    "product_mz": ("Product", ".4f", "m/z"),
    "injection": ("Injection", ".0f", ""),
    "window_interval": ("Window (min)", ".2f", "When the transition is recorded"),
    "chains": ("Chains", "", "Base and fatty acid, where the spectrum shows the base"),
    "rt_check": ("RT check", "", "Whether the time is inside the predicted interval"),
    "spectrum": ("Spectrum", ".0f", "Its place in the files, and its row in the downloads"),
    "score": ("Score", ".2f", "Higher is better"),
}
_DOUBTFUL_FIRST = [
    "error",
    "reject",
    "suspect",
    "missing",
    "interfered",
    "ambiguous",
    "unknown",
    "extrapolated",
]


def result_listing(result: pd.DataFrame) -> str:
    """Annotations come with the surest first, and other results with the rows that deserve a look first."""
    if is_mrm_check(result):
        rows = result.assign(verdict=outcomes(result))
        return listing(_doubtful_first(rows, "verdict"), "verdict", ["sample", "rt_min", "rt_pred", "area"])
    if not is_scored(result):
        rows = _doubtful_first(rows_of(result), "status")
        return listing(
            rows, "status", ["rt_pred", "rt_interval", "ion", "mz_calc", "ccs_pred", "ccs_interval"]
        )
    rows = rows_of(result)
    numbers = ["ion", "mz", "ppm", "rt_min", "rt_pred"]
    if is_annotated(result):
        rows = rows.assign(name=rows["lipid"].replace("", "(no lipid)"), is_related=rows["relation"] != "")
        rows = rows.sort_values(["is_claimed", "is_related", "q_value"], ascending=[False, True, True])
        return listing(rows, "verdict", [*numbers, "probability", "q_value"])
    # The user's own annotations come before the features that they left unnamed.
    rows = _doubtful_first(rows, "verdict").sort_values("is_claimed", ascending=False, kind="stable")
    return listing(rows, "verdict", [*numbers, "rt_z", "ccs_z", *["rank"] * bool(rows["rank"].max() > 1)])


def how_to_read(result: pd.DataFrame) -> str:
    if is_mrm_check(result):
        return "There is a row for each lipid and sample. Missing, interfered and ambiguous peaks come first."
    if is_annotated(result):
        return (
            "The surest names come first. Probability is the chance that one name is right. Of all names with a "
            "q-value up to 0.05, about 5% are wrong. A rejected row is another feature's isotope peak, dimer or "
            "fragment, or does not fit the lipid named. Confirm by MS/MS any lipid that you build on."
        )
    if is_scored(result):
        return (
            "Rejected rows come first. Accept means that the measurements agree with the name, which does not prove "
            "it. A few percent of true names are rejected too, so read the reason before you delete a row."
        )
    return (
        "The interval says how far to trust a prediction. Extrapolated lipids are unlike those that the model or "
        "your standards cover, and can be further off. They come first, after any errors."
    )


def standards_listing(standards: pd.DataFrame) -> str:
    numbers = ["rt_min", "rt_loo", "rt_error", "ccs", "ccs_error_percent"]
    return listing(_doubtful_first(standards, "status"), "status", numbers)


def listing(rows: pd.DataFrame, outcome: str, shown: list[str]) -> str:
    """`rows` has lipid, lipid_class, note, the column `outcome` and those `shown`; and perhaps name."""
    texts = rows.reindex(columns=["name", "lipid", "lipid_class", "note", outcome]).astype(object).fillna("")
    name = texts["name"].where(texts["name"] != "", texts["lipid"]).replace("", "(no name)")
    label, reason = ("Verdict", "Reason") if outcome == "verdict" else (outcome.capitalize(), "Note")
    columns = [
        Column("Name", name, role="name"),
        Column(label, texts[outcome], role="verdict"),
        Column(reason, texts["note"], role="reason"),
    ]
    for key in shown:
        header, form, meaning = _LOOKS[key]
        if key.endswith("_interval"):
            columns.append(Column(header, _interval(rows, key.removesuffix("_interval"), form), "", meaning))
        else:
            columns.append(Column(header, rows[key], form, meaning))
    return table_html(columns, {label: texts[outcome], "Class": texts["lipid_class"]})


def outcomes(result: pd.DataFrame) -> pd.Series:
    """Each row's verdict, or in a result without verdicts its status."""
    column = "verdict" if is_scored(result) or is_mrm_check(result) else "status"
    return result[column].astype(object).fillna("").replace("", "error")


def _doubtful_first(rows: pd.DataFrame, outcome: str) -> pd.DataFrame:
    gravity = {value: place for place, value in enumerate(_DOUBTFUL_FIRST)}
    return rows.sort_values(outcome, key=lambda values: values.map(gravity), kind="stable")


def _interval(rows: pd.DataFrame, quantity: str, form: str) -> pd.Series:
    ends = rows[[f"{quantity}_low", f"{quantity}_high"]].head(MOST_ROWS).to_numpy(float)
    return pd.Series(
        [f"{low:{form}} to {high:{form}}" * bool(high >= low) for low, high in ends], dtype=object
    )

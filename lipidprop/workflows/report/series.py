"""Rows to the panels of mass against elution time: which series get one, in what order, and with which dots."""

from math import ceil

import pandas as pd
from matplotlib.figure import Figure

from lipidprop.chem.lipid import LINK_PREFIXES, Lipid, oxygen_text
from lipidprop.chem.names.reader import parse
from lipidprop.errors import LipidpropError
from lipidprop.messages import listed
from lipidprop.plots.mret import mret_figure
from lipidprop.plots.style import largest_first
from lipidprop.workflows.report.tips import with_tips

# More dots than these only hide each other.
_MOST_OF_A_CLASS = 500
_MOST_GUESSES_OF_A_CLASS = 200
_PANELS_IN_A_FIGURE = 12
_MOST_PANELS = 36
_TRENDS = (
    "Lines are second-order trends through the {}lipids and standards with the same number of double bonds."
)


def mret_figures(rows: pd.DataFrame, standards: pd.DataFrame, *, is_judged: bool) -> dict[str, Figure]:
    """`rows` are from `rows_of`. Judged rows are drawn at their measured times, if they have any."""
    rows = rows[rows["lipid_class"] != ""]
    if is_judged and rows["rt_min"].notna().any():
        rows, label = rows.assign(time=rows["rt_min"]), "Measured RT (min)"
        remarks = [
            f"Each dot is a measured time. {_TRENDS.format('accepted ')} A true lipid lies near its line."
        ]
    else:
        is_timed = rows["rt_pred"].notna().any()
        rows = rows[rows["is_claimed"]].assign(time=rows["rt_pred" if is_timed else "rt_index"])
        rows = rows.sort_values("verdict", kind="stable").drop_duplicates("lipid")
        label = "Predicted RT (min)" if is_timed else "Elution index (rt_index)"
        remarks = [f"Each dot is a prediction. {_TRENDS.format('')}"]
        if not is_timed:
            standards = standards[:0]
            remarks.append("Without RT standards, the axis is a reversed-phase order and not a time.")
    # A long report repeats each peak, and a further adduct repeats its parent.
    rows = rows[rows["relation"] == ""].dropna(subset="time").drop_duplicates(["lipid", "time", "verdict"])
    lipids = _paneled(described(_thinned(rows, remarks)), rows, remarks)
    if lipids.empty:
        return {}
    if (lipids["is_claimed"] & (lipids["verdict"] == "reject") & (lipids["time"] != lipids["rt_pred"])).any():
        remarks.insert(
            1, "Where a class has few rejected rows, a dotted line leads to each one's predicted time."
        )
    lipids, standards = with_tips(lipids), described(standards).rename(columns={"rt_min": "time"})

    order = list(dict.fromkeys(lipids["series"]))
    pages = ceil(len(order) / _PANELS_IN_A_FIGURE)
    size = 3 * ceil(len(order) / pages / 3)  # whole rows, and no last figure of one panel
    return {
        f"mret_{page + 1}" if page else "mret": mret_figure(
            lipids[lipids["series"].isin(order[page * size : (page + 1) * size])],
            standards,
            label,
            " ".join(remarks),
        )
        for page in range(pages)
    }


def described(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with each lipid's series, double_bonds and mass. Names that cannot be read drop out."""
    facts = {}
    for name in set(rows["lipid"]):
        try:
            lipid = parse(name)
        except LipidpropError:
            continue
        facts[name] = (_series(lipid), lipid.double_bonds, lipid.mass)
    rows = rows[rows["lipid"].isin(list(facts))]
    columns = ["series", "double_bonds", "mass"]
    return rows.join(pd.DataFrame([facts[name] for name in rows["lipid"]], rows.index, columns))


def _thinned(rows: pd.DataFrame, remarks: list[str]) -> pd.DataFrame:
    """Rejected annotations are what the plot is for, so they have a share of their own."""
    claimed, guesses = rows[rows["is_claimed"]], rows[~rows["is_claimed"]]
    sampled = (
        claimed.sample(frac=1, random_state=0).groupby(["lipid_class", "verdict"]).head(_MOST_OF_A_CLASS)
    )
    if len(sampled) < len(claimed):
        alike = " and verdict" * bool((claimed["verdict"] != "").any())
        remarks.append(f"At most {_MOST_OF_A_CLASS} lipids of a class{alike} are drawn, picked at random.")
    if len(claimed):
        guesses = guesses[guesses["lipid_class"].isin(claimed["lipid_class"])]
    likeliest = guesses.sort_values("score", ascending=False).groupby("lipid_class")
    if len(guesses):
        remarks.append(
            "Pale marks are features that have such a lipid's mass but were not accepted: "
            f"the {_MOST_GUESSES_OF_A_CLASS} likeliest of a class at most."
        )
    return pd.concat([sampled, likeliest.head(_MOST_GUESSES_OF_A_CLASS)]).sort_index()


def _paneled(lipids: pd.DataFrame, whole: pd.DataFrame, remarks: list[str]) -> pd.DataFrame:
    """The rows that get a panel, the largest series first. `whole` has the rows before they were thinned."""
    if lipids.empty:
        return lipids
    counted, whole = (
        rows[rows["is_claimed"]] if rows["is_claimed"].any() else rows for rows in (lipids, whole)
    )
    # Each dot stands for as many rows of its class as were thinned out.
    weight = counted["lipid_class"].map(
        whole["lipid_class"].value_counts() / counted["lipid_class"].value_counts()
    )
    sizes, dots = weight.groupby(counted["series"]).sum(), counted["series"].value_counts()
    order = sorted(largest_first(counted["series"]), key=lambda series: -round(sizes[series]))
    lone = [series for series in order if dots[series] == 1]
    if len(lone) == len(order):  # No trend to show, but the dots are all there is.
        return counted.assign(series=listed(lone, most=6))
    order = [series for series in order if dots[series] > 1]
    if left_out := order[_MOST_PANELS:]:
        remarks.append(f"Not drawn, as they have the fewest lipids: {', '.join(left_out)}.")
    if lone:
        remarks.append(f"Not drawn, as they have one dot each: {listed(lone, most=30)}.")
    place = lipids["series"].map({series: place for place, series in enumerate(order[:_MOST_PANELS])})
    return lipids.loc[place.dropna().sort_values(kind="stable").index]


def _series(lipid: Lipid) -> str:
    """Ethers and oxidised lipids lie on trends of their own, so they get panels beside their class's."""
    ethers = "".join(LINK_PREFIXES[link] for link in lipid.ethers)
    usual_oxygens = 2 * any(chain.link == "base" for chain in lipid.chains)
    oxygens = "" if lipid.oxygens == usual_oxygens else oxygen_text(lipid.oxygens)
    return f"{lipid.lipid_class} {ethers}".rstrip() + oxygens

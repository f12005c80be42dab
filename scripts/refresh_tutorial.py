"""Run the commands of docs/tutorial.md, and write their output and pictures into it."""

import re
import shlex
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

import pandas as pd
from typer.testing import CliRunner

import lipidprop
from benchmarks.markdown import put_on_page, table
from lipidprop.cli.main import app

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "tutorial.md"

# The rows that the page discusses, by their number in Excel, each with what the page says of it.
ACCEPTED = dict.fromkeys([2, 4, 10, 23], "verdict == 'accept'")
INTERVALS = {
    4: "rt_low < rt_min < rt_high",
    10: "lipid == 'PC 34:1' and rt_low < rt_min < rt_high",
    594: "lipid == 'PC O-38:5' and verdict == 'accept' and rt_min > rt_high",
}
REJECTED = {
    8: "verdict == 'reject' and relation == 'isotope'",
    22: "verdict == 'reject' and relation == 'fragment'",
    280: "verdict == 'reject' and lipid == 'PC 34:2' and ppm < -5",
    12022: "verdict == 'reject' and lipid == 'PC 34:1' and 1.5 < rt_pred - rt_min < 2.5",
    21: "verdict == 'unknown'",
}
# And what it says of the result as a whole.
SOME_ROWS = [
    "verdict == 'accept' and lipid_class == 'ASG'",
    "verdict == 'accept' and lipid_class == 'SM' and mz > 1000",
]
NO_ROWS = ["verdict == 'accept' and rt_min > 22", "verdict == 'accept' and lipid_class == 'GM3'"]

DECIMALS = {"mz": 4, "ppm": 1, "probability": 3, "q_value": 3}  # times get two
CLASSES = ["TG", "PC", "DG", "SM", "CE", "Cer", "PE", "LPC"]


def run_commands(folder: Path) -> dict[str, str]:
    """What each command of the page says on standard error. Its files are left in the folder."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    said = {}
    with chdir(folder):
        for line in re.findall(r"(?ms)^```bash\n(.*?)\n```$", PAGE.read_text(encoding="utf-8")):
            arguments = shlex.split(line)[1:]
            done = CliRunner().invoke(app, arguments, catch_exceptions=False)
            if done.exit_code:
                raise RuntimeError(f"{line}\n{done.stderr}")
            said[arguments[0]] = f"```text\n{done.stderr.strip()}\n```"
    return said


def annotated(folder: Path) -> pd.DataFrame:
    result = pd.read_excel(folder / "annotated.xlsx", engine="calamine")
    return result.set_axis(result.index + 2)


def untrue_claims(result: pd.DataFrame) -> list[str]:
    """What the page's prose says, and the result no longer bears out."""
    of_rows = [claim for rows in (ACCEPTED, INTERVALS, REJECTED) for claim in rows.items()]
    return [
        *(f"row {row}: {claim}" for row, claim in of_rows if result.loc[[row]].query(claim).empty),
        *(f"some rows: {claim}" for claim in SOME_ROWS if result.query(claim).empty),
        *(f"no row: {claim}" for claim in NO_ROWS if not result.query(claim).empty),
    ]


def _excerpt(rows: pd.DataFrame, columns: str, corner: str = "Row") -> str:
    cells = rows[columns.split()].copy()
    for name in cells.select_dtypes("float"):
        cells[name] = cells[name].map(f"{{:z.{DECIMALS.get(name, 2)}f}}".format, na_action="ignore")
    return table(cells.rename(columns="`{}`".format), corner)


def _verdicts(result: pd.DataFrame) -> str:
    meanings = {
        "accept": "It is probably this lipid, or a further adduct of it",
        "reject": "It is an isotope peak, dimer or fragment, or it does not fit the nearest lipid",
        "unknown": "No lipid has this m/z, or the evidence is too weak",
    }
    counts = result["verdict"].value_counts().map("{:,}".format)
    return table(pd.DataFrame({"Features": counts, "Meaning": meanings}).loc[list(meanings)], "`verdict`")


def _q_values(accepted: pd.DataFrame) -> str:
    rows = {}
    for rate in (0.01, 0.05):
        kept = accepted[accepted["q_value"] <= rate]
        rows[str(rate)] = pd.Series(
            {
                "Features, without further adducts": f"{len(kept):,}",
                "Wrong ones to expect": round(rate * len(kept)),
                "Lowest `probability` among them": kept["probability"].min(),
            }
        )
    return table(rows, "`q_value` up to")


def _inside(accepted: pd.DataFrame) -> str:
    inside = accepted["rt_min"].between(accepted["rt_low"], accepted["rt_high"])
    return f"In this run, {inside.mean():.0%} of the accepted features lie inside their interval."


def _classes(accepted: pd.DataFrame) -> str:
    group = accepted["lipid_class"].where(accepted["lipid_class"].isin(CLASSES), "Others")
    counts = accepted.groupby(group)["lipid"].agg(["size", "nunique"]).loc[[*CLASSES, "Others"]]
    return table(counts.set_axis(["Features", "Different names"], axis=1).T)


def outputs(folder: Path, said: dict[str, str]) -> dict[str, str]:
    """The text for each marked place of the page."""
    result = annotated(folder)
    accepted = result[(result["verdict"] == "accept") & result["relation"].isna()]
    predicted = pd.read_csv(folder / "predicted.csv", index_col="name")
    return {
        "annotate": said["annotate"],
        "verdicts": _verdicts(result),
        "accepted": _excerpt(result.loc[list(ACCEPTED)], "mz rt_min lipid ion ppm probability q_value"),
        "q-values": _q_values(accepted),
        "intervals": _excerpt(result.loc[list(INTERVALS)], "lipid rt_min rt_pred rt_low rt_high verdict"),
        "inside": _inside(accepted),
        "rejected": _excerpt(result.loc[list(REJECTED)], "mz rt_min verdict lipid ppm rt_pred note"),
        "classes": _classes(accepted),
        "calibrate": said["calibrate"],
        "predicted": _excerpt(predicted, "rt_pred rt_low rt_high status note", "`name`"),
    }


def draw(result: pd.DataFrame) -> None:
    figures = lipidprop.figures(result) | {"sm": lipidprop.figures(result, lipid_class="SM")["mret"]}
    for name in ("overview", "evidence", "sm"):
        figures[name].savefig(PAGE.parent / "images" / f"tutorial_{name}.png", dpi=100)


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name, text in outputs(folder, run_commands(folder)).items():
            put_on_page(PAGE, name, text)
        result = annotated(folder)
    draw(result)
    if untrue := untrue_claims(result):
        raise SystemExit("\n".join([f"Rewrite the prose of {PAGE.name}. This no longer holds:", *untrue]))


if __name__ == "__main__":
    main()

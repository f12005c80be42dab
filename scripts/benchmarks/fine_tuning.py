"""Fine-tuning against using the same lipids as standards, from a network that never saw the lab or two classes."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

import lipidprop
from benchmarks.episodes import span_of
from benchmarks.left_out import trained
from benchmarks.markdown import table
from lipidprop.models.checkpoint import load_model
from lipidprop.models.model import Model
from lipidprop.models.net import Net
from lipidprop.training.corpus import Corpus, read_corpus
from lipidprop.training.fine_tune import fine_tune
from lipidprop.training.fit_net import fit_net
from lipidprop.training.settings import FineTuningSettings, Settings

OWN_LIPIDS, FEW_STANDARDS, DRAWS = 800, 15, 5


@dataclass(frozen=True)
class Trial:
    """The network is trained without the labs of these tables, and without the classes."""

    classes: tuple[str, ...]
    # For RT and for CCS: the table that the user has, and those of other labs, to which the model is then taken.
    own: dict[str, str]
    others: dict[str, tuple[str, ...]]

    def without(self, corpus: Corpus) -> Corpus:
        rows = corpus.rows
        tables = [*self.own.values(), *(name for names in self.others.values() for name in names)]
        labs = set(rows["lab"][rows["table"].isin(tables)])
        return corpus.where(~rows["lab"].isin(labs) & ~self.is_new(rows))

    def is_new(self, rows: pd.DataFrame) -> pd.Series:
        return rows["lipid"].map(lambda lipid: lipid.lipid_class in self.classes)


# Sphingomyelins and inositol lipids are left out with their lyso and ceramide forms, which would give them away.
MEASURED = Trial(
    ("SM", "LSM", "PI", "LPI", "PI-Cer"),
    own={"rt_min": "riken_atlas_mouse", "ccs": "tsug0220"},
    others={"rt_min": ("npc_c8", "pnnl_pmart", "lipidepifind"), "ccs": ("zhou0817",)},
)
# The defaults of FineTuningSettings were chosen on another trial: PG, LPG, BMP, HexCer and Hex2Cer as the new classes,
# lumc_msdial and vasi0120 as the own setup, and sling_mrm, lipidex_hap1, simcox_agilent and hine0217 as the others.


def _distinct(corpus: Corpus, name: str, quantity: str) -> pd.DataFrame:
    """One table's rows of one quantity, shuffled, with each lipid or ion once."""
    rows = corpus.rows[(corpus.rows["table"] == name) & corpus.rows[quantity].notna()]
    rows = rows[[bool(lipid.chains) for lipid in rows["lipid"]]].sample(frac=1, random_state=0)
    rows = rows.drop_duplicates(["lipid"] if quantity == "rt_min" else ["lipid", "ion"])
    return rows.assign(
        name=rows["lipid"].map(str),
        adduct=[ion.name if quantity == "ccs" else "" for ion in rows["ion"]],
        **{"ccs" if quantity == "rt_min" else "rt_min": np.nan},
    )


def _errors(
    model: Model,
    quantity: str,
    standards: pd.DataFrame | None,
    targets: pd.DataFrame,
    method: str | None = None,
) -> pd.DataFrame:
    """Each target's error, in percent of the span or of the CCS, and whether its interval holds."""
    known = None if standards is None else standards[["name", "adduct", quantity]]
    calibration = None
    if known is not None or method:
        calibration = lipidprop.calibrate(known, lc_method=method, model=model)
    result = lipidprop.predict(targets[["name", "adduct"]], calibration, model=model)
    truth, prefix = targets[quantity], quantity.removesuffix("_min")
    unit = span_of(targets) if quantity == "rt_min" else truth
    error = 100 * (result[f"{prefix}_pred"] - truth).abs() / unit
    held = truth.between(result[f"{prefix}_low"], result[f"{prefix}_high"])
    return pd.DataFrame({"error": error.fillna(np.inf), "held": held})


def _medians(errors: pd.DataFrame, is_new: pd.Series) -> pd.Series:
    new, error = is_new[errors.index], errors["error"]
    return pd.Series(
        {
            "known classes": error[~new].median(),
            "new classes": error[new].median(),
            "held": 100 * errors["held"].mean(),
        }
    )


def _elsewhere(model: Model, corpus: Corpus, trial: Trial, quantity: str) -> pd.Series:
    """In other labs, with a few standards, none of which is of the new classes."""
    figures = []
    for name in trial.others[quantity]:
        rows = _distinct(corpus, name, quantity)
        is_new = trial.is_new(rows)
        draws = (rows[~is_new].sample(FEW_STANDARDS, random_state=draw) for draw in range(DRAWS))
        medians = [_medians(_errors(model, quantity, some, rows.drop(some.index)), is_new) for some in draws]
        figures.append(pd.DataFrame(medians).median())
    return pd.DataFrame(figures).mean()


def compare(
    base: Net,
    corpus: Corpus,
    trial: Trial,
    quantity: str,
    settings: FineTuningSettings,
    *,
    rivals: bool = True,
) -> dict[str, pd.Series]:
    rows = _distinct(corpus, trial.own[quantity], quantity)
    own, rest, is_new = rows[:OWN_LIPIDS], rows[OWN_LIPIDS:], trial.is_new(rows)
    data = Corpus(own.assign(method="own").reset_index(drop=True), corpus.account)
    tuned = fine_tune(base, data, settings)
    assert tuned
    method = "own" if quantity == "rt_min" else None

    def at_home(model: Model, standards: pd.DataFrame | None, method: str | None = None) -> pd.Series:
        return _medians(_errors(model, quantity, standards, rest, method), is_new)

    figures = {
        "Own setup: fine-tuned, no standards": at_home(tuned, None, method),
        "Other labs: fine-tuned": _elsewhere(tuned, corpus, trial, quantity),
    }
    if rivals:
        alone = fit_net(data, replace(Settings(), steps=Settings().steps_for(len(own))))
        assert alone
        figures |= {
            f"Own setup: the {OWN_LIPIDS} as standards": at_home(base, own),
            f"Own setup: fine-tuned, and the {OWN_LIPIDS} as standards": at_home(tuned, own),
            f"Own setup: trained on the {OWN_LIPIDS} alone, and them as standards": at_home(alone, own),
            "Other labs: not fine-tuned": _elsewhere(base, corpus, trial, quantity),
            f"Other labs: trained on the {OWN_LIPIDS} alone": _elsewhere(alone, corpus, trial, quantity),
        }
    return dict(sorted(figures.items(), key=lambda item: item[0].startswith("Other")))


def fine_tuning(data: Path) -> str:
    corpus = read_corpus([data / "train"])
    base = load_model(trained(Path("runs/fine_tuning/base"), fit_net, MEASURED.without(corpus), Settings()))
    assert isinstance(base, Net)
    parts = {
        title: pd.DataFrame(compare(base, corpus, MEASURED, quantity, FineTuningSettings())).T
        for title, quantity in (("RT", "rt_min"), ("CCS", "ccs"))
    }
    columns = {
        f"{title}, {'intervals hold' if name == 'held' else name}": (
            values.map("{:.0f}%".format) if name == "held" else values
        )
        for title, part in parts.items()
        for name, values in part.items()
    }
    return table(pd.DataFrame(columns), "Median error, %")

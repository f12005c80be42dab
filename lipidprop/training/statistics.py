"""The fitted statistics that a checkpoint carries beside its weights."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.features.isomers import with_usual_bonds
from lipidprop.models import warp
from lipidprop.models.details import LEARNABLE, stated_details
from lipidprop.models.model import LcMethod
from lipidprop.models.prevalence import KindStatistics, Prevalence, composition, species_name
from lipidprop.models.support import ClassSupport, Support
from lipidprop.training.corpus import Corpus
from lipidprop.training.design import Design


def measure_support(corpus: Corpus) -> Support:
    rows = corpus.rows.assign(lipid_class=[lipid.lipid_class for lipid in corpus.rows["lipid"]])
    classes = {str(name): _class_support(part) for name, part in rows.groupby("lipid_class") if name}
    lengths = [chain.carbons for lipid in set(rows["lipid"]) if lipid.chains_known for chain in lipid.chains]
    measured = {
        "rt": rows[rows["rt_min"].notna() & ~rows["class_separation"]],
        "ccs": rows[rows["ccs"].notna()],
    }
    counts = {quantity: _isomers_by_detail(part) for quantity, part in measured.items()}
    isomers = {detail: {quantity: counts[quantity][detail] for quantity in counts} for detail in LEARNABLE}
    return Support(classes, int(np.quantile(lengths or [0], 0.999)), isomers)


def _isomers_by_detail(rows: pd.DataFrame) -> Counter[str]:
    """An isomer shows its effect only where the same table has another of its kind."""
    kinds = defaultdict(set)
    for table, lipid, usual in zip(
        rows["table"], rows["lipid"], with_usual_bonds(list(rows["lipid"])), strict=True
    ):
        kinds[table, lipid.head, usual.chains].add(lipid)
    compared = {lipid for isomers in kinds.values() if len(isomers) > 1 for lipid in isomers}
    return Counter(detail for lipid in compared for detail in stated_details(lipid))


def _class_support(rows: pd.DataFrame) -> ClassSupport:
    def extent(values: list[int]) -> tuple[float, float, float]:
        # Not the extremes, which are often misannotations.
        low, middle, high = np.quantile(values, [0.005, 0.5, 0.995], method="nearest")
        return float(low), float(middle), float(high)

    with_rt, with_ccs = rows[rows["rt_min"].notna()], rows[rows["ccs"].notna()]
    ions = with_ccs["lipid"].groupby(np.array([ion.name for ion in with_ccs["ion"]])).nunique()
    return ClassSupport(
        rt_lipids=with_rt["lipid"].nunique(),
        rt_methods=with_rt["method"].nunique(),
        ccs_ions={str(name): int(lipids) for name, lipids in ions.items()},
        carbons=extent([lipid.carbons for lipid in rows["lipid"]]),
        double_bonds=extent([lipid.double_bonds for lipid in rows["lipid"]]),
        most_oxygens=max(lipid.oxygens for lipid in rows["lipid"]),
    )


def measure_prevalence(corpus: Corpus) -> Prevalence:
    """A report is one sum composition in one method or CCS study, however many rows it has there."""
    rows = corpus.rows
    reports = pd.DataFrame(
        list(map(composition, rows["lipid"])), columns=["kind", "carbons", "double_bonds"]
    ).assign(
        method=rows["method"],
        lipid_class=[lipid.lipid_class for lipid in rows["lipid"]],
        ion=[ion and ion.name for ion in rows["ion"]],
    )
    ions = reports.dropna().drop_duplicates().groupby(["lipid_class", "ion"]).size()
    adducts = {
        str(name): (part.droplevel(0) / part.max()).round(3).to_dict()
        for name, part in ions.groupby(level=0)
        if name
    }
    reports = reports[reports["lipid_class"] != ""].drop(columns="ion").drop_duplicates()
    kinds = {str(kind): _kind_statistics(part, len(reports)) for kind, part in reports.groupby("kind")}
    natural = rows[[bool(lipid.lipid_class) and not lipid.labelled for lipid in rows["lipid"]]]
    labs = natural["lab"].groupby(natural["lipid"].map(species_name)).nunique()
    return Prevalence(kinds, adducts, {str(name): int(count) for name, count in labs.items()})


def _kind_statistics(reports: pd.DataFrame, total: int) -> KindStatistics:
    """A few imagined reports with wide spreads keep a rare kind from looking narrow."""
    count = len(reports)
    extra = reports["carbons"] - reports["carbons"].mean()
    unsaturation = reports["double_bonds"] - reports["double_bonds"].mean()
    scatter = (extra**2).sum() + 3 * 5**2
    rise = (extra * unsaturation).sum() / scatter
    sd = np.sqrt((((unsaturation - rise * extra) ** 2).sum() + 3 * 2**2) / (count + 3))
    return KindStatistics(
        share=round(count / total, 6),
        carbons=(round(reports["carbons"].mean(), 2), round(np.sqrt(scatter / (count + 3)), 2)),
        double_bonds=(round(reports["double_bonds"].mean(), 2), round(rise, 3), round(sd, 2)),
        odd_share=round(((reports["carbons"] % 2).sum() + 1) / (count + 4), 3),
    )


def summarise_methods(
    design: Design, elution: np.ndarray, warps: np.ndarray, mixes: np.ndarray
) -> dict[str, LcMethod]:
    """`elution` has the model's RT outputs for each lipid. `warps` and `mixes` have a row for each method."""
    methods = {}
    for number, name in enumerate(design.method_names):
        rows = design.rows[(design.rows["method"] == number) & (design.rows["rt_weight"] > 0)]
        outputs = elution[rows["lipid"]]
        class_separation = bool(rows["class_separation"].iloc[0])
        position = outputs[:, 1] if class_separation else outputs[:, 0] + outputs[:, 2:] @ mixes[number]
        minutes = design.run_minutes[number]
        error = minutes * (warp.evaluate(warps[number], position)[0] - rows["rt"])
        low, high = np.quantile(position, [0.02, 0.98])
        methods[name] = LcMethod(
            class_separation=class_separation,
            warp=warps[number] + np.log(minutes),
            mix=mixes[number],
            lipids=rows["lipid"].nunique(),
            classes=tuple(sorted({design.lipids[lipid].lipid_class for lipid in rows["lipid"]} - {""})),
            index_range=(round(float(low), 3), round(float(high), 3)),
            median_error_min=round(float(np.median(np.abs(error))), 4),
        )
    return methods


def training_record(corpus: Corpus, **settings: Any) -> dict[str, Any]:
    return {
        **settings,
        "rt_rows": int(corpus.rows["rt_min"].notna().sum()),
        "ccs_rows": int(corpus.rows["ccs"].notna().sum()),
        "tables": {str(name): int(rows) for name, rows in corpus.rows.groupby("table").size().items()},
    }

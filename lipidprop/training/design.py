"""A corpus as the arrays that both models are fitted to."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.names.reader import parse
from lipidprop.features.descriptor_set import DescriptorSet
from lipidprop.features.featuriser import Featuriser, category_of
from lipidprop.models.model import CCS_UNIT, Scaling, typical_log_ccs
from lipidprop.training.corpus import Corpus

# A class or an adduct gets a column of its own from this many rows.
_FEWEST_ROWS = 4
# Beyond this many lipids, a table's weight grows only with the square root of its size.
_AMPLE_TABLE = 150


@dataclass(frozen=True)
class Design:
    featuriser: Featuriser
    scaling: Scaling
    lipids: list[Lipid]
    inputs: np.ndarray  # One row for each of `lipids`.
    # One row for each measurement. `lipid` and `sum` point into `lipids`; a weight of 0 marks a missing value.
    rows: pd.DataFrame
    ion_features: np.ndarray  # One row for each of `rows`.
    method_names: list[str]
    run_minutes: np.ndarray  # For each method, the unit of the column `rt`.
    method_of_batch: np.ndarray  # A batch is one table in one polarity.
    scale_shares: np.ndarray  # How much each CCS study counts in defining the drift-tube scale.

    def method_shares(self, methods: int) -> np.ndarray:
        """How much each method says about reversed phase at large: little if it is small, nothing if it is HILIC."""
        timed = self.rows[(self.rows["rt_weight"] > 0) & ~self.rows["class_separation"]]
        lipids = timed.groupby("method")["lipid"].nunique().reindex(range(methods), fill_value=0)
        votes = lipids.clip(upper=_AMPLE_TABLE // 2).to_numpy()
        return votes / max(votes.sum(), 1)


def build_design(corpus: Corpus, descriptors: DescriptorSet) -> Design:
    rows = corpus.rows
    has_rt, has_ccs = rows["rt_min"].notna(), rows["ccs"].notna()
    named = list(rows["lipid"])
    ions = [ion or parse_adduct("[M+H]+") for ion in rows["ion"]]
    featuriser = Featuriser(
        descriptors,
        classes=_common(lipid.lipid_class for lipid in named),
        categories=_common(map(category_of, named)),
        adducts=_common(ion.name for ion in rows["ion"][has_ccs]),
    )
    sums = [parse(lipid.sum_name) if len(lipid.chains) > 1 else lipid for lipid in named]
    index = {lipid: number for number, lipid in enumerate(dict.fromkeys(named + sums))}
    features = featuriser.of_lipids(list(index))
    scaling = Scaling.fit(features, featuriser.measured_width)
    ion_features = featuriser.of_ions(named, ions)

    lipid = pd.Series([index[lipid] for lipid in named])
    ion = pd.Series([ion.name for ion in ions])
    lipid_class = pd.Series([lipid.lipid_class for lipid in named])
    negative = pd.Series([ion.charge < 0 for ion in ions])
    method = _codes(has_rt, rows["method"])
    batch = _codes(has_rt, rows["table"], negative)
    study = _codes(has_ccs, rows["table"])
    run_minutes = rows["rt_min"].groupby(method).quantile(0.98).to_numpy()
    design_rows = pd.DataFrame(
        {
            "lipid": lipid,
            "sum": [index[lipid] for lipid in sums],
            "method": method,
            "batch": batch,
            "class_separation": rows["class_separation"],
            "rt": (rows["rt_min"] / run_minutes[method]).fillna(0.0),
            "rt_weight": _weights(has_rt, rows["table"], lipid),
            "study": study,
            "random_effect": _codes(has_ccs, rows["table"], lipid_class, ion),
            "ccs": ((np.log(rows["ccs"]) - typical_log_ccs(ion_features)) / CCS_UNIT).fillna(0.0),
            "ccs_weight": _weights(has_ccs, rows["table"], lipid, ion),
        }
    )
    return Design(
        featuriser=featuriser,
        scaling=scaling,
        lipids=list(index),
        inputs=scaling(features),
        rows=design_rows,
        ion_features=ion_features,
        method_names=list(rows["method"][has_rt].groupby(method).first()),
        run_minutes=run_minutes,
        method_of_batch=method[has_rt].groupby(batch).first().to_numpy(),
        scale_shares=_scale_shares(rows["drift_tube"][has_ccs], study[has_ccs]),
    )


def _scale_shares(drift_tube: pd.Series, study: pd.Series) -> np.ndarray:
    """By size, since a small study's offset is poorly known. Without drift tubes, every study counts."""
    votes = (
        (drift_tube | (not drift_tube.any())).groupby(study).sum().clip(upper=_AMPLE_TABLE).to_numpy(float)
    )
    return votes / votes.sum() if len(votes) else np.ones(1)


def _common(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(name for name, rows in Counter(names).items() if name and rows >= _FEWEST_ROWS))


def _codes(present: pd.Series, *keys: pd.Series) -> pd.Series:
    """Number the combinations of `keys` among the present rows. The others get 0."""
    groups = present[present].groupby([key[present] for key in keys]).ngroup()
    return groups.reindex(present.index, fill_value=0).astype(int)


def _weights(present: pd.Series, table: pd.Series, *identity: pd.Series) -> pd.Series:
    """Repeats of one thing in a table share one vote, and no table drowns the others."""
    share = present / present.groupby([table, *identity]).transform("sum").clip(lower=1)
    return share * np.sqrt(_AMPLE_TABLE / share.groupby(table).transform("sum").clip(lower=_AMPLE_TABLE))

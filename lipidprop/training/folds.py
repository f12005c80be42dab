"""Leave whole labs out, since one lipid appears in many tables."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from lipidprop.training.corpus import Corpus


def lab_folds(corpus: Corpus, folds: int) -> pd.Series:
    """Each row's fold. Tables that share a lab or an LC method stay together, and RT and CCS are each spread evenly."""
    rows = corpus.rows
    lab, method = pd.factorize(rows["lab"])[0], pd.factorize(rows["method"])[0]
    method = method + lab.max() + 1
    links = coo_array((np.ones(len(rows)), (lab, method)), shape=(method.max() + 1,) * 2)
    group = connected_components(links, directed=False)[1][lab]
    sizes = rows[["rt_min", "ccs"]].groupby(group).count() ** 0.5
    load, fold_of = np.zeros((folds, 2)), {}
    for name in sizes.sum(axis=1).sort_values(ascending=False, kind="stable").index:
        size = sizes.loc[name].to_numpy()
        fold_of[name] = int((load @ size).argmin())
        load[fold_of[name]] += size
    return pd.Series(group).map(fold_of)

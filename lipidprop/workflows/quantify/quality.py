"""How much each concentration varies over the injections of a quality control (QC) sample."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lipidprop.io.tables.intensities import chosen_names
from lipidprop.messages import listed, log, warn
from lipidprop.workflows.quantify.concentrations import Concentrations

# The customary limit for a lipid's coefficient of variation over QC injections.
USUAL_LIMIT_PERCENT = 30
# "QC", with what tells its kinds apart: TQC and BQC, or QC_low and QC_high.
_QC = re.compile(r"[a-z]*qc(?:[ _-]?(?:low|mid|med|high))?|quality control")
_NO_REPLICATE = re.compile(r"blank|blk|dil|cond|equil|prerun|eqc|rqc")


@dataclass(frozen=True)
class Variation:
    """Each array has a value for each analyte."""

    names: list[str]  # of the QC injections
    mean: np.ndarray
    cv_percent: np.ndarray  # 100 · sample standard deviation / mean; NaN with fewer than two values
    injections: np.ndarray  # how many have a value


def find_qc(
    injections: Sequence[str], patterns: str | Sequence[str] | None, types: Mapping[str, str]
) -> list[str]:
    """Those that the user chose; else those whose stated type, or failing that whose name, says QC."""
    if patterns is not None:
        chosen = chosen_names(injections, patterns, "The study")
        return [name for name in injections if name in chosen]
    typed = {name: types[name].lower() for name in injections if _QC.search(types.get(name, "").lower())}
    marked = {name: f"{name.lower()} {typed[name]}" for name in typed} or {
        name: name.lower() for name in injections
    }
    kinds = {
        name: re.sub(r"[ _-]", "", match[0])
        for name, text in marked.items()
        if (match := _QC.search(text)) and not _NO_REPLICATE.search(text)
    }
    counts = Counter(kinds.values()).most_common()
    if len(counts) > 1:
        warn(
            f"There are several kinds of QC: {listed(f'{kind.upper()} ({n})' for kind, n in counts)}. The variation "
            'is that of the first. To take others, name them, as with --qc "*BQC*".'
        )
    return [name for name, kind in kinds.items() if kind == counts[0][0]]


def variation(result: Concentrations, names: list[str]) -> Variation:
    values = pd.DataFrame(result.values[:, np.isin(result.injections, names)])
    mean = values.mean(axis=1)
    cv = (100 * values.std(axis=1) / mean.where(mean > 0)).to_numpy(float)
    is_judged = ~np.isnan(cv) & np.array([not analyte.is_standard for analyte in result.analytes], bool)
    if is_judged.any():
        log.info(
            "Over %d QC injections (%s) the median CV is %.1f%%; %d of %d lipids are above %d%%",
            *(len(names), listed(names, most=3), np.median(cv[is_judged])),
            *(np.count_nonzero(cv[is_judged] > USUAL_LIMIT_PERCENT), is_judged.sum(), USUAL_LIMIT_PERCENT),
        )
    elif len(names) < 2:
        log.info("No variation is given, as that needs two QC injections. --qc names them")
    return Variation(names, mean.to_numpy(float), cv, values.count(axis=1).to_numpy())

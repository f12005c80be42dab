"""Standards or a run's features in, a calibration out."""

import numpy as np
import pandas as pd

from lipidprop.calibration.recipes.fit import RecipeFit
from lipidprop.calibration.retention import ProcessFit, RtFit
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.messages import log, warn
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.workflows.annotate.calibrating import standards_from_features
from lipidprop.workflows.calibrate.fitting import Choices, named_methods
from lipidprop.workflows.calibrate.known import Known
from lipidprop.workflows.calibrate.result import Calibration, CalibrationSource, fits_of
from lipidprop.workflows.calibrate.standards import Standard, has_standards, read_reference, read_standards
from lipidprop.workflows.calibrate.summary import describe_suspects
from lipidprop.workflows.entries import Progress

# Leave-one-out errors beyond this share of the latest standard's time mean that no mode explains the standards.
_POOR_FIT = 0.1
_FEWEST_TO_JUDGE = 6
_LITTLE_TRUST = 0.1


def calibrate(
    standards: TableSource | None = None,
    *,
    features: TableSource | None = None,
    polarity: str | None = None,
    mix: str | None = None,
    mode: str = "auto",
    recipe: str | None = None,
    lc_method: str | None = None,
    reference: TableSource | None = None,
    model: ModelSource = "net",
    progress: Progress | None = None,
) -> Calibration:
    """Learn an LC method and a mobility instrument from two or more standards, or from a run's own features.

    Args:
        standards: A table with `name`, and `rt_min` and/or `adduct` and `ccs`. With `features`, names suffice.
        features: An export, or a table with `mz` and `rt_min`. The lipids found in it serve as standards.
        polarity: That of the features, "positive" or "negative". By default their adducts or masses decide.
        mix: A commercial mix of standards to find among the features, such as "equisplash".
        mode: "gradient", "isocratic", "hilic", "sfc", or "rp" for either of the first two. "auto" finds out.
        recipe: "retimeml" or "ecn", to predict RT by that published recipe instead.
        lc_method: One of `lc_methods()`. Standards are then optional.
        reference: A library with `name` and `rt_min` from another method. The standards decide how far it is followed.
        model: The model that the self-report describes. The calibration itself serves any model.
        progress: Called now and then while features are searched, with the steps done and their total.
    """
    choices = Choices(mode.lower(), recipe and recipe.lower(), lc_method)
    if standards is None and features is None and lc_method is None:
        raise LipidpropError(
            "Give standards to calibrate on, a run's features, or the name of a published LC method."
        )
    if reference is not None and (recipe or lc_method):
        raise LipidpropError("A reference cannot be combined with a recipe or an lc_method. Give standards.")
    if features is None and (mix or polarity):
        raise LipidpropError("mix and polarity describe a run's features, so give those too.")
    if features is not None and recipe:
        raise LipidpropError(
            "A recipe needs standards with known chains, so it cannot be combined with features."
        )
    table, run, library = (
        None if source is None else read_table(source) for source in (standards, features, reference)
    )
    rows = tuple[Standard, ...]() if table is None else read_standards(table, sought=run is not None)
    if table is not None and run is None and lc_method is None:
        _require_enough(rows, table.source)
    loaded, old_times = load_model(model), () if library is None else read_reference(library)
    not_found = tuple[str, ...]()
    if run is not None:
        known = Known(loaded, choices, rows, old_times).with_mix(mix)
        rows, choices, not_found = standards_from_features(run, polarity, known, progress)
    sources = tuple(given.path for given in (table, run, library) if given is not None)
    calibration = Calibration(rows, choices, loaded, sources, old_times, not_found)
    if library is not None:
        _check_reference(fits_of(calibration, loaded).rt, library.source)
    report = calibration.standards
    retention = fits_of(calibration, loaded).rt
    if isinstance(retention, RecipeFit) and all(map(retention.out_of_domain, retention.references)):
        raise LipidpropError(f"With these standards, {retention.out_of_domain(retention.references[0])}.")
    suspects = describe_suspects(report)
    log.info(calibration.summary().removesuffix(suspects).rstrip())
    if suspects:
        warn(suspects)
    errors = pd.Series(retention.loo_error if retention else [], dtype=float).dropna().abs()
    if len(errors) >= _FEWEST_TO_JUDGE and errors.median() > _POOR_FIT * report["rt_min"].max():
        warn(
            f"The standards predict each other poorly, to {errors.median():.2f} min. "
            "Check that names and times are in the same rows, and that all come from one method."
        )
    return calibration


def given_or_own(calibration: CalibrationSource, table: Table, model: ModelSource) -> CalibrationSource:
    """Without a calibration, the rows of the input that are marked as standards make one."""
    return calibrate(table, model=model) if calibration is None and has_standards(table) else calibration


def lc_methods(*, model: ModelSource = "net") -> pd.DataFrame:
    """The training methods that `calibrate(lc_method=...)` takes."""
    return pd.DataFrame(
        [
            (
                name,
                "hilic" if method.class_separation else "gradient",
                method.lipids,
                " ".join(method.classes),
            )
            for name, method in named_methods(load_model(model)).items()
        ],
        columns=["lc_method", "mode", "lipids", "classes"],
    )


def _check_reference(retention: RtFit | None, source: str) -> None:
    if not isinstance(retention, ProcessFit):
        raise LipidpropError(
            f"To carry over the times of {source}, at least 2 standards need a retention time."
        )
    if retention.reference_trust < _LITTLE_TRUST:
        warn(
            f"The standards do not follow the times in {source}, so it has little or no say in the predictions. "
            "Check that it is from the same kind of separation, with names and times in the same rows."
        )


def _require_enough(standards: tuple[Standard, ...], source: str) -> None:
    with_rt = [standard for standard in standards if standard.has_rt]
    lipids = len({standard.entry.lipid for standard in with_rt})
    ions = len({standard.entry for standard in standards if standard.has_ccs})
    if lipids < 2 and ions < 2:
        raise LipidpropError(
            f"{source} has too few usable standards: {lipids} with a retention time and {ions} with an adduct "
            "and a CCS. Calibration needs at least 2 different lipids."
        )
    if lipids == 1:
        warn("RT is not calibrated: only one standard has a retention time.")
    elif lipids and np.ptp([standard.rt_min for standard in with_rt]) == 0:
        raise LipidpropError(
            f"{source}: all standards have the same retention time, {with_rt[0].rt_min:g} min. "
            "Calibration needs standards that elute at different times."
        )

"""A user's calibration: the standards, what was learnt from them, and the file that keeps them."""

from dataclasses import asdict
from functools import cached_property
from math import isnan
from pathlib import Path
from typing import IO, Any

import pandas as pd

from lipidprop.arguments import check
from lipidprop.errors import LipidpropError
from lipidprop.io.write.output import atomic_path
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.models.model import Model
from lipidprop.versioning import dump_versioned, load_versioned
from lipidprop.workflows.calibrate import summary
from lipidprop.workflows.calibrate.fitting import Choices, Fits, fit_standards
from lipidprop.workflows.calibrate.standards import FIELDS, Standard

FORMAT_VERSION = 1


class Calibration:
    """Maps predictions onto one LC method and one mobility instrument. `calibrate` makes one.

    It holds the standards and not a fitted curve, so it serves any model, those of later releases too.
    """

    def __init__(
        self, standards: tuple[Standard, ...], choices: Choices, model: Model, source: Path | None = None
    ) -> None:
        self._standards, self._choices, self._model, self._source = standards, choices, model, source
        self._fitted: dict[Model, Fits] = {}

    def __repr__(self) -> str:
        return self.summary()

    @property
    def mode(self) -> str | None:
        """One of "gradient", "isocratic", "hilic" or "sfc"; None if there is no RT calibration."""
        retention = self._fits().rt
        return retention.mode if retention else None

    @property
    def standards(self) -> pd.DataFrame:
        """Each standard with its leave-one-out prediction and error, and a status: ok, suspect or error."""
        return self._report.copy()

    @property
    def classes(self) -> tuple[str, ...]:
        """The lipid classes that have a sound standard."""
        table = self._report
        return tuple(sorted(set(table["lipid_class"][table["status"] == "ok"]) - {""}))

    @property
    def expected_rt_error(self) -> float:
        """The standards' median leave-one-out error in minutes; NaN without RT standards."""
        return summary.typical(self._report["rt_error"])

    @property
    def expected_ccs_error_percent(self) -> float:
        """The standards' median leave-one-out error in percent; NaN without CCS standards."""
        return summary.typical(self._report["ccs_error_percent"])

    def summary(self) -> str:
        """The mode, the expected errors, the classes covered and any suspect standard, in words."""
        return summary.summary(self._report, self._fits(), self._choices, self.classes)

    def curve(self) -> pd.DataFrame:
        """`rt_index` with `rt_pred`, `rt_low` and `rt_high` for an average lipid. Empty unless reversed phase."""
        return summary.curve(self._fits())

    def to_json(self) -> str:
        """The text that `save` writes."""
        rows = [
            {key: value for key in FIELDS if (value := getattr(standard, key)) != "" and not _is_nan(value)}
            for standard in self._standards
        ]
        return dump_versioned("calibration", FORMAT_VERSION, {**asdict(self._choices), "standards": rows})

    def save(self, path: str | Path) -> None:
        """Write a .json file for `load_calibration`."""
        check("path", path)
        with atomic_path(path, [self._source]) as scratch:
            scratch.write_text(self.to_json(), encoding="utf-8")

    @cached_property
    def _report(self) -> pd.DataFrame:
        return summary.standards_table(self._standards, self._fits(), self._model)

    def _fits(self, model: Model | None = None) -> Fits:
        model = model or self._model
        if model not in self._fitted:
            self._fitted[model] = fit_standards(self._standards, self._choices, model)
        return self._fitted[model]


CalibrationSource = Calibration | str | Path | None


def load_calibration(path: str | Path | IO[bytes], *, model: ModelSource = "net") -> Calibration:
    """Open what `Calibration.save` wrote. `model` is the one that its self-report describes."""
    if isinstance(path, str | Path):
        if not Path(path).expanduser().is_file():
            raise LipidpropError(f"There is no calibration file {path}.")
        source, data = str(path), Path(path).expanduser().read_bytes()
    else:
        source, data = getattr(path, "name", "The calibration"), path.read()
    document = load_versioned(data, source, "calibration", FORMAT_VERSION)
    try:
        standards = tuple(_stored_standard(row) for row in document["standards"])
        choices = Choices(document["mode"], document["recipe"], document["lc_method"])
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise LipidpropError(f"{source} is damaged: {error!r}.") from error
    return Calibration(standards, choices, load_model(model))


def opened(calibration: CalibrationSource, model: ModelSource = "net") -> Calibration | None:
    """A workflow's `calibration` argument, loaded if it is a path."""
    if isinstance(calibration, str | Path):
        return load_calibration(calibration, model=model)
    if calibration is not None and not isinstance(calibration, Calibration):
        raise LipidpropError(
            "calibration must be the result of calibrate(standards), or the path of a saved one."
        )
    return calibration


def fits_of(calibration: CalibrationSource, model: Model | None = None) -> Fits:
    """What a workflow needs of its `calibration` argument, by default for the model that it was made with."""
    found = opened(calibration, model or "net")
    return found._fits(model) if found else fit_standards((), Choices(), load_model(model or "net"))


def _stored_standard(row: dict[str, Any]) -> Standard:
    name, smiles, adduct = (str(row.get(key, "")) for key in ("name", "smiles", "adduct"))
    return Standard.read(name, smiles, adduct, float(row.get("rt_min", "nan")), float(row.get("ccs", "nan")))


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and isnan(value)

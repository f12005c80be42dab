"""A user's calibration: the standards, what was learnt from them, and the file that keeps them."""

from dataclasses import asdict, replace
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
from lipidprop.workflows.calibrate import expected, summary
from lipidprop.workflows.calibrate.fitting import Choices, Fits, fit_standards
from lipidprop.workflows.calibrate.known import Known
from lipidprop.workflows.calibrate.standards import FIELDS, Standard
from lipidprop.workflows.entries import read_entry

# Format 2 added the reference, the standards' origins and those not found. A file without any of them is
# still written as format 1, which release 1.0 opens.
FORMAT_VERSION = 2


class Calibration:
    """Maps predictions onto one LC method and one mobility instrument. `calibrate` makes one.

    It holds the standards and not a fitted curve, so it serves any model, those of later releases too.
    """

    def __init__(
        self,
        standards: tuple[Standard, ...],
        choices: Choices,
        model: Model,
        sources: tuple[Path | None, ...] = (),
        reference: tuple[Standard, ...] = (),
        not_found: tuple[str, ...] = (),
    ) -> None:
        self._reference, self._not_found = reference, not_found
        self._standards, self._choices, self._model, self._sources = standards, choices, model, sources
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
        """Each standard with its leave-one-out prediction and error, a status (ok, suspect or error) and its origin."""
        return self._report.copy()

    @property
    def classes(self) -> tuple[str, ...]:
        """The lipid classes that have a sound standard."""
        table = self._report
        return tuple(sorted(set(table["lipid_class"][table["status"] == "ok"]) - {""}))

    @property
    def expected_rt_error(self) -> float:
        """The median error in minutes for common lipids of the standards' classes; NaN without RT standards."""
        return self._expected_errors[0]

    @property
    def expected_ccs_error_percent(self) -> float:
        """The same for CCS, in percent; NaN without CCS standards."""
        return self._expected_errors[1]

    def summary(self) -> str:
        """The mode, the expected errors, the classes covered and any suspect standard, in words."""
        return summary.summary(
            self._report, self._fits(), self._choices, self.classes, *self._expected_errors, self._not_found
        )

    def curve(self) -> pd.DataFrame:
        """`rt_index` with `rt_pred`, `rt_low` and `rt_high` for an average lipid. Empty unless reversed phase."""
        return summary.curve(self._fits())

    def to_json(self) -> str:
        """The text that `save` writes."""
        content = {**asdict(self._choices), "standards": list(map(_stored_row, self._standards))}
        if not (self._reference or self._not_found or any("origin" in row for row in content["standards"])):
            return dump_versioned("calibration", 1, content)
        content["reference"] = list(map(_stored_row, self._reference))
        if self._not_found:
            content["not_found"] = list(self._not_found)
        return dump_versioned("calibration", FORMAT_VERSION, content)

    def save(self, path: str | Path) -> None:
        """Write a .json file for `load_calibration`."""
        check("path", path)
        with atomic_path(path, self._sources) as scratch:
            scratch.write_text(self.to_json(), encoding="utf-8")

    @cached_property
    def _report(self) -> pd.DataFrame:
        return summary.standards_table(self._standards, self._fits(), self._model)

    @cached_property
    def _expected_errors(self) -> tuple[float, float]:
        basis = self._standards, self._fits(), self._model
        return expected.expected_rt_error(*basis), expected.expected_ccs_error_percent(*basis)

    def _fits(self, model: Model | None = None) -> Fits:
        model = model or self._model
        if model not in self._fitted:
            self._fitted[model] = fit_standards(self._standards, self._choices, model, self._reference)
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
        reference = tuple(_stored_standard(row) for row in document.get("reference", ()))
        not_found = tuple(map(str, document.get("not_found", ())))
        choices = Choices(document["mode"], document["recipe"], document["lc_method"])
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise LipidpropError(f"{source} is damaged: {error!r}.") from error
    return Calibration(standards, choices, load_model(model), reference=reference, not_found=not_found)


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


def known_from(calibration: CalibrationSource, mode: str, model: Model) -> Known:
    """What a workflow that learns from its own input starts with. `mode` counts where the calibration has no RT."""
    choices, found = Choices(mode.lower()), opened(calibration, model)
    if found is None:
        return Known(model, choices)
    fits = found._fits(model)
    return Known(model, found._choices if fits.rt else choices, found._standards, found._reference, fits)


def _stored_row(standard: Standard) -> dict[str, Any]:
    row = {key: value for key in FIELDS if (value := getattr(standard, key)) != "" and not _is_nan(value)}
    lipid, ion = standard.entry.lipid, standard.entry.ion
    # The row's formula or m/z may have settled its name or adduct, and those are not kept.
    as_given = read_entry(standard.name, standard.smiles, standard.adduct)
    if lipid and (as_given.lipid, as_given.ion) != (lipid, ion):
        row |= {"name": lipid.name, "adduct": ion.name if ion else ""}
    elif as_given.lipid and not lipid:
        row = {key: value for key, value in row.items() if key not in ("rt_min", "ccs")}
    return row if standard.origin == "given" else row | {"origin": standard.origin}


def _stored_standard(row: dict[str, Any]) -> Standard:
    name, smiles, adduct = (str(row.get(key, "")) for key in ("name", "smiles", "adduct"))
    standard = Standard.read(
        name, smiles, adduct, float(row.get("rt_min", "nan")), float(row.get("ccs", "nan"))
    )
    return replace(standard, origin=str(row.get("origin", "given")))


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and isnan(value)

"""Entries to their predicted RT and CCS: the core of every workflow that predicts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import t_quantile
from lipidprop.calibration.gp.points import ElutionPoints, elution_points, mobility_points
from lipidprop.calibration.gp.priors import CLASS_SEPARATIONS
from lipidprop.calibration.retention import ProcessFit
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.messages import join_notes
from lipidprop.models.details import details_note
from lipidprop.models.model import Model, rt_index
from lipidprop.workflows.calibrate.fitting import Fits
from lipidprop.workflows.entries import Entry

RT_COLUMNS = ("rt_pred", "rt_low", "rt_high")
CCS_COLUMNS = ("ccs_pred", "ccs_low", "ccs_high")
COLUMNS = (
    *("lipid", "lipid_class", "level", "formula", "structure", "ion", "mz_calc", "rt_index"),
    *(*RT_COLUMNS, *CCS_COLUMNS, "status", "note"),
)
_DECIMALS = {"mz_calc": 5, "rt_index": 2} | dict.fromkeys(RT_COLUMNS, 3) | dict.fromkeys(CCS_COLUMNS, 2)
# A prediction this far beyond the standards, as a share of their range, is remarked on.
_BEYOND = 0.1


@dataclass(frozen=True)
class Estimates:
    """The predictions for a list of entries: what users see, and what other workflows judge by."""

    table: pd.DataFrame  # COLUMNS
    rt_scale: np.ndarray  # Of the Student-t error, in minutes.
    ccs_scale: np.ndarray  # In log CCS, with the offset of an instrument that has no standards.
    rt_in_domain: np.ndarray
    ccs_in_domain: np.ndarray
    rt_note: np.ndarray  # The note without what concerns only the CCS, or the name's finer details.

    @property
    def rt(self) -> np.ndarray:
        return self.table["rt_pred"].to_numpy()

    @property
    def ccs(self) -> np.ndarray:
        return self.table["ccs_pred"].to_numpy()

    def take(self, rows: np.ndarray) -> "Estimates":
        table, *arrays = vars(self).values()
        return Estimates(table.take(rows).reset_index(drop=True), *(values[rows] for values in arrays))

    @classmethod
    def concatenate(cls, parts: Sequence["Estimates"]) -> "Estimates":
        tables, *arrays = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(pd.concat(tables, ignore_index=True), *map(np.concatenate, arrays))


@dataclass(frozen=True)
class _Lipids:
    """The distinct lipids of the entries, each described once."""

    distinct: list[Lipid]
    of_entry: np.ndarray  # -1 for an entry without a lipid.
    inputs: np.ndarray
    points: ElutionPoints

    def numbers(self, values: np.ndarray) -> np.ndarray:
        """From one value for each lipid to one for each entry."""
        return np.append(values, np.nan)[self.of_entry]

    def texts(self, values: Sequence[str]) -> np.ndarray:
        return np.array([*values, ""], object)[self.of_entry]


@dataclass(frozen=True)
class _Quantity:
    """RT or log CCS, for each entry."""

    value: np.ndarray
    scale: np.ndarray
    out_of_domain: np.ndarray  # The reason, or "".


def estimate(entries: Sequence[Entry], fits: Fits, model: Model, coverage: float) -> Estimates:
    quantile = t_quantile(coverage)
    lipids, ions = _distinct_lipids(entries, model), [entry.assumed_ion for entry in entries]
    outside = zip(lipids.distinct, lipids.points.out_of_domain[:, 0].tolist(), strict=True)
    structure = lipids.texts(
        [model.support.structure_out_of_domain(lipid) if far else "" for lipid, far in outside]
    )
    rt, ccs = _retention(lipids, fits, model), _mobility(lipids, ions, fits, model)
    rt_in_domain, ccs_in_domain = ((structure == "") & (part.out_of_domain == "") for part in (rt, ccs))

    error = np.array([entry.error for entry in entries], object)
    failed = (error != "") | (np.isnan(rt.value) & (fits.rt is not None))
    before = error, structure, rt.out_of_domain
    after = [entry.remark for entry in entries], _range_notes(rt.value, fits), _reference_notes(lipids, fits)
    details = _detail_notes(lipids, fits, model)
    table = _identities(entries, lipids, ions).assign(
        rt_pred=rt.value,
        rt_low=(rt.value - quantile * rt.scale).clip(0),
        rt_high=rt.value + quantile * rt.scale,
        ccs_pred=np.exp(ccs.value),
        ccs_low=np.exp(ccs.value - quantile * ccs.scale),
        ccs_high=np.exp(ccs.value + quantile * ccs.scale),
        status=np.select([failed, ~(rt_in_domain & ccs_in_domain)], ["error", "extrapolated"], "ok"),
        note=np.array(list(map(join_notes, *before, ccs.out_of_domain, *after, details)), object),
    )
    return Estimates(
        table.round(_DECIMALS),
        rt.scale,
        np.hypot(ccs.scale, fits.ccs.unknown_offset),
        rt_in_domain,
        ccs_in_domain,
        np.array(list(map(join_notes, *before, *after)), object),
    )


def _distinct_lipids(entries: Sequence[Entry], model: Model) -> _Lipids:
    index: dict[Lipid, int] = {}
    of_entry = np.array([index.setdefault(e.lipid, len(index)) if e.lipid else -1 for e in entries], int)
    lipids = list(index)
    inputs = model.inputs(lipids)
    return _Lipids(lipids, of_entry, inputs, elution_points(model, lipids, inputs))


def _identities(entries: Sequence[Entry], lipids: _Lipids, ions: Sequence[Adduct | None]) -> pd.DataFrame:
    """The columns that need no calibration."""
    mz = [ion.mz(e.lipid.mass) if ion and e.lipid else np.nan for e, ion in zip(entries, ions, strict=True)]
    return pd.DataFrame(
        {
            "lipid": lipids.texts([lipid.name for lipid in lipids.distinct]),
            "lipid_class": lipids.texts([lipid.lipid_class for lipid in lipids.distinct]),
            "level": lipids.texts([lipid.level for lipid in lipids.distinct]),
            "formula": lipids.texts([lipid.formula for lipid in lipids.distinct]),
            "structure": lipids.texts([lipid.smiles for lipid in lipids.distinct]),
            "ion": np.array([ion.name if ion else "" for ion in ions], object),
            "mz_calc": np.array(mz, float),
            "rt_index": lipids.numbers(rt_index(lipids.points.index[:, 0])),
        }
    )


def _retention(lipids: _Lipids, fits: Fits, model: Model) -> _Quantity:
    of_model = lipids.texts([model.support.rt_out_of_domain(lipid) for lipid in lipids.distinct])
    if fits.rt is None:
        return _Quantity(np.full(len(of_model), np.nan), np.full(len(of_model), np.nan), of_model)
    times = fits.rt.predict(lipids.distinct, lipids.points)
    of_standards = lipids.texts([fits.rt.out_of_domain(lipid) for lipid in lipids.distinct])
    reasons = np.where(of_standards != "", of_standards, of_model)
    return _Quantity(lipids.numbers(times.value), lipids.numbers(times.scale), reasons)


def _mobility(lipids: _Lipids, assumed: Sequence[Adduct | None], fits: Fits, model: Model) -> _Quantity:
    rows = np.flatnonzero([ion is not None for ion in assumed])
    index = lipids.of_entry[rows]
    ions, ionised = [ion for ion in assumed if ion], [lipids.distinct[number] for number in index]
    sizes = fits.ccs.predict(
        mobility_points(model, ionised, ions, lipids.inputs[index], lipids.points.take(index))
    )
    value, scale = np.full((2, len(assumed)), np.nan)
    reasons = np.full(len(assumed), "", object)
    value[rows], scale[rows] = sizes.value, sizes.scale
    reasons[rows] = list(map(model.support.ccs_out_of_domain, ionised, ions))
    return _Quantity(value, scale, reasons)


def _reference_notes(lipids: _Lipids, fits: Fits) -> np.ndarray:
    reference = fits.rt.reference if isinstance(fits.rt, ProcessFit) else None
    notes = {
        lipid: f"its reference time is {error:+.2f} min from where the other lipids put it, and is not trusted"
        for lipid, error in (reference.set_aside if reference else {}).items()
    }
    return lipids.texts([notes.get(lipid, "") if notes else "" for lipid in lipids.distinct])


def _detail_notes(lipids: _Lipids, fits: Fits, model: Model) -> np.ndarray:
    reads_index = fits.rt is None or (
        isinstance(fits.rt, ProcessFit) and fits.rt.mode not in CLASS_SEPARATIONS
    )
    isomers = model.support.isomers
    return lipids.texts([details_note(lipid, isomers, reads_index=reads_index) for lipid in lipids.distinct])


def _range_notes(rt: np.ndarray, fits: Fits) -> list[str]:
    low, high = fits.rt_range
    margin = _BEYOND * (high - low)
    notes = ["it elutes well before the first standard", "it elutes well after the last standard"]
    return np.select([rt < low - margin, rt > high + margin], notes, "").tolist()

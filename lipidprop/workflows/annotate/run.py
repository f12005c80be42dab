"""A run's features set against the library of one polarity, with what the model predicts for the matches."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lipidprop.calibration.gp.points import ElutionPoints, MobilityPoints, elution_points, mobility_points
from lipidprop.chem.lipid import Lipid
from lipidprop.models.model import Model
from lipidprop.models.prevalence import species_name
from lipidprop.workflows.annotate.mixture.abundance import first_rates
from lipidprop.workflows.annotate.mixture.features import Features
from lipidprop.workflows.annotate.mixture.fit import Expected, by_mass_alone
from lipidprop.workflows.annotate.mixture.library import ion_library
from lipidprop.workflows.annotate.mixture.masses import match
from lipidprop.workflows.calibrate.cross_fit import CrossFit
from lipidprop.workflows.entries import Entry

# Matches less probable than this by mass alone add nothing to a pattern, so their lipids need no prediction for it.
_FAINT = 0.01


class Run:
    def __init__(self, features: Features, polarity: str, model: Model, standards: Sequence[Lipid]) -> None:
        self.features, self.polarity, self.model = features, polarity, model
        named = {species_name(lipid) for lipid in features.named if lipid and not lipid.labelled}
        self.library = ion_library(model, polarity, named, standards)
        self.matches = match(features, self.library)
        self.lipid = self.library.lipid[self.matches.ion]  # Of each match.
        rates = first_rates(features, self.library)
        self.by_mass = by_mass_alone(features, self.matches, rates)
        self.plausible = np.flatnonzero(self.by_mass > _FAINT)

    def entries(self, matches: np.ndarray) -> list[Entry]:
        return self.library.entries(self.matches.ion[matches])

    def elution_index(self, matches: np.ndarray) -> np.ndarray:
        distinct, of_match = np.unique(self.lipid[matches], return_inverse=True)
        inputs = self.model.inputs([self.library.lipids[lipid] for lipid in distinct])
        return self.model.elution(inputs).index[of_match]

    def expected(self, calibration: CrossFit) -> Expected:
        """Where each match's ion should be, by the fold that does not hold it."""
        lipids, of_match = self._lipids
        fold = calibration.folds(lipids)
        rt, rt_scale = np.full((2, len(lipids)), np.nan)
        for number, fits in enumerate(calibration.fits):
            if fits.rt and len(rows := np.flatnonzero(fold == number)):
                estimate = fits.rt.predict([lipids[row] for row in rows], self._elution[1].take(rows))
                rt[rows], rt_scale[rows] = estimate.value, estimate.scale
        if np.isnan(self.features.ccs).all():
            return Expected(rt[of_match], rt_scale[of_match])

        points, lipid_of_ion, ion_of_match = self._mobility
        log_ccs, ccs_scale = np.full((2, len(points)), np.nan)
        for number, fits in enumerate(calibration.fits):
            rows = np.flatnonzero(fold[lipid_of_ion] == number)
            estimate = fits.ccs.predict(points.take(rows))
            log_ccs[rows], ccs_scale[rows] = estimate.value, np.hypot(estimate.scale, fits.ccs.unknown_offset)
        return Expected(rt[of_match], rt_scale[of_match], log_ccs[ion_of_match], ccs_scale[ion_of_match])

    @cached_property
    def _lipids(self) -> tuple[list[Lipid], np.ndarray]:
        """The distinct lipids that have a match, and each match's index among them."""
        distinct, of_match = np.unique(self.lipid, return_inverse=True)
        return [self.library.lipids[lipid] for lipid in distinct], of_match

    @cached_property
    def _elution(self) -> tuple[np.ndarray, ElutionPoints]:
        inputs = self.model.inputs(self._lipids[0])
        return inputs, elution_points(self.model, self._lipids[0], inputs)

    @cached_property
    def _mobility(self) -> tuple[MobilityPoints, np.ndarray, np.ndarray]:
        (lipids, of_match), (inputs, points) = self._lipids, self._elution
        ions, first, ion_of_match = np.unique(self.matches.ion, return_index=True, return_inverse=True)
        rows, adducts = of_match[first], [self.library.adducts[ion] for ion in ions]
        ionised = [lipids[row] for row in rows]
        return (
            mobility_points(self.model, ionised, adducts, inputs[rows], points.take(rows)),
            rows,
            ion_of_match,
        )

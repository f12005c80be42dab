"""Features that belong to another: isotope peaks, further adducts, dimers and in-source fragments.

Each is found by its mass difference and co-elution, and then competes with the library's lipids for the feature.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from scipy.spatial import KDTree

from lipidprop.calibration.student_t import t_density
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.ions.isotopes import ISOTOPE_STEP
from lipidprop.chem.ions.related import RelatedIon, related_ions
from lipidprop.chem.lipid import Lipid
from lipidprop.workflows.annotate.mixture.features import Features

# How far apart two ions of one compound may be found, in ppm and as a share of the run.
_WINDOW_PPM, _WINDOW_OF_RUN = 15.0, 0.008
# Name, distance in Da, heavy atoms and charge. With 18O, the M+2 and M+3 peaks lie a little under whole 13C steps.
_ISOTOPES = (
    ("M+1", ISOTOPE_STEP, 1, 1),
    ("M+2", 2.0062, 2, 1),
    ("M+3", 3.009, 3, 1),
    ("M+1", ISOTOPE_STEP / 2, 1, 2),
)
# A lipid's M+1 peak over its monoisotopic one, for each Da of its mass.
_M1_PER_DA = 0.00062
# The scale of log intensity ratios about that expectation, for isotope peaks and for unrelated features.
_ISOTOPE_RATIO_SCALE, _CHANCE_RATIO_SCALE = 0.3, 1.8
# Isotope peaks are picked more often under intense features, so each such stratum has its own rate.
_STRATA = 4


@dataclass(frozen=True)
class Links:
    """Each possible explanation of one feature by another."""

    child: np.ndarray
    parent: np.ndarray
    ppm: np.ndarray
    ratio_odds: np.ndarray  # What the ratio of their intensities says for the link.
    group: np.ndarray  # Links of a group are equally common in a run.
    tries: np.ndarray  # How many parents its group was sought for.
    relation: np.ndarray  # "isotope", "adduct", "dimer" or "fragment"
    name: np.ndarray

    def __len__(self) -> int:
        return len(self.child)

    def followed_by(self, other: "Links") -> "Links":
        parts = {
            part.name: np.append(getattr(self, part.name), getattr(other, part.name)) for part in fields(self)
        }
        parts["group"][len(self) :] += self.group.max(initial=-1) + 1
        return Links(**parts)


class Coelution:
    """Finds the features at an m/z that elute with a given one."""

    def __init__(self, features: Features) -> None:
        self._features = features
        self._tree = KDTree(self._points(features.mz, features.rt))

    def isotopes(self) -> Links:
        features = self._features
        names, steps, heavy, charges = map(np.array, zip(*_ISOTOPES, strict=True))
        parent, which = (
            grid.ravel() for grid in np.meshgrid(np.flatnonzero(features.is_real), range(len(steps)))
        )
        group = which * _STRATA + (features.rank[parent] ** 2 * _STRATA).astype(int)
        sought, child, ppm = self._find(parent, features.mz[parent] + steps[which])
        parent, which = parent[sought], which[sought]
        # The envelope of a lipid is nearly Poisson.
        expected = (_M1_PER_DA * features.mz[parent] * charges[which]) ** heavy[which] / np.array(
            [1, 1, 2, 6]
        )[heavy[which]]
        ratio = np.log(features.intensity[child] / features.intensity[parent])
        odds = t_density(ratio - np.log(expected), _ISOTOPE_RATIO_SCALE) / t_density(
            ratio, _CHANCE_RATIO_SCALE
        )
        tries, relation = np.bincount(group)[group[sought]], np.full(len(child), "isotope", object)
        odds = np.nan_to_num(odds, nan=1.0)
        return Links(child, parent, ppm, odds, group[sought], tries, relation, names.astype(object)[which])

    def further_ions(
        self, parents: np.ndarray, lipids: Sequence[Lipid], adducts: Sequence[Adduct], standing: np.ndarray
    ) -> Links:
        """The other ions of features that are taken for these lipids and adducts.

        Of two adducts of one compound, the parent is the one with the higher `standing`.
        """
        features = self._features
        groups: dict[tuple[str, str, str], int] = {}
        rows: list[tuple[int, float, int]] = []
        ions: list[RelatedIon] = []
        for parent, lipid, adduct in zip(parents.tolist(), lipids, adducts, strict=True):
            error = features.mz[parent] / adduct.mz(lipid.mass)
            for ion in related_ions(lipid.lipid_class, adduct.polarity):
                if ion.relation == "fragment" or ion.ion != adduct:
                    group = groups.setdefault((lipid.lipid_class, adduct.name, ion.name), len(groups))
                    rows.append((parent, max(ion.mz(lipid.mass), 1.0) * error, group))
                    ions.append(ion)
        table = np.array(rows).reshape(-1, 3)
        parent_of, group_of = table[:, 0].astype(int), table[:, 2].astype(int)
        sought, child, ppm = self._find(parent_of, table[:, 1])
        relation = np.array([ions[index].relation for index in sought], object)
        name = np.array([ions[index].name for index in sought], object)
        allowed = (relation != "adduct") | (standing[child] < standing[parent_of[sought]])
        tries = np.bincount(group_of)[group_of[sought]]
        return Links(
            child, parent_of[sought], ppm, allowed.astype(float), group_of[sought], tries, relation, name
        )

    def _find(self, parent: np.ndarray, mz: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each pair found: the index into the arguments, the feature, and its mass error."""
        wanted = KDTree(self._points(mz, self._features.rt[parent]))
        pairs = wanted.sparse_distance_matrix(self._tree, 1.0, p=np.inf, output_type="ndarray")
        pairs = np.sort(pairs[pairs["j"] != parent[pairs["i"]]], order=["i", "j"])
        return pairs["i"], pairs["j"], 1e6 * (self._features.mz[pairs["j"]] / mz[pairs["i"]] - 1)

    def _points(self, mz: np.ndarray, rt: np.ndarray) -> np.ndarray:
        return np.column_stack([1e6 * np.log(mz) / _WINDOW_PPM, rt / (_WINDOW_OF_RUN * self._features.span)])

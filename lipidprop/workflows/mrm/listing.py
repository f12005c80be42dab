"""Each lipid's transitions as rows of the list, with what interferes and a collision energy."""

from collections.abc import Sequence
from math import hypot, isnan

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE, t_quantile
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.chem.ions.transitions import Product, label_doubt, starting_energy
from lipidprop.messages import join_notes
from lipidprop.workflows.mrm.interference import Channel, Crosstalk, find_crosstalk
from lipidprop.workflows.mrm.requests import OwnTransition, Request
from lipidprop.workflows.mrm.targets import Target
from lipidprop.workflows.mrm.windows import Windows

# Keeps a cell readable, and within what a spreadsheet holds.
_MOST_IN_A_CELL = 20


def list_transitions(
    targets: Sequence[Target],
    requests: Sequence[Request],
    energies: np.ndarray,
    windows: Windows,
    peak_width: float,
    tolerance: Tolerance,
) -> pd.DataFrame:
    """One row for each transition, or error. `target` and `row` give its lipid's place, and its row of the input."""
    own = [_transitions(target, request) for target, request in zip(targets, requests, strict=True)]
    signs = [int(np.sign(target.ions.precursor.charge)) if target.ions else 0 for target in targets]
    channels = [Channel(*one[:2], sign) for each, sign in zip(own, signs, strict=True) for one in each]
    crosstalk = iter(find_crosstalk(channels, [target.ions for target in targets], tolerance))
    neighbours = _Neighbours(targets, windows, peak_width)
    rows: list[dict[str, object]] = []
    for index, (target, request) in enumerate(zip(targets, requests, strict=True)):
        shared = {**target.identity(), "status": target.status, "note": target.note, "target": index}
        lipid, ion, ions = target.entry.lipid, target.entry.ion, target.ions
        if not lipid or not ion or not ions:
            rows.append({**shared, "row": request.rows[0]})
            continue
        products = [_on_record(ions.formed, one.product_mz, tolerance) for one in own[index]]
        cells = [neighbours.sorted(index, next(crosstalk)) for _ in products]
        quantifier = 0 if request.own else _quantifier(products, [len(near) for near, _ in cells])
        note = join_notes("" if request.own else ions.note, target.note, label_doubt(lipid, target.name))
        for rank, (one, product, (near, apart)) in enumerate(zip(own[index], products, cells, strict=True)):
            given = energies[[one.row] if request.own else request.rows]
            given = given[np.isfinite(given)]
            rows.append(
                {
                    **shared,
                    "row": one.row,
                    "precursor_mz": round(one.precursor_mz, 5),
                    "product_mz": round(one.product_mz, 5),
                    "product": product.name if product else f"m/z {one.product_mz:.1f}",
                    "product_charge": product.charge if product else signs[index],
                    "rt_pred": target.rt_pred,
                    "interferes_with": _cell(near),
                    "separated_from": _cell(apart),
                    "note": note,
                    "polarity": ion.polarity,
                    "quantifier": rank == quantifier,
                    "collision_energy": given[0] if len(given) else starting_energy(lipid, ion, product),
                    "collision_energy_from": "input" if len(given) else "starting value",
                }
            )
    return pd.DataFrame(rows, columns=None if rows else ["target", "row"])


def _transitions(target: Target, request: Request) -> list[OwnTransition]:
    if not target.ions:
        return []
    precursor = target.ions.precursor.mz
    return request.own or [OwnTransition(precursor, one.mz, request.rows[0]) for one in target.ions.monitored]


def _on_record(formed: Sequence[Product], mz: float, tolerance: Tolerance) -> Product | None:
    product = min(formed, key=lambda product: abs(product.mz - mz))
    return product if abs(product.mz - mz) <= tolerance.width(mz) else None


def _quantifier(products: Sequence[Product | None], interferences: Sequence[int]) -> int:
    """The class's first product, which is its strongest. Of chains' ions, which are alike, the cleanest."""
    chains = [rank for rank, product in enumerate(products) if product and product.names_a_chain]
    return min(chains, key=interferences.__getitem__) if 0 in chains else 0


class _Neighbours:
    def __init__(self, targets: Sequence[Target], windows: Windows, peak_width: float) -> None:
        self._names, self._peak_width = [target.name for target in targets], peak_width
        self._times, self._halves = windows.centre.tolist(), windows.half.tolist()
        # Drift moves two measured times together, so their distance is known.
        self._doubts = (t_quantile(DEFAULT_COVERAGE) * windows.scale * ~windows.is_measured).tolist()

    def sorted(self, index: int, crosstalk: Sequence[Crosstalk]) -> tuple[list[str], list[str]]:
        """Those that RT may not separate, and the others: "HexCer d18:1/18:0 (M+1 at 28%, 0.35 min later, ...)"."""
        near: list[str] = []
        apart: list[str] = []
        for talk in sorted(crosstalk, key=lambda talk: abs(self._times[talk.source] - self._times[index])):
            other = talk.source
            if other == index:
                continue
            signal = talk.peak + (f" at {100 * talk.share:.2g}%" if talk.isotope else "")
            gap = self._times[other] - self._times[index]
            if isnan(gap):
                near.append(f"{self._names[other]} ({signal}, RT not known)")
                continue
            enough = self._peak_width + hypot(self._doubts[other], self._doubts[index])
            is_apart = abs(gap) > min(enough, self._halves[other] + self._halves[index])
            outcome = "does not separate" if abs(gap) <= self._peak_width else "may not separate"
            when = f"{abs(gap):.2f} min {'later' if gap > 0 else 'earlier'}"
            text = f"{self._names[other]} ({signal}, {when}, RT {'separates' if is_apart else outcome} them)"
            (apart if is_apart else near).append(text)
        return near, apart


def _cell(texts: list[str]) -> str:
    """Joined by a bar, since names hold semicolons."""
    more = len(texts) - _MOST_IN_A_CELL
    return " | ".join(texts[:_MOST_IN_A_CELL] + [f"and {more} more"] * (more > 0))

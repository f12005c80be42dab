"""What each argument of the public functions may be. A name means the same everywhere, so it has one rule.

Tables, spectra and calibrations are checked where they are opened, and so are names of modes, classes and adducts.
"""

import functools
import inspect
import reprlib
from collections.abc import Callable, Collection, Iterator, Mapping
from math import inf
from numbers import Integral, Real
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lipidprop.chem.classes import POLARITIES
from lipidprop.chem.ions.transitions import ANIONS
from lipidprop.errors import LipidpropError


class Requirement(NamedTuple):
    expected: str  # completes "NAME must be ..."
    allows: Callable[[Any], bool]


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _is_path(value: Any) -> bool:
    return isinstance(value, str | PathLike) and "\0" not in str(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_whole(value: Any) -> bool:
    return _is_number(value) and isinstance(value, Integral)


def _one_or_more(is_right: Callable[[Any], bool]) -> Callable[[Any], bool]:
    def allows(value: Any) -> bool:
        is_list = isinstance(value, Collection) and not isinstance(
            value, str | bytes | Mapping | pd.DataFrame
        )
        return all(map(is_right, value)) if is_list else is_right(value)

    return allows


def _by_name(is_right: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: (
        isinstance(value, Mapping) and all(_is_text(k) and is_right(v) for k, v in value.items())
    )


def _one_of(*choices: str) -> Requirement:
    return Requirement(" or ".join(map(repr, choices)), lambda value: _is_text(value) and value in choices)


_RULES_BY_NAMES = {
    "mode recipe lc_method quantity level ambiguous near to title format rt_unit encoding decimal adduct "
    "lipid_class": Requirement("text", _is_text),
    "tolerance precursor_tolerance fragment_tolerance resolution": Requirement(
        "text with its unit, as in '10 ppm' or '0.01 Da'", _is_text
    ),
    "polarity": _one_of(*POLARITIES),
    "anion": _one_of(*ANIONS),
    "fdr": Requirement(
        "a number between 0 and 1, as in 0.05", lambda value: _is_number(value) and 0 < value <= 1
    ),
    "coverage window_coverage": Requirement(
        "a number between 0 and 1, as in 0.9", lambda value: _is_number(value) and 0 < value < 1
    ),
    "peak_width rt_tolerance_min ccs_tolerance_percent cycle_time_s min_dwell_ms max_window_min drift_min": Requirement(
        "a number greater than 0", lambda value: _is_number(value) and 0 < value < inf
    ),
    "pause_ms switch_ms": Requirement(
        "a number, 0 or more", lambda value: _is_number(value) and 0 <= value < inf
    ),
    "count": Requirement("a whole number, at least 1", lambda value: _is_whole(value) and value >= 1),
    "proposals": Requirement("a whole number, 0 or more", lambda value: _is_whole(value) and value >= 0),
    "carbons double_bonds": Requirement(
        "a whole number of 0 or more, a (lowest, highest) tuple or a list",
        _one_or_more(lambda value: _is_whole(value) and value >= 0),
    ),
    "odd_chains isotope_correction m4_correction monoisotopic_correction drop_sparse fill_zeros "
    "keep_measured": Requirement("True or False", lambda value: isinstance(value, bool | np.bool_)),
    "drop_rejected add_results measured_times drop_qualifiers": Requirement(
        "True or False", lambda value: isinstance(value, bool | np.bool_)
    ),
    "path plots": Requirement("a path", _is_path),
    "output base_address cache manifest descriptors": Requirement("a path", _is_path),
    "accelerator strategy": Requirement("text", _is_text),
    "devices": Requirement(
        "a number, or text such as '0,1'", lambda v: _is_text(v) or (_is_whole(v) and v >= 1)
    ),
    "seed": Requirement("a whole number, 0 or more", lambda value: _is_whole(value) and 0 <= value < 2**63),
    "steps": Requirement("a whole number, at least 20", lambda value: _is_whole(value) and value >= 20),
    "model start_from": Requirement(
        "'net', 'lasso' or a checkpoint's path",
        lambda value: _is_path(value) or hasattr(value, "featuriser"),  # a loaded one, as training passes it
    ),
    "progress": Requirement("a function of (done, total)", callable),
    "result": Requirement(
        "a DataFrame that lipidprop returned", lambda value: isinstance(value, pd.DataFrame)
    ),
    "sheet": Requirement(
        "a sheet's name, or its number from 1", lambda v: _is_text(v) or (_is_whole(v) and v >= 1)
    ),
    "samples qc": Requirement("a header or a list of headers", _one_or_more(_is_text)),
    "mix unit": Requirement("text", _is_text),
    "match_by": _one_of("auto", "mz", "name"),
    "dilution resolving_power_mz": Requirement(
        "a number greater than 0", lambda value: _is_number(value) and 0 < value < inf
    ),
    # The lower bound catches 75 or 75.000 for 75,000.
    "resolving_power": Requirement(
        "a number of 100 or more, as in 75000", lambda value: _is_number(value) and 100 <= value < inf
    ),
    "columns": Requirement(
        "a dict of headers by field", _by_name(lambda value: value is None or _is_text(value))
    ),
    "glycans": Requirement("a dict of glycan trees by name", _by_name(_is_text)),
    "rt_windows": Requirement("a dict of (start, end) by class", _by_name(lambda value: not _is_text(value))),
}
RULES = {name: rule for names, rule in _RULES_BY_NAMES.items() for name in names.split()}

# Functions that take more than the usual for an argument.
_SEVERAL = Requirement("text or a list of texts", _one_or_more(_is_text))
_WIDER = {
    ("build_library", "adduct"): _SEVERAL,
    ("enumerate_panel", "lipid_class"): _SEVERAL,
    ("figures", "lipid_class"): _SEVERAL,
    ("load_calibration", "path"): Requirement(
        "a path or an open file", lambda v: _is_path(v) or hasattr(v, "read")
    ),
    **dict.fromkeys(
        [("quantify", "adduct"), ("species_database", "adduct")],
        Requirement("text or a dict of adducts by class", lambda v: _is_text(v) or _by_name(_is_text)(v)),
    ),
}


def check(name: str, value: Any, rule: Requirement | None = None) -> None:
    rule = rule or RULES[name]
    if not rule.allows(value):
        shown = repr(value) if _is_number(value) else " ".join(reprlib.repr(value).split())
        raise LipidpropError(f"{name} must be {rule.expected}, not {shown}.")


def checked(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, raising LipidpropError for an argument that breaks its rule."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def with_checks(*arguments: Any, **options: Any) -> Any:
        given = signature.bind(*arguments, **options)
        for name, value in given.arguments.items():
            rule = _WIDER.get((function.__name__, name), RULES.get(name))
            if rule and value is not signature.parameters[name].default:
                if isinstance(value, Iterator) and not hasattr(value, "read"):  # a check would use it up
                    value = given.arguments[name] = list(value)
                check(name, value, rule)
        return function(*given.args, **given.kwargs)

    return with_checks

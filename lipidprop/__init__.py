"""Retention times and collision cross sections of lipids, from their names."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lipidprop.versioning import VERSION

if TYPE_CHECKING:
    from lipidprop.chem.lipid import Lipid as Lipid
    from lipidprop.chem.names.reader import parse as parse
    from lipidprop.datasets.rebuild import rebuild_data as rebuild_data
    from lipidprop.errors import LipidpropError as LipidpropError
    from lipidprop.errors import LipidpropWarning as LipidpropWarning
    from lipidprop.io.tables.table import Table as Table
    from lipidprop.io.tables.table import read_table as read_table
    from lipidprop.training.workflow import train as train
    from lipidprop.workflows.annotate.workflow import annotate as annotate
    from lipidprop.workflows.calibrate.result import Calibration as Calibration
    from lipidprop.workflows.calibrate.result import load_calibration as load_calibration
    from lipidprop.workflows.calibrate.workflow import calibrate as calibrate
    from lipidprop.workflows.calibrate.workflow import lc_methods as lc_methods
    from lipidprop.workflows.export import export as export
    from lipidprop.workflows.gsl.match import match_gsl as match_gsl
    from lipidprop.workflows.library import annotate_msp as annotate_msp
    from lipidprop.workflows.library import build_library as build_library
    from lipidprop.workflows.library import enumerate_panel as enumerate_panel
    from lipidprop.workflows.mrm.check import check_mrm as check_mrm
    from lipidprop.workflows.mrm.load import mrm_load as mrm_load
    from lipidprop.workflows.mrm.schedule import schedule_mrm as schedule_mrm
    from lipidprop.workflows.predict.workflow import predict as predict
    from lipidprop.workflows.quantify.workflow import quantify as quantify
    from lipidprop.workflows.report.figures import figures as figures
    from lipidprop.workflows.report.page import report as report
    from lipidprop.workflows.score.workflow import score as score
    from lipidprop.workflows.suggest import suggest as suggest

# Imported on first use, so that `lipidprop --help` does not wait for pandas and RDKit.
_PUBLIC = {
    "Lipid": "chem.lipid",
    "parse": "chem.names.reader",
    "LipidpropError": "errors",
    "LipidpropWarning": "errors",
    "Table": "io.tables.table",
    "read_table": "io.tables.table",
    "Calibration": "workflows.calibrate.result",
    "load_calibration": "workflows.calibrate.result",
    "calibrate": "workflows.calibrate.workflow",
    "lc_methods": "workflows.calibrate.workflow",
    "predict": "workflows.predict.workflow",
    "annotate": "workflows.annotate.workflow",
    "score": "workflows.score.workflow",
    "figures": "workflows.report.figures",
    "report": "workflows.report.page",
    "quantify": "workflows.quantify.workflow",
    "match_gsl": "workflows.gsl.match",
    "schedule_mrm": "workflows.mrm.schedule",
    "mrm_load": "workflows.mrm.load",
    "check_mrm": "workflows.mrm.check",
    "enumerate_panel": "workflows.library",
    "export": "workflows.export",
    "build_library": "workflows.library",
    "annotate_msp": "workflows.library",
    "suggest": "workflows.suggest",
    "train": "training.workflow",
    "rebuild_data": "datasets.rebuild",
}

__all__ = sorted(_PUBLIC)
__version__ = VERSION


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'lipidprop' has no attribute {name!r}")
    value = getattr(import_module(f"lipidprop.{_PUBLIC[name]}"), name)
    # parse checks its one argument itself, and stays free of pandas.
    if not isinstance(value, type) and name != "parse":
        value = import_module("lipidprop.arguments").checked(value)
        value.__module__ = __name__  # where pickle finds it, to hand it to another process
    return globals().setdefault(name, value)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

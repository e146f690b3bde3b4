"""Crude pickup and delivery with time windows (Furtado, Munari and Morabito)."""

from workbench.plots.levels import load_chart
from workbench.registry import Problem
from workbench.solvers.model import as_method
from workbench.tanker import cuts as _cuts
from workbench.tanker import schema as _schema
from workbench.tanker.auto import auto as _auto
from workbench.tanker.check import check as _check
from workbench.tanker.figures import schedule, utilisation_chart
from workbench.tanker.generate import generate
from workbench.tanker.instance import TankerInstance
from workbench.tanker.model import compact_model
from workbench.tanker.obstacles import obstacles as _obstacles
from workbench.tanker.replanning import freeze, lock
from workbench.tanker.routes import route_model
from workbench.tanker.ship_routing import read_text as _read_text

__all__ = [
    "TankerInstance",
    "compact_model",
    "freeze",
    "generate",
    "load_chart",
    "lock",
    "route_model",
    "schedule",
    "utilisation_chart",
]

_METHODS = {"auto": _auto, "compact": as_method(compact_model), "cuts": _cuts.cuts, "lazy-cuts": _cuts.lazy_cuts}
_PROBLEM = Problem(_schema.SCHEMA, _schema.validate, TankerInstance, _check, _METHODS, _obstacles, _read_text)

"""Rerouting one supply vessel in real time (Kovalski, 2019)."""

from workbench.dispatch import schema as _schema
from workbench.dispatch.auto import auto as _auto
from workbench.dispatch.auto import mtz as _mtz
from workbench.dispatch.check import check as _check
from workbench.dispatch.figures import decision_map, simulation_chart
from workbench.dispatch.instance import DispatchInstance
from workbench.dispatch.live import Decision, LiveVoyage
from workbench.dispatch.model import mtz_model
from workbench.dispatch.simulation import compare_directions, simulate
from workbench.registry import Problem

__all__ = [
    "Decision",
    "DispatchInstance",
    "LiveVoyage",
    "compare_directions",
    "decision_map",
    "mtz_model",
    "simulate",
    "simulation_chart",
]

_METHODS = {"auto": _auto, "mtz": _mtz}
_PROBLEM = Problem(_schema.SCHEMA, _schema.validate, DispatchInstance, _check, _METHODS)

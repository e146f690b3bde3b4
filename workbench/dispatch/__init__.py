"""Rerouting one supply vessel in real time (Kovalski, 2019)."""

from workbench.dispatch import methods as _methods
from workbench.dispatch.check import check as _check
from workbench.dispatch.figures import decision_map, simulation_chart
from workbench.dispatch.instance import SCHEMA as _SCHEMA
from workbench.dispatch.instance import DispatchInstance
from workbench.dispatch.instance import validate as _validate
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

_PROBLEM = Problem(_SCHEMA, _validate, DispatchInstance, _check, {"auto": _methods.auto, "mtz": _methods.mtz})

"""Periodic location-routing (Torres Ortiz, 2019)."""

from workbench.location import schema as _schema
from workbench.location.auto import auto as _auto
from workbench.location.auto import search as _search
from workbench.location.check import check as _check
from workbench.location.figures import calendar, daily_maps, fleet_chart
from workbench.location.flow import flow_model
from workbench.location.instance import LocationInstance
from workbench.location.model import flexible_model, partition_model
from workbench.location.obstacles import obstacles as _obstacles
from workbench.location.prodhon import read_text as _read_text
from workbench.registry import Problem
from workbench.solvers.model import as_method

__all__ = [
    "LocationInstance",
    "calendar",
    "daily_maps",
    "fleet_chart",
    "flexible_model",
    "flow_model",
    "partition_model",
]

_METHODS = {"auto": _auto, "search": _search, "flow": as_method(flow_model), "partition": as_method(partition_model)}
_PROBLEM = Problem(_schema.SCHEMA, _schema.validate, LocationInstance, _check, _METHODS, _obstacles, _read_text)

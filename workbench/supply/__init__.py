"""Periodic supply vessel planning, with transfers between ports (Torres Ortiz, 2019)."""

from workbench.registry import Problem
from workbench.solvers.model import as_method
from workbench.supply import schema as _schema
from workbench.supply.auto import auto as _auto
from workbench.supply.check import check as _check
from workbench.supply.figures import calendar, deck_chart
from workbench.supply.generate import generate
from workbench.supply.instance import SupplyInstance
from workbench.supply.model import voyage_model
from workbench.supply.obstacles import obstacles as _obstacles
from workbench.supply.vessel_indexed import vessel_model

__all__ = ["SupplyInstance", "calendar", "deck_chart", "generate", "vessel_model", "voyage_model"]

_METHODS = {"auto": _auto, "circulation": as_method(voyage_model), "vessel": as_method(vessel_model)}
_PROBLEM = Problem(_schema.SCHEMA, _schema.validate, SupplyInstance, _check, _METHODS, _obstacles)

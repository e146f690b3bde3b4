"""Crude inventory routing in continuous time (Stanzani, Pureza and Morabito)."""

from workbench.offtake import schema as _schema
from workbench.offtake.auto import auto as _auto
from workbench.offtake.check import check as _check
from workbench.offtake.figures import berth_chart, delivery_chart, margin_chart, stock_chart
from workbench.offtake.generate import generate
from workbench.offtake.instance import OfftakeInstance
from workbench.offtake.model import compact as _compact
from workbench.offtake.model import compact_model
from workbench.offtake.multistart import multistart as _multistart
from workbench.offtake.multistart import rank_rules
from workbench.offtake.obstacles import obstacles as _obstacles
from workbench.registry import Problem

__all__ = [
    "OfftakeInstance",
    "berth_chart",
    "compact_model",
    "delivery_chart",
    "generate",
    "margin_chart",
    "rank_rules",
    "stock_chart",
]

_METHODS = {"auto": _auto, "compact": _compact, "multistart": _multistart}
_PROBLEM = Problem(_schema.SCHEMA, _schema.validate, OfftakeInstance, _check, _METHODS, _obstacles)

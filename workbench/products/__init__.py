"""Multi-product maritime inventory routing (Costa, 2018)."""

from typing import Any as _Any

from workbench.products import matheuristics as _paper
from workbench.products import schema as _schema
from workbench.products.auto import auto as _auto
from workbench.products.changes import WhatIf, what_if
from workbench.products.check import check as _check
from workbench.products.figures import breach_chart, cargo_chart, export_chart, home_map, regrades, stock_chart
from workbench.products.generate import generate
from workbench.products.instance import ProductsInstance
from workbench.products.model import inventory_model
from workbench.registry import Problem

__all__ = [
    "ProductsInstance",
    "WhatIf",
    "breach_chart",
    "cargo_chart",
    "export_chart",
    "generate",
    "home_map",
    "inventory_model",
    "regrades",
    "stock_chart",
    "what_if",
]

_METHODS: dict[str, _Any] = {
    "auto": _auto,
    "mip": _paper.mip,
    "relax-and-fix": _paper.relax_and_fix,
    "fix-and-optimize": _paper.fix_and_optimize,
    "coarse-to-fine": _paper.coarse_to_fine,
    "all-pairs": _paper.all_pairs,
}
_PROBLEM = Problem(_schema.SCHEMA, _schema.validate, ProductsInstance, _check, _METHODS)

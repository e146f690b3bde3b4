"""Multi-product maritime inventory routing (Costa, 2018)."""

from workbench.products import schema as _schema
from workbench.products.auto import auto as _auto
from workbench.products.check import check as _check
from workbench.products.generate import generate
from workbench.products.instance import ProductsInstance
from workbench.products.model import inventory_model
from workbench.registry import Problem

__all__ = ["ProductsInstance", "generate", "inventory_model"]

_METHODS = {"auto": _auto}
_PROBLEM = Problem(_schema.SCHEMA, _schema.validate, ProductsInstance, _check, _METHODS)

"""Lesson 1: set partitioning and symmetry, in planning supply vessels."""

from workbench.teaching.supply.exercises import mark
from workbench.teaching.supply.field import (
    campos_cluster,
    measure,
    plan,
    tiny_instance,
    with_vessels,
)

__all__ = ["campos_cluster", "mark", "measure", "plan", "tiny_instance", "with_vessels"]

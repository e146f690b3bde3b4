"""The lesson on location: weak and strong formulations."""

from workbench.teaching.location.exercises import mark
from workbench.teaching.location.pictures import draw, fleet_chart, link_chart, load_chart
from workbench.teaching.location.tiny import (
    all_routes,
    driven_plan,
    first_fraction,
    plan,
    tiny_instance,
)

__all__ = [
    "all_routes",
    "draw",
    "driven_plan",
    "first_fraction",
    "fleet_chart",
    "link_chart",
    "load_chart",
    "mark",
    "plan",
    "tiny_instance",
]

"""The lesson on offtake: one vessel that shuttles between a platform and a terminal."""

from workbench.teaching.offtake.exercises import mark
from workbench.teaching.offtake.figures import lift_chart, sketch, stock_chart, trip_chart
from workbench.teaching.offtake.shuttle import (
    calls_made,
    plan_of,
    show_tables,
    tiny_instance,
)

__all__ = [
    "calls_made",
    "lift_chart",
    "mark",
    "plan_of",
    "show_tables",
    "sketch",
    "stock_chart",
    "tiny_instance",
    "trip_chart",
]

"""What lesson 6 needs besides its mathematics: a tiny instance, figures and exercise checks."""

from workbench.teaching.charts import bars
from workbench.teaching.products.exercises import mark
from workbench.teaching.products.figures import (
    diary,
    hold_chart,
    sea_map,
    share_chart,
    window_chart,
)
from workbench.teaching.products.tiny import Step, legs, plan, plan_of, roll, tanks, tiny_instance

__all__ = [
    "Step",
    "bars",
    "diary",
    "hold_chart",
    "legs",
    "mark",
    "plan",
    "plan_of",
    "roll",
    "sea_map",
    "share_chart",
    "tanks",
    "tiny_instance",
    "window_chart",
]

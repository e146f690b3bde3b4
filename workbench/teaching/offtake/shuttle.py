"""The tiny instance, and the way from a list of calls to a plan for it."""

from collections.abc import Iterable
from functools import cache
from typing import cast

import cvxpy as cp
import pandas as pd
from IPython.display import HTML

from workbench.api import load
from workbench.basics.errors import InputError
from workbench.offtake import OfftakeInstance

Calls = list[tuple[float, float]]  # at the platform: the hour each starts, and the m³ it lifts

HORIZON = 360
PRODUCTION = 500
FIRST_STOCK = 37_000
MIN_STOCK = 5_000
MAX_STOCK = 60_000
CAPACITY = 60_000
DEMAND = 177_000
SERVICE_HOURS = 12
MILES = 180
KNOTS = 12
LEG_HOURS = MILES / KNOTS

_SITE = {"y": 0, "service_hours": SERVICE_HOURS, "berthing_fee": 5_000}
_ROWS = {
    "platforms": {
        "name": "Platform",
        "x": MILES,
        **_SITE,
        "production_m3_per_hour": PRODUCTION,
        "stock_m3": FIRST_STOCK,
        "min_stock_m3": MIN_STOCK,
        "max_stock_m3": MAX_STOCK,
    },
    "terminals": {"name": "Terminal", "x": 0, **_SITE},
    "vessels": {
        "name": "Shuttle",
        "capacity_m3": CAPACITY,
        "speed_knots": KNOTS,
        "sailing_cost_per_day": 24_000,
        "start_site": "Terminal",
    },
    "demands": {"terminal": "Terminal", "crude": "Platform", "volume_m3": DEMAND},
}


@cache
def tiny_instance() -> OfftakeInstance:
    """A synthetic platform, terminal and vessel. Three trips will do, but only if well timed."""
    settings = {"problem": "offtake", "horizon": HORIZON, "source": "Synthetic, for a lesson"}
    tables = {name: pd.DataFrame([row]) for name, row in _ROWS.items()}
    return cast(OfftakeInstance, load({"settings": settings, **tables}))


def show_tables() -> HTML:
    """The tiny instance's tables, without the columns that it leaves at their defaults."""
    tables = [
        f"<p><b>{name}</b></p>{pd.DataFrame([row]).to_html(index=False)}"
        for name, row in _ROWS.items()
    ]
    return HTML("".join(tables))


def plan_of(calls: Iterable[tuple[float, float]]) -> pd.DataFrame:
    """The plan in which the vessel makes these calls, and takes each lift straight to the terminal.

    Raises:
        InputError: If a call is not a pair of an hour and a volume.
    """
    rows: list[tuple[str, str, float, float | None]] = []
    for call in calls:
        try:
            hour, volume = call
        except (TypeError, ValueError):
            raise InputError(f"a call is a pair such as (40, 45_000), not {call!r}") from None
        rows.append(("Platform", "load", volume, hour))
        rows.append(("Terminal", "discharge", volume, None))
    plan = pd.DataFrame(rows, columns=["site", "action", "quantity", "start"])
    plan.insert(0, "vessel", "Shuttle")
    plan.insert(3, "item", "Platform")
    return plan


def calls_made(made: cp.Variable, start: cp.Variable, lift: cp.Variable) -> Calls:
    """The hour and the volume of each call that a solved model makes.

    Raises:
        InputError: If the model has no solution.
    """
    if made.value is None:
        raise InputError("the model has no solution; look for a rule that is too strict")
    values = zip(made.value, start.value, lift.value, strict=True)
    return [
        (round(float(hour), 3), round(float(volume), 3))
        for is_made, hour, volume in values
        if round(is_made)
    ]

"""The lesson's synthetic instance, and the ways from a student's rows or variables to a plan."""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import permutations
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from workbench.api import load
from workbench.basics.arrays import Floats
from workbench.basics.errors import InputError, unknown
from workbench.products.instance import ProductsInstance

DAYS = 16
VESSEL = "Tanker"
CAPACITY_T = 20_000
PORTS = ["Refinery", "City", "Island"]
POSITIONS = {"x": [0, 220, 150], "y": [0, 0, 400]}  # nautical miles
TRACE = 1e-4  # a smaller value is a solver's way of writing zero

Job = tuple[int, str, str, float]  # a day, a port, a product and tonnes


class Step(NamedTuple):
    """One solve of the lesson's model, in which the legs of a window of days are whole.

    `sail` has a row for each leg, `in_port` for each port and `move` for each tank. All three have
    a column for each day.
    """

    first_day: int
    last_day: int
    cost: float
    sail: Floats
    in_port: Floats
    move: Floats


SolveStep = Callable[[Step | None, int, int], Step]


def tanks() -> pd.DataFrame:
    """The four tanks. `gain_t` is a day's production, or if negative its demand."""
    rows = [
        ("Refinery", "diesel", 12_000, 30_000, 2_000),
        ("Refinery", "fuel oil", 10_000, 24_000, 1_000),
        ("City", "diesel", 8_000, 16_000, -2_000),
        ("Island", "fuel oil", 8_000, 14_000, -1_000),
    ]
    return pd.DataFrame(rows, columns=["port", "product", "stock_t", "max_stock_t", "gain_t"])


@cache
def tiny_instance() -> ProductsInstance:
    """One vessel, three ports and two products. Only sailing and breaches cost money."""
    table = tanks()
    gain = table.pop("gain_t")
    rates = table[["port", "product"]].assign(
        production_t_per_day=gain.clip(lower=0), demand_t_per_day=(-gain).clip(lower=0)
    )
    vessel = {
        "name": VESSEL,
        "capacity_t": CAPACITY_T,
        "speed_knots": 10,
        "start_site": "Refinery",
        "sailing_cost_per_day": 20_000,
    }
    tables = {
        "settings": {"problem": "products", "horizon_days": DAYS, "stock_penalty": 10},
        "ports": pd.DataFrame({"name": PORTS, **POSITIONS}),
        "products": pd.DataFrame({"name": table["product"].unique()}),
        "tanks": table.assign(loading=gain > 0, discharging=gain < 0),
        "rates": rates,
        "vessels": pd.DataFrame([vessel]),
    }
    return cast(ProductsInstance, load(tables))


def legs() -> pd.DataFrame:
    """The six passages from one port to another, with their days at sea."""
    sailing_days = tiny_instance().sailing_days[0]
    rows = [
        (PORTS[origin], PORTS[destination], int(sailing_days[origin, destination]))
        for origin, destination in permutations(range(len(PORTS)), 2)
    ]
    return pd.DataFrame(rows, columns=["from", "to", "days"])


def action_at(port: str) -> str:
    """The vessel loads at the refinery, and discharges everywhere else."""
    return "load" if port == "Refinery" else "discharge"


def plan(jobs: Iterable[Job]) -> pd.DataFrame:
    """The table that `wb.check` reads, from rows of a day, a port, a product and tonnes."""
    rows = []
    for job in jobs:
        if not isinstance(job, tuple | list) or len(job) != 4 or not isinstance(job[0], int):
            raise InputError(f"a row should be (day, port, product, tonnes), but one is {job!r}")
        day, port, product, tonnes = job
        if port not in PORTS:
            raise InputError(unknown("port", str(port), PORTS))
        rows.append((VESSEL, port, action_at(port), product, tonnes, 24 * (day - 1)))
    table = pd.DataFrame(rows, columns=["vessel", "site", "action", "item", "quantity", "start"])
    return table.sort_values("start", kind="stable", ignore_index=True)


def plan_of(step: Step) -> pd.DataFrame:
    """The plan in a solution whose legs are all whole. It calls even where it moves nothing."""
    if not np.allclose(step.sail, step.sail.round(), atol=TRACE):
        raise InputError("this step still has fractions of the vessel, so it is not yet a plan")
    is_there = step.in_port > 0.5
    arrives = np.diff(is_there.astype(int), axis=1, prepend=0) > 0
    jobs = []
    for tank, moves in zip(tanks().itertuples(), step.move, strict=True):
        for column in np.flatnonzero((moves > TRACE) | arrives[PORTS.index(tank.port)]):
            jobs.append((int(column) + 1, tank.port, tank.product, max(0.0, moves[column])))
    return plan(jobs)


def windows(length: int) -> list[tuple[int, int]]:
    """The first and last day of each window of this length. The last window may be shorter."""
    return [(first, min(first + length - 1, DAYS)) for first in range(1, DAYS + 1, length)]


def roll(solve_step: SolveStep, length: int) -> list[Step]:
    """The steps of relax-and-fix with windows of this length."""
    steps: list[Step] = []
    for first_day, last_day in windows(length):
        steps.append(solve_step(steps[-1] if steps else None, first_day, last_day))
    return steps

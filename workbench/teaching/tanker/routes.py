"""Routes of the lesson's instances, in which a vessel carries one cargo at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import pandas as pd

from workbench.basics.errors import InputError, unknown
from workbench.core.instance import Instance
from workbench.tables.schema import Row
from workbench.teaching.tanker.instances import CALL_HOURS, sailing_hours


class Trip(NamedTuple):
    """One cargo's part of a route."""

    cargo: str
    start: int  # of its loading
    end: int  # of its discharge
    hours_late: int
    cost: int  # of sailing to it empty, and on with it aboard


class Route(NamedTuple):
    """A vessel's cargoes in order, what sailing them costs, and whether it misses a window."""

    vessel: str
    cargoes: tuple[str, ...]
    cost: int
    late: bool
    end: int  # the hour at which its last discharge is over


class _Facts(NamedTuple):
    """An instance's tables, in a form that is quick to look up."""

    vessels: dict[str, Row]
    cargoes: dict[str, Row]
    hours: dict[str, dict[str, int]]  # by platform and terminal


@lru_cache(maxsize=8)
def _facts(instance: Instance) -> _Facts:
    tables = instance.tables
    return _Facts(
        vessels={row.name: row for row in tables["vessels"].itertuples()},
        cargoes={row.name: row for row in tables["cargoes"].itertuples()},
        hours=sailing_hours().to_dict(),
    )


def _named(kind: str, name: str, rows: Mapping[str, Row]) -> Row:
    if name not in rows:
        raise InputError(unknown(kind, str(name), rows))
    return rows[name]


def trips(instance: Instance, vessel: str, cargoes: Iterable[str]) -> Iterator[Trip]:
    """The vessel carries these cargoes in turn, and starts each as soon as it can."""
    facts = _facts(instance)
    tanker = _named("vessel", vessel, facts.vessels)
    terminal = tanker.start_site
    free_at = 0
    for name in cargoes:
        cargo = _named("cargo", name, facts.cargoes)
        ballast = facts.hours[cargo.origin][terminal]
        laden = facts.hours[cargo.origin][cargo.destination]
        start = max(round(cargo.load_earliest), free_at + ballast)
        free_at = start + CALL_HOURS + laden + CALL_HOURS
        terminal = cargo.destination
        hours_late = max(0, start - round(cargo.load_latest))
        cost = round((ballast + laden) * tanker.sailing_cost_per_day / 24)
        yield Trip(name, start, free_at, hours_late, cost)


def follow(instance: Instance, vessel: str, cargoes: Sequence[str]) -> Route:
    """The route on which this vessel carries these cargoes, with `cost`, `late` and `end`."""
    its_trips = list(trips(instance, vessel, cargoes))
    cost = sum(trip.cost for trip in its_trips)
    late = any(trip.hours_late for trip in its_trips)
    end = its_trips[-1].end if its_trips else 0
    return Route(vessel, tuple(cargoes), cost, late, end)


def all_routes(instance: Instance) -> pd.DataFrame:
    """A row for each vessel and each order of any of the cargoes, late or not."""
    facts = _facts(instance)
    return pd.DataFrame(
        follow(instance, vessel, cargoes)
        for count in range(len(facts.cargoes) + 1)
        for vessel in facts.vessels
        for cargoes in permutations(facts.cargoes, count)
    )


def on_time_routes(instance: Instance) -> pd.DataFrame:
    """A row for each route that keeps its windows. The shortest come first."""
    return pd.DataFrame(_on_time(instance))


@lru_cache(maxsize=8)
def _on_time(instance: Instance) -> list[Route]:
    facts = _facts(instance)
    routes = [follow(instance, vessel, ()) for vessel in facts.vessels]
    for route in routes:  # which grows, so that each new route is extended in its turn
        for name, cargo in facts.cargoes.items():
            if cargo.load_latest >= route.end and name not in route.cargoes:
                longer = follow(instance, route.vessel, (*route.cargoes, name))
                if not longer.late:
                    routes.append(longer)
    return routes


def matrices(instance: Instance, routes: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Two tables of 0 and 1 with a column a route: the cargoes it carries, the vessel it uses."""
    facts = _facts(instance)
    carries = [[cargo in cargoes for cargoes in routes["cargoes"]] for cargo in facts.cargoes]
    uses = [list(routes["vessel"] == vessel) for vessel in facts.vessels]
    return (
        pd.DataFrame(carries, index=list(facts.cargoes), columns=routes.index, dtype=int),
        pd.DataFrame(uses, index=list(facts.vessels), columns=routes.index, dtype=int),
    )


def plan(instance: Instance, routes: Mapping[str, Sequence[str]] | pd.DataFrame) -> pd.DataFrame:
    """The plan table for `wb.check`, from each vessel's cargoes or from a table of routes."""
    if isinstance(routes, pd.DataFrame):
        pairs = list(zip(routes["vessel"], routes["cargoes"], strict=True))
    else:
        pairs = list(routes.items())
    facts = _facts(instance)
    rows = []
    for vessel, cargoes in pairs:
        if isinstance(cargoes, str):
            raise InputError(f"give the cargoes of {vessel} as a list, such as ['C1', 'C4']")
        start_site = _named("vessel", vessel, facts.vessels).start_site
        if cargoes:
            rows.append((vessel, start_site, "start", None))
        for name in cargoes:
            cargo = _named("cargo", name, facts.cargoes)
            rows.append((vessel, cargo.origin, "load", name))
            rows.append((vessel, cargo.destination, "discharge", name))
    return pd.DataFrame(rows, columns=["vessel", "site", "action", "item"])

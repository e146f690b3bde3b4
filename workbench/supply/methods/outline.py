"""The outline of a plan: how many voyages of each kind begin on each day, but not their calls.

Totals that leave a fleet no idle day often allow only a few sequences of days, and those may suit
no pattern of some platform. This small model shows that much sooner than one with voyages in it.
"""

from collections.abc import Mapping, Sequence

import cvxpy as cp
import numpy as np
import pandas as pd

from workbench.basics.arrays import Floats
from workbench.modelling import Labelled, Rule, rule, whole
from workbench.modelling.compiled import Compiled
from workbench.supply.instance import HOURS_NOISE, SupplyInstance
from workbench.supply.methods.totals import Kinds
from workbench.supply.models import circulation, service
from workbench.supply.models.network import ARC, arc_table
from workbench.supply.models.sets import (
    day_table,
    departure_limits,
    one_row_each,
    type_table,
    voyage_table,
)

OUTLINED = ("hired", "transfers", "of_kind")  # the totals that an outline must meet


def outline_model(kinds: Kinds, totals: Mapping[str, Floats]) -> Compiled:
    """The model has a solution if any plan has these values for the totals in `OUTLINED`."""
    catalogue = kinds.catalogue
    instance = catalogue.instance
    table = kinds.table().assign(total=totals["of_kind"])
    table = table[table["total"] > 0].assign(destination=table["port"])
    arcs = arc_table(catalogue, table)
    begins = table.merge(day_table(instance), how="cross")
    passages = voyage_table(instance, catalogue.transfers()).assign(total=totals["transfers"])
    hired = pd.Series(totals["hired"], type_table(instance)["type"])

    begin = whole("begin", begins, ["kind", "day"], "The voyages of the kind that begin that day.")
    pattern = service.pattern_variable(instance)
    flow = whole("flow", arcs, ARC, "As in the circulation model.", upper=hired.max())
    due = pattern.on(one_row_each(pattern.table, "days", "day")).sum("platform", "day")
    transfers = flow.where(flow["activity"] == "transfer").sum("type", "port", "destination")

    rules = {
        "one_pattern": service.take_one_pattern(pattern),
        "first_day": begin_anywhere(instance, pattern),
        "legs": circulation.give_each_voyage_a_vessel(begin, flow),
        "balance": circulation.leave_where_you_arrive(flow),
        "vessels": (flow["cycle_ends"] * flow).sum("type") <= hired,
        "departures": service.limit_departures(begin, departure_limits(instance)),
        "transfers": transfers.on(passages) == passages["total"].to_numpy(),
        "kinds": begin.sum("kind").on(table) == table["total"].to_numpy(),
        "called": call_where_a_visit_is_due(kinds, begin, due),
        "room": have_room_for_what_is_due(kinds, begin, due),
    }
    variables = {own.name: own.expression for own in (begin, pattern, flow)}
    return Compiled(cp.Constant(0), rules, variables, {})


@rule
def call_where_a_visit_is_due(kinds: Kinds, begin: Labelled, due: Labelled) -> Rule:
    """On each day of a platform's pattern, a voyage that could call there begins."""
    platforms = kinds.catalogue.instance.platforms
    rows = [
        (number, platforms[platform].name)
        for number, kind in enumerate(kinds)
        for platform in kind.waters.platforms
    ]
    able = begin.table[["kind", "day"]].merge(pd.DataFrame(rows, columns=["kind", "platform"]))
    return due <= begin.on(able).sum("platform", "day")


@rule
def have_room_for_what_is_due(kinds: Kinds, begin: Labelled, due: Labelled) -> Rule:
    """A day's voyages to a cluster have the deck, the tanks and the time for that day's visits."""
    platforms = kinds.catalogue.instance.platforms
    needs = {}
    room = []
    for number, (cluster, waters, length) in enumerate(kinds):
        amounts = np.column_stack([waters.loads, waters.handling_hours])
        for platform, own in zip(waters.platforms, amounts, strict=True):
            needs[platforms[platform].name] = (cluster, own)
        hours = 24 * length.most_days + HOURS_NOISE - waters.least_other_hours()
        limits = np.minimum([*waters.limits, hours], amounts.sum(axis=0))
        room += [(number, cluster, need, limit) for need, limit in enumerate(limits)]
    needed = [
        (platform, cluster, need, amount)
        for platform, (cluster, own) in needs.items()
        for need, amount in enumerate(own)
    ]

    def by_day(counted: Labelled, label: str, rows: Sequence[tuple[object, ...]]) -> Labelled:
        amounts = pd.DataFrame(rows, columns=[label, "cluster", "need", "amount"])
        table = counted.table[[label, "day"]].merge(amounts)
        return (table["amount"].to_numpy() * counted.on(table)).sum("cluster", "need", "day")

    return by_day(due, "platform", needed) <= by_day(begin, "kind", room)


@rule
def begin_anywhere(instance: SupplyInstance, pattern: Labelled) -> Rule:
    """If any plan can be put off by a day, it is enough to search one plan of each such family.

    So one platform keeps only the earliest of the patterns that are each other put off.
    """
    cycle = instance.cycle_days

    def family(days: Sequence[int]) -> set[tuple[int, ...]]:
        return {tuple(sorted((day + by) % cycle + 1 for day in days)) for by in range(cycle)}

    books = {frozenset(map(_in_order, platform.patterns)) for platform in instance.platforms}
    can_put_off = all(family(days) <= book for book in books for days in book)
    busiest = max(instance.platforms, key=lambda own: (own.frequency < cycle, own.frequency))
    own = pattern.where(platform=busiest.name)
    return own.where(days=lambda days: can_put_off and _in_order(days) != min(family(days))) == 0


def _in_order(days: Sequence[int]) -> tuple[int, ...]:
    return tuple(sorted(days))

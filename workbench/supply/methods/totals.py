"""A model of a cycle's totals: how often each voyage is sailed, but not on which day.

Every plan meets its rules at the plan's own cost, so its least cost is a lower bound. Voyages
count by their *kind*: their cluster, vessel type and length.
"""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import cvxpy as cp
import numpy as np
import pandas as pd

from workbench.modelling import Labelled, Rule, Variable, amount, rule, whole
from workbench.modelling.labels import look_up
from workbench.supply.methods.pricing import Length
from workbench.supply.methods.waters import Waters
from workbench.supply.models import service
from workbench.supply.models.sets import (
    departure_limits,
    one_row_each,
    port_table,
    type_table,
    voyage_table,
)
from workbench.supply.models.voyages import Catalogue, Voyage

FLEET = ("all_vessels", "hired", "transfers", "based")  # the totals that say which vessels sail
_MOST_LENGTHS = 6  # for a cluster and a vessel type; each takes a search of its own
_MOST_SPANS = 8  # in `fit_whole_voyages`


class Kind(NamedTuple):
    """The voyages of one cluster, vessel type and length."""

    cluster: int
    waters: Waters
    length: Length


class Kinds(list[Kind]):
    """All kinds of voyage. Each number of days is a length, but the longest voyages share one."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._numbers: dict[tuple[int, int], range] = {}  # by platform and vessel type
        for cluster, platforms in enumerate(catalogue.clusters):
            for vessel_type in catalogue.available_types:
                waters = Waters(catalogue.instance, platforms, vessel_type)
                first = len(self)
                self += [Kind(cluster, waters, own) for own in _lengths(catalogue, waters)]
                for platform in platforms:
                    self._numbers[platform, vessel_type] = range(first, len(self))

    def number_of(self, voyage: Voyage) -> int:
        """The place of a voyage's kind."""
        numbers = self._numbers[voyage.calls[0], voyage.vessel_type]
        return numbers[bisect_right(numbers, voyage.days, key=lambda n: self[n].length.days) - 1]

    def table(self) -> pd.DataFrame:
        """A row for each `kind`. `visits` are its cluster's, which no number of voyages exceeds."""
        instance = self.catalogue.instance
        visits = [
            sum(instance.platforms[number].frequency for number in cluster)
            for cluster in self.catalogue.clusters
        ]
        rows = [
            (
                number,
                cluster,
                instance.vessel_types[waters.vessel_type].name,
                instance.ports[waters.port].name,
                length.days,
                visits[cluster],
                visits[cluster] * (length.most_days - length.days),
            )
            for number, (cluster, waters, length) in enumerate(self)
        ]
        columns = ["kind", "cluster", "type", "port", "days", "visits", "most_overrun"]
        return pd.DataFrame(rows, columns=columns)


def _lengths(catalogue: Catalogue, waters: Waters) -> list[Length]:
    if len(waters.platforms) == 0 or waters.least_days() > catalogue.most_days:
        return []
    least = waters.least_days()
    last = min(max(least, waters.usual_days()), least + _MOST_LENGTHS - 1, catalogue.most_days)
    if catalogue.most_days == last + 1:  # an overrun is bounded less well than a length
        last += 1
    return [*(Length(days, days) for days in range(least, last)), Length(last, catalogue.most_days)]


class Totals:
    """The model's parts, round a variable that says how often some voyages are sailed.

    Args:
        kinds: Those of the instance.
        voyages: The voyage of each entry of `sailed`.
        sailed: The variable. Its table has the columns of `voyage_table`.
        least_days: For each cluster, the vessel days that it is known to take.

    Attributes:
        counts: The whole numbers, by name. Those that matter most to the cost come first.
        transfers_from: A row for each entry of `based`, with a 1 for each transfer from there.
    """

    def __init__(
        self, kinds: Kinds, voyages: Sequence[Voyage], sailed: Labelled, least_days: Sequence[int]
    ) -> None:
        catalogue = kinds.catalogue
        instance = catalogue.instance
        cycle = instance.cycle_days
        types = type_table(instance)
        bases = types[["type"]].merge(port_table(instance), how="cross")
        clusters = pd.DataFrame({"cluster": range(len(least_days)), "least_days": least_days})
        passages = voyage_table(instance, catalogue.transfers())
        table = kinds.table()

        fleet = whole("all_vessels", pd.DataFrame({"all": [1]}), ["all"], "The fleet.")
        vessels = whole("hired", types, ["type"], "The vessels of the type.", upper="available")
        transfers = whole("transfers", passages, ["type", "port", "destination"], "In a cycle.")
        based = whole("based", bases, ["type", "port"], "The port's vessel days, in whole cycles.")
        shared = amount("shared", bases, ["type", "port"], "Its vessel days beyond those.")
        trips = whole("trips", clusters, ["cluster"], "The cluster's voyages.")
        days = whole("days", clusters, ["cluster"], "Their days.", lower="least_days")
        of_kind = whole("of_kind", table, ["kind"], "The voyages of the kind.", upper="visits")
        overrun = amount("overrun", table, ["kind"], "Their overruns.", upper="most_overrun")

        numbers = np.array([kinds.number_of(voyage) for voyage in voyages], int)
        beyond = sailed.table["days"] - table["days"].to_numpy()[numbers]
        sorted_ = sailed.on(sailed.table[list(sailed.labels)].assign(kind=numbers))
        busy = (of_kind["days"] * of_kind + overrun).on(of_kind)
        underway = transfers["days"] * transfers
        at_port = cycle * based + shared
        departures = of_kind.sum("port")

        counts = (fleet, vessels, transfers, based, trips, days, of_kind)
        self.counts: dict[str, Variable] = {own.name: own for own in counts}
        base = ["type", "port"]
        starts = look_up([passages[name] for name in base], [bases[name] for name in base])
        self.transfers_from = starts.T
        self.variables = [*counts, shared, overrun]
        self.rules: dict[str, Rule] = {
            "frequency": visit_often_enough(catalogue, sailed),
            "kinds": sorted_.sum("kind").on(of_kind) - of_kind == 0,
            "overruns": (beyond.to_numpy() * sorted_).sum("kind").on(overrun) <= overrun,
            "trips": of_kind.sum("cluster") == trips,
            "days": busy.sum("cluster") == days,
            "cranes": departures <= (cycle * departure_limits(instance))[departures.index],
            "port_days": busy.sum("type", "port") + underway.sum("type", "port") <= at_port,
            "sharing": share_only_by_transfers(shared, transfers, cycle),
            "returns": transfers.sum("type", "port") == transfers.sum("type", port="destination"),
            "type_days": at_port.sum("type") == cycle * vessels,
            "all_vessels": vessels.sum() == fleet.sum(),
        }
        if not instance.settings["rotate"]:
            for span in range(2, min(cycle, _MOST_SPANS + 1) + 1):
                fits = fit_whole_voyages(span, cycle, of_kind, transfers, based, vessels)
                self.rules[f"port_spans_{span}"], self.rules[f"type_spans_{span}"] = fits
        self.cost: cp.Expression = (
            service.hire_cost(vessels)
            + service.voyage_cost(sailed)
            + service.transfer_cost(transfers)
        )


@rule
def visit_often_enough(catalogue: Catalogue, sailed: Labelled) -> Rule:
    """Each platform has as many visits as its frequency. The rows are in the platforms' order."""
    platforms = catalogue.instance.platforms
    names = pd.DataFrame({"platform": [platform.name for platform in platforms]})
    by_calls = sailed.sum("calls")
    visits = by_calls.on(one_row_each(by_calls.table, "calls", "platform")).sum("platform")
    return visits.on(names) == np.array([platform.frequency for platform in platforms])


@rule
def share_only_by_transfers(shared: Labelled, transfers: Labelled, cycle: int) -> Rule:
    """A port that no vessel leaves for another has its vessels for whole cycles."""
    return shared <= (cycle - 1) * transfers.sum("type", "port")


def fit_whole_voyages(
    span: int,
    cycle: int,
    of_kind: Labelled,
    transfers: Labelled,
    based: Labelled,
    vessels: Labelled,
) -> tuple[Rule, Rule]:
    """A vessel with a roster of its own has only so many whole spans of days in a cycle.

    In a week it sails two voyages of three days, and not two and a third. That holds for the
    vessels that stay at a port or come to it, and for all of a type.
    """
    spans = of_kind["days"] // span * of_kind
    in_transfers = transfers["days"] // span * transfers
    each = cycle // span
    at_port = spans.sum("type", "port") <= each * (based + transfers.sum("type", "port"))
    return at_port, spans.sum("type") + in_transfers.sum("type") <= each * vessels

"""Between departures and plans: which vessel sails what."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from workbench.core.plan import Call, by_voyage
from workbench.core.verdict import TOLERANCE
from workbench.supply.instance import SupplyInstance
from workbench.supply.models.voyages import Catalogue, Departure, cheapest_within, whole_days


@dataclass
class Roster:
    """What one vessel does in a cycle. With no departures, it stands by.

    Attributes:
        port: Where the vessel lies once it has sailed its departures.
        free_from: The day from which it lies there.
    """

    vessel_type: int
    port: int
    free_from: int = 0
    departures: list[Departure] = field(default_factory=list)

    def by_day(self) -> list[Departure]:
        """The departures in the order of the cycle."""
        return sorted(self.departures, key=lambda departure: departure.day)


def assign(cycle_days: int, departures: Iterable[Departure], first_day: int = 0) -> list[Roster]:
    """Give departures to the fewest vessels, going once round the cycle from `first_day`.

    As many vessels of each type must come to each port as leave it.
    """
    timed = sorted(((own.day - first_day) % cycle_days, own) for own in departures)
    rosters = []
    for day, (voyage, _) in timed:
        # A voyage that runs over the end of the cycle is also at sea when the cycle begins.
        for arrival in range(day + voyage.days - cycle_days, 0, -cycle_days):
            rosters.append(Roster(voyage.vessel_type, voyage.destination, free_from=arrival))
    for day, departure in timed:
        voyage = departure.voyage
        ready = [
            roster
            for roster in rosters
            if roster.port == voyage.port
            and roster.vessel_type == voyage.vessel_type
            and roster.free_from <= day
        ]
        if ready:
            roster = min(ready, key=lambda roster: len(roster.departures))
        else:
            roster = Roster(voyage.vessel_type, voyage.port)
            rosters.append(roster)
        roster.departures.append(departure)
        roster.port = voyage.destination
        roster.free_from = day + voyage.days
    return rosters


def in_reading_order(rosters: Iterable[Roster]) -> list[Roster]:
    """Sort rosters by vessel type, port and day, with those that only stand by last."""

    def rank(roster: Roster) -> tuple[int, bool, list[tuple[int, int]]]:
        starts = [(voyage.port, day) for voyage, day in roster.by_day()]
        return roster.vessel_type, not starts, starts

    return sorted(rosters, key=rank)


def to_calls(instance: SupplyInstance, rosters: Iterable[Roster]) -> list[Call]:
    """The plan, with the vessels of each type named in the order of their rosters."""
    calls = []
    hired: Counter[int] = Counter()
    for roster in rosters:
        hired[roster.vessel_type] += 1
        vessel = instance.vessel_types[roster.vessel_type].vessel_name(hired[roster.vessel_type])
        if not roster.departures:
            port = instance.ports[roster.port]
            start = 24 * roster.free_from + port.loading_starts
            calls.append(Call(vessel, 1, port.name, "start", start=start))
            calls.append(Call(vessel, 1, port.name, "end"))
        for number, (voyage, day) in enumerate(roster.by_day(), 1):
            port = instance.ports[voyage.port]
            start = 24 * day + port.loading_starts
            calls.append(Call(vessel, number, port.name, "start", start=start))
            for platform in voyage.calls:
                calls.append(Call(vessel, number, instance.platforms[platform].name, "serve"))
            calls.append(Call(vessel, number, instance.ports[voyage.destination].name, "end"))
    return calls


def from_calls(catalogue: Catalogue, calls: list[Call]) -> list[list[Departure]]:
    """The departures of each vessel that sails in a checked plan.

    Each voyage is the catalogue's cheapest that lasts no longer than the plan's own.
    """
    instance = catalogue.instance
    transfers = catalogue.transfers()
    rosters: dict[str, list[Departure]] = {}
    for (vessel, _), (first, *served, last) in by_voyage(calls).items():
        platforms = [instance.platform_number(call.site) for call in served]
        port = instance.sites.index[first.site]
        day = int(((first.start or 0) + TOLERANCE) // 24)
        voyages = [
            voyage
            for voyage in (catalogue.serving(platforms) if served else transfers)
            if voyage.vessel_type == instance.type_of(vessel)
            and voyage.port == port
            and voyage.destination == instance.sites.index[last.site]
        ]
        if voyages:
            hours = (last.end or 0) - instance.ports[port].loading_starts - 24 * day
            voyage = cheapest_within(voyages, whole_days(hours))
            rosters.setdefault(vessel, []).append(Departure(voyage, day))
    return list(rosters.values())


def voyages_in(catalogue: Catalogue, calls: list[Call]) -> list[Departure]:
    """The departures of a checked plan, without its transfers."""
    departures = [departure for roster in from_calls(catalogue, calls) for departure in roster]
    return [departure for departure in departures if departure.voyage.calls]

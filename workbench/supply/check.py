"""Costs a supply plan and lists the rules that it breaks. `check_trip.py` follows each trip."""

import math
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from workbench.basics.errors import unknown
from workbench.core.verdict import Audit
from workbench.supply.check_trip import Trip, follow
from workbench.supply.handover import Ends, successors
from workbench.supply.instance import HOURS_NOISE, SupplyInstance, VesselType
from workbench.tables.day_lists import WEEKDAYS


class _Roster(NamedTuple):
    """A vessel's trips, in their order."""

    vessel: str
    vessel_type: VesselType
    trips: list[Trip]


def check(instance: SupplyInstance, audit: Audit) -> None:
    """Sail the audit's plan, and note its times, costs, tables and broken rules."""
    rosters = _rosters(instance, audit)
    trips = [trip for roster in rosters for trip in roster.trips]
    for roster in rosters:
        _check_sequence(audit, roster)
    _check_availability(audit, rosters)
    next_roster = _hand_over(instance, audit, rosters)
    _wrap_activities(instance, audit, next_roster)
    _check_patterns(instance, audit, trips)
    _check_departures(instance, audit, trips)
    _sum_up(instance, audit, rosters, trips)
    fleet = {roster.vessel: roster.vessel_type.engine for roster in rosters}
    audit.count_fuel(fleet, 24 * instance.cycle_days)
    _list_voyages(instance, audit, trips)
    voyages = [trip for trip in trips if trip.served]
    if instance.has_backload or instance.commodities:
        _list_deck_loads(audit, voyages)
    if instance.commodities:
        _list_bulk_loads(instance, audit, voyages)


def _rosters(instance: SupplyInstance, audit: Audit) -> list[_Roster]:
    rosters: dict[str, _Roster] = {}
    for calls in audit.round_trips(port.name for port in instance.ports):
        vessel = calls[0].vessel
        type_number = instance.type_of(vessel)
        if type_number is None:
            audit.breaks("vessel", _no_such_vessel(instance, vessel), calls[0])
            continue
        day = audit.day_of(calls[0])
        if day is not None:
            vessel_type = instance.vessel_types[type_number]
            roster = rosters.setdefault(vessel, _Roster(vessel, vessel_type, []))
            roster.trips.append(follow(instance, audit, calls, vessel_type, day))
    for roster in rosters.values():
        roster.trips.sort(key=lambda trip: (trip.day, trip.days))
    return list(rosters.values())


def _no_such_vessel(instance: SupplyInstance, vessel: str) -> str:
    names = [name for vessel_type in instance.vessel_types for name in vessel_type.names]
    if names:
        return unknown("vessel", vessel, names)
    return f"the name '{vessel}' does not begin with a vessel type's"


def _check_sequence(audit: Audit, roster: _Roster) -> None:
    """Each trip begins after the one before it, and where that ended."""
    for before, trip in pairwise(roster.trips):
        if trip.day < before.free_from:
            message = (
                f"{roster.vessel} leaves on day {trip.day + 1}, while its voyage "
                f"{before.first.voyage} lasts to the end of day {before.free_from}"
            )
            audit.breaks("overlap", message, trip.first)
        if trip.first.site != before.destination:
            message = (
                f"{roster.vessel} leaves {trip.first.site} on day {trip.day + 1}, "
                f"but is at {before.destination}"
            )
            audit.breaks("position", message, trip.first)


def _check_availability(audit: Audit, rosters: list[_Roster]) -> None:
    for vessel_type, count in Counter(roster.vessel_type for roster in rosters).items():
        if count > vessel_type.available:
            message = (
                f"{count} vessels of type {vessel_type.name} sail; {vessel_type.available:g} can"
            )
            audit.breaks("available", message)


def _hand_over(instance: SupplyInstance, audit: Audit, rosters: list[_Roster]) -> dict[str, str]:
    """Find whose roster each vessel sails in the next cycle: its own, wherever possible."""
    rotate = instance.settings["rotate"]
    ends = {roster.vessel: _ends(roster, instance.cycle_days) for roster in rosters}
    next_roster = successors(ends, rotate)

    taken = set(next_roster.values())
    untaken = [roster for roster in rosters if roster.vessel not in taken]
    late = [vessel for vessel in ends if vessel not in next_roster]
    for vessel, following in zip(late, untaken, strict=True):
        next_roster[vessel] = following.vessel  # so that its voyages can still be drawn
        trip = following.trips[0]
        who = f"no vessel of type {following.vessel_type.name} is" if rotate else "it is not"
        message = (
            f"{following.vessel} leaves {trip.first.site} on day {trip.day + 1}, "
            f"but in the next cycle {who} back there by then"
        )
        audit.breaks("repeat", message, trip.first)

    table = audit.table("rosters", "vessel type next_roster")
    for roster in rosters:
        table.append((roster.vessel, roster.vessel_type.name, next_roster[roster.vessel]))
    return next_roster


def _ends(roster: _Roster, cycle_days: int) -> Ends:
    first = roster.trips[0]
    last = roster.trips[-1]
    return Ends(
        vessel_type=roster.vessel_type.name,
        first_port=first.first.site,
        first_day=first.day,
        last_port=last.destination,
        free_from=last.free_from - cycle_days,
    )


def _wrap_activities(instance: SupplyInstance, audit: Audit, next_roster: dict[str, str]) -> None:
    """Draw what runs over the end of the cycle at the start of the vessel's next roster."""
    cycle_hours = 24 * instance.cycle_days
    latest = cycle_hours + 24 * instance.most_days  # only a plan that breaks a rule goes beyond
    pending = [bar for bar in audit.activities if bar.end <= latest + HOURS_NOISE]
    wrapped = []
    while pending:
        bar = pending.pop()
        if bar.start < cycle_hours:
            wrapped.append(bar._replace(end=min(bar.end, cycle_hours)))
        if bar.end > cycle_hours:
            rest = bar._replace(
                vessel=next_roster[bar.vessel],
                voyage=0,
                start=max(bar.start - cycle_hours, 0),
                end=bar.end - cycle_hours,
            )
            pending.append(rest)
    audit.activities[:] = reversed(wrapped)


def _check_patterns(instance: SupplyInstance, audit: Audit, trips: list[Trip]) -> None:
    days = defaultdict(list)
    for trip in trips:
        for platform in trip.served:
            days[platform.name].append(trip.day + 1)
    columns = "platform port cluster days" + (" weekdays" if instance.has_weekdays else "")
    calendar = audit.table("calendar", columns)
    for platform in instance.platforms:
        pattern = audit.follows_pattern(platform.name, days[platform.name], platform.patterns)
        port = instance.ports[platform.port]
        row = [platform.name, port.name, platform.cluster, pattern]
        if instance.has_weekdays:
            row.append(" ".join(WEEKDAYS[(day - 1) % len(WEEKDAYS)] for day in pattern))
        calendar.append(row)


def _check_departures(instance: SupplyInstance, audit: Audit, trips: list[Trip]) -> None:
    leaving = Counter((trip.first.site, trip.day) for trip in trips if trip.served)
    for (port, day), count in leaving.items():
        limit = instance.ports[instance.sites.index[port]].max_departures
        if count > limit:
            message = f"{count} voyages leave {port} on day {day + 1}; the limit is {limit:g}"
            audit.breaks("departures", message)


def _sum_up(
    instance: SupplyInstance, audit: Audit, rosters: list[_Roster], trips: list[Trip]
) -> None:
    sailed = [trip for trip in trips if trip.days]
    voyages = [trip for trip in sailed if trip.served]
    transfers = [trip for trip in sailed if not trip.served]
    audit.costs["vessels"] = sum(roster.vessel_type.fixed_cost for roster in rosters)
    audit.costs["voyages"] = sum(trip.cost for trip in voyages)
    audit.costs["transfers"] = sum(trip.cost for trip in transfers)
    deck_m2 = sum(trip.vessel_type.deck_m2 for trip in voyages)
    vessel_days = len(rosters) * instance.cycle_days
    audit.kpis.update(
        vessels=len(rosters),
        distance_km=float(sum(trip.km for trip in sailed)),
        voyages=len(voyages),
        transfers=len(transfers),
        deck_utilisation=sum(trip.fullest_m2 for trip in voyages) / (deck_m2 or 1),
        fleet_utilisation=sum(trip.days for trip in sailed) / (vessel_days or 1),
    )
    if any(platform.ever_closes for platform in instance.platforms):
        waits = (bar.end - bar.start for bar in audit.activities if bar.activity == "waiting")
        audit.kpis["waiting_hours"] = math.fsum(waits)


def _list_voyages(instance: SupplyInstance, audit: Audit, trips: list[Trip]) -> None:
    columns = "vessel voyage day days route distance_km load_m2 deck_utilisation"
    if instance.has_backload:
        columns += " backload_m2"
    table = audit.table("voyages", columns)
    for trip in trips:
        if trip.days:
            platforms = [platform.name for platform in trip.served]
            route = " → ".join([trip.first.site, *platforms, trip.destination])
            when = (trip.day + 1, trip.days)
            cargo = [trip.area_m2, trip.fullest_m2 / trip.vessel_type.deck_m2]
            if instance.has_backload:
                cargo.append(trip.backload_m2)
            table.append((trip.first.vessel, trip.first.voyage, *when, route, trip.km, *cargo))


def _list_deck_loads(audit: Audit, voyages: list[Trip]) -> None:
    """A row for each leg, with what is yet to be delivered and what has been collected."""
    columns = "vessel voyage day origin destination cargo_m2 backload_m2 deck_utilisation"
    table = audit.table("deck_loads", columns)
    for trip in voyages:
        voyage = (trip.first.vessel, trip.first.voyage, trip.day + 1)
        sites = [trip.first.site, *(platform.name for platform in trip.served), trip.destination]
        for calls_made, leg in enumerate(pairwise(sites)):
            cargo_m2 = math.fsum(platform.visit_m2 for platform in trip.served[calls_made:])
            backload_m2 = math.fsum(platform.backload_m2 for platform in trip.served[:calls_made])
            share = (cargo_m2 + backload_m2) / trip.vessel_type.deck_m2
            table.append((*voyage, *leg, cargo_m2, backload_m2, share))


def _list_bulk_loads(instance: SupplyInstance, audit: Audit, voyages: list[Trip]) -> None:
    """A row for each voyage and commodity that it carries, or has a tank for."""
    columns = "vessel voyage day commodity volume_m3 capacity_m3 tank_utilisation"
    table = audit.table("bulk_loads", columns)
    for trip in voyages:
        voyage = (trip.first.vessel, trip.first.voyage, trip.day + 1)
        tanks = zip(instance.commodities, trip.bulk_m3, trip.vessel_type.tanks_m3, strict=True)
        for commodity, volume_m3, capacity_m3 in tanks:
            if volume_m3 or capacity_m3:
                share = volume_m3 / capacity_m3 if capacity_m3 else math.nan
                table.append((*voyage, commodity, volume_m3, capacity_m3, share))

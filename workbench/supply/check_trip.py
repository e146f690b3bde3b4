"""The checker's work on one voyage or transfer: its times, its loads and its own rules."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from workbench.basics.wording import moment
from workbench.core.plan import Call
from workbench.core.verdict import ROUNDING, Audit, exceeds
from workbench.supply.instance import (
    HOURS_NOISE,
    MOST_CYCLES,
    Platform,
    Port,
    SupplyInstance,
    VesselType,
)
from workbench.tables.clocks import clock_text


class Trip(NamedTuple):
    """A voyage, a transfer, or a vessel's place on standby, which lasts no days."""

    vessel_type: VesselType
    first: Call
    destination: str
    served: list[Platform]
    day: int  # counted from 0
    days: int
    km: float

    @property
    def area_m2(self) -> float:
        """The deck cargo with which it leaves."""
        return _cargo(self.served)

    @property
    def backload_m2(self) -> float:
        """The deck cargo with which it returns."""
        return sum(platform.backload_m2 for platform in self.served)

    @property
    def fullest_m2(self) -> float:
        """The most that is on deck on any leg."""
        return max(_deck_by_leg(self.served))

    @property
    def bulk_m3(self) -> list[float]:
        """What it carries of each commodity. A trip with no calls has no entries."""
        return _bulk(self.served)

    @property
    def free_from(self) -> int:
        """The first day on which the vessel can do something else."""
        return self.day + self.days

    @property
    def cost(self) -> float:
        """That of its distance."""
        return self.vessel_type.cost_per_km * self.km


def follow(
    instance: SupplyInstance, audit: Audit, calls: list[Call], vessel_type: VesselType, day: int
) -> Trip:
    """Check one trip by itself, and fill in its times and loads."""
    first = calls[0]
    last = calls[-1]
    served = [instance.platforms[instance.platform_number(call.site)] for call in calls[1:-1]]
    changes_port = last.site != first.site
    if served:
        _check_route(instance, audit, calls, served)
        _check_loads(instance, audit, calls, served, vessel_type)
    elif changes_port and not instance.settings["transfers"]:
        audit.breaks("transfer", f"{_title(first)} is a transfer, and transfers are off", first)

    sails = bool(served) or changes_port
    leaves = _load(_port(instance, first), audit, first, served, day, sails)
    km, ends = _sail(instance, audit, calls, served, vessel_type, leaves)

    days = 0
    if sails:
        # The vessel is free once loading next starts where it then lies.
        hours = ends - _port(instance, last).loading_starts
        days = max(1, math.ceil((hours - HOURS_NOISE) / 24) - day)
    trip = Trip(vessel_type, first, last.site, served, day, days, km)
    _check_days(instance, audit, trip)
    return trip


def _check_route(
    instance: SupplyInstance, audit: Audit, calls: list[Call], served: list[Platform]
) -> None:
    """A voyage returns to its platforms' port, stays in one cluster and has few enough calls."""
    first = calls[0]
    last = calls[-1]
    title = _title(first)
    if last.site != first.site:
        audit.breaks("port", f"{title} leaves {first.site} but ends at {last.site}", last)
    for platform, call in zip(served, calls[1:-1], strict=True):
        home = instance.ports[platform.port].name
        if home != first.site:
            audit.breaks("port", f"{platform.name} is served from {home}, not {first.site}", call)
    if len({platform.cluster for platform in served}) > 1:
        audit.breaks("cluster", f"{title} calls in more than one cluster", first)
    limit = instance.settings["max_calls"]
    if limit is not None and len(served) > limit:
        audit.breaks("max_calls", f"{title} makes {len(served)} calls; the limit is {limit}", first)


def _check_loads(
    instance: SupplyInstance,
    audit: Audit,
    calls: list[Call],
    served: list[Platform],
    vessel_type: VesselType,
) -> None:
    """The cargo fits the deck on every leg, and each commodity fits its own tanks."""
    first = calls[0]
    title = _title(first)
    deck = f"on a deck of {vessel_type.deck_m2:g} m²"
    for call, area_m2 in zip(calls, _deck_by_leg(served), strict=False):
        if not exceeds(area_m2, vessel_type.deck_m2):
            continue
        if call is first:
            audit.breaks("deck", f"{title} carries {area_m2:g} m² {deck}", call)
        else:
            message = f"{title} leaves {call.site} with {area_m2:g} m² of cargo and backload {deck}"
            audit.breaks("backload", message, call)
        break
    tanks = zip(instance.commodities, _bulk(served), vessel_type.tanks_m3, strict=True)
    for commodity, volume_m3, capacity_m3 in tanks:
        if exceeds(volume_m3, capacity_m3):
            room = f"in tanks of {capacity_m3:g} m³" if capacity_m3 else "and has no tank for it"
            audit.breaks("tank", f"{title} carries {volume_m3:g} m³ of {commodity} {room}", first)


def _check_days(instance: SupplyInstance, audit: Audit, trip: Trip) -> None:
    first = trip.first
    title = _title(first)
    if trip.days and trip.day >= instance.cycle_days:
        message = f"{title} begins on day {trip.day + 1}, after the cycle's last"
        audit.breaks("cycle", message, first)
    if trip.days > instance.most_days:
        message = f"{title} lasts {trip.days:,} days, more than {MOST_CYCLES:,} cycles"
        audit.breaks("length", message, first)
    limit = instance.settings["max_voyage_days"]
    if trip.served and limit is not None and trip.days > limit:
        message = f"{title} lasts {trip.days:,} days; the limit is {limit}"
        audit.breaks("max_voyage_days", message, first)


def _load(
    port: Port, audit: Audit, first: Call, served: list[Platform], day: int, sails: bool
) -> float:
    """Fill in a trip's time in port, and return the hour at which it sails."""
    midnight = 24 * day
    earliest = midnight + port.loading_starts if sails else midnight
    if first.start is not None and first.start < earliest - ROUNDING:
        message = (
            f"{_title(first)} begins on {moment(first.start)}, "
            f"but loading at {port.name} starts at {clock_text(port.loading_starts)}"
        )
        audit.breaks("loading_starts", message, first)
        earliest = midnight  # or every later time would be reported too
    arrival = audit.not_before(first, "arrival", earliest if first.arrival is None else midnight)
    start = audit.not_before(first, "start", max(arrival, earliest))
    setup_hours = port.setup_hours if served else 0
    loading_hours = _cargo(served) * port.loading_hours_per_m2
    end = audit.not_before(first, "end", start + setup_hours + loading_hours)
    audit.derive(first, "load", _cargo(served))
    audit.activity(first, "loading", start, end)
    return end


def _sail(
    instance: SupplyInstance,
    audit: Audit,
    calls: list[Call],
    served: list[Platform],
    vessel_type: VesselType,
    clock: float,
) -> tuple[float, float]:
    """Fill in a trip's calls after the first. Returns its km, and the hour at which it ends."""
    sites = instance.sites
    km = 0.0
    aboard_after = [*_deck_by_leg(served)[1:], 0]  # the backload is landed in port
    legs = zip(pairwise(calls), [*served, None], aboard_after, strict=True)
    for (before, call), platform, aboard in legs:
        leg_km = sites.distance[sites.index[before.site], sites.index[call.site]]
        km += leg_km
        hours = leg_km / vessel_type.km_per_hour
        arrival = audit.not_before(call, "arrival", clock + hours)
        audit.passage(call, "sailing" if served else "transfer", clock, arrival, hours)
        if platform and platform.ever_closes:
            start, clock = _call_while_open(audit, call, platform, arrival)
        else:
            start = audit.not_before(call, "start", arrival)
            clock = audit.not_before(call, "end", start + (platform.call_hours if platform else 0))
        if platform:
            audit.derive(call, "quantity", platform.visit_m2)
        audit.derive(call, "load", max(aboard, 0))
        audit.activity(call, "service", start, clock)
    return km, clock


def _call_while_open(
    audit: Audit, call: Call, platform: Platform, arrival: float
) -> tuple[float, float]:
    """Fill in the start and end of a call, which waits until it can end by closing."""
    leeway = HOURS_NOISE if call.start is None else ROUNDING
    wanted = audit.not_before(call, "start", arrival) if call.start is not None else arrival
    since_opening = (wanted - platform.opens) % 24
    opening = wanted - since_opening
    if since_opening + platform.call_hours > platform.open_hours + leeway:
        opening += 24
    start = wanted
    if call.start is None or opening < wanted + ROUNDING:
        start = call.start = max(wanted, opening)
    is_end_given = call.end is not None
    end = audit.not_before(call, "end", start + platform.call_hours)
    closing = opening + platform.open_hours + (ROUNDING if is_end_given else leeway)
    if start < opening or end > closing + HOURS_NOISE:
        message = (
            f"{call.vessel} works at {platform.name} from {moment(start)} to {moment(end)}, "
            f"but it is open from {platform.opening}"
        )
        audit.breaks("opening", message, call)
    audit.activity(call, "waiting", arrival, start)
    return start, end


def _port(instance: SupplyInstance, call: Call) -> Port:
    return instance.ports[instance.sites.index[call.site]]


def _cargo(served: list[Platform]) -> float:
    return sum(platform.visit_m2 for platform in served)


def _deck_by_leg(served: list[Platform]) -> list[float]:
    """The m² on deck on leaving the port, and then each platform."""
    changes = (platform.backload_m2 - platform.visit_m2 for platform in served)
    return list(accumulate(changes, initial=_cargo(served)))


def _bulk(served: list[Platform]) -> list[float]:
    return [sum(volumes) for volumes in zip(*(own.bulk_m3 for own in served), strict=True)]


def _title(first: Call) -> str:
    return f"voyage {first.voyage} of {first.vessel}"

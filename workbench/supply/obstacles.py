"""Reasons, plain before any solving, that no plan exists."""

import math

from workbench.basics.arrays import Floats
from workbench.basics.wording import counted, listing, number
from workbench.supply.instance import (
    HOURS_NOISE,
    MOST_CYCLES,
    VOLUME_NOISE,
    Platform,
    SupplyInstance,
    VesselType,
)
from workbench.supply.models.orders import call_end

_LOAD_NOISE = 1e-9  # of a deck load, so that rounding never asks for a further voyage
_LEAST_LEG_KM = 1e-7  # SciPy reads a distance of zero as no way at all
_PADDING_KM = 1e-4  # taken off each way again, to make up for that


def obstacles(instance: SupplyInstance) -> list[str]:
    """The causes, in the planner's words. With none, there may still be no plan."""
    types = _available(instance)
    if not types:
        return ["No vessel is available."]
    causes = too_large(instance) + _too_short_openings(instance) + _too_few_departures(instance)
    return causes or _too_far(instance)


def too_large(instance: SupplyInstance) -> list[str]:
    """A cause for each platform for whose visit no available vessel has room."""
    types = _available(instance)
    return [
        _why_no_room(instance, platform, types)
        for platform in instance.platforms
        if not any(vessel_type.can_serve(platform) for vessel_type in types)
    ]


def _available(instance: SupplyInstance) -> list[VesselType]:
    return [vessel_type for vessel_type in instance.vessel_types if vessel_type.available]


def _why_no_room(instance: SupplyInstance, platform: Platform, types: list[VesselType]) -> str:
    visit = f"A visit to {platform.name}"
    largest_m2 = max((vessel_type.deck_m2 for vessel_type in types), default=0)
    deck = f"and the largest deck is {largest_m2:g} m². Visit it more often."
    if not any(vessel_type.holds(platform.visit_m2) for vessel_type in types):
        return f"{visit} carries {platform.visit_m2:g} m², {deck}"
    if not any(vessel_type.holds(platform.backload_m2) for vessel_type in types):
        return f"{visit} collects {platform.backload_m2:g} m² of backload, {deck}"
    for place, (commodity, volume_m3) in enumerate(
        zip(instance.commodities, platform.bulk_m3, strict=True)
    ):
        largest_m3 = max(vessel_type.tanks_m3[place] for vessel_type in types)
        if volume_m3 > largest_m3 + VOLUME_NOISE:
            carries = f"{visit} carries {volume_m3:g} m³ of {commodity}"
            if not largest_m3:
                return f"{carries}, and no available vessel has a tank for it. See bulk_tanks."
            return (
                f"{carries}, and the largest tank for it is {largest_m3:g} m³. Visit it more often."
            )
    lacks = [f"{own.name} lacks {listing(_lacks(instance, platform, own))}" for own in types]
    return f"{visit} fits no one vessel's deck and tanks: {'; '.join(lacks)}."


def _lacks(instance: SupplyInstance, platform: Platform, vessel_type: VesselType) -> list[str]:
    tanks = zip(instance.commodities, platform.bulk_m3, vessel_type.tanks_m3, strict=True)
    lacks = [
        f"tank room for {name}" for name, volume, room in tanks if volume > room + VOLUME_NOISE
    ]
    if not vessel_type.holds(max(platform.visit_m2, platform.backload_m2)):
        lacks.insert(0, "deck room")
    return lacks


def _too_short_openings(instance: SupplyInstance) -> list[str]:
    """Without a time margin, such a call is a fault in the tables."""
    margin = number(instance.settings["time_margin"], "share")
    return [
        f"With the time_margin of {margin}, a call at {platform.name} takes "
        f"{number(platform.call_hours)} hours, longer than its opening from {platform.opening}. "
        "Lower the margin, or visit it more often."
        for platform in instance.platforms
        if platform.call_hours > platform.open_hours + HOURS_NOISE
    ]


def _too_few_departures(instance: SupplyInstance) -> list[str]:
    causes = []
    for place, port in enumerate(instance.ports):
        platforms = [platform for platform in instance.platforms if platform.port == place]
        if not platforms:
            continue
        needs = _least_voyages(instance, platforms)
        reason = max(needs, key=needs.__getitem__)
        allowed = port.max_departures * instance.cycle_days
        if needs[reason] > allowed:
            causes.append(
                f"{port.name} needs at least {needs[reason]} departures a cycle{reason}, "
                f"and allows {allowed:g}."
            )
    return causes


def _least_voyages(instance: SupplyInstance, platforms: list[Platform]) -> dict[str, int]:
    """The voyages that these platforms need on each count, by the words that name it."""
    types = _available(instance)
    largest_m2 = max(vessel_type.deck_m2 for vessel_type in types)
    loads = {
        "": sum(own.visit_m2 * own.frequency for own in platforms) / largest_m2,
        " for its backload": sum(own.backload_m2 * own.frequency for own in platforms) / largest_m2,
        " under max_calls": sum(own.frequency for own in platforms) / instance.most_calls,
    }
    for place, commodity in enumerate(instance.commodities):
        largest_m3 = max(vessel_type.tanks_m3[place] for vessel_type in types)
        if largest_m3:
            volume_m3 = sum(own.bulk_m3[place] * own.frequency for own in platforms)
            loads[f" with its tanks for {commodity}"] = volume_m3 / largest_m3
    return {reason: max(1, math.ceil(load - _LOAD_NOISE)) for reason, load in loads.items()}


def _too_far(instance: SupplyInstance) -> list[str]:
    """The platforms from which no vessel is back in time: without rotation, within a cycle."""
    km_out, km_back = _shortest_ways(instance)
    causes = []
    for platform in instance.platforms:
        way = (platform.port, platform.site)
        hours, waits = _quickest_voyage(instance, platform, km_out[way], km_back[way])
        waiting = ""
        if waits > HOURS_NOISE:
            waiting = f", {number(waits)} of them waiting for its opening from {platform.opening}"
        takes = f"A voyage to {platform.name} takes {number(hours)} hours{waiting}"
        if hours > 24 * instance.most_days + HOURS_NOISE:
            advice = "Look at its distances and its handling times."
            causes.append(f"{takes}, more than {MOST_CYCLES:,} cycles. {advice}")
        elif hours > 24 * instance.most_voyage_days + HOURS_NOISE:
            days = counted(math.ceil((hours - HOURS_NOISE) / 24), "day")
            causes.append(
                f"{takes}. That is {days}, and max_voyage_days is {instance.most_voyage_days}."
            )
        elif hours > 24 * instance.cycle_days + HOURS_NOISE and not instance.settings["rotate"]:
            causes.append(f"{takes}, more than a cycle. Set rotate to yes.")
    return causes


def _quickest_voyage(
    instance: SupplyInstance, platform: Platform, km_out: float, km_back: float
) -> tuple[float, float]:
    """The least hours of any voyage that calls at a platform, and how many of them it waits."""
    port = instance.ports[platform.port]
    speed = max(own.km_per_hour for own in _available(instance) if own.can_serve(platform))
    port_hours = port.setup_hours + platform.visit_m2 * port.loading_hours_per_m2
    arrival = port.loading_starts + port_hours + km_out / speed
    leaves = call_end(arrival, platform.call_hours, platform.opens, platform.open_hours)
    return leaves + km_back / speed - port.loading_starts, leaves - platform.call_hours - arrival


def _shortest_ways(instance: SupplyInstance) -> tuple[Floats, Floats]:
    """Out and back, by port and site. In a table of distances, a detour may be the shorter way."""
    from scipy.sparse.csgraph import dijkstra

    distance = instance.sites.distance + _LEAST_LEG_KM
    ports = range(len(instance.ports))
    km_out = dijkstra(distance, indices=ports) - _PADDING_KM
    km_back = dijkstra(distance.T, indices=ports) - _PADDING_KM
    return km_out, km_back

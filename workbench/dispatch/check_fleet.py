"""Measures a fleet's plan and lists the rules that it breaks."""

import math
from collections import defaultdict
from types import SimpleNamespace
from typing import cast

from workbench.basics.blanks import is_blank
from workbench.basics.errors import unknown
from workbench.core.fuel import FUEL_COLUMNS, Engine, engine_of
from workbench.core.plan import Call, by_voyage
from workbench.core.verdict import ROUNDING, TOLERANCE, Audit, exceeds
from workbench.dispatch.check_log import write_breakdowns, write_voyages
from workbench.dispatch.check_times import Passing, Watch
from workbench.dispatch.fleet import Fleet, Order
from workbench.dispatch.instance import BASE, DispatchInstance
from workbench.tables.schema import Row

_CALL_COLUMNS = "call site vessel voyage area_m2 priority at_hour opens due start late_hours"


def check_fleet(instance: DispatchInstance, fleet: Fleet, audit: Audit) -> None:
    """Note the plan's costs, times, tables and key figures in the audit, and each broken rule."""
    voyages = _sound_voyages(fleet, audit)
    rows = [call for own in voyages.values() for voyage in own for call in voyage]
    served = _name_the_calls(fleet, audit, rows)
    orders = {order.name: order for order in fleet.orders}
    watches = [Watch(fleet, number, audit, orders) for number in range(len(fleet.vessels))]
    losses = _losses(watches, rows)
    for watch in watches:
        for voyage in voyages[watch.vessel.name]:
            _check_deck(audit, watch, voyage)
            watch.follow(voyage, _sent_again_at(watch, voyage, losses))

    for watch in watches:
        for passing in watch.passings:
            _check_passing(fleet, audit, passing, served)
    _check_every_call_is_made(fleet, audit, watches, served)
    audit.costs["distance_nm"] = sum(leg.miles for watch in watches for leg in watch.legs)
    _count_lateness(fleet, audit, served)
    audit.kpis = {"online": audit.objective, "distance_nm": audit.costs["distance_nm"]} | audit.kpis
    audit.kpis["voyages"] = sum(map(len, voyages.values()))
    if planned := len(fleet.orders) - len(fleet.requests):
        audit.kpis["dynamism"] = len(fleet.requests) / planned

    write_voyages(audit, watches)
    audit.count_fuel(_engines(instance, fleet))
    write_breakdowns(audit, watches, fleet.site_names[BASE])


def _sound_voyages(fleet: Fleet, audit: Audit) -> dict[str, list[list[Call]]]:
    """Each vessel's voyages by their numbers, without those of the wrong shape."""
    voyages: dict[str, list[list[Call]]] = {vessel.name: [] for vessel in fleet.vessels}
    for (vessel, number), calls in sorted(by_voyage(audit.calls).items()):
        if vessel not in voyages:
            audit.breaks("vessel", unknown("vessel", vessel, voyages), calls[0])
        elif _is_well_shaped(calls, fleet.site_names[BASE]):
            voyages[vessel].append(calls)
        else:
            wanted = "a start row at the base, serve or pass rows elsewhere, and an end row"
            ending = "at the base or lost rows at one site"
            message = f"voyage {number} of {vessel} must be {wanted} {ending}"
            audit.breaks("voyage", message, calls[0])
    return voyages


def _is_well_shaped(calls: list[Call], base: str) -> bool:
    first, *others = calls
    offshore = 0
    while offshore < len(others) and others[offshore].action in ("serve", "pass"):
        offshore += 1
    if (first.action, first.site) != ("start", base):
        return False
    if any(call.site == base for call in others[:offshore]):
        return False
    ending = [(call.action, call.site) for call in others[offshore:]]
    return ending == [("end", base)] or set(ending) == {("lost", calls[-1].site)}


def _name_the_calls(fleet: Fleet, audit: Audit, rows: list[Call]) -> dict[str, Call]:
    """The row that makes each call, by the call's name."""
    sites = {order.name: fleet.site_names[order.site] for order in fleet.orders}
    served: dict[str, Call] = {}
    for call in rows:
        if call.item is None or call.action not in ("serve", "lost"):
            continue
        if call.item not in sites:
            audit.breaks("calls", unknown("call", call.item, sites), call)
        elif call.action == "lost":
            continue
        elif sites[call.item] != call.site:
            audit.breaks("calls", f"{call.item} is at {sites[call.item]}, not {call.site}", call)
        elif served.setdefault(call.item, call) is not call:
            audit.breaks("calls", f"{call.item} is made twice", call)
    _fill_in_items(fleet, audit, rows, served)
    return served


def _fill_in_items(fleet: Fleet, audit: Audit, rows: list[Call], served: dict[str, Call]) -> None:
    """A row with no item makes the first call that is left at its site, and has its quantity."""
    left: defaultdict[str, list[Order]] = defaultdict(list)
    for order in fleet.orders:
        if order.name not in served:
            left[fleet.site_names[order.site]].append(order)
    for call in rows:
        if call.action != "serve" or call.item is not None:
            continue
        if not left[call.site]:
            audit.breaks("calls", f"nobody has asked for this call at {call.site}", call)
            continue
        order = min(left[call.site], key=lambda order: _is_other_cargo(call, order))
        left[call.site].remove(order)
        call.item = order.name
        served[order.name] = call


def _is_other_cargo(call: Call, order: Order) -> bool:
    return call.quantity is not None and abs(call.quantity - order.area_m2) > ROUNDING


def _check_deck(audit: Audit, watch: Watch, voyage: list[Call]) -> None:
    """A voyage loads the cargo of its calls, and whatever is still aboard if it is lost."""
    cargo = sum(order.area_m2 for order in watch.cargo_of(voyage))
    if exceeds(cargo, watch.vessel.deck_m2):
        loads = f"voyage {voyage[0].voyage} of {watch.vessel.name} loads {cargo:g} m²"
        audit.breaks("deck", f"{loads} on a deck of {watch.vessel.deck_m2:g} m²", voyage[0])
    for call in voyage:
        if order := watch.order_of(call):
            audit.derive(call, "quantity", order.area_m2)
            if call.action == "serve":
                cargo -= order.area_m2
        audit.derive(call, "load", max(0, cargo))


def _losses(watches: list[Watch], rows: list[Call]) -> dict[str, list[Watch]]:
    """For a cargo, the vessels that were lost with it aboard."""
    by_name = {watch.vessel.name: watch for watch in watches}
    losses: dict[str, list[Watch]] = {}
    for call in rows:
        if call.action == "lost" and call.item is not None:
            losses.setdefault(call.item, []).append(by_name[call.vessel])
    return losses


def _sent_again_at(watch: Watch, voyage: list[Call], losses: dict[str, list[Watch]]) -> float:
    """The last hour at which a vessel was lost with a cargo that this voyage takes in its place."""
    hour = 0.0
    for call in voyage:
        for other in losses.get(call.item or "", []):
            came_first = call.action == "serve" or other.lost_at <= watch.lost_at
            if other is not watch and came_first and other.lost_at < math.inf:
                hour = max(hour, other.lost_at)
    return hour


def _check_passing(fleet: Fleet, audit: Audit, passing: Passing, served: dict[str, Call]) -> None:
    """A vessel makes for a platform only to call, and only an event turns it away."""
    call, set_out = passing
    awaited = False
    for order in fleet.orders:
        if fleet.site_names[order.site] == call.site and order.known <= set_out + ROUNDING:
            made = served.get(order.name)
            awaited |= made is None or (made.start or 0) >= set_out - ROUNDING
    if not awaited:
        message = f"{call.vessel} makes for {call.site}, where no call is known to be wanted"
        audit.breaks("not yet known", message, call)
    left = (call.end or 0) + ROUNDING
    if call.action == "pass" and not any(set_out < hour <= left for hour in fleet.event_hours):
        message = f"{call.vessel} passes {call.site}, though nothing has happened on its way there"
        audit.breaks("voyage", message, call)


def _check_every_call_is_made(
    fleet: Fleet, audit: Audit, watches: list[Watch], served: dict[str, Call]
) -> None:
    missing = [order for order in fleet.orders if order.name not in served]
    for order in missing:
        if not _is_excused(fleet, watches, order):
            site = fleet.site_names[order.site]
            audit.breaks("calls", f"a call at {site} is never made: {order.name}")
    if missing:
        audit.kpis["unserved"] = len(missing)


def _is_excused(fleet: Fleet, watches: list[Watch], order: Order) -> bool:
    """Whether each vessel that could take a call is lost, and the last had no time to set out."""
    able = [watch for watch in watches if order.area_m2 <= watch.vessel.deck_m2]
    *others, last = sorted(able, key=lambda watch: watch.lost_at)
    held_up_until = [
        order.ready,
        last.vessel.ready,
        *(watch.lost_at for watch in others),
        *(voyage[-1].end or 0 for voyage in last.voyages),
        *(breakdown.until for breakdown in last.breakdowns if breakdown.until < math.inf),
        *(other.opens for other in fleet.orders),
    ]
    return last.lost_at < math.inf and last.lost_at <= max(held_up_until) + ROUNDING


def _count_lateness(fleet: Fleet, audit: Audit, served: dict[str, Call]) -> None:
    table = audit.table("calls", _CALL_COLUMNS)
    lateness = []
    for order in fleet.orders:
        call = served.get(order.name)
        start = math.nan if call is None or call.start is None else call.start
        late = start - order.due if start > order.due else 0.0
        lateness.append(late)
        row = (
            order.name,
            fleet.site_names[order.site],
            call.vessel if call else None,
            call.voyage if call else None,
            order.area_m2,
            order.priority,
            order.ready if order.requested else math.nan,
            order.opens or math.nan,
            order.due if order.due < math.inf else math.nan,
            start,
            late,
        )
        table.append(row)
    weighted = sum(order.weight * late for order, late in zip(fleet.orders, lateness, strict=True))
    audit.costs["lateness_nm"] = fleet.late_cost_per_hour * weighted
    audit.kpis["late_calls"] = sum(late > TOLERANCE for late in lateness)
    audit.kpis["late_hours"] = float(sum(lateness))


def _engines(instance: DispatchInstance, fleet: Fleet) -> dict[str, Engine]:
    """A vessel's own figures for fuel, or else the settings."""
    engines = {}
    for vessel, row in zip(fleet.vessels, instance.frames["vessels"].itertuples(), strict=True):
        facts = SimpleNamespace(speed_knots=vessel.speed_knots)
        for column in FUEL_COLUMNS:
            own = getattr(row, column.name)
            setattr(facts, column.name, instance.settings[column.name] if is_blank(own) else own)
        engines[vessel.name] = engine_of(cast(Row, facts), vessel.ready)
    return engines

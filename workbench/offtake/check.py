"""Costs an offtake plan, following each stock and each berth through continuous time."""

import math
from collections import defaultdict

from workbench.core.fuel import engine_of
from workbench.core.plan import Call
from workbench.core.verdict import ROUNDING, Audit
from workbench.offtake.check_stocks import UNPRICED, Stay, check_stocks, exceeds
from workbench.offtake.instance import OfftakeInstance
from workbench.shipping.berthing import cost_per_hour, refusal
from workbench.tables.schema import Row


def check(instance: OfftakeInstance, audit: Audit) -> None:
    """Note on the audit a plan's costs, its tables, its key figures and the rules it breaks."""
    audit.costs = {"sailing": 0.0, "berthing": 0.0}
    stays: dict[str, list[Stay]] = defaultdict(list)  # by site
    left_aboard = 0.0
    for number, calls in enumerate(audit.itineraries(instance.vessels)):
        logbook = _Logbook(instance, audit, number, stays)
        for rows in _rows_by_call(calls):
            logbook.follow(rows)
        left_aboard += logbook.load

    audit.table("berths", "site berth vessel start end volume_m3")
    for site in instance.cargo_sites:
        # Of two stays that start together, one that takes no time comes first.
        stays[site.name].sort(key=lambda stay: min(stay.end, stay.start + ROUNDING))
        _check_berths(audit, site, stays[site.name])

    check_stocks(instance, audit, stays)
    delivered = _check_deliveries(instance, audit)
    audit.kpis.update(
        vessels=len({stay.call.vessel for at_site in stays.values() for stay in at_site}),
        lifts=sum(len(stays[platform.name]) for platform in instance.platforms),
        delivered_m3=delivered,
        left_aboard_m3=round(left_aboard, 3),
        sailing_days=float(sum(passage.least_hours for passage in audit.passages)) / 24,
    )
    audit.count_fuel({vessel.name: engine_of(vessel, vessel.ready) for vessel in instance.vessels})


def _rows_by_call(calls: list[Call]) -> list[list[Call]]:
    groups: list[list[Call]] = []
    for row in calls:
        if groups and _is_same_call(groups[-1], row):
            groups[-1].append(row)
        else:
            groups.append([row])
    return groups


def _is_same_call(rows: list[Call], row: Call) -> bool:
    """Rows that discharge different crudes at one terminal, from one start, are one call."""
    first = rows[0]
    return (
        row.action == first.action == "discharge"
        and row.site == first.site
        and row.start in (None, first.start)
        and all(row.item != earlier.item for earlier in rows)
    )


class _Logbook:
    """One vessel's position, clock and cargo, as it is followed from call to call."""

    def __init__(
        self, instance: OfftakeInstance, audit: Audit, number: int, stays: dict[str, list[Stay]]
    ) -> None:
        self.instance = instance
        self.audit = audit
        self.stays = stays
        self.vessel = instance.vessels[number]
        self.berths = instance.berths[number]
        self.position = instance.sites.index[self.vessel.start_site]
        self.clock = self.vessel.ready
        crudes = [platform.name for platform in instance.platforms]
        self.aboard = dict(zip(crudes, instance.aboard[number].tolist(), strict=True))

    @property
    def load(self) -> float:
        """All that is aboard."""
        return sum(self.aboard.values())

    def follow(self, rows: list[Call]) -> None:
        """Sail to a call and do its work."""
        call = rows[0]
        self._sail_to(call)
        right_kind = "platform" if call.action == "load" else "terminal"
        if call.action in ("start", "end"):
            self.clock = self.audit.work(call, self.clock, 0)
            self.audit.derive(call, "load", self.load)
        elif self.instance.sites.kinds[self.position] != right_kind:
            self.audit.breaks("site", f"{call.site} is no place to {call.action}", call)
        else:
            site = self.instance.cargo_sites[self.position]
            load_on_arrival = self.load
            stay = self._work(site, rows)
            self._check_loads(stay, load_on_arrival)
            self._check_stay(site, stay)

    def _sail_to(self, call: Call) -> None:
        sites = self.instance.sites
        destination = sites.index[call.site]
        hours = sites.distance[self.position, destination] / self.vessel.speed_knots
        self.audit.costs["sailing"] += hours * cost_per_hour(self.vessel)
        self.clock = self.audit.sail(call, self.clock, hours, exceeds(self.load, 0))
        self.position = destination

    def _work(self, site: Row, rows: list[Call]) -> Stay:
        """Time a call, move its cargo, and fill in its rows."""
        audit = self.audit
        call = rows[0]
        volume = sum(row.quantity or 0 for row in rows)
        start = audit.not_before(call, "start", max(self.clock, site.opens))
        end = start + site.service_hours + site.hours_per_m3 * volume
        audit.activity(call, "waiting", call.arrival or 0, start)
        activity = "loading" if call.action == "load" else "discharging"
        hours_a_row = (end - start) / len(rows)
        for turn, row in enumerate(rows):
            self._move_cargo(row)
            row.arrival = call.arrival
            row.start = start
            audit.derive(row, "end", end)
            audit.derive(row, "load", self.load)
            audit.activity(
                row, activity, start + turn * hours_a_row, start + (turn + 1) * hours_a_row
            )
        audit.costs["berthing"] += site.berthing_fee
        self.clock = end
        stay = Stay(start, end, volume, call)
        self.stays[site.name].append(stay)
        return stay

    def _move_cargo(self, row: Call) -> None:
        loading = row.action == "load"
        row.item = row.item or (row.site if loading else None)
        crudes = [row.site] if loading else self.aboard
        if row.item is None or row.item not in crudes or row.quantity is None:
            message = f"the row needs a quantity, and a crude to {row.action} at {row.site}"
            self.audit.breaks("cargo", message, row)
            return
        held = self.aboard[row.item]
        if loading:
            self.aboard[row.item] = max(0, held + row.quantity)
        elif exceeds(row.quantity, held):
            message = f"{self.vessel.name} has only {held:,.0f} m³ of {row.item} aboard"
            self.audit.breaks("cargo", message, row)
        else:
            self.aboard[row.item] = max(0, held - row.quantity)

    def _check_loads(self, stay: Stay, load_on_arrival: float) -> None:
        vessel = self.vessel
        call = stay.call
        berth = self.berths[self.position]
        refused = berth.limit < 0 or exceeds(load_on_arrival, berth.limit)
        if refused and berth.rule != "capacity":  # an overload is named where it is lifted
            message = refusal(berth, vessel.name, call.site, load_on_arrival)
            self.audit.breaks(berth.rule, message, call)
        loaded = load_on_arrival + stay.volume
        if call.action == "load" and exceeds(loaded, vessel.capacity_m3):
            message = f"{vessel.name} takes {vessel.capacity_m3:,.0f} m³, not {loaded:,.0f}"
            self.audit.breaks("capacity", message, call)

    def _check_stay(self, site: Row, stay: Stay) -> None:
        horizon = self.instance.horizon
        if exceeds(site.min_lot_m3, stay.volume):
            least = f"at least {site.min_lot_m3:,.0f} m³"
            message = f"{site.name} moves {least}, not {stay.volume:,.0f}"
            self.audit.breaks("lot", message, stay.call)
        if stay.start > site.closes + ROUNDING:
            message = f"the call at {site.name} starts at {stay.start:g}, after {site.closes:g}"
            self.audit.breaks("window", message, stay.call)
        if stay.end > horizon + ROUNDING:
            message = f"the call at {site.name} ends at {stay.end:g}, after {horizon:g}"
            self.audit.breaks("horizon", message, stay.call)


def _check_berths(audit: Audit, site: Row, stays: list[Stay]) -> None:
    """Give each stay, in order of time, the first berth that is free."""
    free_from: dict[int, float] = {}  # by berth, counted from 1
    for start, end, volume, call in stays:
        free = [berth for berth, hour in free_from.items() if hour <= start + ROUNDING]
        berth = min(free, default=len(free_from) + 1)
        free_from[berth] = end
        audit.table("berths").append((site.name, berth, call.vessel, start, end, volume))
        if berth > getattr(site, "berths", 1):
            message = f"{call.vessel} finds no free berth at {site.name} at hour {start:g}"
            audit.breaks("berth", message, call)


def _check_deliveries(instance: OfftakeInstance, audit: Audit) -> float:
    """Hold each terminal's receipts against its demands, and return the total delivered."""
    table = audit.table("deliveries", "terminal crude demand_m3 delivered_m3")
    if any(map(math.isfinite, instance.shortfall_costs.flat)):
        audit.table("shortfalls", "terminal crude demand_m3 shortfall_m3")
        audit.costs["shortfall"] = 0.0
        audit.kpis["shortfall_m3"] = 0.0
    received: dict[tuple[str, str | None], float] = defaultdict(int)
    for call in audit.calls:
        if call.action == "discharge":
            received[call.site, call.item] += call.quantity or 0
    total = 0.0
    columns = (instance.demand.T, instance.shortfall_costs.T)
    for terminal, demands, prices in zip(instance.terminals, *columns, strict=True):
        for crude, wanted, price in zip(instance.platforms, demands, prices, strict=True):
            got = received[terminal.name, crude.name]
            total += got
            if wanted or got:
                table.append((terminal.name, crude.name, wanted, got))
            short = float(wanted - got)
            if math.isfinite(price) and short > UNPRICED:
                audit.table("shortfalls").append((terminal.name, crude.name, wanted, short))
                audit.costs["shortfall"] += price * short
                audit.kpis["shortfall_m3"] += short
            elif exceeds(got, wanted) or exceeds(wanted, got):
                message = f"{terminal.name} gets {got:,.0f} m³ of {crude.name}, not {wanted:,.0f}"
                audit.breaks("demand", message)
    return total

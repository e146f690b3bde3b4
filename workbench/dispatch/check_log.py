"""The tables and the Gantt chart's bars of a fleet's plan, once the checker has timed it."""

import math

from workbench.core.plan import Call
from workbench.core.verdict import TOLERANCE, Audit
from workbench.dispatch.check_times import Watch


def write_voyages(audit: Audit, watches: list[Watch]) -> None:
    """Add the tables `voyages` and `legs`, and the bars of all that vessels do."""
    voyages = audit.table("voyages", "vessel voyage calls cargo_m2 deck_m2 start end distance_nm")
    legs = audit.table("legs", "vessel voyage from to start end distance_nm share")
    for watch in watches:
        name = watch.vessel.name
        miles = dict.fromkeys((voyage[0].voyage for voyage in watch.voyages), 0.0)
        for origin, call, start, end, length, share in watch.legs:
            legs.append((name, call.voyage, origin, call.site, start, end, length, share))
            miles[call.voyage] += length
        for first, *others in watch.voyages:
            calls = sum(call.action == "serve" for call in others)
            load = (first.load, watch.vessel.deck_m2)
            hours = (first.start, others[-1].end)
            voyages.append((name, first.voyage, calls, *load, *hours, miles[first.voyage]))
        _add_bars(audit, watch)


def write_breakdowns(audit: Audit, watches: list[Watch], base: str) -> None:
    """Add the table `breakdowns`, and a bar for each repair."""
    table = audit.table("breakdowns", "vessel at_hour start end from to share")
    for watch in watches:
        drawn_until = 0.0
        for breakdown in watch.breakdowns:
            stops = _end_of_work_in_hand(watch, breakdown.at_hour)
            until = math.nan if breakdown.until == math.inf else max(stops, breakdown.until)
            origin, call, share = _place(watch, min(stops, watch.lost_at), base)
            hours = (breakdown.at_hour, stops, until)
            table.append((watch.vessel.name, *hours, origin, call.site, share))
            if not math.isnan(until):
                ends = min(until, watch.lost_at)
                audit.activity(call, "breakdown", max(stops, drawn_until), ends)
                drawn_until = max(drawn_until, ends)
    order = {watch.vessel.name: number for number, watch in enumerate(watches)}
    audit.activities.sort(key=lambda bar: (order[bar.vessel], bar.start))


def _add_bars(audit: Audit, watch: Watch) -> None:
    """Whatever part of a voyage is neither work nor sailing nor a repair is waiting."""
    busy = [
        (start, end, call, "loading" if call.action == "start" else "service")
        for call, start, end in watch.works
    ]
    for leg in watch.legs:
        spells = watch.working_spells(leg.start, leg.end)
        hours_left = leg.miles / watch.vessel.speed_knots if leg.call.action == "lost" else math.inf
        for start, end in spells:
            busy.append((start, min(end, start + hours_left), leg.call, "sailing"))
            hours_left = max(0, hours_left - (end - start))
    previous = None
    for start, end, call, what in sorted(busy, key=lambda bar: bar[:2]):
        if previous is not None and previous[1].voyage == call.voyage:
            for spell in watch.working_spells(previous[0], start):
                audit.activity(previous[1], "waiting", *spell)
        audit.activity(call, what, start, end)
        previous = (end, call)


def _end_of_work_in_hand(watch: Watch, hour: float) -> float:
    return max([hour, *(work.end for work in watch.works if work.start < hour - TOLERANCE)])


def _place(watch: Watch, hour: float, base: str) -> tuple[str, Call, float]:
    """The site last left, the row that the vessel is at or bound for, and the share of the way."""
    begun = [leg for leg in watch.legs if leg.start < hour - TOLERANCE]
    if not begun:
        return base, Call(watch.vessel.name, 1, base, "start"), 1.0
    leg = begun[-1]
    share = leg.share
    if leg.call.action == "lost" and leg.miles:
        sailed = watch.hours_under_way(leg.start, hour) * watch.vessel.speed_knots
        share *= min(1, sailed / leg.miles)
    elif hour < leg.end - TOLERANCE and (whole := watch.hours_under_way(leg.start, leg.end)):
        share *= watch.hours_under_way(leg.start, hour) / whole
    return (leg.origin if share < 1 else leg.call.site), leg.call, share

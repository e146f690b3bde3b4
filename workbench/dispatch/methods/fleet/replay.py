"""The desk's day: a first plan, a replan at each event, and the plan in hindsight."""

from dataclasses import replace

from workbench.dispatch.fleet import Fleet
from workbench.dispatch.methods.fleet.planner import Planner
from workbench.dispatch.models.fleet.schedule import Route, Schedule
from workbench.dispatch.models.fleet.situation import Situation

_TIE = 1e-6  # nm; costs that differ by less are equal


def first_schedule(fleet: Fleet, planner: Planner) -> Schedule:
    """The plan for the planned calls alone."""
    return planner.replan(Situation.at_first(fleet.without_events()))


def replay(first: Schedule, fleet: Fleet, planner: Planner) -> list[Schedule]:
    """The first schedule, and one for each hour with events, made from what was then known."""
    schedules = [first]
    for hour in fleet.event_hours:
        before = schedules[-1]
        situation = Situation.of(before, fleet.known_at(hour), hour)
        schedules.append(planner.replan(situation, before.proved))
    return schedules


def hindsight(sailed: Schedule, planner: Planner) -> Schedule:
    """The plan if every request is known at hour 0. Breakdowns still come unforeseen.

    What was sailed is open to such a desk too, so it stands unless a cheaper plan is found that
    makes all of its calls.
    """
    if not sailed.fleet.requests:
        return sailed
    fleet = sailed.fleet.foreseen()
    situation = Situation.at_first(fleet.known_at(0))
    start = _routes_from_the_base(sailed, situation)
    best = planner.replan(situation, start=start)
    for hour in fleet.event_hours:
        if hour > 0:
            best = planner.replan(Situation.of(best, fleet.known_at(hour), hour), best.proved)
    if best.cost <= sailed.cost and sailed.starts.keys() <= best.starts.keys():
        return best
    return replace(sailed, proved=best.proved and best.cost <= sailed.cost + _TIE)


def _routes_from_the_base(sailed: Schedule, situation: Situation) -> list[Route]:
    routes: list[Route] = []
    for vessel, stops in enumerate(sailed.stops):
        voyages: dict[int, list[int]] = {}
        for stop in stops:
            if stop.order is not None and vessel in situation.working:
                voyages.setdefault(stop.voyage, []).append(stop.order)
        routes.append(((), *map(tuple, voyages.values())))
    return routes

"""The map of a plan, and that of an instance's sites alone."""

from collections import defaultdict
from collections.abc import Sequence
from textwrap import wrap

import numpy as np
import plotly.graph_objects as go

from workbench.basics.arrays import Floats
from workbench.geography.sites import Sites
from workbench.plots.incidents import halt_marks
from workbench.plots.labels import name_sites, pixels_per_unit
from workbench.plots.lanes import parted
from workbench.plots.legs import Leg, onto_the_map, part_of, plan_legs
from workbench.plots.marks import map_marks
from workbench.plots.picking import with_vessel_menu
from workbench.plots.routes import base_map, legs_trace, site_traces
from workbench.plots.style import Attributes, cargo, hover, menu, text, vessel_lines
from workbench.plots.view import Clock, PlanView

_MOST_DAYS_IN_MENU = 120
_DAY_MENU_WIDTH = 178  # pixels


def site_map(sites: Sites) -> go.Figure:
    """The sites, with their names."""
    figure = base_map(sites)
    kinds = {name: [kind] for name, kind in zip(sites.names, sites.kinds, strict=True)}
    figure.add_traces(site_traces(sites, kinds))
    return name_sites(figure.update_traces(showlegend=True, selector={"mode": "markers+text"}))


def route_map(view: PlanView, focus: Floats | None = None) -> go.Figure:
    """A plan's voyages, with menus that filter them by day and by vessel.

    Args:
        view: The plan.
        focus: The points that the map opens on, if not all.
    """
    legs = plan_legs(view)
    figure = chart_of(view, legs, focus)
    scale = pixels_per_unit(figure)
    paths = leg_paths(view.sites, legs, scale)
    voyages: dict[tuple[str, int], list[int]] = defaultdict(list)  # the numbers of their legs
    for number, leg in enumerate(legs):
        voyages[leg.vessel, leg.voyage].append(number)

    clock = view.clock()
    lines = vessel_lines(view.vessels)
    in_legend = set()
    routes = []
    days = []
    for (vessel, _), numbers in voyages.items():
        own = [legs[number] for number in numbers]
        trace = legs_trace(
            view.sites,
            [paths[number] for number in numbers],
            lines[vessel],
            [_leg_tip(leg, clock) for leg in own],
            scale,
            name=text(vessel),
            legendgroup=text(vessel),
            showlegend=vessel not in in_legend,
            meta={"vessel": vessel},
        )
        in_legend.add(vessel)
        routes.append(trace)
        days.append(_days_of(own, view.periodic))

    first_route = len(figure.data)
    figure.add_traces([*routes, *plan_sites(view, legs), *halt_marks(view, view.halts)])
    if routes:
        # One menu hides and the other fades, so that the two filters combine.
        figure.update_layout(updatemenus=[_day_menu(view, days, first_route)], showlegend=True)
    return name_sites(with_vessel_menu(figure, pad={"b": 6, "l": _DAY_MENU_WIDTH}))


def chart_of(view: PlanView, legs: Sequence[Leg], focus: Floats | None = None) -> go.Figure:
    """The empty map that holds all these legs."""
    sites = view.sites
    ends = {(leg.origin, leg.destination) for leg in legs}
    points = np.vstack([sites.points, *(sites.path(*pair) for pair in ends)])
    return base_map(sites, within=onto_the_map(points, sites), focus=focus)


def leg_paths(sites: Sites, legs: Sequence[Leg], scale: Floats) -> list[Floats]:
    """The points that draw each leg, clear of other vessels' legs."""
    paths = [part_of(sites.path(leg.origin, leg.destination), 0, leg.share) for leg in legs]
    return parted(paths, [leg.vessel for leg in legs], scale)


def plan_sites(view: PlanView, legs: Sequence[Leg]) -> list[go.Scatter]:
    """The sites with the work done at each, and the marks of broken rules."""
    used = {*view.visits["site"], *(leg.origin for leg in legs)}
    unused = set(view.sites.names) - used
    return [*map_marks(view), *site_traces(view.sites, _notes_on_calls(view), hollow=unused)]


def _leg_tip(leg: Leg, clock: Clock) -> str:
    aboard = cargo(None, leg.load)
    return hover(
        f"{leg.vessel}, voyage {leg.voyage}",
        f"{leg.origin} → {leg.destination}",
        clock.between(leg.leaves, leg.arrives),
        aboard and f"aboard: {aboard}",
    )


def _notes_on_calls(view: PlanView) -> dict[str, list[str]]:
    """For each site, the rules broken there, and a line on each piece of work in order of time."""
    clock = view.clock()
    work = view.visits[view.visits["action"].isin(["load", "discharge", "serve"])]
    notes: dict[str, list[str]] = {}
    for flaw in view.flaws:
        if flaw.site is not None:
            notes.setdefault(flaw.site, []).extend(wrap(flaw.words))
    for call in work.sort_values("start").itertuples():
        done = f"{call.action} {cargo(call.item, call.quantity)}"
        note = f"{clock.at(call.start) or 'no time'}: {call.vessel}, {done}"
        notes.setdefault(call.site, []).append(note)
    return notes


def _days_of(voyage: list[Leg], periodic: bool) -> range:
    """The day on which a voyage of a repeating plan leaves, and all the days of any other."""
    hours = [hour for leg in voyage for hour in (leg.leaves, leg.arrives) if not np.isnan(hour)]
    if not hours:
        return range(0)
    last_hour = min(hours) if periodic else max(hours)
    return range(int(min(hours) // 24) + 1, int(last_hour // 24) + 2)


def _day_menu(view: PlanView, days_of_routes: list[range], first_route: int) -> Attributes:
    """Hides the voyages of other days."""
    days = sorted({day for own in days_of_routes for day in own[:_MOST_DAYS_IN_MENU]})
    state = "Leaving" if view.periodic else "At sea"
    buttons: list[tuple[str, Attributes]] = [("All days", {"visible": True})]
    for day in days[:_MOST_DAYS_IN_MENU]:
        visible = [True if day in own else "legendonly" for own in days_of_routes]
        buttons.append((f"{state} on {view.timeline.day(day)}", {"visible": visible}))
    return menu(buttons, traces=range(first_route, first_route + len(days_of_routes)))

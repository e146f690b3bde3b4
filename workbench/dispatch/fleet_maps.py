"""A fleet's maps: where its vessels are at some hour, and what a decision does to their routes."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from textwrap import shorten
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from workbench.basics.arrays import Floats
from workbench.core.drawing import DrawnPlan
from workbench.dispatch.map_controls import add_slider, with_views
from workbench.plots.incidents import REQUEST_MARKER, halt_marks
from workbench.plots.labels import pixels_per_unit
from workbench.plots.lanes import parted
from workbench.plots.legs import Leg, onto_the_map, part_of, plan_legs
from workbench.plots.plan_map import chart_of
from workbench.plots.routes import NARROW_MAP, legs_trace, site_traces
from workbench.plots.style import INK, Attributes, hover, text, vessel_lines
from workbench.tables.schema import Row

MOST_DECISIONS = 40  # in one figure; of more, those that add most to the cost are shown
_REPLACED_LINE = {"color": "#c9d1d7", "width": 7}
_LABEL_LETTERS = 52  # on the slider, which must fit a phone
_SAME_HOUR = 1e-6
# The slider's ticks would be too crowded to read, so only the chosen label is shown.
_ONE_LABEL = {
    "font": {"size": 1, "color": "rgba(0,0,0,0)"},
    "currentvalue": {"font": {"size": 13, "color": INK}},
}

Routes = Mapping[str, Sequence[str]]  # by vessel, the sites ahead


class _Place(NamedTuple):
    """A share of the way along a leg."""

    origin: str
    destination: str
    share: float


class _Chart:
    """A map of a fleet's plan, and the traces that show some hour of it."""

    def __init__(self, plan: DrawnPlan) -> None:
        self.view = plan.view()
        self.sites = self.view.sites
        self._base = plan.instance.settings["base"]
        # Those that the plan uses come first, to have the colours of its other figures.
        self._lines = vessel_lines([*self.view.vessels, *plan.instance.frames["vessels"]["name"]])
        self._legs = plan_legs(self.view)
        self.figure = chart_of(self.view, self._legs)
        self._scale = pixels_per_unit(self.figure)

    def finished(self) -> go.Figure:
        """The figure, with the sites on top."""
        self.figure.add_traces(site_traces(self.sites, {}))
        return with_views(self.figure.update_layout(showlegend=True), self.sites, opens_on_all=True)

    def sailed(self, hour: float, routes: Routes) -> list[go.Scatter]:
        """A thin line for what each vessel has sailed, in the legend if it has no route ahead."""
        paths = {
            vessel: [
                self._path(leg.origin, leg.destination, last=_share(leg, hour))
                for leg in self._begun(vessel, hour)
            ]
            for vessel in self._lines
        }
        traces = self._routes(paths, "sailed", {"width": 1.2, "dash": "solid"})
        return [trace.update(showlegend=not routes.get(trace.meta["vessel"])) for trace in traces]

    def ahead(self, hour: float, routes: Routes, before: Routes, dash: str) -> list[go.Scatter]:
        """Each vessel's way from where it is. A changed one is bold, over the one it replaces."""
        paths = {vessel: self._way(vessel, hour, routes.get(vessel, ())) for vessel in self._lines}
        changed = []
        replaced = []
        for vessel in self._lines if before else ():
            old = self._way(vessel, hour, before.get(vessel, ()))
            if not _are_same(old, paths[vessel]):
                changed.append(vessel)
                replaced += old
        traces = self._routes(paths, "ahead", {"width": 2, "dash": dash})
        for trace in traces if changed else ():
            trace.line.width = 3 if trace.meta["vessel"] in changed else 1
        if not replaced:
            return traces
        pale = legs_trace(self.sites, replaced, _REPLACED_LINE, None, self._scale, name="before")
        return [pale.update(mode="lines"), *traces]

    def vessels(self, hour: float) -> list[go.Scatter]:
        """A dot for each vessel, with a cross on those that are broken down."""
        places = [self._place(vessel, hour) for vessel in self._lines]
        points = [self._path(start, end, last=share)[-1] for start, end, share in places]
        x, y = onto_the_map(np.array(points), self.sites).T
        colours = [line["color"] for line in self._lines.values()]
        dots = go.Scatter(
            x=x,
            y=y,
            name="vessels",
            mode="markers",
            marker={"size": 20, "color": colours, "line": {"color": "white", "width": 1.5}},
            hovertext=[text(vessel) for vessel in self._lines],
            hoverinfo="text",
            showlegend=False,
        )
        halts = [halt for halt in self.view.halts if halt.start - _SAME_HOUR <= hour < halt.end]
        return [dots, *halt_marks(self.view, halts)]

    def requests(self, since: float, hour: float) -> list[go.Scatter]:
        """A star on each site with a request that came between these hours, and is not yet met."""
        calls = [
            call
            for call in self.view.timed_calls
            if since - _SAME_HOUR <= call.known <= hour + _SAME_HOUR and not call.start < hour
        ]
        if not calls:
            return []
        x, y = self.sites.points[[self.sites.index[call.site] for call in calls]].T
        marker = {**REQUEST_MARKER, "size": 22}
        return [
            go.Scatter(x=x, y=y, name="request", mode="markers", marker=marker, hoverinfo="skip")
        ]

    def _begun(self, vessel: str, hour: float) -> list[Leg]:
        return [leg for leg in self._legs if leg.vessel == vessel and leg.leaves < hour]

    def _place(self, vessel: str, hour: float) -> _Place:
        begun = self._begun(vessel, hour)
        if not begun:
            return _Place(self._base, self._base, 1)
        leg = begun[-1]
        return _Place(leg.origin, leg.destination, _share(leg, hour))

    def _way(self, vessel: str, hour: float, sites_ahead: Sequence[str]) -> list[Floats]:
        """The rest of the leg under way, and each leg after it."""
        if not sites_ahead:
            return []
        origin, destination, share = self._place(vessel, hour)
        rest = [self._path(origin, destination, first=share)] if share < 1 else []
        legs = pairwise([destination, *sites_ahead])
        return rest + [self._path(start, end) for start, end in legs if start != end]

    def _path(self, origin: str, destination: str, first: float = 0, last: float = 1) -> Floats:
        return part_of(self.sites.path(origin, destination), first, last)

    def _routes(
        self, paths: Mapping[str, list[Floats]], what: str, look: Attributes
    ) -> list[go.Scatter]:
        """A line for each vessel that has paths, clear of the others' lines."""
        owners = [vessel for vessel, own in paths.items() for _ in own]
        if not owners:
            return []
        moved = iter(parted([path for own in paths.values() for path in own], owners, self._scale))
        return [
            legs_trace(
                self.sites,
                [next(moved) for _ in own],
                {**self._lines[vessel], **look},
                [hover(vessel, what)] * len(own),
                self._scale,
                name=text(vessel),
                meta={"vessel": vessel},
            )
            for vessel, own in paths.items()
            if own
        ]


def _share(leg: Leg, hour: float) -> float:
    return float(leg.share_at(np.array([hour]))[0])


def _are_same(paths: list[Floats], others: list[Floats]) -> bool:
    return len(paths) == len(others) and all(map(np.array_equal, paths, others))


def live_map(plan: DrawnPlan, hour: float, routes: Routes, before: Routes) -> go.Figure:
    """Map a fleet under way: each vessel's place, what it has sailed, and in dashes what is ahead.

    Args:
        plan: The checked plan as it stands.
        hour: The time on the clock.
        routes: The sites that each vessel has ahead.
        before: Those that it had until an event that has just come. Empty if none has.
    """
    chart = _Chart(plan)
    ahead = chart.ahead(hour, routes, before, dash="dash")
    marks = [*chart.requests(0, hour), *chart.vessels(hour)]
    chart.figure.add_traces([*ahead, *chart.sailed(hour, routes), *marks])
    return chart.finished()


def fleet_decision_map(result: DrawnPlan) -> go.Figure:
    """Map the first plan, what each decision changed, and the plan in hindsight, on a slider."""
    chart = _Chart(result)
    table = result.tables["routes"]
    clock = chart.view.clock()
    decisions = shown_decisions(result)
    labels = ["The first plan"]
    stages = [_whole_routes(chart, table, "planned")]
    for decision in decisions.itertuples():
        label = f"{decision.number}. {clock.at(decision.hour)}: {decision.event}"
        labels.append(text(shorten(label, _LABEL_LETTERS, placeholder=" …")))
        stages.append(_decision_traces(chart, table, decision))
    if len(decisions):
        labels.append("In hindsight")
        stages.append(_whole_routes(chart, table, "hindsight"))
    add_slider(chart.figure, labels, stages, opening=1 if len(decisions) else 0)
    chart.figure.update_layout(sliders=[_ONE_LABEL], meta={"narrow": {**NARROW_MAP, "height": 600}})
    return chart.finished()


def shown_decisions(result: DrawnPlan) -> pd.DataFrame:
    """The decisions that a figure has room for, in order, each with its `number`."""
    decisions = result.tables["decisions"].astype({"added_cost": float})
    decisions.insert(0, "number", range(1, len(decisions) + 1))
    return decisions.nlargest(MOST_DECISIONS, "added_cost").sort_values("number")


def _whole_routes(chart: _Chart, table: pd.DataFrame, route: str) -> list[go.Scatter]:
    return chart.ahead(-math.inf, _sites_ahead(table, route, -math.inf), {}, dash="solid")


def _decision_traces(chart: _Chart, table: pd.DataFrame, decision: Row) -> list[go.Scatter]:
    hour = decision.hour
    earlier = f"decision {decision.number - 1}" if decision.number > 1 else "planned"
    routes = _sites_ahead(table, f"decision {decision.number}", hour)
    ahead = chart.ahead(hour, routes, _sites_ahead(table, earlier, hour), dash="solid")
    return [*ahead, *chart.requests(hour, hour), *chart.vessels(hour)]


def _sites_ahead(table: pd.DataFrame, route: str, hour: float) -> Routes:
    """The sites that each vessel has yet to leave, or to reach last, in one of the routes."""
    rows = table[(table["route"] == route) & (table["end"] > hour) & (table["action"] != "lost")]
    return {str(vessel): list(sites) for vessel, sites in rows.groupby("vessel")["site"]}

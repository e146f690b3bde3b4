"""The legs that a plan's vessels sail, and where each vessel is at a given hour."""

import math
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.basics.arrays import Floats
from workbench.geography.sites import Sites
from workbench.geography.sphere import beside
from workbench.plots.view import WHOLE_DAY, Halt, PlanView

UNDER_WAY = ("sailing", "ballast", "laden", "transfer")
_DECIMALS = 4  # to which the end of a passage and the arrival of its call agree
_ROUNDING = 1e-6  # hours


class Leg(NamedTuple):
    """From one call to the next. In a plan that breaks a rule, a figure may be NaN."""

    vessel: str
    voyage: int
    origin: str
    destination: str
    leaves: float
    arrives: float
    load: float
    halts: tuple[Halt, ...] = ()  # the breakdowns on the way, in order of time

    @property
    def share(self) -> float:
        """The part that is sailed, which is all unless the vessel breaks down for good."""
        return next((halt.share for halt in self.halts if halt.end == math.inf), 1)

    def share_at(self, hours: Floats) -> Floats:
        """The part that is sailed by each hour."""
        marks = [(self.leaves, 0.0)]
        for halt in self.halts:
            marks += [(halt.start, halt.share), (min(halt.end, self.arrives), halt.share)]
        times, shares = zip(*marks, (self.arrives, self.share), strict=True)
        return np.interp(hours, times, shares)


def plan_legs(view: PlanView) -> list[Leg]:
    """The legs in each vessel's order. In a repeating plan, none joins two voyages."""
    passages = view.activities[view.activities["activity"].isin(UNDER_WAY)]
    # A cargo vessel that has time to spare lies still first, and sails as late as it can.
    departures = {
        (bar.vessel, round(bar.end, _DECIMALS)): bar.start for bar in passages.itertuples()
    }
    legs = []
    stretches = ["vessel", "voyage"] if view.periodic else ["vessel"]
    for _, calls in view.visits.groupby(stretches, sort=False):
        for leg in _legs_between(calls, view):
            leaves = departures.get((leg.vessel, round(leg.arrives, _DECIMALS)), leg.leaves)
            if leg.origin == leg.destination:
                continue
            if halts := _halts_on(leg, view):
                legs.append(leg._replace(halts=halts))
            else:
                legs.append(leg if view.periodic else leg._replace(leaves=leaves))
    return legs


def _halts_on(leg: Leg, view: PlanView) -> tuple[Halt, ...]:
    halts = [
        halt
        for halt in view.halts
        if (halt.vessel, halt.origin, halt.destination) == (leg.vessel, leg.origin, leg.destination)
        and leg.leaves - _ROUNDING <= halt.start <= leg.arrives + _ROUNDING
    ]
    return tuple(sorted(halts, key=lambda halt: halt.start))


def _legs_between(calls: pd.DataFrame, view: PlanView) -> Iterator[Leg]:
    rows = list(calls.itertuples())
    first = rows[0]
    if first.vessel in view.start_sites:
        origin = view.start_sites[first.vessel]
        yield Leg(first.vessel, first.voyage, origin, first.site, 0.0, first.arrival, np.nan)
    for before, call in pairwise(rows):
        ends = (before.site, call.site)
        yield Leg(call.vessel, call.voyage, *ends, before.end, call.arrival, before.load)


def onto_the_map(points: Floats, sites: Sites) -> Floats:
    """Points of a route round the back of the globe, each moved by whole turns onto the map."""
    if sites.layout != "geographic":
        return points
    middle = (sites.points[:, 0].min() + sites.points[:, 0].max()) / 2
    return beside(points, np.array([middle, 0]))


def distances_along(path: Floats) -> Floats:
    """How far each point lies from the first, along the path."""
    steps = np.linalg.norm(np.diff(path, axis=0), axis=1)
    return np.concatenate([[0], steps.cumsum()])


def points_at(path: Floats, distances: Floats) -> Floats:
    """The points that lie so far along a path. It is not left at either end."""
    along = distances_along(path)
    return np.column_stack([np.interp(distances, along, axis) for axis in path.T])


def part_of(path: Floats, first: float, last: float) -> Floats:
    """The stretch of a path between two shares of its length."""
    if (first, last) == (0, 1):
        return path
    along = distances_along(path)
    start, end = along[-1] * np.array([first, last])
    bends = along[(along > start) & (along < end)]
    return points_at(path, np.array([start, *bends, end]))


class Tracks:
    """Where the vessels are, at any hour."""

    def __init__(self, view: PlanView) -> None:
        self._view = view
        legs = [leg for leg in plan_legs(view) if leg.leaves <= leg.arrives]
        if not view.has_hours:
            legs = list(_spread_over_their_days(legs, view))
        self._legs: dict[str, list[Leg]] = {vessel: [] for vessel in view.vessels}
        for leg in sorted(legs, key=lambda leg: leg.leaves):
            self._legs[leg.vessel].append(leg)
        by_vessel = view.visits.groupby("vessel", sort=False)
        self._first_site = by_vessel["site"].first()
        self._first_hour = by_vessel["start"].min()
        self._roster_before = {after: before for before, after in view.next_rosters.items()}

    def positions(self, vessel: str, hours: Floats) -> Floats:
        """A point for each hour.

        Until a roster of a repeating plan begins, its vessel is on that of the cycle before.
        """
        points = self._on_own_legs(vessel, hours)
        is_early = np.ones(len(hours), bool)
        for _ in self._roster_before:  # a voyage may last for several cycles
            is_early &= hours < self._first_hour[vessel]
            if vessel not in self._roster_before or not is_early.any():
                break
            vessel = self._roster_before[vessel]
            hours = hours + self._view.timeline.horizon
            points[is_early] = self._on_own_legs(vessel, hours[is_early])
        return onto_the_map(points, self._view.sites)

    def _on_own_legs(self, vessel: str, hours: Floats) -> Floats:
        sites = self._view.sites
        legs = self._legs[vessel]
        first_site = legs[0].origin if legs else self._first_site[vessel]
        points = np.tile(sites.points[sites.index[first_site]], (len(hours), 1))
        for leg in legs:
            has_left = hours >= leg.leaves
            path = sites.path(leg.origin, leg.destination)
            length = distances_along(path)[-1]
            points[has_left] = points_at(path, length * leg.share_at(hours[has_left]))
        return points


def _spread_over_their_days(legs: list[Leg], view: PlanView) -> Iterator[Leg]:
    """A route that has a day and no hours is driven at an even pace along its bar."""
    routes = view.activities[view.activities["activity"] == WHOLE_DAY]
    bars = {(bar.vessel, bar.voyage): bar for bar in routes.itertuples()}
    sites = view.sites
    for voyage, of_voyage in groupby(legs, key=lambda leg: (leg.vessel, leg.voyage)):
        if voyage not in bars:
            continue
        route = list(of_voyage)
        calls = [route[0].origin, *(leg.destination for leg in route)]
        along = distances_along(sites.points[[sites.index[call] for call in calls]])
        hours = np.interp(along, [0, along[-1]], [bars[voyage].start, bars[voyage].end])
        for leg, (leaves, arrives) in zip(route, pairwise(hours), strict=True):
            yield leg._replace(leaves=leaves, arrives=arrives)

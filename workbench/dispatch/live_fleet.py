"""A fleet at work, for the person at the desk."""

from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, Self, TypeAlias

import pandas as pd
from plotly.graph_objects import Figure

from workbench.basics.errors import InputError
from workbench.basics.wording import moment
from workbench.core.result import Result
from workbench.core.verdict import TOLERANCE, Audit, Verdict
from workbench.dispatch import saved
from workbench.dispatch.fleet import Fleet
from workbench.dispatch.fleet_events import Event, breakdown_event, request_event, with_events
from workbench.dispatch.fleet_maps import live_map
from workbench.dispatch.fleet_steps import Step, from_entries, to_entries
from workbench.dispatch.instance import DispatchInstance, expect_fleet
from workbench.dispatch.methods.fleet.decisions import FleetDecision, decision_of
from workbench.dispatch.methods.fleet.planner import Planner, check_effort
from workbench.dispatch.methods.fleet.publishing import HURRIED, publish
from workbench.dispatch.methods.fleet.search import load_kernels
from workbench.dispatch.models.fleet.replan import replan_model
from workbench.dispatch.models.fleet.schedule import Schedule
from workbench.dispatch.models.fleet.situation import Situation
from workbench.dispatch.models.fleet.whereabouts import Whereabouts, whereabouts
from workbench.modelling import Model
from workbench.solvers.run import Run, check_limits

Hour: TypeAlias = float | str | datetime


class LiveFleet:
    """A fleet to which requests and breakdowns are entered as they happen.

    It begins at hour 0, with a plan for the planned calls. Wherever an hour is asked for, a date
    will do if the instance has the setting `start`.

    Args:
        instance: A dispatch instance with a table of vessels. Its own tables of requests and
            breakdowns are not used.
        time_limit: Seconds after which a replan is cut short. Its work usually ends far sooner.
        effort: The work of each replan, as a multiple of the usual.
        seed: Seeds the search.

    Raises:
        InputError: If it is no such instance, or an argument is out of its range.
    """

    def __init__(
        self,
        instance: DispatchInstance,
        *,
        time_limit: float = 10,
        effort: float = 1,
        seed: int = 0,
    ) -> None:
        self._set_up(instance, time_limit, effort, seed)
        self._steps = [
            self._replan(Situation.at_first(instance.fleet.without_events()), None, True)
        ]

    @property
    def hour(self) -> float:
        """The time at the desk. What has begun before it no longer changes."""
        return self._steps[-1].hour

    @property
    def distance(self) -> float:
        """Nautical miles of the whole plan, as it now stands."""
        return self._schedule.distance

    @property
    def cost(self) -> float:
        """That distance, plus the price of lateness."""
        return self._schedule.cost

    @property
    def finished(self) -> bool:
        """Whether no vessel has anything left to do. A request can still be entered."""
        return all(
            stops[-1].end <= self.hour + TOLERANCE for stops in self._schedule.stops if stops
        )

    @property
    def unserved(self) -> list[str]:
        """The calls that no vessel is left to make."""
        return [self._fleet.orders[order].name for order in self._schedule.unserved]

    @property
    def decisions(self) -> list[FleetDecision]:
        """The answer to each request and breakdown so far."""
        return [self._decision(*pair) for pair in pairwise(self._steps) if pair[1].event]

    @property
    def plan(self) -> pd.DataFrame:
        """The visits of the whole plan, as it now stands."""
        return self.verdict().visits

    @property
    def routes(self) -> dict[str, list[str]]:
        """The sites ahead of each vessel, with the base after each voyage."""
        return self._routes_in(self._schedule)

    @property
    def routes_before(self) -> dict[str, list[str]]:
        """Just after an event, the `routes` as they were before it. Otherwise empty."""
        return self._routes_in(self._steps[-2].schedule) if self._steps[-1].event else {}

    @property
    def vessels(self) -> pd.DataFrame:
        """What each vessel is `doing`, at which `share` of its way `from` a site `to` a site."""
        names = self._fleet.site_names
        rows = []
        for vessel, now in self._whereabouts(self._schedule).items():
            way = (names[now.origin], names[now.destination], now.share)
            ahead = " → ".join(self.instance.names_of(now.ahead))
            rows.append((vessel, now.doing, *way, now.aboard_m2, ahead))
        columns = ["vessel", "doing", "from", "to", "share", "aboard_m2", "ahead"]
        return pd.DataFrame(rows, columns=columns)

    def advance(self, hour: Hour) -> None:
        """Follow the plan until an hour, which counts from hour 0.

        Raises:
            InputError: If that hour has passed.
        """
        self._steps.append(self._steps[-1].advanced(self.instance, hour))

    def request(
        self,
        site: str,
        at_hour: Hour | None = None,
        area_m2: float = 0,
        due: Hour | None = None,
        priority: bool = False,
    ) -> FleetDecision:
        """Enter a request, and plan the rest again.

        Args:
            site: The platform that asks.
            at_hour: When it asks, to which the clock advances. By default, now.
            area_m2: Its deck cargo, which lies at the base.
            due: The hour after which the call is late.
            priority: Whether it is due at once, and its lateness counts ten times.

        Returns:
            Which vessel takes it, who is now later, and the extra miles.

        Raises:
            InputError: If the site is no platform, the hour has passed, or the cargo fits no deck.
        """
        return self._enter(
            request_event(self.instance, self.hour, site, at_hour, area_m2, due, priority)
        )

    def breakdown(
        self, vessel: str, at_hour: Hour | None = None, until: Hour | None = None
    ) -> FleetDecision:
        """Enter a breakdown, and plan the rest again.

        Args:
            vessel: The vessel's name.
            at_hour: When it breaks down, to which the clock advances. By default, now.
            until: When it goes on. By default never, and its cargo is sent again from the base.

        Returns:
            Who takes over its calls, who is now later, and the extra miles.

        Raises:
            InputError: If there is no such vessel, the hour has passed, or `until` is no later.
        """
        return self._enter(breakdown_event(self.instance, self.hour, vessel, at_hour, until))

    def undo(self) -> None:
        """Take back the last advance, request or breakdown.

        Raises:
            InputError: If there has been none.
        """
        if len(self._steps) == 1:
            raise InputError("there is nothing to undo")
        self._steps.pop()

    def map(self) -> Figure:
        """Draw each vessel, its way so far and ahead, and just after an event the way before it."""
        return live_map(self.verdict(), self.hour, self.routes, self.routes_before)

    def verdict(self) -> Verdict:
        """The plan as the checker sees it. Unlike `result`, this needs no search."""
        return Audit(self._with_events(), self._schedule.calls()).verdict()

    def result(self) -> Result:
        """The plan as it now stands, as a `Result` of the instance with the events entered."""
        replans = [self._steps[0], *(step for step in self._steps if step.event)]
        schedules = [step.schedule for step in replans]
        hurried = any(step.hurried for step in replans)
        in_hindsight = 2 + len(self._fleet.breakdowns)  # replans, with one to spare
        run = Run(self._with_events(), "auto", in_hindsight * self.time_limit, self.seed)
        return run.execute(lambda run: publish(run, schedules, Planner(run, self.effort), hurried))

    def model(self) -> Model:
        """The `fleet_model` of the rest of the plan, from where the vessels now stand."""
        situation = Situation.of(self._schedule, self._fleet, self.hour)
        return replan_model(self._with_events(), situation)

    def save(self, path: str | Path) -> Path:
        """Write the instance and every step with its routes, for `resume`.

        Args:
            path: The JSON file to write. It is returned as a `Path`.

        Raises:
            InputError: If it is one of the instance's own files, or cannot be written.
        """
        options = {"time_limit": self.time_limit, "effort": self.effort, "seed": self.seed}
        return saved.save(path, self.instance, {**options, "steps": to_entries(self._steps)})

    @classmethod
    def resume(cls, path: str | Path) -> Self:
        """Open a saved fleet.

        Args:
            path: A file that `save` wrote.

        Returns:
            The fleet, with the very plans that it had. Its steps can still be undone.

        Raises:
            InputError: If the file is missing or damaged, or a later version wrote it.
        """
        return saved.resume(path, cls._restored)

    def __repr__(self) -> str:
        lines = [f"Now: {moment(self.hour, self.instance.settings['start'])}"]
        for row in self.vessels.itertuples():
            lines.append(f"{row.vessel} ({row.doing}): {row.ahead or 'nothing ahead'}")
        if self.unserved:
            lines.append(f"Not served: {', '.join(self.unserved)}")
        return "\n".join(
            [*lines, f"Plan: {self.distance:.2f} nm, and {self.cost:.2f} with lateness"]
        )

    @property
    def _schedule(self) -> Schedule:
        return self._steps[-1].schedule

    @property
    def _fleet(self) -> Fleet:
        return self._schedule.fleet

    def _set_up(
        self, instance: DispatchInstance, time_limit: float, effort: float, seed: int
    ) -> None:
        expect_fleet(instance, "LiveFleet", instead="LiveVoyage")
        check_limits(time_limit, seed)
        check_effort(effort)
        self.instance = instance
        self.time_limit = float(time_limit)
        self.effort = float(effort)
        self.seed = int(seed)
        load_kernels(instance.fleet)

    def _with_events(self) -> DispatchInstance:
        return with_events(self.instance, [step.event for step in self._steps if step.event])

    def _whereabouts(self, schedule: Schedule) -> dict[str, Whereabouts]:
        vessels = enumerate(self._fleet.vessels)
        return {own.name: whereabouts(schedule, number, self.hour) for number, own in vessels}

    def _routes_in(self, schedule: Schedule) -> dict[str, list[str]]:
        vessels = self._whereabouts(schedule).items()
        return {vessel: self.instance.names_of(now.ahead) for vessel, now in vessels}

    def _enter(self, event: Event) -> FleetDecision:
        situation = self._steps[-1].situation_at(event)
        self._steps.append(self._replan(situation, event, self._schedule.proved))
        return self._decision(*self._steps[-2:])

    def _replan(self, situation: Situation, event: Event | None, proved: bool) -> Step:
        check_effort(self.effort)
        planner = Planner(Run(self.instance, "auto", self.time_limit, self.seed), self.effort)
        schedule = planner.replan(situation, proved)
        return Step(situation.hour, schedule, event, planner.hurried)

    def _decision(self, before: Step, after: Step) -> FleetDecision:
        made = decision_of(before.schedule, after.schedule, self.instance.settings["start"])
        return replace(made, words=f"{made.words} {HURRIED}") if after.hurried else made

    @classmethod
    def _restored(cls, instance: DispatchInstance, entries: dict[str, Any]) -> Self:
        expect_fleet(instance, "LiveFleet.resume", instead="LiveVoyage.resume")
        live: Self = cls.__new__(cls)  # __init__ would search for a first plan
        live._set_up(instance, entries["time_limit"], entries["effort"], entries["seed"])
        live._steps = from_entries(instance, entries["steps"])
        return live

"""A voyage under way, for the person at the desk."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NotRequired, Self, TypedDict

import pandas as pd
from plotly.graph_objects import Figure

from workbench.basics.errors import InputError
from workbench.core.result import Result
from workbench.dispatch import saved
from workbench.dispatch.figures import voyage_map
from workbench.dispatch.instance import DispatchInstance, Request, expect_one_vessel
from workbench.dispatch.methods.publishing import publish
from workbench.dispatch.methods.replay import Position, first_position
from workbench.dispatch.methods.router import Router
from workbench.dispatch.methods.routes import Planner, Route
from workbench.solvers.run import Run

_RESULT_TIME_LIMITS = 3  # one for the static tour, one for that in hindsight, and one to spare


class _SavedStep(TypedDict):
    """The start, an arrival or a request. `ahead` leaves out priority calls and the base."""

    ahead: list[str]
    proved: bool
    request: NotRequired[str]
    priority: NotRequired[bool]


@dataclass(frozen=True)
class Decision:
    """The answer to a request.

    Attributes:
        route: The calls now ahead, and last the base.
        added: The nautical miles by which the voyage has grown.
        proved: Whether this route and each before it was proved to be the shortest.
    """

    route: list[str]
    added: float
    proved: bool

    def __repr__(self) -> str:
        return f"{self.added:+.2f} nm: {' → '.join(self.route)}"


class LiveVoyage:
    """A voyage to which arrivals and requests are entered as they happen.

    It begins at the base, on the first route.

    Args:
        instance: A dispatch instance. Its own table of requests is not used.
        time_limit: Seconds for each replan.

    Raises:
        InputError: If it is no dispatch instance, or has a fleet.
    """

    def __init__(self, instance: DispatchInstance, *, time_limit: float = 10) -> None:
        expect_one_vessel(instance, "LiveVoyage", instead="LiveFleet")
        self.instance = instance
        self.time_limit = time_limit
        self._history = [first_position(instance, self._shortest)]

    @property
    def made(self) -> list[str]:
        """The calls made so far. No request changes them."""
        return self.instance.names_of(self._position.made)

    @property
    def route(self) -> list[str]:
        """The calls ahead, and last the base; empty once the vessel is home."""
        return self.instance.names_of(self._position.ahead)

    @property
    def finished(self) -> bool:
        """Whether the vessel is back at the base."""
        return self._position.is_home

    @property
    def distance(self) -> float:
        """Nautical miles of the whole voyage, as it now stands."""
        return self.instance.voyage_length(self._position.calls)

    def arrive(self) -> str:
        """Sail to the next site and make the call.

        Returns:
            The site's name.

        Raises:
            InputError: If the voyage is over.
        """
        self._require_under_way()
        site = self.route[0]
        self._history.append(self._position.advance())
        return site

    def request(self, site: str, priority: bool = False) -> Decision:
        """Enter a request, and plan the rest of the voyage again.

        Args:
            site: The platform that asks.
            priority: Whether it must be the next call.

        Returns:
            The new route, and the distance that it adds.

        Raises:
            InputError: If the site is no platform, or the voyage is over.
        """
        before = self.distance
        self._receive(site, priority, self._shortest)
        return Decision(self.route, self.distance - before, self._position.proved)

    def undo(self) -> None:
        """Take back the last arrival or request.

        Raises:
            InputError: If there has been none.
        """
        if len(self._history) == 1:
            raise InputError("there is nothing to undo")
        self._history.pop()

    def map(self) -> Figure:
        """Draw the calls made and those ahead; just after a request, the route before it too."""
        replaced = self._history[-2].ahead if self._position.requests else ()
        before = self.instance.names_of(replaced)
        return voyage_map(self.instance.sites, self.made, self.route, before)

    def result(self) -> Result:
        """The voyage as it now stands, as a `Result` of the instance with the requests entered."""
        decisions = [position for position in self._history if position.requests]
        rows = []
        for position in decisions:
            [request] = position.requests
            rows.append((request.at_stop, self._name(request), request.priority))
        requests = pd.DataFrame(rows, columns=["at_stop", "site", "priority"])
        instance = self.instance.replace(requests=requests)
        positions = [self._history[0], *decisions]
        run = Run(instance, "auto", _RESULT_TIME_LIMITS * self.time_limit)
        return run.execute(lambda run: publish(instance, run, positions, self._shortest))

    def save(self, path: str | Path) -> Path:
        """Write the instance and every step, for `resume`.

        Args:
            path: The JSON file to write. It is returned as a `Path`.

        Raises:
            InputError: If it is one of the instance's own files, or cannot be written.
        """
        steps = [self._saved_step(position) for position in self._history]
        return saved.save(path, self.instance, {"time_limit": self.time_limit, "steps": steps})

    @classmethod
    def resume(cls, path: str | Path) -> Self:
        """Open a saved voyage.

        Args:
            path: A file that `save` wrote.

        Returns:
            The voyage, with the very routes that it had. Its steps can still be undone.

        Raises:
            InputError: If the file is missing or damaged, or a later version wrote it.
        """
        return saved.resume(path, cls._restored)

    def __repr__(self) -> str:
        made = " → ".join(self.made) or "no call yet"
        ahead = " → ".join(self.route) or "nothing"
        return f"Made: {made}\nAhead: {ahead}\nVoyage: {self.distance:.2f} nm"

    @property
    def _position(self) -> Position:
        return self._history[-1]

    def _name(self, request: Request) -> str:
        return self.instance.sites.names[request.site]

    def _shortest(self, origin: int, pending: Sequence[int]) -> Route:
        """A `Planner` that gives each route the whole time limit."""
        run = Run(self.instance, "auto", self.time_limit)
        return Router(self.instance, run).shortest(origin, pending)

    def _require_under_way(self) -> None:
        if self.finished:
            raise InputError("the voyage is over: the vessel is back at the base")

    def _receive(self, site: str, priority: bool, planner: Planner) -> None:
        self._require_under_way()
        request = Request(
            len(self._position.made), self.instance.platform_number(site), bool(priority)
        )
        self._history.append(self._position.receive([request], planner))

    def _saved_step(self, position: Position) -> _SavedStep:
        step = _SavedStep(ahead=self.instance.names_of(position.others), proved=position.proved)
        if position.requests:
            [request] = position.requests
            step["request"] = self._name(request)
            step["priority"] = request.priority
        return step

    @classmethod
    def _restored(cls, instance: DispatchInstance, entries: dict[str, Any]) -> Self:
        """Enter the saved steps again, with their saved routes in place of a solve."""
        expect_one_vessel(instance, "LiveVoyage.resume", instead="LiveFleet.resume")
        start, *steps = entries["steps"]

        voyage: Self = cls.__new__(cls)  # __init__ would solve for a first route
        voyage.instance = instance
        voyage.time_limit = float(entries["time_limit"])
        voyage._history = [first_position(instance, _as_saved(instance, start))]
        for step in steps:
            if "request" in step:
                voyage._receive(step["request"], step["priority"], _as_saved(instance, step))
            else:
                voyage.arrive()
        return voyage


def _as_saved(instance: DispatchInstance, step: _SavedStep) -> Planner:
    """A planner that answers with a step's route, if that makes the calls which are asked for."""

    def planner(_origin: int, pending: Sequence[int]) -> Route:
        calls = tuple(instance.sites.index[name] for name in step["ahead"])
        if Counter(calls) != Counter(pending):
            raise ValueError("the saved route has other calls")
        return Route(calls, bool(step["proved"]))

    return planner

"""A dispatch instance, and what follows from its tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from workbench.basics.errors import InputError, unknown
from workbench.core.instance import Instance, expect
from workbench.dispatch.fleet import Fleet, fleet_of
from workbench.geography.sites import Sites

BASE = 0  # its number among the sites; the platforms follow


@dataclass(frozen=True)
class Request:
    """A platform asks for a call.

    Attributes:
        at_stop: It becomes known when so many calls are finished.
        site: The platform's number.
        priority: Whether it must be the next call.
        row: Its row in the table of requests, if it came from there.
    """

    at_stop: int
    site: int
    priority: bool
    row: int | None = None


class DispatchInstance(Instance):
    """A base, the planned calls, and the requests that will arrive: for one vessel or a fleet."""

    @property
    def has_fleet(self) -> bool:
        """Whether it has a table of vessels, and so follows the rules of a fleet."""
        return len(self.frames["vessels"]) > 0

    @cached_property
    def fleet(self) -> Fleet:
        """The vessels, calls and breakdowns, if it `has_fleet`."""
        return fleet_of(self.frames, self.planning_settings, self.sites)

    @cached_property
    def sites(self) -> Sites:
        """The base and then the platforms, with distances in nautical miles."""
        table = self.frames["sites"]
        is_base = table["name"] == self.settings["base"]
        by_kind = {"base": table[is_base], "platform": table[~is_base]}
        return Sites(by_kind, self.frames["distances"], "nm", self.settings["avoid"])

    @cached_property
    def planned_calls(self) -> tuple[int, ...]:
        """The site of each planned call, in the planned order if there is one."""
        table = self.frames["sites"].sort_values("planned_order", kind="stable")
        calls: list[int] = []
        for row in table.itertuples():
            site = self.sites.index[row.name]
            if site != BASE:
                calls += [site] * row.calls
        return tuple(calls)

    @cached_property
    def has_order(self) -> bool:
        """Whether the planner has fixed the first route."""
        table = self.frames["sites"]
        platforms = table[table["name"] != self.settings["base"]]
        return bool(platforms["planned_order"].notna().any())

    @cached_property
    def requests(self) -> tuple[Request, ...]:
        """One vessel's requests, in the order in which they become known. A fleet has its own."""
        if self.has_fleet:
            return ()
        table = self.frames["requests"].sort_values("at_stop", kind="stable")
        return tuple(
            Request(row.at_stop, self.sites.index[row.site], row.priority, row.Index)
            for row in table.itertuples()
        )

    def names_of(self, sites: Iterable[int]) -> list[str]:
        """The planner's names for these site numbers."""
        return [self.sites.names[site] for site in sites]

    def platform_number(self, name: object) -> int:
        """The number of a site that makes a request. Raises InputError if it is no platform."""
        if str(name) == self.sites.names[BASE]:
            raise InputError(f"'{name}' is the base, which makes no requests")
        if str(name) not in self.sites.index:
            raise InputError(unknown("site", str(name), self.sites.names[1:]))
        return self.sites.index[str(name)]

    def voyage_length(self, calls: Sequence[int]) -> float:
        """Nautical miles from the base, through calls at these sites, and back."""
        return float(sum(self.sites.distance[leg] for leg in pairwise([BASE, *calls, BASE])))


def expect_fleet(instance: DispatchInstance, what: str, instead: str) -> None:
    """Refuse anything but a dispatch instance with a fleet, and name what to use `instead`."""
    expect(instance, DispatchInstance)
    if not instance.has_fleet:
        cause = f"{what} is for a fleet, and '{instance.name}' has no table of vessels"
        raise InputError(f"{cause}; use {instead}")


def expect_one_vessel(instance: DispatchInstance, what: str, instead: str) -> None:
    """Refuse anything but a dispatch instance without a fleet, and name what to use `instead`."""
    expect(instance, DispatchInstance)
    if instance.has_fleet:
        cause = f"{what} is for one vessel, and '{instance.name}' has a table of vessels"
        raise InputError(f"{cause}; use {instead}")

"""What a `Result` and a `Verdict` share: a plan of an instance, and its figures."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from workbench.basics.arrays import Floats
from workbench.core.incidents import with_incidents
from workbench.core.instance import Instance
from workbench.core.public import OF_PLAN, offered
from workbench.plots.timeline import Timeline
from workbench.plots.units import CostUnit
from workbench.plots.view import Flaw, PlanView

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from workbench.plots.tanks import Tank

_NO_ACTIVITIES = pd.DataFrame(columns=["vessel", "voyage", "activity", "start", "end", "site"])


def cost_unit(instance: Instance) -> CostUnit:
    """What labels an instance's costs. Those of `dispatch` are distances, whatever the currency."""
    if instance.problem == "dispatch":
        return CostUnit(distance=instance.sites.unit, priced=len(instance.frames["vessels"]) > 0)
    return CostUnit(instance.currency)


def home_points(instance: Instance) -> Floats | None:
    """Where the ports at home are, if the instance has others abroad that would dwarf them."""
    ports = instance.frames.get("ports", pd.DataFrame())
    if "abroad" not in ports or ports["abroad"].nunique() == 1:
        return None
    return instance.sites.points[~ports["abroad"].to_numpy(bool)]


class DrawnPlan:
    """Draws the attributes that its subclasses hold."""

    instance: Instance
    visits: pd.DataFrame
    costs: pd.DataFrame
    kpis: dict[str, Any]
    tables: dict[str, pd.DataFrame]

    def __dir__(self) -> list[str]:
        return offered(super().__dir__(), OF_PLAN)

    @property
    def problem(self) -> str:
        """The name of the problem, such as `supply`."""
        return self.instance.problem

    @property
    def timeline(self) -> Timeline:
        """The span of time that the plan's charts cover."""
        settings = self.instance.settings
        if "cycle_days" in settings:
            return Timeline(
                24.0 * settings["cycle_days"], settings["start"], self.instance.has_weekdays
            )
        last_end = max(self.visits["end"].dropna(), default=0)
        horizon = getattr(self.instance, "horizon", max(last_end, 1))
        return Timeline(float(horizon), settings["start"])

    def view(self) -> PlanView:
        """The plan as the figures take it."""
        vessels = self.instance.frames.get("vessels", pd.DataFrame())
        rosters = self.tables.get("rosters", pd.DataFrame())
        view = PlanView(
            sites=self.instance.sites,
            visits=self.visits,
            activities=self.tables.get("activities", _NO_ACTIVITIES),
            timeline=self.timeline,
            periodic="cycle_days" in self.instance.settings,
            start_sites=_lookup(vessels, "name", "start_site"),
            next_rosters=_lookup(rosters, "vessel", "next_roster"),
            flaws=self._flaws(),
        )
        return with_incidents(view, self.tables)

    def map(self) -> "Figure":
        """The routes, with menus that filter by day and by vessel."""
        from workbench.plots.plan_map import route_map

        return route_map(self.view())

    def gantt(self) -> "Figure":
        """What each vessel does and where, hour by hour."""
        from workbench.plots.gantt import plan_gantt

        return plan_gantt(self.view())

    def playback(self) -> "Figure":
        """The map and the Gantt chart, with a play button and a time slider.

        The vessels move along their routes. In `offtake` and `products`, tanks fill and drain.
        """
        from workbench.plots.playback import playback

        return playback(self.view(), self._tanks(), home_points(self.instance))

    def cost_chart(self) -> "Figure":
        """The items of the cost, as bars."""
        from workbench.plots.charts import cost_chart

        return cost_chart(self.costs, cost_unit(self.instance))

    def _flaws(self) -> Sequence[Flaw]:
        return ()

    def _tanks(self) -> list["Tank"]:
        from workbench.plots.tanks import platform_tanks, port_tanks

        stocks = self.tables.get("stocks")
        if stocks is None:
            return []
        if "platform" in stocks:
            return platform_tanks(stocks, self.instance.frames["platforms"])
        return port_tanks(stocks)


def _lookup(table: pd.DataFrame, key: str, value: str) -> dict[str, str]:
    """One column by another, or nothing if this problem's table has no such column."""
    return dict(zip(table[key], table[value], strict=True)) if value in table else {}

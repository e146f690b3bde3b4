"""The desk's controls for one vessel and for a fleet, and what each puts on the screen."""

from typing import TYPE_CHECKING

import ipywidgets as widgets
import pandas as pd

from workbench.basics.errors import InputError
from workbench.basics.wording import listing, moment, number
from workbench.core.verdict import ROUNDING
from workbench.explorer.controls import WHOLE_LABEL, Content, MessageLine, fill, row
from workbench.explorer.viewer import notes
from workbench.plots.style import INK
from workbench.reports.blocks import heading, table

if TYPE_CHECKING:  # `wb.dispatch` is imported on first use, which the other panel need not wait for
    from workbench.dispatch import LiveFleet, LiveVoyage

_PLANNING = "Planning again."


class VoyageConsole:
    """Takes one vessel from call to call.

    Attributes:
        widget: The controls.
    """

    def __init__(self, voyage: "LiveVoyage", messages: MessageLine, screen: widgets.Output) -> None:
        self._voyage = voyage
        self._messages = messages
        self._screen = screen
        self._arrive_button = messages.button("Arrive", self._arrive, primary=True)
        self._platform = _choice("Platform", voyage.instance.sites.names[1:])
        self._priority = _priority_box()
        self._request_button = messages.button("Request", self._request)
        self.widget = row(
            self._arrive_button,
            self._platform,
            self._priority,
            self._request_button,
            messages.button("Undo", self._undo),
        )

    def draw(self, news: str) -> None:
        """Tell the news, and show where the voyage stands."""
        voyage = self._voyage
        self._arrive_button.disabled = voyage.finished
        self._request_button.disabled = voyage.finished
        state = {
            "made": " → ".join(voyage.made),
            "ahead": " → ".join(voyage.route),
            "voyage_nm": voyage.distance,
        }
        self._messages.say(news)
        fill(self._screen, table(pd.DataFrame([state])), voyage.map())

    def _arrive(self) -> None:
        site = self._voyage.arrive()
        self.draw(f"Arrived at {site}.")

    def _request(self) -> None:
        platform = self._platform.value
        decision = self._voyage.request(platform, self._priority.value)
        news = f"The request from {platform} adds {decision.added:.2f} nm."
        if not decision.proved:
            news += " A shorter route may exist."
        self.draw(news)

    def _undo(self) -> None:
        self._voyage.undo()
        self.draw("Undone.")


class FleetConsole:
    """Moves a fleet's clock, and enters requests and breakdowns at the hour that it shows.

    The fields are text, which the fleet reads as it would a table's cells, so dates will do.

    Attributes:
        widget: The controls.
    """

    def __init__(self, fleet: "LiveFleet", messages: MessageLine, screen: widgets.Output) -> None:
        self._fleet = fleet
        self._messages = messages
        self._screen = screen
        self._start = fleet.instance.settings["start"]
        an_hour = "hour" if self._start is None else "hour or date"
        self._hour = _field("Advance to", an_hour)
        self._platform = _choice("Platform", fleet.instance.sites.names[1:])
        self._area = _field("Cargo (m²)", "none")
        self._due = _field("Due", f"{an_hour}, if any")
        self._priority = _priority_box()
        messages.on_change(self._priority, self._lock_due)
        self._vessel = _choice("Vessel", list(fleet.routes))
        self._until = _field("Until", f"{an_hour}, or for good")
        self._next_button = messages.button("Next arrival", self._advance_to_arrival)
        clock = row(
            self._hour,
            messages.button("Advance", self._advance, primary=True),
            self._next_button,
            messages.button("Undo", self._undo),
        )
        request_button = messages.button("Request", self._request)
        request = row(self._platform, self._area, self._due, self._priority, request_button)
        breakdown = row(self._vessel, self._until, messages.button("Breakdown", self._break_down))
        self.widget = widgets.VBox([clock, request, breakdown])

    def draw(self, news: str) -> None:
        """Tell the news, and show where the fleet stands."""
        self._next_button.disabled = self._next_arrival() is None
        self._messages.say(news)
        fill(self._screen, *self._contents())

    def _contents(self) -> list[Content]:
        fleet = self._fleet
        verdict = fleet.verdict()
        late_hours = round(verdict.kpis["late_hours"], 1)
        summary = (
            f"The plan sails {number(fleet.distance)} nm. Hours late: {number(late_hours)}. "
            f"With lateness, it costs {number(fleet.cost)} nm."
        )
        contents: list[Content] = [heading(f"Now: {self._now()}", summary)]
        if fleet.unserved:
            contents.append(notes(f"No vessel is left for {listing(fleet.unserved)}."))
        contents += [table(self._vessels()), fleet.map()]
        if len(verdict.visits):
            contents.append(verdict.gantt().add_vline(fleet.hour, line={"color": INK, "width": 2}))
        if decisions := [made.words for made in reversed(fleet.decisions)]:
            contents.append(table(pd.DataFrame({"decisions, the latest first": decisions})))
        return contents

    def _vessels(self) -> pd.DataFrame:
        vessels = self._fleet.vessels
        where = [
            origin
            if origin == end
            else f"{number(share, 'share')} of the way from {origin} to {end}"
            for origin, end, share in vessels[["from", "to", "share"]].to_numpy()
        ]
        return vessels.assign(where=where)[["vessel", "doing", "where", "aboard_m2", "ahead"]]

    def _now(self) -> str:
        hour = self._fleet.hour
        return f"{moment(hour, self._start)} (hour {number(hour)})"

    def _next_arrival(self) -> float | None:
        plan = self._fleet.plan
        arrivals = plan.loc[plan["action"].isin(["serve", "end"]), "arrival"]
        return min(arrivals[arrivals > self._fleet.hour + ROUNDING], default=None)

    def _lock_due(self) -> None:
        """A priority request is due at once."""
        self._due.disabled = self._priority.value

    def _advance(self) -> None:
        if not self._hour.value.strip():
            raise InputError("type the hour to advance to")
        self._advance_to(self._hour.value)

    def _advance_to_arrival(self) -> None:
        if (hour := self._next_arrival()) is not None:
            self._advance_to(hour)

    def _advance_to(self, hour: float | str) -> None:
        self._fleet.advance(hour)
        self._hour.value = ""
        self.draw(f"It is {self._now()}.")

    def _request(self) -> None:
        self._require_no_other_hour()
        priority = self._priority.value
        due = None if priority else self._due.value
        self._messages.say(_PLANNING)
        decision = self._fleet.request(self._platform.value, None, self._area.value, due, priority)
        self._area.value = ""
        self._due.value = ""
        self._priority.value = False
        self.draw(decision.words)

    def _break_down(self) -> None:
        self._require_no_other_hour()
        self._messages.say(_PLANNING)
        decision = self._fleet.breakdown(self._vessel.value, until=self._until.value)
        self._until.value = ""
        self.draw(decision.words)

    def _require_no_other_hour(self) -> None:
        """An event is entered now, which whoever has typed another hour does not expect."""
        if self._hour.value.strip():
            raise InputError(f"It is still {self._now()}. Press Advance, or empty its field.")

    def _undo(self) -> None:
        self._fleet.undo()
        self.draw("Undone.")


def _choice(description: str, names: list[str]) -> widgets.Dropdown:
    layout = {"width": "220px"}
    return widgets.Dropdown(
        options=names, description=description, layout=layout, style=WHOLE_LABEL
    )


def _field(description: str, placeholder: str) -> widgets.Text:
    layout = {"width": "220px"}
    return widgets.Text(
        description=description, placeholder=placeholder, layout=layout, style=WHOLE_LABEL
    )


def _priority_box() -> widgets.Checkbox:
    return widgets.Checkbox(description="Priority", indent=False, layout={"width": "90px"})

"""The second panel: the dispatch desk."""

from pathlib import Path
from typing import TYPE_CHECKING, cast

import ipywidgets as widgets

import workbench as wb
from workbench.api import Source
from workbench.explorer.chooser import Chooser
from workbench.explorer.consoles import FleetConsole, VoyageConsole
from workbench.explorer.controls import WHOLE_LABEL, MessageLine, Panel, row, unused_path
from workbench.explorer.downloads import Downloads

if TYPE_CHECKING:  # `wb.dispatch` is imported on first use, which the other panel need not wait for
    from workbench.dispatch import DispatchInstance, LiveFleet, LiveVoyage

_PLANNING = "Planning. The first plan of a fleet compiles its search, which may take a minute."


class Desk(Panel):
    """Follow one supply vessel or a fleet, and plan again as requests and breakdowns come in.

    Args:
        instance: The dispatch instance to begin with: anything that `workbench.load` takes.
        folder: Where saved voyages go, each under a new name.

    Attributes:
        voyage: The `LiveVoyage` or the `LiveFleet` on show.

    Raises:
        InputError: If the instance is not valid, or is of another problem.
    """

    voyage: "LiveVoyage | LiveFleet"

    def __init__(
        self, instance: Source = "dispatch-santos-12", *, folder: str | Path = "exports"
    ) -> None:
        self._folder = Path(folder)
        self._messages = MessageLine()
        self._downloads = Downloads()
        self._chooser = Chooser(
            self._messages, self._downloads, instance, self._offer_to_start, problem="dispatch"
        )
        self._data = widgets.Accordion([self._chooser.tables], titles=["Data"])
        self._controls = widgets.VBox()
        self._screen = widgets.Output()
        super().__init__(
            self._chooser.menus,
            self._data,
            self._voyage_controls(),
            self._controls,
            self._messages.widget,
            self._screen,
            self._downloads,
        )
        self._open_doubtful_data()
        self._start()

    def _voyage_controls(self) -> widgets.HBox:
        self._file = widgets.Text(
            description="Saved voyage", placeholder="a .json file", style=WHOLE_LABEL
        )
        return row(
            self._messages.button("New voyage", self._start),
            self._messages.button("Save", self._save),
            self._file,
            self._messages.button("Resume", self._resume),
        )

    def _open_doubtful_data(self) -> None:
        instance = self._chooser.draft.instance
        if instance is None or instance.warnings:
            self._data.selected_index = 0

    def _offer_to_start(self) -> None:
        self._open_doubtful_data()
        self._messages.say(
            "Press New voyage to sail this instance. Save the voyage on show first, if you need it."
        )

    def _start(self) -> None:
        instance = cast("DispatchInstance", self._chooser.instance())
        if not instance.has_fleet:
            self._adopt(wb.dispatch.LiveVoyage(instance), "The vessel is at the base.")
            return
        self._messages.say(_PLANNING)
        news = "The fleet is at the base, with a plan for the planned calls."
        if instance.fleet.event_hours:
            news += " The instance's own requests and breakdowns are not used at the desk."
        self._adopt(wb.dispatch.LiveFleet(instance), news)

    def _resume(self) -> None:
        from workbench.dispatch.saved import is_fleet_file

        file = self._file.value.strip()
        if not file:
            raise wb.InputError("give the name of a saved voyage")
        kind = wb.dispatch.LiveFleet if is_fleet_file(file) else wb.dispatch.LiveVoyage
        self._adopt(kind.resume(file), "Resumed.")

    def _adopt(self, voyage: "LiveVoyage | LiveFleet", news: str) -> None:
        self.voyage = voyage
        self._console: FleetConsole | VoyageConsole
        if isinstance(voyage, wb.dispatch.LiveFleet):
            self._console = FleetConsole(voyage, self._messages, self._screen)
        else:
            self._console = VoyageConsole(voyage, self._messages, self._screen)
        self._controls.children = [self._console.widget]
        self._console.draw(news)

    def _save(self) -> None:
        path = unused_path(self._folder, f"{self.voyage.instance.name}-voyage", ".json")
        saved = self.voyage.save(path)
        self._file.value = str(saved)
        self._messages.say(f"Saved {saved}")

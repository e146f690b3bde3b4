"""A picture of chosen routes that need not make a plan, as when a rule is still missing."""

import pandas as pd
import plotly.graph_objects as go

from workbench.core.instance import Instance
from workbench.plots.gantt import Span, bars
from workbench.plots.style import ALERT, MUTED, hover, named_rows, styled, vessel_lines
from workbench.teaching.tanker.routes import Trip, trips

_WINDOW_COLOUR = "#d3dae0"


def draw(instance: Instance, routes: pd.DataFrame) -> go.Figure:
    """A row for each cargo, with its loading window and a bar for the time that it is aboard."""
    cargoes = instance.tables["cargoes"]
    rows = {name: row for row, name in enumerate(cargoes["name"])}
    windows = [
        Span(rows[cargo.name], cargo.load_earliest, cargo.load_latest, hover(cargo.name, "window"))
        for cargo in cargoes.itertuples()
    ]
    figure = go.Figure(bars("loading window", _WINDOW_COLOUR, windows, width=0.85))
    carried = set()
    for vessel, line in vessel_lines(instance.tables["vessels"]["name"]).items():
        its_routes = routes.loc[routes["vessel"] == vessel, "cargoes"]
        its_trips = [trip for route in its_routes for trip in trips(instance, vessel, route)]
        if its_trips:
            _add_trips(figure, vessel, line["color"], its_trips, rows)
        carried |= {trip.cargo for trip in its_trips}
    for name, window in zip(rows, windows, strict=True):
        if name not in carried:
            _add_note(figure, window.row, window.end, "no vessel carries it", MUTED)
    styled(figure, 130 + 34 * len(rows), x="Hour", barmode="overlay", showlegend=True)
    return figure.update_yaxes(named_rows(rows)).update_xaxes(rangemode="tozero")


def _add_trips(
    figure: go.Figure, vessel: str, colour: str, its_trips: list[Trip], rows: dict[str, int]
) -> None:
    spans = [
        Span(rows[trip.cargo], trip.start, trip.end, hover(vessel, f"from hour {trip.start}"))
        for trip in its_trips
    ]
    figure.add_trace(bars(vessel, colour, spans, width=0.45))
    for trip in its_trips:
        if trip.hours_late:
            _add_note(figure, rows[trip.cargo], trip.end, f"{trip.hours_late} hours late", ALERT)


def _add_note(figure: go.Figure, row: float, hour: float, words: str, colour: str) -> None:
    figure.add_annotation(
        x=hour, y=row, text=words, font_color=colour, showarrow=False, xanchor="left", xshift=4
    )

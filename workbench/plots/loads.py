"""How full each voyage is: its deck leg by leg, and under that a panel for each bulk tank."""

from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from workbench.basics.wording import number
from workbench.plots.style import MUTED, Attributes, hover, styled, text
from workbench.plots.timeline import Timeline

# Heights in pixels.
_DECK_HEIGHT = 230
_TANK_HEIGHT = 85
_GAP_HEIGHT = 16
_NAMES_HEIGHT = 130

_MOST_LEVEL_NAMES = 8
_MOST_NAMES = 60
_VOYAGE_WIDTH = 0.84  # of the room along the x axis that each voyage has
_HATCHED = {"shape": "/", "bgcolor": "white", "size": 5, "solidity": 0.45}


class _Voyages(NamedTuple):
    """What both kinds of panel show of the voyages. Each is keyed by its vessel and number."""

    position: dict[tuple[str, int], int]
    colours: dict[str, str]  # by vessel
    timeline: Timeline

    def positions(self, rows: pd.DataFrame) -> pd.Series:
        keys = zip(rows["vessel"], rows["voyage"], strict=True)
        return pd.Series([self.position[key] for key in keys], rows.index, float)

    def titles(self, rows: pd.DataFrame) -> list[str]:
        return [f"{row.vessel}, {self.timeline.day(row.day)}" for row in rows.itertuples()]

    def bars(self, rows: pd.DataFrame, **attributes: object) -> go.Bar:
        return go.Bar(
            marker_color=[self.colours[vessel] for vessel in rows["vessel"]],
            meta={"vessels": list(rows["vessel"])},
            hoverinfo="text",
            showlegend=False,
            **attributes,
        )


def load_chart(
    legs: pd.DataFrame, tanks: pd.DataFrame | None, colours: dict[str, str], timeline: Timeline
) -> go.Figure:
    """Draw the voyages side by side, with all loads as shares of the room for them.

    Args:
        legs: A supply plan's table `deck_loads`.
        tanks: Its table `bulk_loads`, if it has one.
        colours: By vessel.
        timeline: What names the days.
    """
    firsts = legs.drop_duplicates(["vessel", "voyage"])
    keys = zip(firsts["vessel"], firsts["voyage"], strict=True)
    voyages = _Voyages({key: place for place, key in enumerate(keys)}, colours, timeline)
    commodities = [] if tanks is None else list(tanks.groupby("commodity", sort=False))
    heights = [_DECK_HEIGHT, *[_TANK_HEIGHT] * len(commodities)]
    plots_height = sum(heights) + _GAP_HEIGHT * len(commodities)
    figure = make_subplots(
        len(heights),
        shared_xaxes=True,
        row_heights=heights,
        vertical_spacing=_GAP_HEIGHT / plots_height,
    )
    styled(figure, plots_height + _NAMES_HEIGHT, barmode="overlay", showlegend=True)
    figure.add_traces([*_deck_bars(legs, voyages), *_legend()], rows=1, cols=1)
    figure.update_yaxes(_share_axis("Deck", legs["deck_utilisation"]), row=1)
    for row, (commodity, loads) in enumerate(commodities, start=2):
        figure.add_trace(_tank_bars(loads, voyages), row=row, col=1)
        axis = _share_axis(str(commodity), loads["tank_utilisation"])
        figure.update_yaxes(axis, nticks=3, row=row)
    names = [text(title) for title in voyages.titles(firsts)]
    is_level = len(names) <= _MOST_LEVEL_NAMES
    figure.update_xaxes(showgrid=False, range=[-0.5, len(names) - 0.5])
    return figure.update_xaxes(
        tickvals=list(range(len(names))),
        ticktext=names,
        tickangle=0 if is_level else -45,
        showticklabels=len(names) <= _MOST_NAMES,
        row=len(heights),
    )


def _deck_bars(legs: pd.DataFrame, voyages: _Voyages) -> list[go.Bar]:
    """A bar for each leg's cargo, and on top of it a hatched one for its backload."""
    by_voyage = legs.groupby(["vessel", "voyage"])
    width = _VOYAGE_WIDTH / by_voyage["origin"].transform("size")
    x = voyages.positions(legs) - _VOYAGE_WIDTH / 2 + width * (by_voyage.cumcount() + 0.5)
    aboard_m2 = legs["cargo_m2"] + legs["backload_m2"]
    cargo = legs["deck_utilisation"] * legs["cargo_m2"] / aboard_m2.mask(aboard_m2 == 0, 1)
    tips = [
        hover(
            title,
            f"{leg.origin} → {leg.destination}",
            f"{number(leg.cargo_m2)} m² to deliver, {number(leg.backload_m2)} m² of backload",
            f"{number(leg.deck_utilisation, 'share')} of the deck",
        )
        for title, leg in zip(voyages.titles(legs), legs.itertuples(), strict=True)
    ]
    shared = {"x": x, "width": 0.9 * width, "hovertext": tips}
    backload = voyages.bars(
        legs,
        name="backload",
        legendgroup="backload",
        y=legs["deck_utilisation"] - cargo,
        base=cargo,
        **shared,
    )
    backload.marker.pattern = {**_HATCHED, "fgcolor": backload.marker.color}
    return [voyages.bars(legs, name="cargo", legendgroup="cargo", y=cargo, **shared), backload]


def _legend() -> list[go.Bar]:
    """In grey, as the bars themselves have their vessels' colours."""
    hatched = {"color": MUTED, "pattern": {**_HATCHED, "fgcolor": MUTED}}
    return [
        go.Bar(name="To deliver", x=[None], y=[None], marker_color=MUTED, legendgroup="cargo"),
        go.Bar(name="Backload", x=[None], y=[None], marker=hatched, legendgroup="backload"),
    ]


def _tank_bars(loads: pd.DataFrame, voyages: _Voyages) -> go.Bar:
    tips = [
        hover(title, f"{load.commodity}: {number(load.volume_m3)} of {number(load.capacity_m3)} m³")
        for title, load in zip(voyages.titles(loads), loads.itertuples(), strict=True)
    ]
    return voyages.bars(
        loads,
        name=text(loads["commodity"].iloc[0]),
        x=voyages.positions(loads),
        y=loads["tank_utilisation"],
        width=_VOYAGE_WIDTH,
        hovertext=tips,
    )


def _share_axis(title: str, shares: pd.Series) -> Attributes:
    top = 1.04 * max([1, *shares.dropna()])
    return {
        "title_text": text(title[:1].upper() + title[1:]),
        "range": [0, top],
        "tickformat": ".0%",
    }

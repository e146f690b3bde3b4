"""Pictures of the student's solutions, which may hold fractions or leave rules out."""

import cvxpy as cp
import pandas as pd
import plotly.graph_objects as go

from workbench.plots.labels import name_sites
from workbench.plots.routes import base_map, route_trace, site_traces
from workbench.plots.style import ALERT, INK, PALETTE, styled
from workbench.teaching.charts import bars
from workbench.teaching.location.tiny import SOLVER_NOISE, driven_routes, tiny_instance, values_of

_MAP_HEIGHT = 430  # pixels
_WHOLE_ROUTE_WIDTH = 3  # pixels
_DASHES = ("solid", "dash")  # by day, so that a route driven on both days shows both


def draw(drive: cp.Variable, is_open: cp.Variable) -> go.Figure:
    """A map of a solution. Each depot says how far it is open, and part of a route is thinner."""
    instance = tiny_instance()
    sites = instance.sites
    routes = driven_routes(drive)
    figure = base_map(sites, _MAP_HEIGHT)
    for day, of_the_day in routes.groupby("day"):
        for number, route in enumerate(of_the_day.itertuples()):
            line = {
                "color": PALETTE[day - 1],
                "dash": _DASHES[day - 1],
                "width": _WHOLE_ROUTE_WIDTH * route.share,
            }
            path = [route.depot, *route.calls, route.depot]
            trace = route_trace(sites, path, line, name=f"day {day}", legendgroup=f"day {day}")
            figure.add_trace(trace.update(showlegend=number == 0))

    opened = _by_depot(is_open)
    figure.add_traces(site_traces(sites, {}, hollow=set(opened.index[opened < 1 - SOLVER_NOISE])))
    for depot, share in opened.items():
        x, y = sites.points[sites.index[depot]]
        words = f"open: {abs(round(share, 2)):g}"
        figure.add_annotation(x=x, y=y, text=words, showarrow=False, yshift=-28, bgcolor="white")
    _mark_the_unserved(figure, routes)
    return name_sites(figure.update_layout(showlegend=True))


def fleet_chart(drive: cp.Variable, vehicles: cp.Variable) -> go.Figure:
    """The routes that leave each depot on each day, beside the vehicles that are paid for."""
    table = _by_depot_and_day(driven_routes(drive), "share").add_prefix("routes on ")
    table["vehicles paid for"] = _by_depot(vehicles).round().abs()
    return bars(table, "Routes or vehicles").update_yaxes(dtick=1)


def load_chart(drive: cp.Variable) -> go.Figure:
    """What each depot sends out on each day, beside its capacity."""
    table = _by_depot_and_day(driven_routes(drive), "load").add_prefix("sent on ")
    table["capacity"] = [depot.capacity for depot in tiny_instance().depots]
    return bars(table, "Tonnes a day")


def link_chart(big_m: float) -> go.Figure:
    """What the weak link and the strong one allow of a depot that has just one route."""
    figure = go.Figure()
    regions = {
        "allowed by both links": ([0, 1, 0, 0], [0, 1, 1, 0]),
        "allowed by the weak link only": ([0, 1, 1, 0], [0, 1 / big_m, 1, 0]),
    }
    for name, (x, y) in regions.items():
        figure.add_scatter(x=x, y=y, name=name, mode="lines", fill="toself")
    dots = {"color": INK, "size": 12}
    figure.add_scatter(x=[0, 0, 1], y=[0, 1, 1], name="whole numbers", mode="markers", marker=dots)
    return styled(figure, 380, x="How far the route is driven, x", y="How far the depot is open, y")


def _by_depot(variable: cp.Variable) -> pd.Series:
    return pd.Series(values_of(variable), [depot.name for depot in tiny_instance().depots])


def _by_depot_and_day(routes: pd.DataFrame, column: str) -> pd.DataFrame:
    """The sums of a column, with a row for every depot and a column for every day."""
    instance = tiny_instance()
    sums = routes.pivot_table(column, "depot", "day", aggfunc="sum")
    sums = sums.reindex(index=[depot.name for depot in instance.depots], columns=instance.days)
    return sums.fillna(0).round().add_prefix("day ").rename_axis(index="Depot")


def _mark_the_unserved(figure: go.Figure, routes: pd.DataFrame) -> None:
    instance = tiny_instance()
    served = {name for calls in routes["calls"] for name in calls}
    unserved = [customer.name for customer in instance.customers if customer.name not in served]
    if unserved:
        x, y = instance.sites.points[[instance.sites.index[name] for name in unserved]].T
        dot = {"color": ALERT, "size": 10}
        figure.add_scatter(x=x, y=y, name="not served", mode="markers", marker=dot)

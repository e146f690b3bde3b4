"""The slider and the menu of views that the dispatch maps share."""

import numpy as np
import plotly.graph_objects as go

from workbench.basics.arrays import Floats
from workbench.geography.sites import Sites
from workbench.plots.labels import name_sites
from workbench.plots.routes import NARROW_MAP
from workbench.plots.style import MUTED, menu

_MARGIN = 0.1  # around a view, as a share of its longer side


def add_slider(
    figure: go.Figure, labels: list[str], traces_by_stage: list[list[go.Scatter]], opening: int
) -> None:
    """Add each stage's traces, and a slider that shows one stage at a time, at first `opening`."""
    first_trace = len(figure.data)
    stage_of_trace = []
    for stage, traces in enumerate(traces_by_stage):
        figure.add_traces([trace.update(visible=stage == opening) for trace in traces])
        stage_of_trace += [stage] * len(traces)
    trace_numbers = list(range(first_trace, len(figure.data)))

    steps = []
    for shown, label in enumerate(labels):
        visible = [stage == shown for stage in stage_of_trace]
        arguments = [{"visible": visible}, trace_numbers]
        steps.append({"label": label, "method": "restyle", "args": arguments})
    slider = {
        "steps": steps,
        "active": opening,
        "pad": {"t": 45},
        "font": {"color": MUTED},
        "x": 0.04,
        "len": 0.92,
    }
    figure.update_layout(sliders=[slider], meta={"narrow": {**NARROW_MAP, "height": 640}})


def with_views(figure: go.Figure, sites: Sites, opens_on_all: bool = False) -> go.Figure:
    """Offer a view of the platforms, as the base is usually far off, and one of all sites."""
    views = [("Platforms", _view(sites.points[1:])), ("Whole voyage", _view(sites.points))]
    if opens_on_all:
        views.reverse()
    _name, opening = views[0]
    figure.layout.updatemenus = [menu(views, method="relayout")]
    return name_sites(figure.update_layout(opening))


def _view(points: Floats) -> dict[str, list[float]]:
    """The ranges of the axes that show these points."""
    span = np.ptp(points, axis=0).max()
    margin = _MARGIN * span if span else 1
    x, y = points.T
    return {
        "xaxis.range": [x.min() - margin, x.max() + margin],
        "yaxis.range": [y.min() - margin, y.max() + margin],
    }

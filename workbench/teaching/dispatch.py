"""The dispatch lesson's tiny field, its pictures, and the checks of its exercises."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise, permutations
from statistics import mean

import cvxpy as cp
import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy.sparse.csgraph import connected_components

from workbench.api import load
from workbench.basics.arrays import Floats
from workbench.basics.errors import InputError, unknown
from workbench.basics.wording import listing
from workbench.dispatch import DispatchInstance, LiveVoyage, mtz_model
from workbench.plots.labels import name_sites, pixels_per_unit
from workbench.plots.lanes import parted
from workbench.plots.routes import base_map, legs_trace, site_traces
from workbench.plots.style import ALERT, PALETTE
from workbench.teaching.marking import agrees, as_function, given, marker, of_kind, require

_POSITIONS = {
    "Base": (0, 0),
    "A": (35, 25),
    "B": (55, 30),
    "C": (48, -8),
    "D": (115, 28),
    "E": (138, 5),
    "F": (112, -18),
}
_NAMES = list(_POSITIONS)
_PLATFORMS = _NAMES[1:]
_MILES = {
    (here, there): round(math.dist(_POSITIONS[here], _POSITIONS[there]))
    for here in _NAMES
    for there in _NAMES
}
_CHOSEN = 0.5  # a binary variable above this is 1
_STOP = 5  # the calls that are finished when an exercise's request comes


def tiny(first_route: Sequence[str] = ()) -> DispatchInstance:
    """A synthetic base and six platforms. `first_route` fixes the planned order of the calls."""
    sites = pd.DataFrame(
        [(name, *at) for name, at in _POSITIONS.items()], columns=["name", "x", "y"]
    )
    if first_route:
        places = {name: place for place, name in enumerate(first_route, start=1)}
        sites["planned_order"] = sites["name"].map(places)
    rows = [[here, *(_MILES[here, there] for there in _NAMES)] for here in _NAMES]
    instance: DispatchInstance = load(
        {
            "settings": {
                "problem": "dispatch",
                "base": "Base",
                "source": "Synthetic, for a lesson",
            },
            "sites": sites,
            "distances": pd.DataFrame(rows, columns=["from", *_NAMES]),
        }
    )
    return instance


def plan(route: Iterable[str]) -> pd.DataFrame:
    """The plan that leaves the base, calls at these platforms in turn, and returns."""
    rows = [("Base", "start"), *((name, "serve") for name in route), ("Base", "end")]
    visits = pd.DataFrame(rows, columns=["site", "action"])
    return visits.assign(vessel="Vessel", voyage=1)


def route_of(sail: Floats) -> list[str]:
    """The tiny field's platforms that the chosen legs pass, from the base until they are back."""
    following = sail.argmax(axis=1)
    route: list[str] = []
    site = following[0]
    while site and _NAMES[site] not in route:
        route.append(_NAMES[site])
        site = following[site]
    return route


def subtours(sail: Floats) -> list[list[int]]:
    """Each group of sites, by their numbers, that the chosen legs do not join to the base."""
    count, group_of = connected_components(sail > _CHOSEN, directed=False)
    groups = [np.flatnonzero(group_of == group).tolist() for group in range(count)]
    return [group for group in groups if 0 not in group]


def draw(sail: Floats) -> go.Figure:
    """Map the chosen legs of the tiny field. Those that are cut off from the base are red."""
    sites = tiny().sites
    cut_off = {_NAMES[site] for group in subtours(sail) for site in group}
    legs = [(_NAMES[here], _NAMES[there]) for here, there in np.argwhere(sail > _CHOSEN)]
    figure = base_map(sites, 360)
    scale = pixels_per_unit(figure)
    tips = [" to ".join(leg) for leg in legs]
    paths = parted([sites.path(*leg) for leg in legs], tips, scale) if legs else []
    for (here, _), path, tip in zip(legs, paths, tips, strict=True):
        line = {"color": ALERT if here in cut_off else PALETTE[0], "width": 2}
        figure.add_trace(legs_trace(sites, [path], line, [tip], scale, showlegend=False))
    miles = sum(_MILES[leg] for leg in legs)
    figure.add_traces(site_traces(sites, {}))
    return name_sites(figure.update_layout(title=f"{miles} nautical miles"))


def miles_sailed(first_route: Sequence[str], at_stop: int, site: str) -> int:
    """The tiny field's voyage, if `site` asks for one more call once `at_stop` calls are made."""
    for name in (*first_route, site):
        if name not in _PLATFORMS:
            raise InputError(unknown("platform", name, _PLATFORMS))
    made = first_route[:at_stop]
    routes = [(*made, *rest) for rest in permutations([*first_route[at_stop:], site])]
    return _length(min(routes, key=lambda route: (_shared_stays(route), _length(route))))


def _shared_stays(route: Sequence[str]) -> int:
    return sum(here == there for here, there in pairwise(route))


def _legs(route: Iterable[str]) -> list[tuple[str, str]]:
    return list(pairwise(["Base", *route, "Base"]))


def _length(route: Iterable[str]) -> int:
    return sum(_MILES[leg] for leg in _legs(route))


@cache
def _routes() -> list[tuple[str, ...]]:
    """Every order of the platforms, the shortest first."""
    return sorted(permutations(_PLATFORMS), key=_length)


def _check_closed_leg(answer: object) -> str:
    closed = {("B", "D"), ("D", "B")}
    best = next(route for route in _routes() if closed.isdisjoint(_legs(route)))
    require(
        not agrees(answer, _length(_routes()[0])),
        "That is as short as before. Draw your tour: which way does it sail between B and D?",
    )
    require(agrees(answer, _length(best)), "Keep rules 1 to 3, and give the whole tour's length.")
    return f"The vessel now sails {', '.join(best)}, or the reverse."


def _check_worst_request(answer: object) -> str:
    voyage = LiveVoyage(tiny(_routes()[0]))
    for _ in range(_STOP):
        voyage.arrive()
    ratios = {}
    for platform in _PLATFORMS:
        voyage.request(platform)
        ratios[platform] = voyage.result().kpis["competitive_ratio"]
        voyage.undo()
    worst = max(ratios, key=ratios.__getitem__)
    require(
        agrees(answer, ratios[worst], within=0.005),
        "Try all six platforms, one at a time. Hindsight has to make the extra call too.",
    )
    return f"The worst request comes from {worst}."


def _check_cut(answer: object) -> str:
    """Try the cut on every way to give five sites one leg in and one leg out."""
    size = 5
    sail = cp.Variable((size, size), boolean=True)
    choices = [np.eye(size)[list(following)] for following in permutations(range(size))]
    for group in ([1, 2], [1, 3, 4], [2, 4]):
        cut = of_kind(as_function(answer)(sail, list(group)), cp.Constraint, "one constraint")
        for legs in choices:
            sail.value = legs
            if not subtours(legs):
                require(cut.value(), "It forbids a real tour. How often may a tour leave a group?")
            elif group in subtours(legs) and not legs.trace():
                require(not cut.value(), f"It allows a subtour through the sites {group}.")
        sail.value = np.zeros((size, size))
        require(not cut.value(), "It holds when no leg is sailed. Count the legs that leave.")
    return "It allows every tour, and forbids the subtour."


def _check_call_before(answer: object) -> str:
    for pairs in ([("A", "E")], [("E", "A")], [("A", "E"), ("C", "E"), ("F", "B")]):
        model = mtz_model(tiny())
        for first, second in pairs:
            model.add(given(as_function(answer)(model, first, second)))
        result = model.solve(progress=False)
        asked = listing([f"{first} before {second}" for first, second in pairs])
        require(
            result.status == "optimal",
            f"With {asked}, no tour is left. Two labelled vectors are compared label by label.",
        )
        route = list(result.visits["site"])[1:-1]
        require(_keeps(route, pairs), f"With {asked}, the vessel sails {', '.join(route)}.")
        best = next(route for route in _routes() if _keeps(route, pairs))
        require(
            _length(route) == _length(best),
            f"With {asked}, your rule forbids too much. Other calls may come between the two.",
        )
    return "Each time, the model finds the shortest tour that keeps the order."


def _keeps(route: Sequence[str], pairs: Iterable[tuple[str, str]]) -> bool:
    return all(route.index(first) < route.index(second) for first, second in pairs)


def _mean_miles(route: Sequence[str]) -> float:
    return mean(miles_sailed(route, _STOP, site) for site in "DEF")


def _check_first_route(answer: object) -> str:
    route = [str(name) for name in answer] if isinstance(answer, Iterable) else []
    require(sorted(route) == _PLATFORMS, "The answer should be a list with each platform once.")
    miles = _mean_miles(route)
    require(
        miles <= min(map(_mean_miles, _routes())),
        f"That route sails {miles:.1f} miles on average, and another sails less.",
    )
    return f"It sails {miles:.1f} miles on average, though it is {_length(route)} as planned."


mark = marker(
    _check_closed_leg, _check_worst_request, _check_cut, _check_call_before, _check_first_route
)

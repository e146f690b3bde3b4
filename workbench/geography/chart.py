"""The whole world's land, ice and passages, and what a great circle meets of them."""

from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np
import shapely
import shapely.affinity

from workbench.basics.arrays import Flags, Floats, Integers
from workbench.geography.land import Box, Land, land_within
from workbench.geography.passages import ICE, PASSAGES, SHOALS, Passage
from workbench.geography.sphere import arcs, beside, great_circle, points_to_draw

# A line that leaves the map at the 180th meridian goes on over a copy of it.
_WORLD = Box(-360, -80, 360, 84)
_TURNS = (-360, 0, 360)
_SAMPLE_STEP = 3  # one in so many of the points that draw a line is tested before the line is


@cache
def world_land() -> Land:
    """All land, repeated for half a turn to the east and west."""
    return land_within(_WORLD)


@cache
def ice() -> shapely.Geometry:
    """The polar ice."""
    return _repeated(shapely.box(*corners) for corners in ICE)


@cache
def _shoals() -> shapely.Geometry:
    return _repeated(map(shapely.LineString, SHOALS))


@cache
def _lines_across() -> list[shapely.Geometry]:
    return [_repeated([shapely.LineString(passage.across)]) for passage in PASSAGES]


def _repeated(shapes: Iterable[shapely.Geometry]) -> shapely.Geometry:
    once = shapely.union_all(list(shapes))
    whole = shapely.union_all([shapely.affinity.translate(once, turn) for turn in _TURNS])
    shapely.prepare(whole)
    return whole


def is_afloat(points: Floats) -> Flags:
    """Whether each point is neither on land nor in ice."""
    return ~(shapely.intersects_xy(world_land(), *points.T) | ice_holds(points))


def ice_holds(points: Floats) -> Flags:
    """Whether each point is in polar ice."""
    return shapely.intersects_xy(ice(), *points.T)


def is_navigable(origins: Floats, destinations: Floats) -> Flags:
    """Whether each great circle stays off land, ice and shoals; the arguments broadcast."""
    origins, destinations = np.broadcast_arrays(origins, destinations)
    navigable = np.zeros(len(origins), bool)
    for batch, courses in _courses(origins, destinations):
        is_clear = np.ones(len(courses), bool)
        # Most long lines have a point on land, and a point is far quicker to test than a line.
        for points in courses.swapaxes(0, 1)[1:-1:_SAMPLE_STEP]:
            is_clear[is_clear] = ~shapely.intersects_xy(world_land(), *points[is_clear].T)
        lines = shapely.linestrings(courses)
        for obstacle in (ice(), world_land(), _shoals()):
            is_clear[is_clear] = ~shapely.intersects(obstacle, lines[is_clear])
        navigable[batch] = is_clear
    return navigable


def passages_crossed(origins: Floats, destinations: Floats) -> Integers:
    """For each great circle, the passages that it uses, in the form that `as_bits` gives."""
    origins, destinations = np.broadcast_arrays(origins, destinations)
    bits = np.zeros(len(origins), np.int64)
    for batch, courses in _courses(origins, destinations):
        lines = shapely.linestrings(courses)
        for passage, across in zip(PASSAGES, _lines_across(), strict=True):
            bits[batch] |= shapely.intersects(across, lines) * as_bits([passage])
    return bits


def as_bits(passages: Iterable[Passage]) -> int:
    """A set of passages as one number, with a bit for each."""
    return sum(1 << PASSAGES.index(passage) for passage in passages)


def _courses(origins: Floats, destinations: Floats) -> Iterator[tuple[Flags, Floats]]:
    """The great circles as points on the map, in batches, each with the rows that it is for."""
    destinations = beside(destinations, origins)
    point_counts = points_to_draw(great_circle(origins, destinations))
    for point_count in np.unique(point_counts):
        batch = point_counts == point_count
        yield batch, arcs(origins[batch], destinations[batch], point_count)

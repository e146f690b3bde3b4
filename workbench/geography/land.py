"""The shipped coastline (Natural Earth, public domain), in degrees of longitude and latitude."""

from collections.abc import Iterable
from functools import cache, lru_cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from workbench.basics.arrays import Flags, Floats
from workbench.basics.resources import DATA
from workbench.geography.sphere import arcs, great_circle, points_to_draw

Land: TypeAlias = shapely.MultiPolygon

# No box reaches the poles, where longitude and latitude stop being a map.
_SOUTHERNMOST = -80
_NORTHERNMOST = 84

# A box this many degrees across is charted roughly, as every islet on the way would take minutes.
_OCEAN_SPAN = 90
_EXACT_WITHIN = 1.5  # degrees round each site, in which the coast stays as it is
_ROUGH_TOLERANCE = 0.1  # degrees by which the coast may move elsewhere
_SMALLEST_ROUGH_ISLAND = 0.1  # square degrees


class Box(NamedTuple):
    """A part of the map. It may reach beyond 180 degrees east or west."""

    west: float
    south: float
    east: float
    north: float

    @property
    def span(self) -> float:
        """Degrees along its longer side."""
        return max(self.east - self.west, self.north - self.south)

    def holds(self, points: Floats) -> Flags:
        """Whether each point is inside, on any turn of the map."""
        longitude, latitude = points.T
        is_between = (longitude - self.west) % 360 <= self.east - self.west
        return is_between & (self.south <= latitude) & (latitude <= self.north)


def box_round(points: Floats, margin: float) -> Box:
    """The box that holds the points and a margin. Its sides are whole degrees, so it recurs."""
    west, south = np.floor(points.min(axis=0) - margin).tolist()
    east, north = np.ceil(points.max(axis=0) + margin).tolist()
    return Box(west, max(south, _SOUTHERNMOST), east, min(north, _NORTHERNMOST))


@cache
def _world() -> NDArray[np.object_]:
    """Every polygon of land, as data/coastline/build.py stored it."""
    with np.load(DATA / "coastline" / "land.npz") as stored:
        # Each point is stored as the step from the one before, in thousandths of a degree.
        points = np.ascontiguousarray(np.cumsum(stored["steps"].T, axis=0) / 1000)
        offsets = (stored["rings"], stored["shapes"])
        return shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets)


@cache
def _world_index() -> shapely.STRtree:
    return shapely.STRtree(_world())


@lru_cache(maxsize=64)
def land_within(box: Box) -> Land:
    """The land in a box, with the world repeated to the east and west."""
    west, south, east, north = box
    pieces = []
    for turn in (-360, 0, 360):
        corners = (west - turn, south, east - turn, north)
        nearby = np.sort(_world_index().query(shapely.box(*corners)))
        clipped = shapely.clip_by_rect(_world()[nearby], *corners)
        move_into_box = partial(np.add, [turn, 0])
        pieces.extend(shapely.transform(shapely.get_parts(clipped), move_into_box))
    return _as_land(pieces)


def land_to_sail_round(box: Box, sites: Floats) -> Land:
    """The land in a box. Across oceans it is exact only near the sites."""
    land = land_within(box)
    if box.span < _OCEAN_SPAN:
        return land
    polygons = shapely.get_parts(land)
    squares = shapely.box(*(sites - _EXACT_WITHIN).T, *(sites + _EXACT_WITHIN).T)
    near_sites = shapely.union_all(squares)

    large = polygons[shapely.area(polygons) > _SMALLEST_ROUGH_ISLAND]
    simplified = shapely.buffer(shapely.simplify(large, _ROUGH_TOLERANCE), 0)  # 0 mends a polygon
    rough = shapely.difference(simplified, near_sites)

    nearby = shapely.make_valid(polygons[shapely.intersects(polygons, near_sites)])
    exact = shapely.intersection(nearby, near_sites)
    return _as_land(shapely.get_parts(np.concatenate([rough, exact])))


def _as_land(pieces: Iterable[shapely.Geometry]) -> Land:
    """Clipping leaves lines and points too, which are dropped."""
    polygons = [piece for piece in pieces if piece.geom_type == "Polygon" and not piece.is_empty]
    land = shapely.MultiPolygon(polygons)
    shapely.prepare(land)  # an index, for the many tests against it
    return land


def near_coast(point: Floats, degrees: float) -> bool:
    """Whether a coast lies within so many degrees of a point, on land or at sea."""
    longitude, latitude = point.tolist()
    return _near_coast(longitude, latitude, degrees)


@lru_cache(maxsize=4096)
def _near_coast(longitude: float, latitude: float, degrees: float) -> bool:
    """Remembered, as every changed copy of an instance has its sites checked again."""
    point = np.array([longitude, latitude])
    # The box is wider, so that its own sides are not taken for a coast.
    land = land_within(box_round(point[None], degrees + 1))
    if land.is_empty:
        return False
    return bool(shapely.dwithin(land.boundary, shapely.Point(point), degrees))


def is_inland(points: Floats, degrees: float) -> Flags:
    """Whether each point is on land, and more than so many degrees from any coast."""
    land = land_within(box_round(points, max(degrees + 1, 2)))  # one box serves most calls
    surroundings = shapely.buffer(shapely.points(points), degrees)
    inland = shapely.intersects_xy(land, *points.T)
    inland[inland] = shapely.contains_properly(land, surroundings[inland])
    return inland


def stays_off(land: Land, origins: Floats, destinations: Floats) -> Flags:
    """Whether the great circle from each origin to its destination stays off the land."""
    origins, destinations = np.broadcast_arrays(origins, destinations)
    # Between ends that are further apart, the great circle goes round the back of the map.
    is_clear = np.abs(origins[:, 0] - destinations[:, 0]) < 180
    point_counts = points_to_draw(great_circle(origins, destinations))
    for point_count in np.unique(point_counts):
        batch = is_clear & (point_counts == point_count)
        lines = shapely.linestrings(arcs(origins[batch], destinations[batch], point_count))
        is_clear[batch] = ~shapely.intersects(land, lines)
    return is_clear

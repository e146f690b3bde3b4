"""An instance's sites: from coordinates or a table of distances to a matrix and a map position.

The coastline and the sea routes are imported where they are used. They are slow to load, and
sites on a plane need neither.
"""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Literal, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from workbench.basics.arrays import Floats
from workbench.basics.errors import closest
from workbench.geography.passages import PASSAGES, Passage, read_avoid
from workbench.geography.sphere import KM_PER_NM
from workbench.tables.reader import Reader
from workbench.tables.schema import LARGEST, Column, Table

if TYPE_CHECKING:
    from workbench.geography.sea import SeaRoutes

Unit = Literal["km", "nm", ""]
Layout = Literal["geographic", "planar", "schematic"]
NumberT = TypeVar("NumberT", bound=np.number)

_PLANAR = ["x", "y"]
_GEOGRAPHIC = ["longitude", "latitude"]

# West, south, east and north of where the nearest water may have no way out: round the Caspian,
# and in the Arctic.
_CUT_OFF = ((40, 30, 85, 60), (-180, 60, -60, 90), (60, 60, 180, 90))


class Sites:
    """The places at which vessels call, in table order.

    Attributes:
        names: Each site's name.
        kinds: Each site's kind, such as `port`.
        index: Each name's position, in `names` and in the arrays.
        unit: The unit of distance, if there is one.
        layout: `geographic`, `planar`, or `schematic` if only distances are known.
    """

    def __init__(
        self,
        kinds: Mapping[str, pd.DataFrame],
        distances: pd.DataFrame,
        unit: Unit,
        avoid: str | None = None,
    ) -> None:
        """Take a table of sites for each kind, and a table of distances, which may be empty."""
        self._frame = pd.concat([frame.assign(kind=kind) for kind, frame in kinds.items()])
        self._given_distances = None if distances.empty else distances.set_index("from")
        self._closed, _ = read_avoid(avoid)
        self.unit = unit
        self.names: list[str] = list(self._frame["name"])
        self.kinds: list[str] = list(self._frame["kind"])
        self.index = {name: position for position, name in enumerate(self.names)}
        self.layout = _layout(self._frame)

    @cached_property
    def distance(self) -> Floats:
        """From each site to each, in `unit`: as given, or else in a straight line or by sea."""
        if self._given_distances is not None:
            matrix = self._given_distances.loc[self.names, self.names].to_numpy(float, copy=True)
            np.fill_diagonal(matrix, 0)
            return matrix
        if self.layout == "planar":
            x, y = self.points.T
            return np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
        return self._sea.miles * (1 if self.unit == "nm" else KM_PER_NM)

    @cached_property
    def points(self) -> Floats:
        """Where to draw each site: x and y, or longitude and latitude."""
        if self.layout == "schematic":
            return _schematic_points(self.distance)
        if self.layout == "planar":
            return self._frame[_PLANAR].to_numpy(float, copy=True)
        return _side_by_side(self._frame[_GEOGRAPHIC].to_numpy(float))

    def path(self, origin: str, destination: str) -> Floats:
        """The points that draw a leg."""
        start = self.index[origin]
        end = self.index[destination]
        if self.layout == "geographic":
            return self._sea.path(start, end)
        return self.points[[start, end]]

    def route_notes(self, legs: set[tuple[str, str]]) -> list[str]:
        """What a planner should know of the ways that these legs take."""
        if self.layout != "geographic" or self._given_distances is not None:
            return []
        from workbench.geography.notes import route_notes

        pairs = {tuple(sorted(self.index[name] for name in leg)) for leg in legs}
        ends = np.array(sorted(pairs), int).reshape(-1, 2)
        return route_notes(self._sea, self.names, ends, self._closed)

    @cached_property
    def _sea(self) -> "SeaRoutes":
        by_road = self.unit == ""  # only `location` has no unit, and its vehicles may be lorries
        return _sea_routes(tuple(map(tuple, self.points)), self._closed, by_road)


def _side_by_side(points: Floats) -> Floats:
    """Sites either side of the 180th meridian lie closer if longitudes run from 0 to 360."""
    eastwards = points[:, 0] % 360
    is_closer = np.ptp(eastwards) < np.ptp(points[:, 0]) - 1  # by more than rounding
    return np.column_stack([eastwards if is_closer else points[:, 0], points[:, 1]])


@lru_cache(maxsize=16)
def _sea_routes(
    points: tuple[tuple[float, float], ...], closed: frozenset[Passage], by_road: bool
) -> "SeaRoutes":
    """Remembered, as changed copies of an instance have the same sites."""
    from workbench.geography.sea import SeaRoutes

    return SeaRoutes(np.array(points), closed, by_road)


def _axes(sites: pd.DataFrame) -> list[str] | None:
    """The pair of coordinates that the most sites have, or None if no site has any."""

    def sites_placed(axes: list[str]) -> int:
        return len(sites.dropna(subset=axes))

    axes = max(_GEOGRAPHIC, _PLANAR, key=sites_placed)
    return axes if sites[axes].notna().any(axis=None) else None


def _layout(sites: pd.DataFrame) -> Layout:
    axes = _axes(sites)
    if axes is None or sites[axes].isna().any(axis=None):
        return "schematic"
    return "geographic" if axes == _GEOGRAPHIC else "planar"


def _schematic_points(distance: Floats) -> Floats:
    """Points whose distances resemble those given, by classical multidimensional scaling."""
    squared = ((distance + distance.T) / 2) ** 2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    eigenvalues, eigenvectors = np.linalg.eigh(-centred / 2)
    coordinates = eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))
    widest_first = coordinates[:, ::-1]
    points = np.column_stack([widest_first, np.zeros(len(distance))])[:, :2]  # one site has no y
    # An eigenvector's sign is arbitrary, so the first site is put at the lower left.
    return points * np.where(points[0] > 0, -1, 1)


def quickest(legs: NDArray[NumberT]) -> NDArray[NumberT]:
    """The least sum of legs from each site to each, in the last two axes (Floyd and Warshall).

    In a table of distances that a user gives, a detour may be the shorter way.
    """
    least = legs.copy()
    for via in range(legs.shape[-1]):
        np.minimum(least, least[..., via, None] + least[..., via, None, :], out=least)
    return least


# Declaring the sites in a problem's schema


def position_columns(unit: Unit) -> tuple[Column, ...]:
    """The columns that place a site: latitude and longitude, or x and y in the given unit."""

    def coordinate(name: str, meaning: str, unit: str, limit: float) -> Column:
        return Column(name, "number", meaning, unit, default=None, minimum=-limit, maximum=limit)

    return (
        coordinate("latitude", "South is negative.", "degrees", 90),
        coordinate("longitude", "West is negative.", "degrees", 180),
        coordinate("x", "East on a plane, in place of longitude.", unit, LARGEST),
        coordinate("y", "North on a plane, in place of latitude.", unit, LARGEST),
    )


def distances_table(unit: Unit) -> Table:
    """The optional matrix of distances, in the given unit."""
    title = f"Distances in {unit}" if unit else "Distances"
    origin = Column(
        "from", "text", "The site left. Every other column is named after the site reached."
    )
    return Table(
        "distances",
        f"{title}: a row and a column a site. It wins over coordinates.",
        (origin,),
        key=("from",),
        required=False,
        matrix=True,
        max_rows=2_000,
    )


# Checking them


def check_sites(reader: Reader, tables: tuple[str, ...], ashore: str | None = None) -> None:
    """Record a fault unless the sites' names are distinct, and every site can be placed.

    Warn of a site that looks misplaced, or that no sea route reaches.

    Args:
        reader: A reader that has read these tables and `distances`.
        tables: The tables that list sites.
        ashore: The table, or the value of the column `kind`, of the sites that are on a coast.
    """
    # Indexed by table and row number.
    sites = pd.concat({table: reader.frames[table] for table in tables}).dropna(subset="name")
    _check_names(reader, sites)
    has_distances = len(reader.frames["distances"]) > 0 or not reader.sound("distances")
    axes = _axes(sites)
    closed = _read_avoid(reader, has_effect=not has_distances and axes != _PLANAR)
    if has_distances:
        if reader.sound(*tables):
            _check_matrix(reader, list(sites["name"]))
        return
    for table in tables:
        _check_coordinates(reader, table, axes)
    if axes == _GEOGRAPHIC and reader.sound(*tables):
        _check_positions(reader, sites, ashore, closed)


def _check_names(reader: Reader, sites: pd.DataFrame) -> None:
    """No name is in two tables. Within a table, the reader has checked the key."""
    table_of_name: dict[str, str] = {}
    for (table, number), name in sites["name"].items():
        first_table = table_of_name.setdefault(name, table)
        if first_table != table:
            cause = f"'{name}' is already a name in table {first_table}"
            reader.fault(table, number, "name", cause)


def _check_matrix(reader: Reader, names: list[str]) -> None:
    """Every site has a row and a column. Spare ones are harmless, but one may be a slip."""
    matrix = reader.frames["distances"]
    if matrix.empty:
        return
    labels = {"row": set(matrix["from"].dropna()), "column": set(matrix.columns[1:])}
    for side, given in labels.items():
        spare = sorted(given.difference(names))
        for name in names:
            if name not in given:
                similar = closest(name, spare)
                hint = f"; is it '{similar}'?" if similar else ""
                reader.fault("distances", None, None, f"there is no {side} for '{name}'{hint}")


def _check_coordinates(reader: Reader, table: str, axes: list[str] | None) -> None:
    if axes is None:
        if reader.sound(table):
            advice = "give latitude and longitude, or x and y, or a distances table"
            reader.fault(table, None, None, advice)
        return
    for number, site in reader.rows(table):
        for axis in axes:
            if pd.isna(getattr(site, axis)):
                cause = f"'{site.name}' has no {axis}, as the other sites do"
                reader.fault(table, number, axis, cause)


def _read_avoid(reader: Reader, has_effect: bool) -> frozenset[Passage]:
    """The passages that are closed. Every name in the setting must be known."""
    closed, unknown = read_avoid(reader.settings.get("avoid"))
    known = [passage.name for passage in PASSAGES]
    for name in unknown:
        similar = closest(name, known)
        hint = f"; is it '{similar}'?" if similar else "."
        cause = f"unknown passage '{name}'{hint} The passages are {', '.join(known)}"
        reader.setting_fault("avoid", cause)
    if closed and not has_effect:
        cause = "avoid: it has no effect, as distances do not come from latitude and longitude"
        reader.warn("settings", None, None, cause)
    return closed


def _check_positions(
    reader: Reader, sites: pd.DataFrame, ashore: str | None, closed: frozenset[Passage]
) -> None:
    """No site looks misplaced, and none is cut off from the others by sea."""
    from workbench.geography.slips import Placed, find_slips

    names = list(sites["name"])
    points = sites[_GEOGRAPHIC].to_numpy(float)
    is_port = np.array([table == ashore for table, _ in sites.index], bool)
    if "kind" in sites:
        is_port |= sites["kind"].isin([ashore]).to_numpy() & (ashore is not None)
    by_road = reader.settings.get("problem") == "location"
    for slip in find_slips(Placed(names, points, is_port, is_marine=not by_road)):
        table, number = sites.index[slip.site]
        record = reader.fault if slip.is_clear else reader.warn
        record(table, number, slip.column, slip.cause)
    for cause in _missing_routes(names, points, closed, by_road):
        reader.warn(sites.index[0][0], None, None, cause)


def _missing_routes(
    names: list[str], points: Floats, closed: frozenset[Passage], by_road: bool
) -> list[str]:
    from workbench.geography.land import Box

    # Routes are slow to find, and otherwise the sea joins all sites.
    if not (closed or any(Box(*box).holds(points).any() for box in _CUT_OFF)):
        return []
    from workbench.geography.network import all_pairs
    from workbench.geography.notes import missing_routes

    routes = _sea_routes(tuple(map(tuple, _side_by_side(points))), closed, by_road)
    return missing_routes(routes, names, all_pairs(len(names)), closed)

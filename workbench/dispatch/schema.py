"""The tables of the dispatch problem."""

import math

import pandas as pd

from workbench.basics.blanks import is_blank
from workbench.basics.errors import unknown
from workbench.core.fuel import CO2_PER_FUEL, FUEL_COLUMNS
from workbench.dispatch import fleet_schema
from workbench.geography.sites import check_sites, distances_table, position_columns
from workbench.tables.reader import Reader
from workbench.tables.schema import Column, Schema, Table

SCHEMA = Schema(
    settings=(
        Column("base", "text", "The site where each voyage begins and ends."),
        Column(
            "speed_knots",
            "number",
            "The speed under way. With a fleet: a vessel's own speed wins over it.",
            "knots",
            10,
            minimum=0.1,
            pace="speed",
        ),
        Column(
            "service_hours",
            "number",
            "The time that a call takes.",
            "hours",
            2,
            pace="duration",
        ),
        *FUEL_COLUMNS,
        CO2_PER_FUEL,
        *fleet_schema.SETTINGS,
    ),
    tables=(
        Table(
            "sites",
            "The base and the platforms.",
            (
                Column("name", "text", "The site's name."),
                *position_columns("nm"),
                Column(
                    "planned_order",
                    "integer",
                    "With one vessel: its place in the first route. "
                    "Leave the column empty for the shortest route.",
                    default=None,
                ),
                Column(
                    "calls",
                    "integer",
                    "The number of planned calls. It is 0 for a site served on request only.",
                    default=1,
                    maximum=10,
                ),
                *fleet_schema.SITE_COLUMNS,
            ),
            max_rows=1_000,
        ),
        Table(
            "requests",
            "Requests that arrive on the way, in the order received.",
            (
                Column(
                    "at_stop",
                    "integer",
                    "With one vessel: it becomes known when this many calls are finished. "
                    "0 is before the vessel leaves the base.",
                    default=None,
                ),
                Column("site", "text", "The platform that asks.", refers=("sites",)),
                Column(
                    "priority",
                    "flag",
                    "With one vessel: it must be the next call. "
                    "With a fleet: it is due at once, and its lateness counts ten times.",
                    default=False,
                ),
                *fleet_schema.REQUEST_COLUMNS,
            ),
            key=(),
            required=False,
            max_rows=2_000,
        ),
        fleet_schema.VESSELS,
        fleet_schema.BREAKDOWNS,
        distances_table("nm"),
    ),
)


def validate(reader: Reader) -> None:
    """Add the faults that no single cell shows."""
    check_sites(reader, ("sites",))
    base = reader.settings["base"]
    sites = reader.frames["sites"]
    if base is None or not reader.sound("sites"):
        return
    if base not in set(sites["name"]):
        reader.setting_fault("base", unknown("site", base, sites["name"]))
        return
    if len(reader.frames["vessels"]):
        fleet_schema.validate_fleet(reader, base)
    elif reader.sound("vessels"):
        fleet_schema.warn_of_fleet_data(reader)
        _check_one_vessel(reader, base, sites[sites["name"] != base])


def _check_one_vessel(reader: Reader, base: str, platforms: pd.DataFrame) -> None:
    if platforms["planned_order"].notna().any():
        _check_planned_order(reader, platforms)
    planned_calls = platforms["calls"].sum()
    if not planned_calls:
        reader.fault("sites", None, None, "no call is planned at any site but the base")
    _check_requests(reader, base, planned_calls)


def _check_planned_order(reader: Reader, platforms: pd.DataFrame) -> None:
    """Each platform with a planned call has just one, and a place of its own."""
    holders: dict[float, str] = {}
    for platform in platforms.itertuples():
        place = platform.planned_order
        cause = None
        if math.isnan(place):
            if platform.calls:
                cause = f"'{platform.name}' has no place in the order; give it one, or 0 calls"
        elif place in holders:
            cause = f"'{holders[place]}' already has place {place:g}"
        else:
            holders[place] = platform.name
            if platform.calls != 1:
                cause = f"'{platform.name}' has a place in the order, so it must have 1 call"
        if cause:
            reader.fault("sites", platform.Index, "planned_order", cause)


def _check_requests(reader: Reader, base: str, planned_calls: int) -> None:
    """Each request comes from a platform, at a stop that the voyage can reach."""
    for number, request in reader.rows("requests"):
        if is_blank(request.at_stop):
            cause = "is needed: the number of calls that are finished when the request is known"
            if not is_blank(request.at_hour):
                cause = "is needed, as at_hour is for a fleet; or add a table of vessels"
            reader.fault("requests", number, "at_stop", cause)
    requests = dict(reader.rows("requests"))
    most_calls = planned_calls
    for number in sorted(requests, key=lambda number: requests[number].at_stop):
        request = requests[number]
        if request.site == base:
            cause = f"'{base}' is the base, which makes no requests"
            reader.fault("requests", number, "site", cause)
        elif request.at_stop > most_calls and reader.sound("requests"):
            reason = f"by then there are at most {most_calls} calls"
            cause = f"stop {request.at_stop:g} never comes: {reason}"
            reader.fault("requests", number, "at_stop", cause)
        most_calls += 1

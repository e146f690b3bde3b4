"""The tables, columns and settings of a fleet, and the faults that no single cell of them shows."""

from collections.abc import Iterable

from workbench.basics.blanks import is_blank
from workbench.core.fuel import FUEL_COLUMNS
from workbench.tables.reader import Reader
from workbench.tables.schema import Column, Row, Table

SETTINGS = (
    Column(
        "loading_hours",
        "number",
        "With a fleet: the time to load a voyage that has cargo.",
        "hours",
        0,
        later=True,
        pace="duration",
    ),
    Column(
        "late_cost_per_hour",
        "number",
        "With a fleet: the distance that an hour's lateness is worth.",
        "nm/hour",
        10,
        later=True,
    ),
)
SITE_COLUMNS = (
    Column("demand_m2", "number", "With a fleet: the cargo of each planned call.", "m²", None),
    Column("opens", "time", "With a fleet: no planned call starts sooner.", "hours", None),
    Column("due", "time", "With a fleet: a planned call is late after this.", "hours", None),
)
REQUEST_COLUMNS = (
    Column("at_hour", "time", "With a fleet: when it becomes known.", "hours", None),
    Column("area_m2", "number", "With a fleet: its deck cargo, if any.", "m²", None),
    Column("due", "time", "With a fleet: the call is late if it starts after this.", "hours", None),
)
VESSELS = Table(
    "vessels",
    "The fleet. Without this table there is one vessel, with no deck and no clock.",
    (
        Column("name", "text", "The vessel's name."),
        Column("deck_m2", "number", "The cargo that a voyage can take.", "m²"),
        Column(
            "speed_knots",
            "number",
            "Its speed. If empty, the setting holds.",
            "knots",
            None,
            minimum=0.1,
            pace="speed",
        ),
        Column("ready", "time", "When it can begin to load at the base.", "hours", 0),
        *FUEL_COLUMNS,
    ),
    required=False,
    max_rows=100,
)
BREAKDOWNS = Table(
    "breakdowns",
    "With a fleet: when vessels are out of action.",
    (
        Column("vessel", "text", "The vessel.", refers=("vessels",)),
        Column("at_hour", "time", "When it breaks down. That is not known before.", "hours"),
        Column("until", "time", "When it goes on. If empty, it is out for good.", "hours", None),
    ),
    key=(),
    required=False,
    max_rows=500,
)

DUE_AT_ONCE = "is not used, as a priority request is due at once"
_NEEDS_A_FLEET = "is not used, as there is no table of vessels"


def validate_fleet(reader: Reader, base: str) -> None:
    """Add the faults of an instance that has a table of vessels."""
    _warn_of(reader, "sites", ["planned_order"], "is not used, as a fleet's routes are planned")
    largest_deck = reader.frames["vessels"]["deck_m2"].max()
    for number, site in reader.rows("sites"):
        if site.name == base or not site.calls:
            _warn_of_idle_cells(reader, number, site)
            continue
        if site.demand_m2 > largest_deck and reader.sound("vessels"):
            reader.fault("sites", number, "demand_m2", too_large(site.demand_m2, largest_deck))
        if site.due < site.opens:
            cause = f"'{site.name}' is due at hour {site.due:g}, before it opens at {site.opens:g}"
            reader.fault("sites", number, "due", cause)
    _check_requests(reader, base, largest_deck)
    for number, breakdown in reader.rows("breakdowns"):
        if breakdown.until <= breakdown.at_hour:
            cause = ends_too_soon(breakdown.at_hour, breakdown.until)
            reader.fault("breakdowns", number, "until", cause)


def warn_of_fleet_data(reader: Reader) -> None:
    """Name all that an instance with one vessel gives, and only a fleet would use."""
    _warn_of(reader, "sites", [column.name for column in SITE_COLUMNS], _NEEDS_A_FLEET)
    _warn_of(reader, "requests", [column.name for column in REQUEST_COLUMNS], _NEEDS_A_FLEET)
    if len(reader.frames["breakdowns"]):
        reader.warn("breakdowns", None, None, f"the table {_NEEDS_A_FLEET}")
    for setting in SETTINGS:
        if reader.settings[setting.name] not in (None, setting.default):
            reader.warn("settings", None, None, f"{setting.name} {_NEEDS_A_FLEET}")


def too_large(area: float, largest_deck: float) -> str:
    """Why a cargo is refused."""
    return f"{area:g} m² fits no deck, as the largest has {largest_deck:g} m²; split the cargo"


def due_too_soon(at_hour: float, due: float) -> str:
    """Why a request's due time is refused."""
    cause = f"it is due at hour {due:g}, before it is known at {at_hour:g}"
    return f"{cause}; due counts from hour 0, not from the request"


def ends_too_soon(at_hour: float, until: float) -> str:
    """Why a breakdown's end is refused."""
    cause = f"it ends at hour {until:g}, which is not after it begins at {at_hour:g}"
    return f"{cause}; until counts from hour 0, not from the breakdown"


def _check_requests(reader: Reader, base: str, largest_deck: float) -> None:
    for number, request in reader.rows("requests"):
        if is_blank(request.at_hour):
            cause = "is needed, as a fleet's requests come by the hour and not by at_stop"
            reader.fault("requests", number, "at_hour", cause)
        if request.site == base:
            cause = f"'{base}' is the base, which makes no requests"
            reader.fault("requests", number, "site", cause)
        if request.area_m2 > largest_deck and reader.sound("vessels"):
            reader.fault("requests", number, "area_m2", too_large(request.area_m2, largest_deck))
        if request.due < request.at_hour:
            reader.fault("requests", number, "due", due_too_soon(request.at_hour, request.due))
        elif request.priority and request.due > request.at_hour:
            reader.warn("requests", number, "due", DUE_AT_ONCE)
    _warn_of(reader, "requests", ["at_stop"], "is not used, as a fleet's requests come by at_hour")


def _warn_of_idle_cells(reader: Reader, number: int, site: Row) -> None:
    for column in SITE_COLUMNS:
        if getattr(site, column.name) > 0:
            cause = f"is not used, as '{site.name}' has no planned call"
            reader.warn("sites", number, column.name, cause)


def _warn_of(reader: Reader, table: str, columns: Iterable[str], cause: str) -> None:
    for column in columns:
        if reader.frames[table][column].notna().any():
            reader.warn(table, None, column, f"the column {cause}")

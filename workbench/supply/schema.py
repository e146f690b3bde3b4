"""The tables of the supply problem."""

from dataclasses import replace

from workbench.core.fuel import CO2_PER_FUEL, FUEL_COLUMNS
from workbench.geography.sites import distances_table, position_columns
from workbench.tables.patterns import CYCLE_DAYS, FREQUENCY, PATTERNS
from workbench.tables.schema import Column, Schema, Table

SCHEMA = Schema(
    settings=(
        CYCLE_DAYS,
        Column(
            "transfers",
            "flag",
            "A vessel may sail empty to another port and work from there.",
            default=True,
        ),
        Column(
            "rotate", "flag", "Vessels of one type may swap rosters between cycles.", default=True
        ),
        Column(
            "max_departures",
            "integer",
            "Most voyages that may leave a port in a day.",
            default=None,
        ),
        Column(
            "max_voyage_days", "integer", "Longest that a voyage may last.", "days", None, minimum=1
        ),
        Column("max_calls", "integer", "Most platforms on a voyage.", default=None, minimum=1),
        CO2_PER_FUEL,
    ),
    tables=(
        Table(
            "ports",
            "Where voyages begin and end.",
            (
                Column("name", "text", "The port's name."),
                *position_columns("km"),
                Column(
                    "setup_hours",
                    "number",
                    "Time in port before loading.",
                    "hours",
                    0,
                    pace="duration",
                ),
                Column(
                    "loading_hours_per_m2",
                    "number",
                    "Time to load.",
                    "hours/m²",
                    0,
                    pace="duration",
                ),
                Column(
                    "max_departures",
                    "integer",
                    "Takes the place of the setting here.",
                    default=None,
                ),
                Column(
                    "loading_starts",
                    "clock",
                    "Time of day at which a voyage's setup begins. Its whole days count from then.",
                    default="00:00",
                    later=True,
                ),
            ),
            max_rows=50,
        ),
        Table(
            "platforms",
            "What must be served.",
            (
                Column("name", "text", "The platform's name."),
                *position_columns("km"),
                Column(
                    "demand_m2",
                    "number",
                    "Deck cargo in a cycle, shared evenly by the visits.",
                    "m²",
                ),
                FREQUENCY,
                Column(
                    "cluster",
                    "text",
                    "A voyage stays in one cluster. Empty cells form one.",
                    default=None,
                ),
                Column(
                    "port",
                    "text",
                    "The port that serves it. Empty: the nearest.",
                    default=None,
                    refers=("ports",),
                ),
                Column(
                    "unloading_hours_per_m2",
                    "number",
                    "Time to unload, and to take backload aboard.",
                    "hours/m²",
                    0,
                    pace="duration",
                ),
                Column(
                    "service_hours",
                    "number",
                    "Time that every call takes, beside the time for each m².",
                    "hours",
                    0,
                    later=True,
                    pace="duration",
                ),
                Column(
                    "backload_m2",
                    "number",
                    "Return cargo in a cycle, shared evenly by the visits.",
                    "m²",
                    0,
                    later=True,
                ),
                Column(
                    "opens",
                    "clock",
                    "Time of day from which it takes calls, such as `07:00`. Empty: always open.",
                    default=None,
                ),
                Column(
                    "closes",
                    "clock",
                    "Time of day by which a call must end. It may be past midnight.",
                    default=None,
                ),
                Column(
                    "days",
                    "days",
                    "The only days on which its voyages may begin, such as `Mon Thu`. Empty: any.",
                    default=None,
                ),
            ),
        ),
        Table(
            "vessel_types",
            "The vessels that can be hired.",
            (
                Column(
                    "name",
                    "text",
                    "The type's name. Vessels with no names of their own are `NAME 1` and so on.",
                ),
                Column("deck_m2", "number", "Deck area.", "m²", positive=True),
                Column(
                    "speed_knots", "number", "Sailing speed.", "knots", minimum=0.1, pace="speed"
                ),
                Column("fixed_cost", "number", "Cost of a vessel that is used.", "money"),
                Column("cost_per_km", "number", "Cost of sailing.", "money/km"),
                Column(
                    "available",
                    "integer",
                    "Most vessels of this type. Empty: no limit.",
                    default=None,
                ),
                *FUEL_COLUMNS,
            ),
            max_rows=20,
        ),
        Table(
            "vessels",
            "The vessels' own names. A type that has any here has no other vessels.",
            (
                Column("name", "text", "The vessel's name."),
                Column("vessel_type", "text", "Its type.", refers=("vessel_types",)),
            ),
            required=False,
        ),
        Table(
            "bulk_demands",
            "What platforms need of commodities that are pumped, such as diesel, water and mud.",
            (
                Column("platform", "text", "Who needs it.", refers=("platforms",)),
                Column("commodity", "text", "What it needs."),
                Column(
                    "volume_m3", "number", "Volume in a cycle, shared evenly by the visits.", "m³"
                ),
            ),
            key=("platform", "commodity"),
            required=False,
            max_rows=50_000,
        ),
        Table(
            "bulk_tanks",
            "The tanks below deck. A type with no row for a commodity cannot carry it.",
            (
                Column("vessel_type", "text", "Whose tanks they are.", refers=("vessel_types",)),
                Column("commodity", "text", "What they hold."),
                Column("capacity_m3", "number", "How much they hold together.", "m³"),
            ),
            key=("vessel_type", "commodity"),
            required=False,
        ),
        replace(
            PATTERNS,
            meaning=f"{PATTERNS.meaning} Without it, all whose gaps differ by at most a day.",
            required=False,
        ),
        distances_table("km"),
    ),
)

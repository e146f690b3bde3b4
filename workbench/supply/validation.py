"""The faults in a supply instance that no single cell shows."""

import re
from datetime import time

from workbench.basics.blanks import is_blank
from workbench.basics.errors import closest
from workbench.basics.wording import counted
from workbench.core.fuel import check_fuel
from workbench.geography.sites import check_sites
from workbench.supply.calendars import PatternBook, opening_hours
from workbench.supply.instance import HOURS_NOISE, call_hours
from workbench.tables.clocks import clock_hours
from workbench.tables.patterns import PATTERNS, check_days, even_pattern_count
from workbench.tables.reader import Reader
from workbench.tables.schema import Row
from workbench.tables.spelling import unaccented


def validate(reader: Reader) -> None:
    """Add the faults in the sites' places, days and hours, in the bulk and in the vessels."""
    check_sites(reader, ("ports", "platforms"), ashore="ports")
    check_days(reader, "patterns")
    if reader.sound("patterns") and reader.settings["cycle_days"] is not None:
        _check_visit_days(reader)
    for number, platform in reader.rows("platforms"):
        _check_opening(reader, number, platform)
    _check_start(reader)
    check_fuel(reader, "vessel_types")
    _check_spellings(reader, "bulk_demands", "platform")
    _check_spellings(reader, "bulk_tanks", "vessel_type")
    if reader.sound("bulk_tanks"):
        _check_commodities(reader)
    if reader.sound("vessels", "vessel_types"):
        _check_vessels(reader)


def _check_visit_days(reader: Reader) -> None:
    """Every platform has a pattern, and not more of them than can be listed."""
    cycle_days = reader.settings["cycle_days"]
    book = PatternBook(reader.frames["patterns"], cycle_days)
    for number, platform in reader.rows("platforms"):
        frequency = int(platform.frequency)
        days = platform.days
        said = f"'{platform.name}' has frequency {frequency}"
        is_fixed = days is not None and len(days) == frequency
        choices = 1 if is_fixed or book.has_table else even_pattern_count(frequency, cycle_days)
        if days is not None and days[-1] > cycle_days:
            cause = f"day {days[-1]} is beyond the cycle of {cycle_days} days"
            reader.fault("platforms", number, "days", cause)
        elif days is not None and len(days) < frequency:
            reader.fault(
                "platforms", number, "days", f"{said}, but only {counted(len(days), 'day')}"
            )
        elif frequency > cycle_days and not book.has_table:
            cause = f"{said}, but at most one voyage a day serves it in the cycle of {cycle_days}"
            reader.fault("platforms", number, "frequency", cause)
        elif choices > PATTERNS.max_rows:
            cause = f"{said}, which gives {choices:,} even patterns in {cycle_days} days"
            advice = "list those that you want in a table 'patterns', or fix its days"
            reader.fault("platforms", number, "frequency", f"{cause}; {advice}")
        elif days is None and not book.patterns(frequency, days):
            reader.fault("platforms", number, "frequency", f"{said}, for which there is no pattern")
        elif not book.patterns(frequency, days):
            cause = f"{said}, and no pattern lies within these days"
            advice = f"give more, or exactly {frequency} to fix them"
            reader.fault("platforms", number, "days", f"{cause}; {advice}")


def _check_opening(reader: Reader, number: int, platform: Row) -> None:
    """Both times are given or neither, and a call fits between them."""
    if is_blank(platform.opens) != is_blank(platform.closes):
        missing, given = ("opens", "closes") if is_blank(platform.opens) else ("closes", "opens")
        cause = f"'{platform.name}' {given} at {getattr(platform, given)}, but never {missing}"
        reader.fault("platforms", number, missing, f"{cause}; give both times, or neither")
    elif not is_blank(platform.opens) and platform.opens == platform.closes:
        cause = (
            f"'{platform.name}' opens and closes at {platform.opens}, which was read as always open"
        )
        reader.warn("platforms", number, "closes", f"{cause}; leave both empty to settle it")
    _, open_hours = opening_hours(platform)
    hours = call_hours(platform)
    if hours > open_hours + HOURS_NOISE:
        cause = (
            f"a call at '{platform.name}' takes {hours:g} hours, but it is open "
            f"from {platform.opens} to {platform.closes}; open it longer, or visit it more often"
        )
        reader.fault("platforms", number, "closes", cause)


def _check_start(reader: Reader) -> None:
    """Times of day count from hour 0, so they need that to be a midnight."""
    start = reader.settings["start"]
    loading_starts = reader.frames["ports"]["loading_starts"].dropna()
    has_clocks = reader.frames["platforms"]["opens"].notna().any() or any(
        map(clock_hours, loading_starts)
    )
    if has_clocks and start is not None and start.time() != time():
        cause = "with opening hours or loading_starts, the cycle begins at midnight"
        reader.setting_fault("start", f"{cause}; give the date without {start:%H:%M}")


def _check_spellings(reader: Reader, table: str, owner: str) -> None:
    """`Diesel` and `diesel` are one commodity, so a platform or a type may list only one."""
    first_rows: dict[tuple[str, str], int] = {}
    for number, row in reader.rows(table):
        name = getattr(row, owner)
        first = first_rows.setdefault((name, unaccented(row.commodity)), number)
        if first != number:
            cause = f"'{name}, {row.commodity}' is already in row {first}"
            reader.fault(table, number, "commodity", cause)


def _check_commodities(reader: Reader) -> None:
    """Warn once of each commodity that has no tank at all. It may be a slip of the pen."""
    with_tanks = list(reader.frames["bulk_tanks"]["commodity"])
    seen = set(map(unaccented, with_tanks))
    for number, row in reader.rows("bulk_demands"):
        if row.volume_m3 and unaccented(row.commodity) not in seen:
            seen.add(unaccented(row.commodity))
            similar = closest(row.commodity, with_tanks)
            hint = f"did you mean '{similar}'?" if similar else "add one to table bulk_tanks"
            cause = f"no vessel type has a tank for '{row.commodity}', so there is no plan; {hint}"
            reader.warn("bulk_demands", number, "commodity", cause)


def _check_vessels(reader: Reader) -> None:
    """The names agree with `available`, and none is that of another type's numbered vessel."""
    named = reader.frames["vessels"]["vessel_type"].value_counts()
    for number, row in reader.rows("vessel_types"):
        if row.name not in named:
            _check_numbered_names(reader, row.name)
        elif not is_blank(row.available) and row.available > named[row.name]:
            cause = (
                f"{row.available:g} of type '{row.name}' are available, but table vessels names "
                f"{named[row.name]}, and only those are used"
            )
            reader.warn("vessel_types", number, "available", cause)
        elif not is_blank(row.available) and row.available < named[row.name]:
            cause = (
                f"table vessels names {named[row.name]} of type '{row.name}', "
                f"of which at most {row.available:g} will be used"
            )
            reader.warn("vessel_types", number, "available", cause)


def _check_numbered_names(reader: Reader, vessel_type: str) -> None:
    for number, vessel in reader.rows("vessels"):
        if re.fullmatch(rf"{re.escape(vessel_type)} \d+", vessel.name):
            cause = f"'{vessel.name}' is how a plan names a vessel of type '{vessel_type}'"
            reader.fault("vessels", number, "name", f"{cause}; choose another name")

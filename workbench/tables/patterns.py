"""The table of visit patterns, which the periodic problems share."""

import math
from itertools import accumulate, combinations

import pandas as pd

from workbench.tables.reader import Reader
from workbench.tables.schema import Column, Table

Pattern = tuple[int, ...]  # the days of the visits, counted from 1 and in order

_LONGEST_CYCLE = 62  # days: two months

CYCLE_DAYS = Column(
    "cycle_days",
    "integer",
    "The plan repeats after this long.",
    unit="days",
    minimum=1,
    maximum=_LONGEST_CYCLE,
)
FREQUENCY = Column("frequency", "integer", "Visits in a cycle.", minimum=1, maximum=_LONGEST_CYCLE)
PATTERNS = Table(
    "patterns",
    "The sets of days on which a site of each frequency may be served.",
    (
        FREQUENCY,
        Column(
            "days",
            "days",
            "The days, counted from 1, such as `1 4`; or in a cycle of 7, `Mon Thu`.",
        ),
    ),
    key=("days",),
)


def check_days(reader: Reader, table: str) -> None:
    """Each `days` cell has as many days as its row's frequency, all within the cycle."""
    cycle_days = reader.settings["cycle_days"]
    for number, row in reader.rows(table):
        if row.days is None:
            continue
        if len(row.days) != row.frequency:
            cause = f"lists {len(row.days)} days for frequency {row.frequency:g}"
            reader.fault(table, number, "days", cause)
        elif cycle_days is not None and row.days[-1] > cycle_days:
            cause = f"day {row.days[-1]} is beyond the cycle of {cycle_days} days"
            reader.fault(table, number, "days", cause)


def check_patterns(reader: Reader, sites: str) -> None:
    """The patterns are sound, and each site in the table `sites` has one, or days of its own."""
    check_days(reader, "patterns")
    if not reader.sound("patterns"):
        return
    frequencies = set(reader.frames["patterns"]["frequency"])
    for number, site in reader.rows(sites):
        has_own_days = getattr(site, "days", None) is not None
        if site.frequency not in frequencies and not has_own_days:
            cause = f"'{site.name}' has frequency {site.frequency:g}, for which there is no pattern"
            reader.fault(sites, number, "frequency", cause)


def by_frequency(patterns: pd.DataFrame) -> dict[int, tuple[Pattern, ...]]:
    """The patterns for each number of visits, in the table's order."""
    grouped: dict[int, list[Pattern]] = {}
    for days in patterns["days"]:
        grouped.setdefault(len(days), []).append(days)
    return {frequency: tuple(group) for frequency, group in grouped.items()}


def even_patterns(frequency: int, cycle_days: int) -> tuple[Pattern, ...]:
    """All patterns whose gaps differ by at most a day, the gap into the next cycle included."""
    short_gap, long_gaps = divmod(cycle_days, frequency)
    patterns = []
    for longer in combinations(range(frequency), long_gaps):
        *gaps, last_gap = (short_gap + (visit in longer) for visit in range(frequency))
        for first_day in range(1, last_gap + 1):
            patterns.append(tuple(accumulate(gaps, initial=first_day)))
    return tuple(sorted(patterns))


def even_pattern_count(frequency: int, cycle_days: int) -> int:
    """How many `even_patterns` there are. In a long cycle they can be too many to list."""
    return math.comb(frequency, cycle_days % frequency) * cycle_days // frequency

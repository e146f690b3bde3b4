"""When a platform may be served: the days of the cycle, and the hours of the day."""

import math

import pandas as pd

from workbench.basics.blanks import is_blank
from workbench.tables.clocks import clock_hours
from workbench.tables.patterns import Pattern, by_frequency, even_patterns
from workbench.tables.schema import Row


class PatternBook:
    """The patterns of each frequency: those of the table, or without one all the even ones."""

    def __init__(self, table: pd.DataFrame, cycle_days: int) -> None:
        self.has_table = not table.empty
        self._cycle_days = cycle_days
        self._known = by_frequency(table)

    def patterns(self, frequency: int, own_days: Pattern | None) -> tuple[Pattern, ...]:
        """A platform's patterns: those within its own days, or just these if they are no more."""
        if own_days is not None and len(own_days) == frequency:
            return (own_days,)
        if not self.has_table and frequency not in self._known:
            self._known[frequency] = even_patterns(frequency, self._cycle_days)
        patterns = self._known.get(frequency, ())
        if own_days is None:
            return patterns
        return tuple(days for days in patterns if set(days) <= set(own_days))


def opening_hours(platform: Row) -> tuple[float, float]:
    """From a row of platforms: the hour at which it opens, and how long it stays open.

    That is for ever if it has no times, or closes at the time at which it opens.
    """
    if is_blank(platform.opens) or is_blank(platform.closes):
        return 0.0, math.inf
    opens = clock_hours(platform.opens)
    open_hours = (clock_hours(platform.closes) - opens) % 24
    return (opens, open_hours) if open_hours else (0.0, math.inf)

"""The span of time that a chart covers."""

from datetime import datetime, timedelta
from typing import NamedTuple

from workbench.basics.wording import LAST_DATED_HOUR, moment
from workbench.tables.day_lists import WEEKDAYS


class Timeline(NamedTuple):
    """From hour 0 to the horizon. If hour 0 has a date, the charts show dates.

    With `has_weekdays`, day 1 is a Monday and they show the days' names.
    """

    horizon: float
    start: datetime | None
    has_weekdays: bool = False

    def day(self, day: float) -> str:
        """A day, counted from 1, as `day 3` or `Wed`, or as `03 Mar` if hour 0 has a date."""
        week, weekday = divmod(day - 1, len(WEEKDAYS))
        if self.has_weekdays and week in (0, 1):
            return ("next " if week else "") + WEEKDAYS[int(weekday)]
        hour = 24 * (day - 1)
        if self.start is None or hour > LAST_DATED_HOUR:
            return f"day {day:.0f}"
        return f"{self.start + timedelta(hours=hour):%d %b}"

    def moment(self, hour: float) -> str:
        """A time, as its `day` and then `06:30`."""
        if not self.has_weekdays:
            return moment(hour, self.start)
        days, minutes = divmod(round(hour * 60), 24 * 60)
        return f"{self.day(days + 1)}, {minutes // 60:02d}:{minutes % 60:02d}"

    def day_title(self, day: float) -> str:
        """A day, as a heading or a tick."""
        words = self.day(day)
        return words[0].upper() + words[1:]

"""Times of day as people save them: 07:00, 7h30, 7 PM, 1900, or a spreadsheet's time cell.

A table keeps one as the text `07:00`, which every format stores and shows as it is.
"""

import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta

from workbench.tables.numerals import plain
from workbench.tables.spelling import as_text, unaccented

_DAY_SECONDS = 24 * 3600
_SPREADSHEET_YEARS = (1899, 1900, 1904)  # a time cell may come with its program's first date
_FULL_DAY = datetime(1900, 1, 1)  # and 24:00 comes as this
_QUARTERS = (0.25, 0.5, 0.75)  # of a day or of an hour: people write both
_FRACTION_NOISE = 5  # seconds by which a share of a day, cut to four decimals, misses its minute

_WORDS = {"noon": 12, "midday": 12, "meio dia": 12, "midnight": 0, "meia noite": 0}
_NUMBER = re.compile(r"\d+([.,]\d+)?")
_CLOCK = re.compile(
    r"""
    (kl\.?\ ?)? (?P<hour> \d\d? )
    ( (:|\.|\ ?h\ ?)? (?P<minute> [0-5]\d ) ( : (?P<second> [0-5]\d ) (\.0+)? )? )?
    \ ? ( (?P<half> [ap] ) \.?\ ?m\.? | h | hs | hrs? | hours? | horas? | min | lt )?
    """,
    re.VERBOSE,
)


def read_clock(cell: object, in_days: bool = False) -> str:
    """The time of day in a cell, as `07:00`, or as `07:00:30` if it has seconds.

    Args:
        cell: A cell that is not empty.
        in_days: Whether its column is known to hold shares of a day, as `has_day_shares` tells.

    Raises:
        ValueError: If the cell holds no time of day, or could mean two.
    """
    hours = _hours(cell, in_days)
    if hours is None or not 0 <= hours <= 24:
        raise ValueError(f"'{cell}' is not a time of day such as 07:00 or 19:30")
    return clock_text(hours)


def clock_text(hours: float) -> str:
    """The hours since midnight as a clock shows them."""
    minutes, second = divmod(round(hours * 3600), 60)
    hour, minute = divmod(minutes, 60)
    return f"{hour:02d}:{minute:02d}" + (f":{second:02d}" if second else "")


def clock_hours(text: str) -> float:
    """The hours since midnight of a time that has been read. 24:00 is midnight, and so gives 0."""
    parts = enumerate(text.split(":"))
    return sum(int(figures) / 60**place for place, figures in parts) % 24


def has_day_shares(cells: Iterable[object]) -> bool:
    """Whether a column's numbers are a spreadsheet's times that lost their format, as 0.2917 is."""
    texts = (as_text(cell) for cell in cells)
    numbers = [float(text.replace(",", ".")) for text in texts if _NUMBER.fullmatch(text)]
    return max(numbers, default=0) <= 1 and any(map(_is_surely_a_share, numbers))


def _is_surely_a_share(number: float) -> bool:
    """With two decimals or fewer, it could as well be hours, or hours and minutes."""
    return 0 < number < 1 and round(number, 2) != number


def _hours(cell: object, in_days: bool) -> float | None:
    if isinstance(cell, datetime):
        if cell.year not in _SPREADSHEET_YEARS:
            return None
        return 24 if cell == _FULL_DAY else _hours(cell.timetz(), in_days)
    if isinstance(cell, time):
        seconds = cell.second + cell.microsecond / 1e6
        return None if cell.tzinfo else cell.hour + cell.minute / 60 + seconds / 3600
    if isinstance(cell, timedelta):
        return cell / timedelta(hours=1)
    text = unaccented(plain(as_text(cell)))
    if _NUMBER.fullmatch(text):
        return _number_hours(text.replace(",", "."), in_days)
    return _WORDS.get(text.replace("-", " "), _written_hours(text))


def _number_hours(text: str, in_days: bool) -> float | None:
    """7 and 7.5 are hours, 0730 and 07.30 hours and minutes, and 0.3125 is a share of a day."""
    number = float(text)
    whole, _, decimals = text.partition(".")
    if in_days or _is_surely_a_share(number):
        seconds = number * _DAY_SECONDS
        to_the_minute = 60 * round(seconds / 60)
        return (to_the_minute if abs(seconds - to_the_minute) < _FRACTION_NOISE else seconds) / 3600
    if number.is_integer():
        return _written_hours(whole)
    if re.fullmatch(r"0\d\.[0-5]\d", text):
        return _written_hours(text)
    could_be_minutes = len(decimals) <= 2 and number % 1 < 0.6
    is_usual = number % 1 in _QUARTERS and decimals != "50"
    if number < 1 or (could_be_minutes and not is_usual and number < 24):
        raise ValueError(f"'{text}' could mean two times of day; write it as in 07:30")
    return number


def _written_hours(text: str) -> float | None:
    match = _CLOCK.fullmatch(text)
    if match is None:
        return None
    hour = int(match["hour"])
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return hour + int(match["minute"] or 0) / 60 + int(match["second"] or 0) / 3600

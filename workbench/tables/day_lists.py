"""Lists of a cycle's days: `1 4`, or in a cycle of a week `Mon Thu` and `seg qui`."""

import re
from collections.abc import Iterable

from workbench.basics.blanks import is_blank
from workbench.tables.spelling import as_text, unaccented

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")  # days 1 to 7 of a weekly cycle

_NAMES = (
    "monday mon mo segunda seg 2a",
    "tuesday tues tue tu terca ter 3a",
    "wednesday weds wed we quarta qua 4a",
    "thursday thurs thur thu th quinta qui 5a",
    "friday fri fr sexta sex 6a",
    "saturday sat sa sabado sab",
    "sunday sun su domingo dom",
)
_DAY_OF_NAME = {name: day for day, names in enumerate(_NAMES, 1) for name in names.split()}
_SEPARATOR = re.compile(r"(?:[\s,;/|+&.]|\band\b|\be\b)+")
_DASH = re.compile(r"\s*[-\N{EN DASH}\N{EM DASH}]\s*")
_THROUGH = ("to", "through", "a", "ate")


def read_days(cell: object, cycle_days: int | None, is_counted: bool) -> tuple[int, ...]:
    """The days in a cell, counted from 1 and in order.

    Args:
        cell: A cell that is not empty.
        cycle_days: The length of the cycle, if it is known. Only a week's days have names.
        is_counted: Whether the row also says how many days there are. Only then is it safe to
            take `Mon-Thu` for two days.

    Raises:
        ValueError: If the cell holds no such list.
    """
    text = _text(cell)
    words = re.split(r"[\s,;]+", text)
    if all(word.isdecimal() and int(word) > 0 for word in words):
        days = [int(word) for word in words]
    elif not has_weekdays([cell]):
        raise ValueError(f"'{cell}' is not a list of days such as '1 4' or 'Mon Thu'")
    elif cycle_days not in (None, len(WEEKDAYS)):
        cause = f"'{cell}' names weekdays, which need a cycle of 7 days, not {cycle_days}"
        raise ValueError(f"{cause}; give the days' numbers, such as '1 4'")
    elif len(_DASH.findall(text)) == 1 and not is_counted:
        advice = "write 'Mon Thu' for two days, or 'Mon to Thu' for four"
        raise ValueError(f"the dash in '{cell}' could mean 'and' or 'to'; {advice}")
    else:
        days = _named_days(cell)
    if len(set(days)) < len(days):
        raise ValueError(f"'{cell}' names a day twice")
    return tuple(sorted(days))


def has_weekdays(cells: Iterable[object]) -> bool:
    """Whether any of the cells names a weekday."""
    return any(_day(word) for cell in cells if not is_blank(cell) for word in _words(cell))


def _text(cell: object) -> str:
    text = " ".join(map(str, cell)) if isinstance(cell, tuple | list) else as_text(cell)
    return re.sub(r"[- ]?feiras?\b", "", unaccented(text))


def _words(cell: object) -> list[str]:
    text = re.sub(r"(?<=\d)\.(?=a\b)", "", _text(cell))  # as in 2.ª
    return [word for word in _SEPARATOR.split(_DASH.sub(" ", text)) if word]


def _day(word: str) -> int | None:
    return _DAY_OF_NAME.get(word) or _DAY_OF_NAME.get(word.removesuffix("s"))


def _named_days(cell: object) -> list[int]:
    words = _words(cell)
    days: list[int] = []
    for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
        day = _day(word)
        if day is None:
            if not (word in _THROUGH and _day(before) and _day(after)):
                raise ValueError(f"'{word}' in '{cell}' is not a weekday such as 'Mon' or 'seg'")
        elif before in _THROUGH:
            first = days[-1]
            days += [(first + later) % 7 + 1 for later in range((day - first) % 7)]
        else:
            days.append(day)
    return days

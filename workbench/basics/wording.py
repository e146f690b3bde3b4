"""Names and numbers as a reader wants them."""

from datetime import datetime, timedelta
from numbers import Real

import numpy as np

from workbench.basics.blanks import is_blank

_UNITS = {"km": "km", "nm": "nm", "m2": "m²", "m3": "m³", "knots": "knots", "t": "t"}
# Names that end so are shown in per cent.
_SHARES = ("gap", "utilisation", "share", "share_low", "share_high", "dynamism")
# About a thousand years. A plan that is forced along a leg meant as "no way" outlasts the calendar.
LAST_DATED_HOUR = 1e7


def label(name: str) -> str:
    """`distance_km` as `Distance (km)`."""
    if "." in name or name[:1].isupper():  # a key of a sweep, or a heading that is ready
        return name
    *words, last = name.split("_")
    if last in _UNITS and words:
        last = _UNITS[last] if words[-1] == "per" else f"({_UNITS[last]})"
    text = " ".join("CO₂" if word == "co2" else word for word in [*words, last])
    return text if text in _UNITS else text[:1].upper() + text[1:]


def number(value: object, name: str = "") -> str:
    """A value as text. Its `name` tells whether it is a share or a ratio."""
    if is_blank(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    if not isinstance(value, Real):
        return str(value)
    figure = float(value)
    if name.endswith(_SHARES):
        decimals = 2 if name.endswith("gap") else 0
        return f"{100 * figure:.{decimals}f} %"
    decimals = _decimals(abs(figure), name)
    text = f"{round(figure, decimals) + 0.0:,.{decimals}f}"  # + 0.0: no negative zero
    return text.rstrip("0").rstrip(".") if "." in text else text


def _decimals(size: float, name: str) -> int:
    if size >= 1000:
        return 0
    if 0 < size < 0.1:
        return 5
    return 4 if size < 10 and "ratio" in name else 2


def money(amount: float | None, currency: str | None) -> str:
    """`USD 1,200`, `-$1,200`, or the number alone if no currency is set."""
    text = number(amount)
    if not (text and currency):
        return text
    sign = "-" if text.startswith("-") else ""
    space = " " if currency[-1].isalpha() else ""
    return f"{sign}{currency}{space}{text.removeprefix('-')}"


def moment(hours: float, start: datetime | None = None) -> str:
    """A time of the plan as `day 2, 06:30`, or as `02 Mar, 06:30` if hour 0 has a date."""
    minutes = round(hours * 60)
    if start is not None and hours <= LAST_DATED_HOUR:
        return f"{start + timedelta(minutes=minutes):%d %b, %H:%M}"
    whole_hours, minute = divmod(minutes, 60)
    whole_days, hour = divmod(whole_hours, 24)
    return f"day {whole_days + 1}, {hour:02d}:{minute:02d}"


def listing(names: list[str], most: int = 6) -> str:
    """`A, B and C`, cut short if long."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def counted(count: float, thing: str, things: str = "") -> str:
    """`1 vessel` or `1,200 vessels`. Give `things` if the plural is not made with an s."""
    return f"{number(count)} {thing if count == 1 else things or thing + 's'}"


def all_of(count: int, thing: str, things: str = "") -> str:
    """`the one tank`, `both tanks` or `all 12 tanks`."""
    if count == 1:
        return f"the one {thing}"
    if count == 2:
        return f"both {things or thing + 's'}"
    return f"all {counted(count, thing, things)}"

"""The options of a stress test, checked once."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from pathlib import Path

from workbench.basics.errors import InputError, unknown
from workbench.basics.wording import number
from workbench.core.instance import Instance
from workbench.studies.weather import Weather, read_weather

_MOST_RUNS = 10_000_000
_MOST_VARIATION = 5  # more is likely a percentage, such as 15 for 0.15


@dataclass(frozen=True, eq=False)
class Conditions:
    """What a plan is tried under. The attributes are the arguments of `workbench.stress`."""

    runs: int = 1000
    sailing: float = 0.15
    handling: float = 0.25
    demand: float = 0.1
    seed: int = 0
    weather: Weather | None = None
    wave_limit_m: float = 3.5

    def __post_init__(self) -> None:
        self._expect("runs", Integral, 1, _MOST_RUNS, f"a whole number from 1 to {_MOST_RUNS:,}")
        self._expect("seed", Integral, 0, math.inf, "a whole number, at least 0")
        self._expect("wave_limit_m", Real, 0, math.inf, "a number of metres, at least 0")
        share = f"a share from 0 to {_MOST_VARIATION}, such as 0.15 for 15 %"
        for name in ("sailing", "handling", "demand"):
            self._expect(name, Real, 0, _MOST_VARIATION, share)

    def _expect(self, name: str, kind: type, least: float, most: float, wanted: str) -> None:
        value = getattr(self, name)
        is_number = isinstance(value, kind) and not isinstance(value, bool)
        if not (is_number and least <= getattr(self, name) <= most):
            raise InputError(f"{name} must be {wanted}, not {value!r}")

    def check(self, instance: Instance) -> None:
        """Refuse a weather record that is too short for the instance, whatever its plan."""
        if self.weather is not None:
            self.weather.spare_hours(instance.stress_rules.least_hours(instance))

    @property
    def files(self) -> list[Path]:
        """That of the weather record, if it has one."""
        return [self.weather.file] if self.weather and self.weather.file else []

    @property
    def note(self) -> str:
        """What was assumed, and by whom."""
        sailing, handling, demand = (
            f"{100 * share:g} %" for share in (self.sailing, self.handling, self.demand)
        )
        note = (
            "The variation is your assumption, not a measurement: a standard deviation of "
            f"{sailing} in sailing times, {handling} in handling times and {demand} in demand "
            "and production."
        )
        if self.weather is not None:
            limit = number(self.wave_limit_m)
            note += (
                f" Waves from your record slow the vessels, and above {limit} m stop work offshore."
            )
        return note


def conditions_of(options: object) -> Conditions:
    """Check a dict of the options of `workbench.stress`, and read its weather record."""
    if not isinstance(options, Mapping):
        raise InputError('stress takes a dict of options, such as {"sailing": 0.15}')
    known = [field.name for field in fields(Conditions)]
    for name in options:
        if name not in known:
            raise InputError(unknown("stress option", str(name), known))
    weather = options.get("weather")
    if weather is not None and not isinstance(weather, Weather):
        weather = read_weather(weather)
    return Conditions(**{**options, "weather": weather})

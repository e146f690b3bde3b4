"""How little the unbuilt part of a voyage can add to its value, which lets pricing drop most parts.

A table looks at one limit alone, such as the deck or the time, cut into whole units. It lets a
path call at a platform again, though not straight after the next one. Both only lower its figures.
"""

from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Floats, Integers
from workbench.shipping.kernels import kernel

_MOST_UNITS = 400  # of a limit; rounding then hides under a hundredth of a usual voyage
_LEAST_UNITS = 30
_WORK = 3_000_000  # steps for one table, so that a large cluster has fewer units
_NO_CALL = -1  # on the path straight from the port
_ROUNDING = 1e-6  # of a unit


class _Table(NamedTuple):
    """By units and platform: the two best paths from the port whose last calls differ."""

    best: Floats
    last_call: Integers  # of the best one
    second: Floats


class Completions:
    """The least value of a path from the port to each platform, within what is left of a limit.

    Args:
        values: What each leg adds, with the call before it. The port is the last row.
        uses: How much of the limit each of those takes.
        limit: The most that will be asked for.
    """

    def __init__(self, values: Floats, uses: Floats, limit: float) -> None:
        count = values.shape[1]
        in_all = int(np.clip(_WORK // count**2, _LEAST_UNITS, _MOST_UNITS))
        self._unit = limit / in_all
        units = np.minimum(uses / self._unit, 2 * in_all + count).astype(np.int64)
        # A step that takes no unit could be repeated for ever. It takes one, from a reserve.
        is_free = (units[:count] == 0) & ~np.eye(count, dtype=bool)
        self._reserve = int(is_free.any(axis=1).sum())
        units[:count][is_free] = 1
        shape = (in_all + self._reserve + 1, count)
        self._table = _Table(np.empty(shape), np.empty(shape, np.int64), np.empty(shape))
        _fill(self._table, values.T.copy(), units.T.copy())

    def least(self, left: Floats, platform: Integers, following: Integers) -> Floats:
        """For paths that end at `platform`, in a voyage that goes on to `following`."""
        table = self._table
        units = (left / self._unit + _ROUNDING).astype(np.int64) + self._reserve
        places = units * table.best.shape[1] + platform
        turns_back = table.last_call.take(places) == following
        return np.where(turns_back, table.second.take(places), table.best.take(places))


@kernel
def _fill(table: _Table, values: Floats, units: Integers) -> None:
    """`values` and `units` are by the platform reached, and then by the site left."""
    port = len(values)
    for budget in range(len(table.best)):
        for platform in range(port):
            best = values[platform, port] if units[platform, port] <= budget else np.inf
            last_call = _NO_CALL
            second = np.inf
            for before in range(port):
                left = budget - units[platform, before]
                if left < 0 or before == platform:
                    continue
                if table.last_call[left, before] == platform:
                    value = table.second[left, before] + values[platform, before]
                else:
                    value = table.best[left, before] + values[platform, before]
                if value < best:
                    second = best
                    best = value
                    last_call = before
                elif value < second:
                    second = value
            table.best[budget, platform] = best
            table.last_call[budget, platform] = last_call
            table.second[budget, platform] = second

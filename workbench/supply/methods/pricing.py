"""Pricing: the voyages of least value, which is their cost less the prizes of their platforms.

Voyages are built backwards from their return, a call at a time. Backwards, because the hour at
which a vessel sails depends on its whole load, while the hour by which it must be back does not.
A part that has been built is a *tail*. One is dropped if no beginning can make it cheap enough
(`completions.py`), or if another with the same platforms and the same first call is as good in
every way. If more are left than the search is wide, the least promising go too, and what the
search claims to have proved is lowered to match.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.basics.arrays import Flags, Floats, Integers
from workbench.supply.instance import HOURS_NOISE
from workbench.supply.methods.completions import Completions
from workbench.supply.methods.waters import COLLECTED, DELIVERED, Waters, whole_days
from workbench.supply.models.voyages import Voyage

_MOST_PAIRS = 2_000_000  # of a tail and a further call, at once; each takes about 100 bytes
_SORTED_WIDTHS = 6  # times the width: the tails that are compared, as most then prove beaten
_RIVALS = 3  # a tail is compared with so many of the cheapest that have its platforms
_NOISE = 1e-11  # hours or m² by which the same figures differ when added in another order
_WORTH_A_TABLE = 0.6  # a limit that the cluster fills less often than this, beside the tightest


class Length(NamedTuple):
    """The voyages of `days` to `most_days` days. Each day above `days` is an overrun."""

    days: int
    most_days: int


class Request(NamedTuple):
    """What to look for, and how hard."""

    length: Length
    overrun_price: float  # added to the value for each day; not negative
    below: float  # only voyages of a lower value are wanted
    voyages: int  # and only the best so many
    width: int  # the most tails to keep for each number of calls


class Priced(NamedTuple):
    """The best voyages first. No voyage of a value under `complete_below` is missing.

    That leaves aside orders of calls that another order matches or beats in both days and cost.
    """

    voyages: list[Voyage]
    values: list[float]
    complete_below: float

    @property
    def least(self) -> float:
        """No voyage has a lower value."""
        return min([self.complete_below, *self.values[:1]])


class _Tails(NamedTuple):
    """Ends of voyages that have the same number of calls. Each field has a row for each."""

    calls: Integers  # in their order, and then the port
    members: NDArray[np.uint8]  # the same, as a bit for each platform
    cost: Floats
    prize: Floats
    begins: Floats  # the latest start of the first call, in hours before the voyage's end
    port_hours: Floats  # setup, and loading for these calls
    loads: Floats
    peak_m2: Floats  # the fullest deck on the way, counting only these platforms' cargo
    promise: Floats  # no voyage that ends so has a lower value

    def only(self, rows: Integers | Flags) -> "_Tails":
        return _Tails._make(field[rows] for field in self)

    def best(self, count: int) -> tuple["_Tails", float]:
        """The most promising ones, and the best promise among the others."""
        if len(self.promise) <= count:
            return self, np.inf
        order = np.argpartition(self.promise, count)
        return self.only(order[:count]), self.promise[order[count]]


class Pricer:
    """Searches one cluster for one vessel type, under one set of prizes.

    Args:
        waters: The cluster and the vessel type.
        prizes: For each platform of the instance, what a visit earns.
        timed_days: Searches for voyages of at most so many days are guided by their time too.
    """

    def __init__(self, waters: Waters, prizes: Floats, timed_days: int) -> None:
        self._waters = waters
        self._prizes = prizes[waters.platforms]
        self._timed_days = timed_days
        count = len(waters.platforms)
        self._bits = np.packbits(np.eye(count, dtype=bool), axis=1)
        values = waters.leg_cost[:, :count] - np.append(self._prizes, 0)[:, None]

        def completions(by_call: Floats, by_leg: Floats, limit: float) -> Completions:
            return Completions(values, np.append(by_call, 0)[:, None] + by_leg, limit)

        leg_hours = waters.leg_hours[:, :count]
        self._by_time = completions(waters.handling_hours, leg_hours, 24 * timed_days)
        fills = waters.loads.sum(axis=0) / waters.limits
        tight = fills >= _WORTH_A_TABLE * fills.max()
        self._by_load = {
            load: completions(waters.loads[:, load], np.zeros(count), waters.limits[load])
            for load in np.flatnonzero(tight)
        }

    def search(self, request: Request, stop: Callable[[], bool] = lambda: False) -> Priced:
        """The voyages that the request asks for, or those found before `stop` says so."""
        count = len(self._prizes)
        width = min(request.width, _MOST_PAIRS // count)
        found: list[tuple[float, Voyage]] = []
        below = request.below
        least_dropped = np.inf
        tails = self._return_to_port()
        while len(tails.cost):
            if stop():
                width = 0
            tails, unsorted = self._extended(tails, request, below).best(_SORTED_WIDTHS * width)
            tails, dropped = _unbeaten(tails).best(width)
            least_dropped = min(least_dropped, unsorted, dropped)
            found = sorted(found + self._finished(tails, request, below))
            if len(found) > request.voyages:
                below = found[request.voyages][0]
                del found[request.voyages :]
        voyages = [voyage for _, voyage in found]
        return Priced(voyages, [value for value, _ in found], min(below, least_dropped))

    def _return_to_port(self) -> _Tails:
        waters = self._waters
        return _Tails(
            calls=np.array([[len(waters.platforms)]]),
            members=np.zeros_like(self._bits[:1]),
            cost=np.zeros(1),
            prize=np.zeros(1),
            begins=np.zeros(1),
            port_hours=np.array([waters.setup_hours], float),
            loads=np.zeros_like(waters.loads[:1]),
            peak_m2=np.zeros(1),
            promise=np.array([-np.inf]),
        )

    def _extended(self, tails: _Tails, request: Request, below: float) -> _Tails:
        """Each tail with each call that can go before it, if that promises a value below this."""
        waters = self._waters
        tail, platform = self._fitting(tails)
        following = tails.calls[tail, 0]
        cost = tails.cost[tail] + waters.leg_cost[platform, following]
        prize = tails.prize[tail] + self._prizes[platform]
        ends = tails.begins[tail] + waters.leg_hours[platform, following]
        begins = waters.latest_begin(platform, ends)
        port_hours = tails.port_hours[tail] + waters.loading_hours[platform]

        hours = begins + port_hours
        hours_left = 24 * request.length.most_days + HOURS_NOISE - hours
        rest = np.where(hours_left < 0, np.inf, -np.inf)
        if request.length.most_days <= self._timed_days:
            rest = np.maximum(rest, self._by_time.least(hours_left.clip(0), platform, following))
        for load, completions in self._by_load.items():
            left = waters.limits[load] - tails.loads[tail, load] - waters.loads[platform, load]
            rest = np.maximum(rest, completions.least(left, platform, following))
        overrun = (whole_days(hours) - request.length.days).clip(0)
        promise = cost - prize + rest + request.overrun_price * overrun

        kept = np.flatnonzero(promise < below)
        tail = tail[kept]
        platform = platform[kept]
        loads = tails.loads[tail] + waters.loads[platform]
        carried_on = tails.peak_m2[tail] + waters.loads[platform, COLLECTED]
        return _Tails(
            calls=np.column_stack([platform, tails.calls[tail]]),
            members=tails.members[tail] | self._bits[platform],
            cost=cost[kept],
            prize=prize[kept],
            begins=begins[kept],
            port_hours=port_hours[kept],
            loads=loads,
            peak_m2=np.maximum(carried_on, loads[:, DELIVERED]),
            promise=promise[kept],
        )

    def _fitting(self, tails: _Tails) -> tuple[Integers, ...]:
        """The pairs of a tail and a platform, not yet in it, for which the vessel has room."""
        waters = self._waters
        fits = np.unpackbits(tails.members, axis=1, count=len(waters.platforms)) == 0
        room = waters.limits - tails.loads
        room[:, COLLECTED] = waters.limits[COLLECTED] - tails.peak_m2
        for load in range(len(waters.limits)):
            fits &= waters.loads[:, load] <= room[:, load, None]
        return np.nonzero(fits)

    def _finished(
        self, tails: _Tails, request: Request, below: float
    ) -> list[tuple[float, Voyage]]:
        """The best voyages that sail from the port straight to a tail, with their values."""
        waters = self._waters
        length = request.length
        first = tails.calls[:, 0]
        cost = tails.cost + waters.leg_cost[-1, first]
        days = whole_days(tails.port_hours + waters.leg_hours[-1, first] + tails.begins)
        value = cost - tails.prize + request.overrun_price * (days - length.days).clip(0)
        wanted = np.flatnonzero((value < below) & (days <= length.most_days))
        wanted = wanted[np.lexsort([days[wanted], cost[wanted], *tails.members[wanted].T])]
        cheapest = _first_of_its_kind(tails.members[wanted])
        unbeaten = (cheapest == np.arange(len(wanted))) | (days[wanted] < days[wanted[cheapest]])
        wanted = wanted[unbeaten & (days[wanted] >= length.days)]

        found: dict[tuple[bytes, float], tuple[float, Voyage]] = {}
        for row in wanted[np.argsort(value[wanted], kind="stable")]:
            calls = tuple(waters.platforms[tails.calls[row, :-1]].tolist())
            port = waters.port
            voyage = Voyage(waters.vessel_type, port, port, calls, int(days[row]), float(cost[row]))
            found.setdefault((tails.members[row].tobytes(), days[row]), (float(value[row]), voyage))
            if len(found) > request.voyages:
                break
        return list(found.values())


def _unbeaten(tails: _Tails) -> _Tails:
    """Without the tails that a cheaper one, of the same platforms and first call, matches."""
    kinds = np.column_stack([tails.members, tails.calls[:, 0].astype(np.int16)])
    order = np.lexsort([tails.cost, *kinds.T])
    begins = tails.begins[order]
    peak_m2 = tails.peak_m2[order]
    places = np.arange(len(order))
    cheapest = _first_of_its_kind(kinds[order])
    beaten = np.zeros(len(order), bool)
    for rank in range(_RIVALS):
        rival = np.minimum(cheapest + rank, places)
        as_good = (begins[rival] <= begins + _NOISE) & (peak_m2[rival] <= peak_m2 + _NOISE)
        beaten |= as_good & (rival < places)
    return tails.only(order[~beaten])


def _first_of_its_kind(rows: NDArray[np.integer]) -> Integers:
    """For each row of a sorted table, the place of the first that equals it."""
    is_first = np.ones(len(rows), bool)
    is_first[1:] = (rows[1:] != rows[:-1]).any(axis=1)
    return np.flatnonzero(is_first)[np.cumsum(is_first) - 1]

"""Rounds of the search, each with its own goal for the fleet, and the way to and from plans."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Flags, Integers
from workbench.core.plan import Call
from workbench.shipping.no_way import usual_distances
from workbench.supply.methods.anneal import Round, anneal
from workbench.supply.methods.layout import (
    LOAN,
    Data,
    Goal,
    Schedule,
    empty_schedule,
    records,
    search_data,
)
from workbench.supply.models import rosters
from workbench.supply.models.voyages import Catalogue, Departure, Voyage, cheapest_within

SEEDS = 2**31  # that Numba's generator takes on every platform

# Prices and temperatures are multiples of the mean cost of a voyage to a single platform.
_LEAST_TRIP_COST = 1e-6  # so that they stay above zero where sailing is free
_FIRST_PRICE = 2  # of a vessel day: enough that the first schedule saves days before km
_FIRST_PRICE_OWN_ROSTERS = 20  # there it must also keep each vessel's voyages from overlapping
_FIRST_COOLNESS = 10  # the first schedule is mostly a descent
_FIRST_STEPS = 20  # for each platform: a plan at once matters more than a good one
_PRICES = (0.3, 2)  # no one price or temperature suits all instances, so each round draws its own
_TIMED_PRICES = (0.3, 5)  # where platforms close, saving a day may take a long detour
_TEMPERATURES = (0.05, 0.4)
_LEAST_PRICE_DIVISOR = 100  # a vessel that costs nothing still has a price, to steer by
_LARGE_FOCUS = 60  # platforms; beyond this each gets fewer steps, so the round starts cooler
_STEPS = 2000  # for each platform in focus
_MOST_STEPS = 200_000  # in a round, which cannot be interrupted
_TIMED_STEP_COST = 3  # in plain steps, where voyages are timed call by call
_FEW_POOLS = 3  # at a port; more make each step slower, so a round has fewer steps

# Of the rounds, the first share tries fewer vessels and the last another vessel.
_SHRINK_BELOW = 0.6
_HIRE_ABOVE = 0.7
_VESSELS_PER_CUT = 6  # a fleet that is far above its bound sheds several at once
_HIRE_ANYWHERE_CHANCE = 0.3  # such a round must cover every port, so it is the rarer
_REPLACE_CHANCE = 0.8  # a larger fleet seldom pays, so a new vessel mostly replaces another
_EXCHANGE_CHANCE = 0.4  # of trying another mix of types, before any of those
_EXCHANGE_DRAWS = 60  # most exchanges that are drawn would cost more
_MODEST_CHANCE = 0.45  # of taking the one that saves least, as that is the likeliest to be met
_LEND_CHANCE = 0.4  # a round with loans must cover every port too


class Loan(NamedTuple):
    """A vessel makes this transfer, works from the other port for some days, and comes back."""

    out: Voyage
    days_there: int


class Fleet(NamedTuple):
    """The vessels by type and port, and the loans between them."""

    vessels: Integers
    loans: list[Loan]


class Scheduler:
    """Makes and improves the schedules of one instance. Two threads may use it at once."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._instance = catalogue.instance
        self._rotate = self._instance.settings["rotate"]
        self._trip_cost = _LEAST_TRIP_COST + _mean_trip_cost(catalogue)
        self._data = search_data(catalogue)
        # Tanks and backload tie voyages to types, so that the mix of the fleet decides much.
        self._mixes_types = self._data.sails_each_order and self._data.type_count > 1
        if not self._rotate:
            # Each vessel is a pool. Twice what a quick rotating schedule needs leaves them room.
            needed = np.add.reduceat(self.first(seed=0).fleet, self._data.ports.first_pool)
            visits = sum(platform.frequency for platform in self._instance.platforms)
            needed = np.minimum(needed, visits)  # which voyages of many cycles would exceed
            self._data = search_data(catalogue, vessels=(2 * needed + 1).tolist())

    def first(self, seed: int) -> Schedule:
        """A quick schedule that takes few vessel days, spread evenly."""
        data = self._data
        empty = self._empty()
        price = _FIRST_PRICE if data.pool_limit > 1 else _FIRST_PRICE_OWN_ROSTERS
        goal = Goal(fleet=empty.fleet, price=self._trip_cost * price)
        round_ = Round(
            focus=np.argsort(-data.platforms.area, kind="stable"),
            steps=_FIRST_STEPS * len(data.platforms),
            temperature=self._trip_cost / _FIRST_COOLNESS,
            seed=seed,
        )
        return anneal(data, empty, goal, round_)

    def next(
        self, schedule: Schedule, least_fleet: int, effort: float, rng: np.random.Generator
    ) -> Schedule:
        """Anneal one more round, mostly at one port, with the fleet as it is or changed a little.

        Args:
            schedule: The one to start from. The result may be worse.
            least_fleet: No plan has fewer vessels.
            effort: The share of a full round's steps to take.
            rng: The source of all chance in the round.
        """
        data = self._data
        fleet = np.minimum(schedule.fleet, data.pool_limit)
        pool = rng.choice(np.flatnonzero(fleet))
        port = data.pools.port[pool]
        at_port = data.pools.port == port
        draw = rng.random()
        spare = fleet.sum() - least_fleet
        if self._mixes_types and rng.random() < _EXCHANGE_CHANCE:
            fleet = _exchanged(data, fleet, least_fleet, rng)
        elif draw < _SHRINK_BELOW and spare > 0:
            _shrink(fleet, at_port, spare, rng)
        elif draw > _HIRE_ABOVE:
            self._hire(fleet, pool, may_replace=not schedule.excess, rng=rng)

        lend = len(schedule.loans) > 0 and rng.random() < _LEND_CHANCE
        changed_elsewhere = (fleet != schedule.fleet)[~at_port].any()
        focus = np.flatnonzero(data.platforms.port == port)
        if lend or schedule.loans.active.any() or changed_elsewhere or len(focus) == 0:
            focus = np.arange(len(data.platforms))

        goal = Goal(fleet, self._draw_price(schedule, rng))
        round_ = self._draw_round(focus, effort, rng)
        if lend:
            return anneal(data, schedule, goal, round_)
        found = anneal(data, schedule._replace(loans=records(LOAN, 0)), goal, round_)
        return found._replace(loans=records(LOAN, len(schedule.loans)))

    def towards(self, schedule: Schedule, aim: Fleet, rng: np.random.Generator) -> Schedule:
        """Anneal a full round that aims at this fleet, and keeps to its loans."""
        data = self._data
        left = aim.vessels.copy()
        fleet = np.zeros_like(schedule.fleet)
        pool_at = {}
        for number in np.argsort(-schedule.fleet, kind="stable"):
            base = data.pools.vessel_type[number], data.pools.port[number]
            pool_at[base] = number
            fleet[number] = min(left[base], data.pool_limit)
            left[base] -= fleet[number]

        loans = records(LOAN, len(schedule.loans))
        for loan, (out, days_there) in zip(loans, aim.loans, strict=False):
            loan.active = True
            loan.lender = pool_at[out.vessel_type, out.port]
            loan.borrower = pool_at[out.vessel_type, out.destination]
            loan.out_day = rng.integers(data.cycle_days)
            loan.back_day = (loan.out_day + out.days + days_there) % data.cycle_days
        goal = Goal(fleet, self._draw_price(schedule, rng))
        round_ = self._draw_round(np.arange(len(data.platforms)), effort=1, rng=rng)
        return anneal(data, schedule._replace(loans=loans), goal, round_._replace(loan_chance=0.0))

    def departures(self, schedule: Schedule) -> dict[int, list[Departure]]:
        """The voyages of each pool, each in the shortest order of calls that is no slower."""
        by_pool = defaultdict(list)
        for row in np.flatnonzero(schedule.voyages.call_count):
            sailed = schedule.voyages[row]
            vessel_type = self._data.pools[sailed.pool].vessel_type
            platforms = schedule.calls[row, : sailed.call_count].tolist()
            orders = self._catalogue.serving(platforms)
            of_type = [voyage for voyage in orders if voyage.vessel_type == vessel_type]
            if of_type:
                voyage = cheapest_within(of_type, sailed.days)
                by_pool[int(sailed.pool)].append(Departure(voyage, int(sailed.day)))
        return by_pool

    def to_calls(self, schedule: Schedule) -> list[Call]:
        """The plan of a schedule that has no excess."""
        by_pool = self.departures(schedule)
        if self._rotate:
            departures = [departure for own in by_pool.values() for departure in own]
            departures += self._transfers(schedule)
            vessels = rosters.assign(self._instance.cycle_days, departures)
        else:
            pools = self._data.pools
            vessels = [
                rosters.Roster(pools[pool].vessel_type, pools[pool].port, departures=own)
                for pool, own in by_pool.items()
            ]
        return rosters.to_calls(self._instance, rosters.in_reading_order(vessels))

    def from_calls(self, calls: list[Call]) -> Schedule:
        """A plan's voyages as a schedule, without its transfers; `first` if one is too long."""
        data = self._data
        schedule = self._empty()
        free_row = data.first_row.copy()
        taken: set[int] = set()
        for roster in rosters.from_calls(self._catalogue, calls):
            pool_at: dict[int, int] = {}  # this vessel's, by port
            for voyage, day in roster:
                if not voyage.calls:
                    continue
                if len(voyage.calls) > schedule.calls.shape[1]:
                    return self.first(seed=0)
                if voyage.port not in pool_at:
                    pool_at[voyage.port] = self._pool_for(voyage, taken)
                    taken.add(pool_at[voyage.port])
                cluster = data.platforms[voyage.calls[0]].cluster
                _write(schedule, free_row[cluster, day], voyage, pool_at[voyage.port])
                free_row[cluster, day] += 1
        score_only = Round(np.arange(len(data.platforms)), steps=0, temperature=0.0, seed=0)
        return anneal(data, schedule, Goal(schedule.fleet, price=1.0), score_only)

    def _empty(self) -> Schedule:
        can_lend = self._rotate and self._catalogue.transfers()
        loans = len(self._instance.ports) + 1 if can_lend else 0
        return empty_schedule(self._catalogue, self._data, loans)

    def _hire(
        self, fleet: Integers, pool: int, may_replace: bool, rng: np.random.Generator
    ) -> None:
        """Add a vessel to a goal's fleet, mostly at this pool's port and in place of one of its."""
        data = self._data
        types = data.pools.vessel_type
        hired = np.bincount(types, fleet, len(data.available))
        hired[types[pool]] -= 1
        has_room = (fleet < data.pool_limit) & (hired < data.available)[types]
        if rng.random() >= _HIRE_ANYWHERE_CHANCE:
            has_room &= data.pools.port == data.pools.port[pool]
        if has_room.any():
            fleet[rng.choice(np.flatnonzero(has_room))] += 1
            if rng.random() < _REPLACE_CHANCE and may_replace:
                fleet[pool] -= 1

    def _draw_price(self, schedule: Schedule, rng: np.random.Generator) -> float:
        """The price of a vessel day. Once within the limits, it is no more than a vessel's."""
        prices = _TIMED_PRICES if self._data.sails_each_order else _PRICES
        price = self._trip_cost * rng.uniform(*prices)
        dearest_vessel = float(self._data.pools.fixed_cost.max())
        if not schedule.excess and dearest_vessel < price:
            return max(dearest_vessel, price / _LEAST_PRICE_DIVISOR)
        return price

    def _draw_round(self, focus: Integers, effort: float, rng: np.random.Generator) -> Round:
        temperature = self._trip_cost * rng.uniform(*_TEMPERATURES)
        most_pools = np.bincount(self._data.pools.port).max()
        most_steps = _MOST_STEPS / max(1, most_pools / _FEW_POOLS)
        if self._data.sails_each_order:
            effort /= _TIMED_STEP_COST
        return Round(
            focus,
            steps=int(effort * min(_STEPS * len(focus), most_steps)),
            temperature=temperature / max(1, len(focus) / _LARGE_FOCUS),
            seed=int(rng.integers(SEEDS)),
        )

    def _transfers(self, schedule: Schedule) -> list[Departure]:
        """The two transfers of each loan."""
        between = {
            (transfer.vessel_type, transfer.port, transfer.destination): transfer
            for transfer in self._catalogue.transfers()
        }
        departures = []
        for loan in schedule.loans[schedule.loans.active]:
            lender = self._data.pools[loan.lender]
            borrower = self._data.pools[loan.borrower]
            out = between[lender.vessel_type, lender.port, borrower.port]
            back = between[lender.vessel_type, borrower.port, lender.port]
            departures += [Departure(out, int(loan.out_day)), Departure(back, int(loan.back_day))]
        return departures

    def _pool_for(self, voyage: Voyage, taken: set[int]) -> int:
        """A pool of the voyage's port and type; if possible, one that no other vessel has."""
        pools = self._data.pools
        suits = (pools.port == voyage.port) & (pools.vessel_type == voyage.vessel_type)
        suitable = np.flatnonzero(suits).tolist()
        return next((pool for pool in suitable if pool not in taken), suitable[0])


def _mean_trip_cost(catalogue: Catalogue) -> float:
    """The mean cost of the cheapest voyage to one platform alone."""
    instance = catalogue.instance
    distance = usual_distances(instance.sites.distance)
    types = [instance.vessel_types[number] for number in catalogue.available_types]
    costs = []
    for platform in instance.platforms:
        km = distance[platform.port, platform.site] + distance[platform.site, platform.port]
        costs.append(km * min(own.cost_per_km for own in types if own.holds(platform.visit_m2)))
    return float(np.mean(costs))


def _shrink(fleet: Integers, at_port: Flags, spare: int, rng: np.random.Generator) -> None:
    """Take one or a few vessels at a port out of a goal's fleet."""
    most = 1 + min(spare, fleet[at_port].sum()) // _VESSELS_PER_CUT
    for _ in range(rng.integers(1, most + 1)):
        fleet[rng.choice(np.flatnonzero(at_port & (fleet > 0)))] -= 1


def _exchanged(data: Data, fleet: Integers, least_fleet: int, rng: np.random.Generator) -> Integers:
    """A goal with one or two vessels in place of one or two others, if a better one is drawn.

    It is better if it asks for fewer vessels beyond those available, or else costs less.
    """

    def rank(goal: Integers) -> tuple[float, float]:
        hired = np.bincount(data.pools.vessel_type, goal, len(data.available))
        return np.maximum(hired - data.available, 0).sum(), goal @ data.pools.fixed_cost

    vessels = np.repeat(np.arange(len(fleet)), fleet)
    better = {}
    for _ in range(_EXCHANGE_DRAWS):
        leaving = rng.permutation(vessels)[: rng.integers(1, 3)]
        at_their_ports = np.flatnonzero(np.isin(data.pools.port, data.pools.port[leaving]))
        joining = rng.choice(at_their_ports, rng.integers(1, 3))
        goal = fleet.copy()
        np.subtract.at(goal, leaving, 1)
        np.add.at(goal, joining, 1)
        if goal.sum() >= least_fleet and goal.max() <= data.pool_limit and rank(goal) < rank(fleet):
            better[rank(goal)] = goal
    if not better:
        return fleet
    modest_first = sorted(better, reverse=True)
    return better[modest_first[(rng.geometric(_MODEST_CHANCE) - 1) % len(better)]]


def _write(schedule: Schedule, row: int, voyage: Voyage, pool: int) -> None:
    schedule.calls[row, : len(voyage.calls)] = voyage.calls
    schedule.voyages.call_count[row] = len(voyage.calls)
    schedule.voyages.pool[row] = pool
    schedule.voyages.days[row] = voyage.days

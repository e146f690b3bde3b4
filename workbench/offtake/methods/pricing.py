"""Pricing: the routes of one vessel over the platforms' steps that pay at the master's prices.

This file picks the steps that are worth a look, sets up the kernel in `labelling.py`, and reads the
routes from its labels.
"""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Floats, Integers
from workbench.offtake.methods.completions import completions_of
from workbench.offtake.methods.labelling import EXACT, LABEL, NONE, Labelling, find_routes
from workbench.offtake.methods.steps import FINISH, NO_OWNER, Steps
from workbench.offtake.methods.subproblem import SITE, STEP, Records, Subproblem
from workbench.offtake.network import VOLUME_NOISE, Network
from workbench.shipping.kernels import allocating, inlined

_ROUTES_A_VESSEL = 6  # returned by one search
_MOST_LABELS = 3_000_000  # a few hundred MB, of which only the rows in use take up memory


class Route(NamedTuple):
    """A vessel's calls, and the steps that it takes, beginning with those of its cargo aboard."""

    vessel: int
    steps: tuple[int, ...]
    cost: float
    sites: tuple[int, ...]
    ends: tuple[float, ...]  # the earliest, by call
    returns: tuple[int, ...]  # a platform for each time that two steps in a row are taken there


class Prices(NamedTuple):
    """What the master problem offers one vessel."""

    vessel: int
    prizes: Floats  # by step
    tolls: Floats  # by site, for a call: its fee, and the prices of the branches
    return_tolls: Floats  # by site, on top, for two steps in a row
    threshold: float  # a route pays if its sailing and tolls, less its prizes, are below this


class Priced(NamedTuple):
    """The routes that pay, and a figure that none beats: minus infinity, unless that is proved."""

    routes: list[Route]
    least: float


class _Seed(NamedTuple):
    """A way to start a route: with some of the steps for the cargo aboard."""

    steps: tuple[int, ...]
    due: int
    cost: float
    cargo: Floats


class Pricer:
    """Holds the table of labels, so each thread needs its own."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._labels = np.empty(_MOST_LABELS, LABEL)
        self._cargoes = np.empty((_MOST_LABELS, network.demand.shape[1] + 2))

    def price(self, steps: Steps, prices: Prices, effort: int, remembered: int) -> Priced:
        """Search for a vessel's routes that pay.

        Args:
            steps: Those of all platforms.
            prices: For the vessel.
            effort: One of those in `labelling.py`.
            remembered: A bit for each platform whose first and last lifts the vessel must keep in
                order throughout its route. It does so for the others only within a voyage.
        """
        network = self.network
        second_tolls = np.where(steps.needs_two_calls, prices.tolls[steps.platform], 0)
        prices = prices._replace(prizes=prices.prizes - second_tolls)
        useful = _useful_lifts(network, steps, prices)
        problem = _subproblem(network, steps, useful, prices)
        search = Labelling(
            labels=self._labels,
            cargoes=self._cargoes,
            chains=np.full((1 << problem.terminal_count, 2, network.site_count), NONE),
            best=np.full(_ROUTES_A_VESSEL, NONE),
            best_costs=np.full(_ROUTES_A_VESSEL, prices.threshold),
            effort=effort,
            remembered=remembered,
        )
        seeds = _seeds(network, steps, prices)
        self._plant(seeds, prices.vessel, search)
        completions = completions_of(problem, fine=effort == EXACT)
        is_complete = find_routes(problem, completions, search, len(seeds))
        routes = []
        for label in search.best[search.best != NONE].tolist():
            seed, calls = self._trace(label)
            routes.append(self._route(prices.vessel, seeds[seed], calls, steps, useful))
        is_proved = is_complete and effort == EXACT
        return Priced(routes, search.best_costs.min() if is_proved else -np.inf)

    def _plant(self, seeds: list[_Seed], vessel: int, search: Labelling) -> None:
        """Make the seeds the first labels. One with no terminal due is a route already."""
        for index, seed in enumerate(seeds):
            self._labels[index] = 0
            label = self._labels[index]
            label["parent"] = NONE
            label["site"] = self.network.start_site[vessel]
            label["time"] = self.network.ready[vessel]
            label["due"] = seed.due
            label["cost"] = seed.cost
            label["load"] = seed.cargo.sum()
            self._cargoes[index] = seed.cargo
            if not seed.due and seed.cost < search.best_costs[0]:
                search.best[0] = index
                search.best_costs[0] = seed.cost

    def _trace(self, label: int) -> tuple[int, Records]:
        """The seed of a route, and in order the labels that end its calls."""
        parents = self._labels["parent"]
        calls = []
        while parents[label] != NONE:
            calls.append(label)
            arrival = parents[label]
            label = parents[arrival]
        return label, self._labels.take(calls[::-1])

    def _route(
        self, vessel: int, seed: _Seed, calls: Records, steps: Steps, useful: Integers
    ) -> Route:
        network = self.network
        taken = list(seed.steps)
        places = calls["site"].tolist()
        sites = []
        ends = []
        for site, end, choice in zip(
            places, calls["time"].tolist(), calls["step"].tolist(), strict=True
        ):
            repeats = 1
            if choice != NONE:
                taken.append(int(useful[choice]))
                repeats = 2 if steps.needs_two_calls[taken[-1]] else 1
            sites += [site] * repeats
            ends += [end] * repeats
        path = np.array([network.start_site[vessel], *sites])
        miles = network.least_miles[path[:-1], path[1:]].sum()
        cost = float(miles * network.cost_per_mile[vessel] + network.fee[path[1:]].sum())
        returns = [site for site, following in pairwise(places) if site == following]
        return Route(vessel, tuple(taken), cost, tuple(sites), tuple(ends), tuple(returns))


def _useful_lifts(network: Network, steps: Steps, prices: Prices) -> Integers:
    """The lifts that the vessel can make and that might pay, in order of platform."""
    # A branch can make a terminal's toll negative, and so a lift for it worth a loss.
    gains = prices.prizes
    terminal_tolls = prices.tolls[network.platform_count :]
    for terminal in np.flatnonzero(terminal_tolls < 0):
        is_due = (steps.due >> terminal) & 1 == 1
        gains = gains - np.where(is_due, terminal_tolls[terminal], 0)
    may_berth = network.arrival_limit[prices.vessel] >= 0
    lifts = np.flatnonzero(
        (gains > prices.tolls[steps.platform])
        & (steps.owner == NO_OWNER)
        & may_berth[steps.platform]
        & (steps.volume <= network.capacity[prices.vessel] + VOLUME_NOISE)
    )
    return _unbeaten(steps, lifts[np.lexsort((-prices.prizes[lifts], steps.platform[lifts]))])


def _seeds(network: Network, steps: Steps, prices: Prices) -> list[_Seed]:
    """The ways to start: for each crude aboard, one of its steps or none."""
    seeds = [_Seed((), 0, 0.0, np.zeros(steps.loads.shape[1]))]
    for crude in np.flatnonzero(network.aboard[prices.vessel]):
        choices = np.flatnonzero((steps.owner == prices.vessel) & (steps.platform == crude))
        no_time = np.zeros(len(steps.volume))  # a cargo that is aboard has no window
        timeless = steps._replace(earliest_end=no_time, latest_start=no_time)
        choices = _unbeaten(timeless, choices[np.argsort(-prices.prizes[choices])])
        for seed, step in product(list(seeds), choices.tolist()):
            due = seed.due | steps.due[step]
            cost = seed.cost - prices.prizes[step]
            seeds.append(_Seed((*seed.steps, step), due, cost, seed.cargo + steps.loads[step]))
    return seeds


def _subproblem(network: Network, steps: Steps, useful: Integers, prices: Prices) -> Subproblem:
    offered = np.empty(len(useful), STEP)
    for name in ("platform", "latest_start", "earliest_end", "hours", "volume", "due", "is_first"):
        offered[name] = getattr(steps, name)[useful]
    offered["prize"] = prices.prizes[useful]
    offered["is_last"] = steps.head[useful] == FINISH

    vessel = prices.vessel
    sites = np.empty(network.site_count, SITE)
    sites["opens"] = network.opens
    sites["closes"] = network.closes
    sites["service_hours"] = network.service_hours
    sites["arrival_limit"] = network.arrival_limit[vessel]
    sites["toll"] = prices.tolls
    sites["return_toll"] = prices.return_tolls
    first_steps = np.searchsorted(offered["platform"], np.arange(network.site_count + 1))
    sites["first_step"] = first_steps[:-1]
    sites["end_step"] = first_steps[1:]
    return Subproblem(
        sites=sites,
        steps=offered,
        loads=steps.loads[useful],
        miles=network.least_miles,
        platform_count=network.platform_count,
        terminal_count=network.demand.shape[1],
        horizon=network.horizon,
        ready=network.ready[vessel],
        speed=network.speed[vessel],
        cost_per_mile=network.cost_per_mile[vessel],
        capacity=network.capacity[vessel],
    )


@allocating
def _unbeaten(steps: Steps, candidates: Integers) -> Integers:
    """Of steps in order of platform and then of falling prize, those that no earlier one beats."""
    kept = np.empty_like(candidates)
    count = 0
    first_of_platform = 0
    for step in candidates:
        if count > 0 and steps.platform[kept[count - 1]] != steps.platform[step]:
            first_of_platform = count
        for index in range(first_of_platform, count):
            if _is_no_harder(steps, kept[index], step):
                break
        else:
            kept[count] = step
            count += 1
    return kept[:count]


@inlined
def _is_no_harder(steps: Steps, step: int, other: int) -> bool:
    """Whether a step is of another's kind, and fits into any route that the other fits into."""
    if (
        steps.latest_start[step] < steps.latest_start[other]
        or steps.volume[step] > steps.volume[other]
        or steps.earliest_end[step] > steps.earliest_end[other]
    ):
        return False
    if (
        steps.due[step] != steps.due[other]
        or steps.is_first[step] != steps.is_first[other]
        or (steps.head[step] == FINISH) != (steps.head[other] == FINISH)
    ):
        return False
    part = 0
    parts = steps.loads.shape[1]
    while part < parts and steps.loads[step, part] <= steps.loads[other, part]:
        part += 1
    return part == parts

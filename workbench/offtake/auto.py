"""The `auto` method: a search for plans, and branch and price for a bound and for better ones."""

from functools import partial

from workbench.offtake import limits
from workbench.offtake.bounding import Bounding
from workbench.offtake.instance import OfftakeInstance
from workbench.offtake.levels import MOST_LEVELS
from workbench.offtake.model import compact_model
from workbench.offtake.network import network, to_calls
from workbench.offtake.search import Search, explain
from workbench.solvers.run import Run

_STEPS = 200
_MOST_LIFTS = 24  # beyond so many that must be made, the bound would not be ready in time
_MOST_VISITS = 40  # for the compact model to have the last word


def auto(instance: OfftakeInstance, run: Run) -> None:
    net, searches = network(instance), list[Search]()
    run.prove(limits.cost_floor(net))

    def search(until: float, core: int, length: int = 10) -> None:
        """Cool down from a fresh start again and again, each time more slowly."""
        while not run.over and run.elapsed < until * run.time_limit:
            searches.append(own := Search(net, [run.seed, core, len(searches)]))
            began, seconds = run.elapsed, until * run.time_limit - run.elapsed
            for count, _ in zip(range(length), run.rounds(until), strict=False):
                cooled = (
                    count / min(length, run.iterations)
                    if run.iterations
                    else max(count / length, (run.elapsed - began) / seconds)
                )
                own.anneal(0.15 * 0.04**cooled, _STEPS)
                if own.least < run.objective - 1e-6:
                    run.offer(to_calls(instance, own.stops()))
            if run.iterations is not None:
                return
            length *= 3

    bounding, n = Bounding(instance, net, run), len(net.rate)
    small = (
        limits.least_calls(net)[:n].sum() <= _MOST_LIFTS
        and n < 50
        and len(net.fee) - n <= 10
        and (net.aboard > 0).sum(axis=1).max() <= 3
    )
    if small and max(map(bounding.grid.size, range(n))) < MOST_LEVELS:
        search(min(0.1, 1 / run.time_limit) if run.iterations is None else 1, 0)
        run.together(partial(search, min(0.25, n**2 / 4 / run.time_limit), 1, 100), bounding.tighten)
        if bounding.close() and run.plan is None:
            run.refute()
        elif not run.over and limits.most_calls(net).sum() <= _MOST_VISITS:  # the levels leave out queues for berths
            model = compact_model(instance, spare_visits=_MOST_VISITS)
            if model._optimise(run, run.remaining / 2, run.plan).status == "infeasible" and run.plan is None:
                run.refute()
    run.together(partial(search, 1, 2, 100), partial(search, 1, 3, 1_000))
    if run.plan is None and searches:
        explain(instance, run, searches[0])

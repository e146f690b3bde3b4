"""The methods `auto` and `mtz`: replay the requests, and measure the voyage against hindsight."""

from contextlib import suppress

from workbench.basics.errors import InputError
from workbench.dispatch.instance import BASE, DispatchInstance, expect_one_vessel
from workbench.dispatch.methods.fleet.auto import solve_fleet
from workbench.dispatch.methods.fleet.planner import Planner as FleetPlanner
from workbench.dispatch.methods.publishing import publish
from workbench.dispatch.methods.replay import Position, first_position, replay
from workbench.dispatch.methods.router import MtzRouter, Router
from workbench.dispatch.methods.routes import Listeners, Planner, Route
from workbench.dispatch.models.plans import calls_in
from workbench.solvers.run import Run

_TIE = 1e-9  # nm; tours that differ by less are equally long


def auto(instance: DispatchInstance, run: Run, *, effort: float = 1.0) -> None:
    """Plan one vessel's routes exactly, and a fleet's by a search with this `effort` each."""
    if instance.has_fleet:
        solve_fleet(instance, run, FleetPlanner(run, effort))
        return
    if effort != 1:
        run.note("The option effort is for a fleet, and was not used.")
    _solve(instance, run, Router(instance, run, _solves_needed(instance)))


def mtz(instance: DispatchInstance, run: Run) -> None:
    """Plan each route with the paper's model."""
    expect_one_vessel(instance, "the method mtz", instead="auto or fleet")
    _solve(instance, run, MtzRouter(instance, run, _solves_needed(instance)))


def _solves_needed(instance: DispatchInstance) -> int:
    """The static tour; with requests, also a route for each decision and the tour in hindsight."""
    decisions = len({request.at_stop for request in instance.requests})
    return decisions + 2 if decisions else 1


def _solve(instance: DispatchInstance, run: Run, router: Router) -> None:
    if not instance.requests and not instance.has_order:
        _solve_one_tour(instance, run, router)
        return
    # First a voyage to show if the solve is stopped. A request's stop that never comes on the
    # quick routes may yet come on the shortest.
    with suppress(InputError):
        _replay_requests(instance, run, router.quick)
    _replay_requests(instance, run, router.shortest)


def _replay_requests(instance: DispatchInstance, run: Run, planner: Planner) -> None:
    positions = replay(first_position(instance, planner), instance.requests, planner)
    publish(instance, run, positions, planner)


def _solve_one_tour(instance: DispatchInstance, run: Run, router: Router) -> None:
    """With no requests, a shorter tour is a better plan, and a bound on it is the problem's."""

    def keep_if_no_longer(calls: tuple[int, ...]) -> None:
        if instance.voyage_length(calls) <= run.objective + _TIE:
            # This one tour is the static tour and the tour in hindsight too.
            tour = Route(calls, proved=False)
            positions = [Position(others=calls, proved=False)]
            publish(instance, run, positions, planner=lambda origin, pending: tour)

    if run.start:
        keep_if_no_longer(calls_in(instance, run.start))
    else:
        keep_if_no_longer(router.quick(BASE, instance.planned_calls).calls)
    router.listeners = Listeners(on_bound=run.prove, on_route=keep_if_no_longer)
    route = router.shortest(BASE, instance.planned_calls)
    keep_if_no_longer(route.calls)
    if route.proved:
        run.prove(instance.voyage_length(route.calls))

"""The methods for a fleet: replay the events, and measure the plan against hindsight."""

from workbench.dispatch.instance import DispatchInstance, expect_fleet
from workbench.dispatch.methods.fleet.planner import ModelPlanner, Planner
from workbench.dispatch.methods.fleet.publishing import publish
from workbench.dispatch.methods.fleet.replay import first_schedule, replay
from workbench.dispatch.models.fleet.plans import routes_of_plan
from workbench.dispatch.models.fleet.situation import Situation
from workbench.solvers.run import Run


def fleet(instance: DispatchInstance, run: Run) -> None:
    """Make each replan with the fleet model."""
    expect_fleet(instance, "the method fleet", instead="auto or mtz")
    solve_fleet(instance, run, ModelPlanner(run))


def solve_fleet(instance: DispatchInstance, run: Run, planner: Planner) -> None:
    """Plan for the planned calls, and again at each event."""
    facts = instance.fleet
    if facts.event_hours:
        schedules = replay(first_schedule(facts, planner), facts, planner)
        publish(run, schedules, planner, planner.hurried)
        return
    # With no events, a cheaper plan is a better one, and a bound on it is the problem's.
    situation = Situation.at_first(facts)
    start = routes_of_plan(situation, run.start) if run.start else None
    schedule = planner.replan(situation, start=start)
    publish(run, [schedule], planner, planner.hurried)
    run.prove(planner.bound)

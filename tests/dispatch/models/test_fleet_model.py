from itertools import pairwise

import pytest
from fleet_cases import cheapest, line_fleet, random_fleet, replayed, searcher

import workbench as wb
from workbench.dispatch.models.fleet.plans import routes_in
from workbench.dispatch.models.fleet.replan import replan_model
from workbench.dispatch.models.fleet.situation import Situation
from workbench.solvers.solving import solve


def assert_all_agree(instance, situation):
    least = pytest.approx(cheapest(situation), abs=1e-4)
    compiled = replan_model(instance, situation).compile()
    outcome = solve(compiled.program)
    routes = routes_in(situation, compiled.solution(outcome.x))
    assert situation.admits(routes)
    assert (outcome.status, outcome.bound) == ("optimal", least)
    assert situation.schedule(routes).cost == least
    assert searcher(instance).replan(situation).cost == least


@pytest.mark.parametrize("seed", range(9))
def test_the_model_and_the_search_equal_brute_force_under_way(seed):
    instance = random_fleet(seed)
    schedules = replayed(instance)
    situations = [
        Situation.of(before, after.fleet, after.hour) for before, after in pairwise(schedules)
    ]
    small = [situation for situation in situations if 0 < len(situation.pending) <= 5]
    assert_all_agree(instance, max(small, key=lambda own: len(own.pending) + len(own.carrier)))


@pytest.mark.parametrize("seed", range(20, 24))
def test_they_equal_brute_force_in_hindsight_where_cargo_is_not_yet_ready(seed):
    instance = random_fleet(seed, platforms=2, requests=2, breakdowns=0)
    assert_all_agree(instance, Situation.at_first(instance.fleet.foreseen()))


def test_the_model_holds_what_is_known_at_hour_0():
    instance = line_fleet(requests=[(0, "B", 50, None, False), (5, "A", 10, None, False)])
    result = wb.dispatch.fleet_model(instance).solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(200 + 240))


def test_an_added_rule_shows_in_the_plan():
    model = wb.dispatch.fleet_model(line_fleet())
    model.add(model["start"].where(call="A #1") >= 50)
    assert model.solve().tables["calls"].set_index("call").loc["A #1", "start"] >= 50


def test_a_live_fleet_s_model_keeps_what_has_begun():
    live = wb.dispatch.LiveFleet(line_fleet())
    live.request("A", at_hour=5, area_m2=10)
    result = live.model().solve()
    assert result.objective == pytest.approx(240 + 200)
    assert result.status == "optimal"


def test_a_model_with_no_call_left_gives_the_plan_as_it_stands():
    live = wb.dispatch.LiveFleet(line_fleet())
    live.advance(22)
    assert live.model().solve().objective == pytest.approx(240)
    live.breakdown("One")
    with pytest.raises(wb.InputError, match="nothing to plan"):
        live.model()

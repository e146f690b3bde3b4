import math
from dataclasses import replace
from itertools import pairwise

import pytest
from fleet_cases import line_fleet, random_fleet, replayed, searcher

import workbench as wb
from workbench.core.verdict import Audit
from workbench.dispatch.check_fleet import check_fleet
from workbench.dispatch.methods.fleet.replay import hindsight

# One vessel loads until 4, calls at A from 14 to 16 and at B from 18 to 20, and is home at 32.
IN_ORDER = [("A", 100, 1, 60, None, 14), ("B", 120, 1, 30, None, 18)]


def done_before(schedule, hour):
    """The work and the legs that have begun."""
    done = []
    for vessel, stops in enumerate(schedule.stops):
        for previous, stop in zip((None, *stops), stops, strict=False):
            if stop.action in ("start", "serve") and stop.start < hour - 1e-5:
                done.append((vessel, stop.site, stop.order, stop.start, set(stop.cargo)))
            if previous and previous.site != stop.site and previous.end < hour - 1e-5:
                done.append((vessel, previous.site, stop.site, previous.end))
    return sorted(done, key=str)


@pytest.mark.parametrize("seed", range(25))
def test_random_days_pass_the_checker_and_no_event_changes_what_came_before(seed):
    instance = random_fleet(seed, platforms=4, requests=5, breakdowns=3)
    schedules = replayed(instance)
    audit = Audit(instance, schedules[-1].calls())
    assert audit.broken == []
    assert audit.objective == pytest.approx(schedules[-1].cost)
    for before, after in pairwise(schedules):
        assert done_before(before, after.hour) == done_before(schedules[-1], after.hour)

    best = hindsight(schedules[-1], searcher(instance))
    foreseen = instance.fleet.foreseen()
    with_foresight = replace(
        instance.definition, check=lambda own, audit: check_fleet(own, foreseen, audit)
    )
    assert best.cost <= schedules[-1].cost
    if best.fleet is not schedules[-1].fleet:
        assert Audit(replace(instance, definition=with_foresight), best.calls()).broken == []


def test_removing_later_events_from_a_file_changes_nothing_that_was_done_before():
    whole = wb.dispatch.generate(14, vessels=3, requests=4, breakdowns=2, seed=1)
    full = wb.solve(whole)
    for hour in whole.fleet.event_hours[::2]:
        tables = {name: whole.tables[name] for name in ("requests", "breakdowns")}
        cut = wb.solve(
            whole.replace(**{k: own[own["at_hour"] < hour] for k, own in tables.items()})
        )
        begun = [
            result.visits.query(
                "action in ('start', 'serve') and start < @hour - 1e-5", local_dict={"hour": hour}
            )
            for result in (full, cut)
        ]
        columns = ["vessel", "voyage", "site", "item", "start", "load"]
        assert begun[0][columns].to_csv(index=False) == begun[1][columns].to_csv(index=False)
        decisions = list(cut.tables["decisions"]["decision"])
        assert decisions == list(full.tables["decisions"]["decision"][: len(decisions)])


@pytest.mark.parametrize(
    ("events", "cost", "home"),
    [
        ({}, 240, 32),
        # Cargo that comes as loading would begin joins it; a moment later it needs a voyage.
        ({"requests": [(0, "A", 10, None, False)]}, 240, 34),
        ({"requests": [(1, "A", 10, None, False)]}, 440, 58),
        ({"requests": [(17, "A", 0, None, False)]}, 240, 34),  # on the way home from B
        ({"requests": [(21, "A", 0, None, False)]}, 440, 54),  # the leg home is under way
        ({"requests": [(17, "A", 0, None, True)]}, 280 + 100 * 3 + 10 * 6, 38),  # it passes B
        ({"requests": [(100, "A", 10, 110, False)]}, 440 + 10 * 4, 126),
        ({"breakdowns": [("One", 0, 5)]}, 240 + 10 * 2 * 5, 37),
        ({"breakdowns": [("One", 2, 3)]}, 240, 32),  # over before the loading is
        ({"breakdowns": [("One", 2, 7)]}, 240 + 10 * 2 * 3, 35),
        ({"breakdowns": [("One", 9, 12), ("One", 10, 15), ("One", 11, 13)]}, 240 + 120, 38),
        ({"breakdowns": [("One", 15, 20)]}, 240 + 10 * 4, 36),
        ({"breakdowns": [("One", 25, 30)]}, 240, 37),
        ({"breakdowns": [("One", 40, None)]}, 240, 32),
    ],
)
def test_a_day_worked_out_by_hand(events, cost, home):
    last = replayed(line_fleet(sites=IN_ORDER, **events))[-1]
    assert (last.cost, last.stops[0][-1].end) == pytest.approx((cost, home))


@pytest.mark.parametrize(
    ("at_hour", "miles", "sent_again"),
    [(2, 0, ["A #1", "B #1"]), (9, 50, ["A #1", "B #1"]), (15, 100, ["B #1"]), (26, 180, [])],
)
def test_a_lost_vessel_s_miles_count_and_its_cargo_is_sent_again(at_hour, miles, sent_again):
    vessels = [("One", 100, 0), ("Two", 100, 1)]
    instance = line_fleet(sites=IN_ORDER, vessels=vessels, breakdowns=[("One", at_hour, None)])
    verdict = Audit(instance, replayed(instance)[-1].calls()).verdict()
    visits = verdict.visits
    assert verdict.valid
    assert verdict.tables["voyages"].query("vessel == 'One'")["distance_nm"].sum() == miles
    assert list(visits.query("action == 'lost'")["item"].dropna()) == sent_again
    assert list(visits.query("vessel == 'Two'")["item"].dropna()) == sent_again
    assert (visits.query("vessel == 'Two'")["start"] >= at_hour).all()


def test_a_waiting_vessel_is_sent_on_and_comes_back():
    sites = [("A", 100, 1, 60, 40, None), ("B", 120, 1, 30, None, 16)]
    result = wb.solve(line_fleet(sites=sites, requests=[(25, "B", 0, None, True)]))
    assert list(result.visits["action"]) == ["start", "serve", "pass", "serve", "serve", "end"]
    assert result.objective == pytest.approx(120 + 3 * 20 + 100 + 100 * 2)
    assert result.status == "optimal"


@pytest.mark.parametrize(
    ("vessels", "words"),
    [
        ([("One", 100, 0)], "no vessel is left: A #1 and B #1."),
        ([("One", 100, 0), ("Two", 40, 50)], "no deck is left that is large enough: A #1."),
    ],
)
def test_calls_that_no_vessel_is_left_for_are_named(vessels, words):
    result = wb.solve(line_fleet(vessels=vessels, breakdowns=[("One", 9, None)]))
    assert result.status == "feasible"
    assert result.notes == [f"Not served, as {words}"]
    assert words in result.tables["decisions"]["decision"][0]


def test_hindsight_knows_a_request_but_waits_for_its_cargo():
    instance = line_fleet(requests=[(3, "A", 10, 16, False)])
    result = wb.solve(instance)
    assert result.kpis["static"] == 240
    assert result.kpis["online"] == pytest.approx(440 + 10 * 30)
    assert result.kpis["offline"] == pytest.approx(240 + 10 * 1)
    assert (result.status, result.kpis["offline_proved"]) == ("optimal", True)
    assert wb.solve(instance, "fleet").kpis == pytest.approx(result.kpis)


def test_the_example_claims_no_proof_and_survives_saving(tmp_path):
    result = wb.solve("dispatch-santos-fleet")
    assert (result.status, result.bound, result.kpis["offline_proved"]) == ("feasible", None, False)
    assert result.notes == []
    assert 1 < result.kpis["competitive_ratio"] < math.inf
    for name in ("plan.csv", "plan.xlsx", "plan.json"):
        verdict = wb.check(result.instance, result.save(tmp_path / name))
        assert verdict.valid
        assert verdict.objective == pytest.approx(result.objective)


def test_a_time_limit_that_cuts_in_is_noted():
    result = wb.solve("dispatch-santos-fleet", time_limit=1e-6)
    assert "cut a replan short" in result.notes[0]
    assert wb.check(result.instance, result).valid


def test_a_start_is_kept_unless_it_is_beaten():
    instance = wb.dispatch.generate(20, vessels=3, requests=0, breakdowns=0)
    good = wb.solve(instance)
    assert wb.solve(instance, effort=1e-6).objective > good.objective
    assert wb.solve(instance, effort=1e-6, start=good).objective == pytest.approx(good.objective)

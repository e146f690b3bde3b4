import json
from datetime import datetime, time

import pytest
from fleet_cases import line_fleet

import workbench as wb
from workbench.dispatch import LiveFleet, LiveVoyage

IN_ORDER = [
    ("A", 100, 1, 60, None, 14),
    ("B", 120, 1, 30, None, 30),
    ("C", 90, 0, None, None, None),
]


@pytest.fixture(scope="module")
def example():
    return wb.load("dispatch-santos-fleet")


def test_a_decision_says_who_takes_it_who_is_later_and_the_extra_miles():
    live = LiveFleet(line_fleet(sites=IN_ORDER))
    decision = live.request("C", at_hour=15, priority=True)
    assert str(decision) == (
        "Day 1, 15:00: C asks for a call (priority). One takes it, and calls on day 1, 17:00, "
        "2.0 h after it is due. Now later: B #1 by 4.0 h. The fleet sails 20.0 nm more."
    )
    assert (decision.vessel, decision.later, decision.added) == ("One", {"B #1": 4}, 20)
    assert (decision.added_cost, decision.proved) == (220, True)
    assert live.routes == {"One": ["C", "B", "Base"]}
    assert live.routes_before == {"One": ["B", "Base"]}

    doing = []
    for hour in (15, 16.5, 40):
        live.advance(hour)
        doing.append(tuple(live.vessels.loc[0, ["doing", "to", "share", "aboard_m2"]]))
    assert doing == [
        ("calling", "A", 1, 30),
        ("sailing", "C", 0.5, 30),
        ("at the base", "Base", 1, 0),
    ]
    assert live.finished


def test_the_desk_decides_as_the_replay_of_a_file_does(example):
    live = LiveFleet(example)
    events = [
        row.dropna().to_dict()
        for name in ("requests", "breakdowns")
        for _, row in example.tables[name].iterrows()
    ]
    for event in sorted(events, key=lambda event: event["at_hour"]):
        live.advance(event["at_hour"] - 1)
        (live.request if "site" in event else live.breakdown)(**event)
    replayed = wb.solve(example)
    assert live.plan.equals(replayed.visits)
    assert live.result().kpis == replayed.kpis
    assert [str(own) for own in live.decisions] == list(replayed.tables["decisions"]["decision"])


def test_a_saved_fleet_resumes_without_a_search_and_can_be_undone(example, tmp_path):
    live = LiveFleet(example.replace(**{"vessels.speed_knots": 10 / 3}), effort=1e-4)
    first = live.plan
    live.request("K", at_hour=1 / 3, area_m2=40, due=60)
    live.advance(20)
    live.breakdown("Albatroz")
    live.effort = 1  # with which a search would find other plans
    path = live.save(tmp_path / "fleet.json")
    resumed = LiveFleet.resume(path)
    assert (resumed.hour, resumed.cost, resumed.decisions) == (20, live.cost, live.decisions)
    assert resumed.plan.equals(live.plan)
    for _ in range(3):
        resumed.undo()
    assert resumed.hour == 0
    assert resumed.plan.equals(first)
    with pytest.raises(wb.InputError, match="nothing to undo"):
        resumed.undo()

    with pytest.raises(wb.InputError, match=r"use LiveFleet\.resume"):
        LiveVoyage.resume(path)
    saved = json.loads(path.read_text("utf-8"))
    saved["steps"][1]["routes"] = saved["steps"][0]["routes"]
    path.write_text(json.dumps(saved))
    with pytest.raises(wb.InputError, match="damaged"):
        LiveFleet.resume(path)


def test_a_saved_voyage_is_no_fleet(tmp_path):
    path = LiveVoyage(wb.load("dispatch-santos-4")).save(tmp_path / "voyage.json")
    with pytest.raises(wb.InputError, match=r"use LiveVoyage\.resume"):
        LiveFleet.resume(path)


def test_hours_may_be_dates_and_no_call_need_be_planned(tmp_path):
    live = LiveFleet(line_fleet(sites=[("A", 100, 0, None, None, None)], start="2027-03-01 06:00"))
    assert (live.finished, live.result().objective) == (True, 0)
    decision = live.request("A", datetime(2027, 3, 2, 6), area_m2=5, due="2027-03-02 19:00")
    assert "calls on 02 Mar, 20:00, 1.0 h after" in decision.words
    assert LiveFleet.resume(live.save(tmp_path / "fleet.json")).cost == 210


def test_a_bad_entry_is_refused_and_changes_nothing():
    live = LiveFleet(line_fleet())
    live.advance(5)
    for enter, words in [
        (lambda: live.advance(4), "has passed"),
        (lambda: live.advance(float("inf")), "hour: "),
        (lambda: live.request("Base"), "is the base"),
        (lambda: live.request("Z"), "unknown site"),
        (lambda: live.request("A", area_m2=101), "fits no deck"),
        (lambda: live.request("A", area_m2=-1), "must not be negative"),
        (lambda: live.request("A", 9, due=8), "before it is known"),
        (lambda: live.request("A", "2027-03-02"), "needs the setting 'start'"),
        (lambda: live.breakdown("Two"), "unknown vessel"),
        (lambda: live.breakdown("One", 9, until=9), "not after"),
        (lambda: LiveFleet(live.instance, effort=0), "effort must be"),
    ]:
        with pytest.raises(wb.InputError, match=words):
            enter()
    assert (live.hour, live.decisions) == (5, [])


def test_with_dates_a_time_of_day_is_not_taken_for_hours_since_the_start():
    live = LiveFleet(line_fleet().replace(start="2027-03-01 06:00"))
    for clock in ("15:00", time(15)):
        with pytest.raises(wb.InputError, match="has no date; write it like '2027-03-01 15:00"):
            live.advance(clock)
    live.advance("2027-03-01 15:00")
    assert live.hour == 9
    with pytest.raises(wb.InputError, match=r"now hour 9 \(01 Mar, 15:00\)"):
        live.advance("2027-03-01 10:00")


def test_a_breakdown_within_another_is_said_to_change_nothing():
    live = LiveFleet(line_fleet())
    assert "already" not in live.breakdown("One", 5, until=20).words
    assert "already out until day 1, 20:00, and stays so" in live.breakdown("One", until=9).words
    assert "already" not in live.breakdown("One", until=30).words


def test_the_map_names_a_vessel_that_has_nothing_ahead():
    live = LiveFleet(line_fleet())
    live.advance(5)
    under_way = live.map()
    live.breakdown("One")
    for figure in (under_way, live.map()):
        assert [trace.name for trace in figure.data if trace.showlegend is not False].count(
            "One"
        ) == 1

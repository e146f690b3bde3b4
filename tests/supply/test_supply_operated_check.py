"""The checker, the causes and the studies under the operating rules, on a week worked by hand."""

import pytest
from helpers import frame, round_trips, rules

import workbench as wb
from workbench.core.itineraries import itineraries_of

# At 10 knots, 185.2 km take ten hours. A call takes 4 hours at P, and 5 at Q.
TABLES = {
    "settings": {"problem": "supply", "cycle_days": 7},
    "ports": frame(
        "name x y setup_hours loading_starts", ("A", 0, 0, 2, "08:00"), ("B", 0, 370.4, 2, "02:00")
    ),
    "platforms": frame(
        "name x y demand_m2 backload_m2 frequency service_hours unloading_hours_per_m2 "
        "opens closes",
        ("P", 185.2, 0, 300, 0, 1, 1, 0.01, "07:00", "19:00"),
        ("Q", 185.2, 0, 100, 300, 1, 1, 0.01, None, None),
    ),
    "vessel_types": frame(
        "name deck_m2 speed_knots fixed_cost cost_per_km fuel_t_per_day",
        ("PSV", 500, 10, 1000, 1, 12),
        ("Dry", 500, 10, 900, 1, 12),
    ),
    "vessels": frame("name vessel_type", ("Tern", "PSV")),
    "bulk_demands": frame("platform commodity volume_m3", ("P", "Diesel", 60), ("Q", "diesel", 40)),
    "bulk_tanks": frame("vessel_type commodity capacity_m3", ("PSV", "DIESEL", 100)),
}


@pytest.fixture(scope="module")
def week():
    return wb.load(TABLES)


def plan(*voyages):
    """Each voyage begins when loading starts at its port."""
    visits = round_trips(voyages or [("Tern", 1, "A P Q A")])
    return visits.assign(start=visits["start"] + visits["site"].map({"A": 8, "B": 2}))


def test_a_voyage_waits_for_the_opening_and_collects_backload(week):
    verdict = wb.check(week, plan())
    assert verdict.valid
    assert list(verdict.visits["arrival"]) == pytest.approx([8, 20, 35, 50])
    assert list(verdict.visits["start"]) == pytest.approx([8, 31, 35, 50])
    assert list(verdict.visits["load"]) == [400, 100, 300, 0]
    assert verdict.kpis["waiting_hours"] == pytest.approx(11)
    assert list(verdict.tables["voyages"]["days"]) == [2]  # to 08:00 on Wednesday
    assert list(verdict.tables["calendar"]["weekdays"]) == ["Mon", "Mon"]
    legs = verdict.tables["deck_loads"][["cargo_m2", "backload_m2"]]
    assert legs.to_numpy().tolist() == [[400, 0], [100, 0], [0, 300]]
    assert list(verdict.tables["bulk_loads"]["tank_utilisation"]) == [1]
    (itinerary,) = itineraries_of(verdict)
    assert list(itinerary.calls["Bulk Diesel (m³)"][:3]) == [100, 60, 40]


@pytest.mark.parametrize(
    ("opens", "closes", "start"),
    [("16:00", "24:00", 20), ("16:00", "23:59", 40), ("22:00", "06:00", 22), ("19:00", "1h", 20)],
)
def test_a_call_begins_only_if_it_can_end_by_closing(week, opens, closes, start):
    changed = week.replace(**{"platforms.opens[P]": opens, "platforms.closes[P]": closes})
    assert wb.check(changed, plan()).visits["start"][1] == pytest.approx(start)


@pytest.mark.parametrize(
    ("rule", "changes", "voyages"),
    [
        ("backload", {}, [("Tern", 1, "A Q P A")]),
        ("tank", {"bulk_tanks.capacity_m3": 99}, []),
        ("tank", {}, [("Dry 1", 1, "A P Q A")]),
        ("max_calls", {"max_calls": 1}, []),
        ("max_voyage_days", {"max_voyage_days": 1}, []),
        ("pattern", {"platforms.days[P]": "ter, qui"}, []),
        ("vessel", {}, [("Tern", 1, "A P Q A"), ("PSV 2", 1, "A A")]),
        ("overlap", {}, [("Tern", 1, "A P A"), ("Tern", 2, "A Q A")]),
    ],
)
def test_a_plan_that_breaks_one_rule(week, rule, changes, voyages):
    assert rules(week.replace(**changes), plan(*voyages)) == {rule}


@pytest.mark.parametrize(
    ("row", "column", "hour", "broken"),
    [
        (1, "start", 20, {"opening"}),
        (1, "start", 39, set()),
        (1, "start", 39.1, {"opening"}),
        (1, "start", 30.995, set()),  # a rounded 07:00
        (1, "end", 43.1, {"opening"}),
        (1, "end", 34, {"timing"}),
        (0, "start", 7, {"loading_starts"}),
        (0, "start", 9, set()),
    ],
)
def test_times_that_a_planner_edits(week, row, column, hour, broken):
    visits = plan().assign(end=float("nan"))
    visits.loc[row, column] = hour
    assert rules(week, visits) == broken


def test_a_transfer_is_over_when_loading_next_starts_at_its_destination(week):
    # Each way takes 20 hours, but from 08:00 at A it misses 02:00 at B.
    shuttle = plan(("Tern", 1, "A P Q A"), ("Tern", 3, "A B"), ("Tern", 5, "B A"))
    verdict = wb.check(week.replace(max_voyage_days=2), shuttle)
    assert verdict.valid
    assert list(verdict.tables["voyages"]["days"]) == [2, 2, 1]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"platforms.backload_m2[Q]": 501}, ["Q", "backload"]),
        ({"bulk_tanks.capacity_m3": 50}, ["P", "Diesel", "tank"]),
        ({"vessel_types.deck_m2[PSV]": 200}, ["P", "PSV lacks deck", "Dry lacks tank"]),
        ({"max_voyage_days": 1}, ["P", "opening", "max_voyage_days"]),
        ({"platforms.closes[P]": "11:00", "time_margin": 0.1}, ["P", "time_margin", "opening"]),
        ({"max_calls": 1, "max_departures": 1, "cycle_days": 1}, ["A", "max_calls"]),
        ({"max_calls": 1, "platforms.days": "Mon"}, ["1 more of type PSV", "leaves out"]),
    ],
)
def test_a_week_with_no_plan_names_its_cause(week, changes, words):
    result = wb.solve(week.replace(**changes), "circulation")
    assert result.status == "infeasible"
    assert all(word in " ".join(result.notes) for word in words), result.notes


def test_a_plan_has_the_vessels_names_and_says_which_port_was_nearest(week):
    result = wb.solve(week, "circulation")
    assert set(result.visits["vessel"]) == {"Tern"}
    assert result.notes == ["No port is given for P and Q, so the nearest, A, is used."]


def test_slow_steaming_uses_the_wait_and_keeps_the_opening(week):
    slowed = wb.slow_steam(wb.check(week, plan()), min_speed_knots=1)
    assert (slowed.mishaps, slowed.after.valid) == ([], True)
    assert list(slowed.legs["hours"]) == pytest.approx([21, 16], abs=1e-3)


def test_the_stress_test_counts_backload_and_tanks(week):
    verdict = wb.check(week.replace(**{"platforms.backload_m2[Q]": 500}), plan())
    assert wb.stress(verdict, sailing=0, handling=0, demand=0).failure_share == 0
    runs = wb.stress(verdict, sailing=0, handling=0, demand=0.05).table
    assert 0.4 < (runs["overflow_m2"] > 0).mean() < 0.6
    assert 0.4 < (runs["overflow_m3"] > 0).mean() < 0.6


def test_under_stress_a_call_that_would_pass_closing_waits_for_the_next_day(week):
    tight = week.replace(**{"platforms.opens[P]": "16:00", "platforms.closes[P]": "24:00"})
    verdict = wb.check(tight, plan())
    assert (
        wb.stress(verdict, sailing=0, handling=0, demand=0).table["longest_delay_hours"].max() == 0
    )
    delays = wb.stress(verdict, sailing=0.02, handling=0, demand=0).table["longest_delay_hours"]
    assert 0.4 < (delays >= 20 - 1e-6).mean() < 0.6
    assert not delays.between(2, 19).any()


def test_under_stress_a_call_may_outlast_its_opening_or_meet_a_storm(week):
    verdict = wb.check(week.replace(**{"platforms.closes[P]": "11:00"}), plan())
    delays = wb.stress(verdict, sailing=0, handling=0.1, demand=0).table["longest_delay_hours"]
    assert 0.4 < (delays > 19).mean() < 0.6
    sea = frame("time wave_height_m", *((hour, 0 if hour % 30 else 4) for hour in range(900)))
    stormy = wb.stress(verdict, sailing=0, handling=0, demand=0, weather=sea)
    assert 0 < stormy.calls["late_share"][1] < 0.5
    assert stormy.calls["mean_delay_hours"][1] == pytest.approx(24 * stormy.calls["late_share"][1])


def test_the_figures_show_the_wait_the_legs_and_the_weekdays(week):
    verdict = wb.check(week, plan())
    gantt = verdict.gantt()
    waits = [bar for bar in gantt.data if bar.name == "waiting" and bar.base]
    assert [(bar.base, tuple(bar.x)) for bar in waits] == [((20,), (11,))]
    assert gantt.layout.xaxis.ticktext[0].endswith("Mon")
    assert wb.supply.calendar(verdict).layout.yaxis.ticktext[-1] == "Sun"
    heights = {bar.name: list(bar.y) for bar in wb.supply.deck_chart(verdict).data}
    assert heights["cargo"] == pytest.approx([0.8, 0.2, 0])
    assert heights["backload"] == pytest.approx([0, 0, 0.6])
    assert heights["Diesel"] == [1]

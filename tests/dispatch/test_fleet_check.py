import pytest
from fleet_cases import line_fleet
from helpers import faults, frame, rules

import workbench as wb

TWO = [("One", 100, 0), ("Two", 100, 0)]


def voyage(*stops, vessel="One", number=1, ending="end", **first):
    """Each stop is a site, or the cells of its row."""
    rows = [{"site": "Base", "action": "start", **first}]
    rows += [{"action": "serve", **({"site": s} if isinstance(s, str) else s)} for s in stops]
    if ending:
        rows.append({"site": "Base", "action": ending})
    return [{"vessel": vessel, "voyage": number, **row} for row in rows]


def test_empty_items_times_and_loads_are_worked_out():
    sites = [("A", 100, 1, 60, 20, None), ("B", 120, 1, 30, None, 21)]
    instance = line_fleet(
        sites=sites, requests=[(50, "A", 80, None, True)], breakdowns=[("One", 55, 58)]
    )
    verdict = wb.check(instance, voyage("A", "B") + voyage("A", number=2))
    assert verdict.valid
    assert list(verdict.visits["start"]) == [0, 20, 24, 38, 50, 67, 79]
    assert list(verdict.visits["load"]) == [90, 30, 0, 0, 80, 0, 0]
    assert list(verdict.costs["cost"]) == [440, 10 * 3 + 100 * 17]
    bars = verdict.tables["activities"].groupby("activity").sum(numeric_only=True)
    hours = (bars["end"] - bars["start"]).to_dict()
    assert hours == {"loading": 8, "sailing": 44, "waiting": 6, "service": 6, "breakdown": 3}
    assert verdict.tables["breakdowns"]["share"][0] == pytest.approx(0.1)


CARGO = {"requests": [(5, "A", 10, None, False)]}
NO_CARGO = {"requests": [(30, "A", 0, None, False)]}
LOSS = {"vessels": TWO, "breakdowns": [("One", 17, None)]}
LOST_WITH_B = voyage("A", {"site": "B", "action": "lost", "item": "B #1"}, ending=None)
PASS_B = {"site": "B", "action": "pass"}


@pytest.mark.parametrize(
    ("changes", "plan", "broken"),
    [
        ({}, voyage("A"), "calls"),
        ({}, voyage("A", "B", "A"), "calls"),
        ({}, voyage("A", "B", {"site": "A", "item": "request 9"}), "calls"),
        ({}, voyage("A", "B", ending=None) + voyage("A", "B", number=2), "voyage"),
        ({}, voyage("A", "B") + voyage(vessel="Three"), "vessel"),
        ({}, voyage("A", {"site": "B", "quantity": 5}), "quantity"),
        ({}, voyage("A", "B", end=3), "timing"),
        ({"vessels": [("One", 80, 0)]}, voyage("A", "B"), "deck"),
        ({"vessels": [("One", 100, 2)]}, voyage("A", "B", start=1), "timing"),
        ({"sites": [("A", 100, 1, 0, 20, None)]}, voyage({"site": "A", "start": 15}), "timing"),
        (CARGO, voyage("A", "B", "A", start=5), None),
        (CARGO, voyage("A", "B", "A", start=4), "not yet known"),
        (NO_CARGO, voyage("A", {"site": "B", "end": 30}, "A"), None),
        (NO_CARGO, voyage("A", {"site": "B", "end": 28}, "A"), "not yet known"),
        (NO_CARGO, voyage("B", "A", {"site": "A", "start": 29}), "not yet known"),
        (
            NO_CARGO,
            voyage("A", "B", {"site": "A", "action": "pass", "end": 30}, "A"),
            "not yet known",
        ),
        ({}, voyage(PASS_B, "A", "B"), "voyage"),
        (NO_CARGO, voyage({**PASS_B, "end": 30}, "A", "A", "B"), None),
        ({"breakdowns": [("One", 14, 20)]}, voyage({"site": "A", "start": 14}, "B"), "breakdown"),
        ({"breakdowns": [("One", 9, 20)]}, voyage({"site": "A", "arrival": 14}, "B"), "timing"),
        (LOSS, voyage("A", "B"), "breakdown"),
        ({"breakdowns": [("One", 17, None)]}, LOST_WITH_B, None),
        ({"breakdowns": [("One", 90, None)]}, voyage("A"), "calls"),
        (LOSS, LOST_WITH_B, "calls"),
        (LOSS, LOST_WITH_B + voyage("B", vessel="Two", start=17), None),
        (LOSS, LOST_WITH_B + voyage("B", vessel="Two", start=16), "not yet known"),
        ({}, voyage("A", "B", ending="lost"), "breakdown"),
    ],
)
def test_each_rule(changes, plan, broken):
    assert rules(line_fleet(**changes), plan) == ({broken} if broken else set())


@pytest.mark.parametrize(
    ("changes", "column", "words"),
    [
        ({"requests": frame("at_stop site", (1, "A"))}, "at_hour", "come by the hour"),
        ({"requests": frame("at_hour site", (1, "Base"))}, "site", "is the base"),
        ({"requests": frame("at_hour site area_m2", (1, "A", 101))}, "area_m2", "fits no deck"),
        ({"requests": frame("at_hour site due", (9, "A", 8))}, "due", "before it is known"),
        ({"sites.demand_m2[A]": 101}, "demand_m2", "fits no deck"),
        ({"sites.opens[A]": 9, "sites.due[A]": 8}, "due", "before it opens"),
        ({"breakdowns": frame("vessel at_hour until", ("One", 9, 8))}, "until", "not after"),
        ({"breakdowns": frame("vessel at_hour", ("Ono", 9))}, "vessel", "did you mean 'One'"),
        ({"vessels": None, "requests": frame("at_hour site", (1, "A"))}, "at_stop", "of vessels"),
    ],
)
def test_bad_input_is_named(changes, column, words):
    [fault] = faults(line_fleet(), **changes)
    assert fault.column == column
    assert words in fault.cause


def test_what_is_for_the_other_kind_of_instance_gets_a_warning():
    requests = frame("at_stop at_hour site", (1, 5, "A"))
    fleet = line_fleet(breakdowns=[("One", 9, None)]).replace(requests=requests)
    fleet = fleet.replace(**{"sites.planned_order[A]": 1, "sites.planned_order[B]": 2})
    assert {doubt.column for doubt in fleet.doubts} == {"at_stop", "planned_order"}
    alone = fleet.replace(vessels=None)
    for name in ("demand_m2", "at_hour", "breakdowns", "loading_hours"):
        assert any(name in warning for warning in alone.warnings)


@pytest.mark.parametrize(
    ("use", "example", "instead"),
    [
        (wb.dispatch.LiveVoyage, "fleet", "LiveFleet"),
        (wb.dispatch.mtz_model, "fleet", "fleet_model"),
        (lambda instance: wb.solve(instance, "mtz"), "fleet", "auto or fleet"),
        (wb.dispatch.LiveFleet, "4", "LiveVoyage"),
        (wb.dispatch.fleet_model, "4", "mtz_model"),
        (lambda instance: wb.solve(instance, "fleet"), "4", "auto or mtz"),
    ],
)
def test_the_wrong_tool_names_the_right_one(use, example, instead):
    with pytest.raises(wb.InputError, match=f"use {instead}$"):
        use(wb.load(f"dispatch-santos-{example}"))

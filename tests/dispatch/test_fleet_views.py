"""What a person sees of a fleet: its answer, figures, studies and desk."""

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from workbench.cli import main
from workbench.explorer import Desk

ODD_NAME = "<b>%{x} $1"
NO_CHANCE = {"sailing": 0, "handling": 0, "demand": 0, "runs": 1}


def on_a_line(due=None, **tables):
    """A is 100 nm from the base, or ten hours, and B twice as far. Only A has a planned call."""
    sites = {
        "name": ["Base", "A", "B"],
        "x": [0, 100, 200],
        "y": 0,
        "calls": [0, 1, 0],
        "demand_m2": [None, 50, None],
        "due": [None, due, None],
    }
    settings = {"base": "Base", "loading_hours": 2, "service_hours": 1, "fuel_t_per_day": 24}
    tables = {"sites": sites, "vessels": {"name": [ODD_NAME], "deck_m2": 100}, **tables}
    frames = {name: pd.DataFrame(table) for name, table in tables.items()}
    return wb.load({"settings": {"problem": "dispatch", **settings}, **frames})


def breaking(at_hour, until=None):
    return {"vessel": [ODD_NAME], "at_hour": at_hour, "until": until}


@pytest.fixture(scope="module")
def santos():
    return wb.solve("dispatch-santos-fleet", iterations=2)


@pytest.fixture(scope="module")
def halted():
    """It leaves at 2, lies half way from 7 to 11, and calls at A at 16 and then at B at 27."""
    request = {"at_hour": [9], "site": "B", "priority": True}
    return wb.solve(on_a_line(due=15, breakdowns=breaking(7, 11), requests=request))


def named(figure, name):
    return [trace for trace in figure.data if trace.name == name]


def played(figure, name):
    """The x of a moving trace's first point, by hour."""
    names = [figure.data[number].name for number in figure.frames[0].traces]
    frames = [dict(zip(names, frame.data, strict=True)) for frame in figure.frames]
    return {frame["now"].x[0]: frame[name].x[0] for frame in frames}


def test_the_answer_comes_first_and_lateness_next(halted):
    assert halted.answer == (
        "With 1 request and 1 breakdown on the way, 1 vessel makes 2 calls in 1 voyage and sails "
        "400 nm. With lateness, the cost is 2,210 nm."
    )
    assert halted.concerns == [
        "1 call starts 1 hour late: A #1.",
        "1 priority request waits 18 hours for a vessel: request 1 at B.",
    ]


def test_the_playback_stops_a_vessel_and_shows_a_request_at_its_hour(halted):
    figure = halted.playback()
    places = played(figure, "vessels")
    assert [places[hour] for hour in (2, 6, 7, 9, 11, 12, 16)] == [0, 40, 50, 50, 50, 60, 100]
    crosses = played(figure, "broken down")
    assert [crosses[hour] for hour in (6, 7, 10, 11)] == [None, 50, 50, None]
    stars = played(figure, "open request")
    assert [stars[hour] for hour in (8, 9, 26, 27)] == [None, 200, 200, None]


def test_the_gantt_chart_marks_late_calls_and_the_breakdown(halted):
    figure = halted.gantt()
    assert named(figure, "late call")[0].x == (16, 27)
    assert named(figure, "request comes in")[0].x == (9,)
    bar = named(figure, "breakdown")[0]
    assert (bar.base[0], bar.x[0]) == (7, 4)


def test_a_lost_vessel_stays_where_it_stopped():
    vessels = {"name": [ODD_NAME, "Spare"], "deck_m2": 100, "ready": [0, 6]}
    result = wb.solve(on_a_line(due=12, vessels=vessels, breakdowns=breaking(5)))
    assert max(played(result.playback(), "vessels").values()) == 30
    figure = result.map()
    route = next(trace for trace in figure.data if (trace.meta or {}).get("vessel") == ODD_NAME)
    assert np.nanmax(route.x) == pytest.approx(30)
    assert named(figure, "breakdown")[0].x[0] == pytest.approx(30)
    bar = named(result.gantt(), "breakdown")[0]
    assert bar.base[0] + bar.x[0] == result.timeline.horizon


def test_a_vessel_that_never_sails_may_break_down():
    vessels = {"name": [ODD_NAME, "Spare"], "deck_m2": [1, 100]}
    result = wb.solve(on_a_line(vessels=vessels, breakdowns=breaking(5, 9)))
    assert len(result.gantt().layout.yaxis.ticktext) == 1


def test_a_decision_is_drawn_over_the_route_that_it_replaces(halted):
    figure = wb.dispatch.decision_map(halted)
    _first, breakdown, request, _hindsight = figure.layout.sliders[0].steps

    def reach(step):
        change, numbers = step.args
        traces = [figure.data[number] for number in np.array(numbers)[list(change["visible"])]]
        return {trace.name: np.nanmax(trace.x) for trace in traces}

    assert "before" not in reach(breakdown)
    shown = reach(request)
    assert (shown["before"], shown["vessels"], shown["request"]) == (100, 50, 200)


def test_the_charts_agree_with_the_tables(santos):
    distance, lateness = wb.dispatch.decision_chart(santos).data
    assert sum(distance.x) + sum(lateness.x) == pytest.approx(
        santos.objective - santos.kpis["static"]
    )
    voyages = santos.tables["voyages"]
    shares = wb.dispatch.deck_chart(santos).data[0].y
    assert np.dot(shares, voyages["deck_m2"]) == pytest.approx(voyages["cargo_m2"].sum())


def test_a_name_stays_text_in_every_figure(halted):
    own = [wb.dispatch.decision_map, wb.dispatch.decision_chart, wb.dispatch.deck_chart]
    for draw in [*own, wb.Result.map, wb.Result.gantt]:
        figure = draw(halted)
        texts = [figure.layout.xaxis.ticktext, figure.layout.yaxis.ticktext]
        texts += [(trace.name, trace.hovertext) for trace in figure.data]
        texts += [step.label for slider in figure.layout.sliders for step in slider.steps]
        assert "&lt;b&gt;&#37;{x} &#36;1" in str(texts)
        assert ODD_NAME not in str(texts)


def test_the_report_draws_offline(halted, tmp_path, open_offline):
    path = halted.instance.save(tmp_path / "mine.xlsx")
    options = ["--out", str(tmp_path), "--parameter", "simulated_voyages=2"]
    assert main(["report", str(path), *options]) == 0
    page = open_offline(tmp_path / "mine" / "report.html")
    assert page.inner_text(".answer").startswith(halted.answer)
    assert page.locator(".note:visible").all_inner_texts() == halted.concerns
    for words in halted.tables["decisions"]["decision"]:
        assert words in page.inner_text("body")
    assert {"Decks", "With other requests"} <= set(page.locator("h2").all_inner_texts())


def test_a_simulation_repeats_with_its_seed_and_has_no_directions(halted):
    def simulate():
        return wb.dispatch.simulate(halted.instance, 4, breakdowns=1, seed=3, time_limit=600)

    simulated = simulate()
    pd.testing.assert_frame_equal(simulated, simulate())
    assert list(simulated["run"]) == [1, 2, 3, 4]
    assert simulated["requests"].any()
    assert simulated["breakdowns"].any()
    assert (simulated["competitive_ratio"] >= 1).all()
    assert len(wb.dispatch.simulation_chart(simulated).data) == 3
    with pytest.raises(wb.InputError, match="for one vessel"):
        wb.dispatch.compare_directions(simulated)
    with pytest.raises(wb.InputError, match="is for a fleet"):
        wb.dispatch.simulate(wb.load("dispatch-santos-4"), breakdowns=1)


def test_a_run_fails_as_often_as_the_leg_outlasts_its_slack():
    """The leg takes 10 hours and a repair 4, which leaves it one hour to spare."""
    plan = wb.solve(on_a_line(due=17, breakdowns=breaking(7, 11)))
    tested = wb.stress(plan, runs=4000, sailing=0.2, handling=0, demand=0)
    factors = np.random.default_rng(0).lognormal(-np.log(1.04) / 2, np.log(1.04) ** 0.5, 10**5)
    assert tested.failure_share == pytest.approx((factors > 1.1).mean(), abs=0.025)
    assert "starts after it is due" in tested.answer
    assert "the decisions are held" in " ".join(tested.notes)


def test_a_call_that_is_late_in_the_plan_fails_no_run(halted):
    assert wb.stress(halted, runs=50, demand=0).failure_share == 0


def test_slow_steaming_spares_the_breakdown_and_the_due_time():
    request = {"at_hour": [9], "site": "B", "due": 28}
    plan = wb.solve(on_a_line(due=16, breakdowns=breaking(7, 11), requests=request))
    slower = wb.slow_steam(plan, min_speed_knots=8)
    assert list(slower.legs["speed_knots"]) == pytest.approx([10, 100 / 11, 8], abs=1e-3)
    assert slower.after.objective == pytest.approx(plan.objective)


@pytest.mark.parametrize("seed", range(4))
def test_the_studies_follow_any_plan(seed):
    instance = wb.dispatch.generate(platforms=9, requests=8, breakdowns=3, seed=seed)
    plan = wb.solve(instance.replace(fuel_t_per_day=20), iterations=1)
    calm = wb.stress(plan, **NO_CHANCE).table
    assert not calm.drop(columns="run").any(axis=None)
    assert not wb.slow_steam(plan).mishaps


def test_the_desk_enters_events_and_tells_of_bad_entries(tmp_path):
    desk = Desk(on_a_line(), folder=tmp_path)

    def press(action, **fields):
        for name, text in fields.items():
            getattr(desk._console, f"_{name}").value = text
        desk._messages.attempt(getattr(desk._console, f"_{action}"))
        return desk._messages.widget.value

    assert "type the hour" in press("advance")
    assert "Press Advance" in press("request", hour="7")
    assert "day 1, 07:00" in press("advance")
    assert named(desk.voyage.map(), "vessels")[0].x[0] == pytest.approx(50)
    assert "50 % of the way from Base to A" in str(desk._screen.outputs)
    assert "has passed" in press("advance", hour="3")
    assert "area_m2" in press("request", hour="", area="lots")
    assert not desk.voyage.decisions

    assert "&lt;b&gt;" in press("request", platform="B", area="", due="40")
    press("break_down", until="11")
    assert desk.voyage.routes == {ODD_NAME: ["A", "B", "Base"]}
    desk._save()
    press("undo")
    assert len(desk.voyage.decisions) == 1
    desk._resume()
    assert len(desk.voyage.decisions) == 2
    assert "day 1, 16:00" in press("advance_to_arrival")

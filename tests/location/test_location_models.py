"""The factories as an analyst uses them: the plan shows what the variables say."""

from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import pytest
from helpers import frame
from location_cases import tiny

import workbench as wb
from workbench.core.plan import read_plan
from workbench.location import flexible_model, flow_model, partition_model

FACTORIES = [flow_model, partition_model, flexible_model]
# By model: each variable that a plan shows exactly, and the labels by which it does.
SHOWN = {
    "partition": {
        "drive": ["day", "depot", "end"],
        "assign": ["depot", "customer"],
        "pattern": ["customer", "days"],
        "open": ["depot"],
        "routes": ["day"],
    },
    "flow": {
        "arc": ["day", "from", "to"],
        "assign": ["depot", "customer"],
        "pattern": ["customer", "days"],
        "open": ["depot"],
        "carried": ["day", "customer"],
        "sent": ["depot", "day", "customer"],
    },
}


def roomy(seed):
    """A tiny instance with many plans."""
    tables = tiny(seed, flexible=False)
    tables["depots"] = tables["depots"].assign(capacity=200)
    tables["customers"] = tables["customers"].head(3)
    return wb.load(tables, vehicles=2)


def shown_in(visits):
    """What a plan says of each variable, by the labels that `SHOWN` lists."""
    shown = defaultdict(Counter)
    days = {}
    home = {}
    for _, calls in visits.groupby(["vessel", "voyage"]):
        sites = list(calls["site"])
        depot = sites[0]
        end = sites[-1]
        day = int(calls["start"].iloc[0] // 24) + 1
        shown["open"][depot] = 1
        shown["open"][end] = 1
        shown["routes"][day] += 1
        shown["drive"][day, depot, end] += 1
        shown["arc"].update((day, *arc) for arc in pairwise(sites))
        for call in calls.iloc[1:-1].itertuples():
            days.setdefault(call.site, []).append(day)
            home[call.site] = depot
            shown["carried"][day, call.site] = call.quantity
            shown["sent"][depot, day, call.site] = call.quantity
    for customer, served in days.items():
        shown["assign"][home[customer], customer] = 1
        shown["pattern"][customer, tuple(sorted(served))] = 1
    return shown


def totals(model, name):
    """A variable, summed by the labels that a plan shows. Partitioning has patterns in `assign`."""
    variable = model[name] if name in model else model["assign"]
    return variable.sum(*SHOWN[model.name][name])


def solved(model):
    return model.solve(gap=0.9)  # any plan will do


@pytest.mark.parametrize("factory", FACTORIES)
def test_a_random_objective_gives_a_plan_that_agrees_with_the_variables(factory):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        model = factory(roomy(seed))
        vectors = [model[name] for name in model.index]
        model.minimize(sum((rng.normal(size=vector.size) * vector).sum() for vector in vectors))
        result = solved(model)
        assert wb.check(model.instance, result.visits).valid
        assert result.kpis["vehicles"] <= model["fleet"].value
        shown = shown_in(result.visits)
        for name in SHOWN[model.name]:
            for label, value in totals(model, name).value.items():
                assert shown[name][label] == pytest.approx(value, abs=1e-4)


@pytest.mark.parametrize("factory", FACTORIES)
def test_random_added_constraints_hold_in_the_plan(factory):
    """For each variable in turn, a random weighted sum must be what it is in a random plan."""
    rng = np.random.default_rng(0)
    instance = roomy(1)
    guide = factory(instance)
    guide.minimize((rng.normal(size=guide["assign"].size) * guide["assign"]).sum())
    wanted = shown_in(solved(guide).visits)

    for name in SHOWN[guide.name]:
        model = factory(instance)
        total = totals(model, name)
        weights = rng.normal(size=total.size)
        limit = weights @ [wanted[name][label] for label in total.index]
        model.add((weights * total).sum() >= limit - 1e-6, (weights * total).sum() <= limit + 1e-6)
        shown = shown_in(solved(model).visits)
        in_plan = weights @ [shown[name][label] for label in total.index]
        assert in_plan == pytest.approx(limit, abs=1e-3)


@pytest.mark.parametrize("factory", FACTORIES)
def test_limits_on_vehicles_hold_in_the_plan(factory):
    model = factory(roomy(1))
    by_depot = model["vehicles"] if "vehicles" in model else model["stand"].where(day=1)
    model.add(model["fleet"] <= 1, by_depot.where(depot="D0") <= 0)
    visits = solved(model).visits
    assert visits["vessel"].nunique() == 1
    assert set(visits.groupby("vessel")["site"].first()) == {"D1"}


@pytest.mark.parametrize("factory", FACTORIES)
def test_factories_take_a_start_and_a_constraint(factory):
    instance = wb.load(tiny(2, flexible=False))
    start = wb.solve(instance)
    model = factory(instance)
    assert model.encode(read_plan(instance, start)) is not None
    model.add(model.variables["fleet"] >= 3)
    result = model.solve(start=start)
    assert result.objective < model.objective.value
    assert result.bound is None
    assert "does not use" in result.notes[-1]


@pytest.mark.parametrize("factory", FACTORIES)
def test_one_depot_one_customer_and_one_day(factory):
    tables = {
        **tiny(0, flexible=False),
        "customers": frame("name x y demand frequency", ("depot", 3, 4, 0, 1)),
        "depots": frame("name x y capacity opening_cost", ("end", 0, 0, 10, 100)),
        "patterns": frame("frequency days", (1, "2")),
    }
    result = factory(wb.load(tables)).solve()
    assert (result.status, result.objective) == ("optimal", 100 + 30 + 10)


def test_a_pool_of_quick_plans_proves_no_bound():
    result = flexible_model(roomy(0), max_routes=5).solve()
    assert (result.status, result.bound) == ("feasible", None)


@pytest.mark.parametrize("flexible_end", [False, True])
def test_a_method_says_when_its_model_leaves_plans_out(flexible_end):
    result = wb.solve(roomy(0).replace(flexible_end=flexible_end), "flow")
    says_so = any("only some of the possible plans" in note for note in result.notes)
    assert says_so == flexible_end
    assert result.status == ("feasible" if flexible_end else "optimal")

"""The voyages, the models and the search under the operating rules, against brute force."""

import math
from itertools import combinations

import numpy as np
import pytest
from helpers import assert_exact
from operated_cases import PLATFORMS, RULES, BruteForce, operated

import workbench as wb
from workbench.core.verdict import Audit
from workbench.supply.methods.schedules import Scheduler
from workbench.supply.models.voyages import Catalogue


def assert_all_methods_find(tables, best):
    instance = wb.load(tables)
    own_rosters = () if instance.settings["rotate"] else ("vessel",)
    for method in ("auto", "circulation", *own_rosters):
        assert_exact(wb.solve(instance, method), best)


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_changes_an_optimum_and_every_method_finds_it(rule):
    # These two matter most where platforms close.
    others = ("opening",) if rule in ("loading_starts", "max_voyage_days") else ()
    for seed in range(40):
        tables = operated(seed, (rule, *others))
        best = BruteForce(tables).optimum()
        if best not in (math.inf, BruteForce(operated(seed, others)).optimum()):
            break
    else:
        pytest.fail("the rule never binds")
    assert_all_methods_find(tables, best)


@pytest.mark.parametrize("seed", range(8))
def test_all_rules_together(seed):
    tables = operated(seed)
    assert_all_methods_find(tables, BruteForce(tables).optimum())


def test_the_catalogue_has_just_the_orders_that_no_other_beats():
    with_a_choice = 0
    for seed in range(15):
        tables = operated(seed, ("opening", "service", "backload", "loading_starts", "bulk"))
        tables["platforms"]["port"] = "A"
        catalogue = Catalogue(wb.load(tables))
        brute_force = BruteForce(tables)
        for group in (own for size in range(1, 5) for own in combinations(range(4), size)):
            every = brute_force.voyages(tuple(PLATFORMS[number] for number in group))
            unbeaten = {
                (name, days, cost)
                for name, _, days, cost in every
                if not any(own[0] == name and own[2] < days and own[3] <= cost for own in every)
            }
            found = catalogue.serving(group)
            names = ("Big", "Small")
            assert {(names[own.vessel_type], own.days, own.cost) for own in found} == unbeaten
            with_a_choice += len(found) > len({own.vessel_type for own in found})
    assert with_a_choice


@pytest.mark.parametrize("seed", range(4))
def test_the_search_counts_days_and_costs_as_the_checker_does(seed):
    instance = wb.supply.generate(14, 0, 2, seed=seed, operated=True)
    instance = instance.replace(rotate=seed > 0, vessels=None, max_voyage_days=3 + seed)
    scheduler = Scheduler(Catalogue(instance))
    rng = np.random.default_rng(seed)
    schedule = scheduler.first(seed)
    for _ in range(4):
        schedule = scheduler.next(schedule, least_fleet=1, effort=0.02, rng=rng)
    audit = Audit(instance, scheduler.to_calls(schedule))
    assert (schedule.excess, audit.broken) == (0, [])
    assert audit.objective <= schedule.cost + 1e-6
    assert scheduler.from_calls(audit.calls).excess == 0


def test_a_voyage_with_too_many_calls_to_order_keeps_its_own_order():
    instance = wb.supply.generate(14, 0, 1, operated=True).replace(
        max_calls=None, max_voyage_days=None, bulk_demands=None, **{"vessel_types.deck_m2": 9000}
    )
    calls = tuple(reversed(range(14)))
    assert {voyage.calls for voyage in Catalogue(instance).serving(calls)} == {calls}

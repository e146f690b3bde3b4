"""Pricing against the listed voyages, and branch and price against the complete model."""

import math

import numpy as np
import pandas as pd
import pytest
from helpers import assert_exact
from supply_cases import brute_force, tiny

import workbench as wb
from workbench.solvers.run import Run
from workbench.supply.methods import branching, columns
from workbench.supply.methods.fleets import fleet_of
from workbench.supply.methods.pricing import Pricer, Request
from workbench.supply.methods.schedules import Scheduler
from workbench.supply.methods.totals import Kinds
from workbench.supply.models.voyages import Catalogue

AMPLE = 10**5


def unruly(platforms, seed):
    """Every rule, with limits that vary, and distances that are neither symmetric nor metric."""
    rng = np.random.default_rng([seed, 2])
    instance = wb.supply.generate(platforms, 0, 2, seed=seed, operated=True)
    names = instance.sites.names
    distance = instance.sites.distance * rng.uniform(0.5, 1.5, (len(names), len(names)))
    distance[2:, 2:] *= rng.choice([1, 8])
    opens = rng.integers(0, 24, platforms)
    closes = rng.random(platforms) < 0.6
    table = instance.tables["platforms"].assign(
        opens=np.where(closes, [f"{hour:02d}:00" for hour in opens], None),
        closes=np.where(closes, [f"{(hour + 14) % 24:02d}:00" for hour in opens], None),
        port=rng.choice(["Port 1", "Port 2"], platforms, p=[0.8, 0.2]),
    )
    table.loc[0, ["demand_m2", "backload_m2"]] = 0
    return instance.replace(
        platforms=table,
        distances=pd.DataFrame(distance, names, names),
        rotate=bool(seed % 2),
        transfers=bool(seed % 5),
        max_departures=1 if seed % 3 == 0 else 9,
        max_voyage_days=int(rng.choice([3, 30])),
        max_calls=int(rng.choice([3, 9])),
    )


def searches(seed):
    """For each kind: a pricer, a request for everything, and the listed voyages with values."""
    catalogue = Catalogue(unruly(9, seed))
    kinds = Kinds(catalogue)
    listed = catalogue.everything(AMPLE)
    prizes = np.random.default_rng(seed).uniform(-1000, 8000, 9)
    for number, (_, waters, length) in enumerate(kinds):
        values = {
            (frozenset(voyage.calls), voyage.days): voyage.cost
            - prizes[list(voyage.calls)].sum()
            + 500 * (voyage.days - length.days)
            for voyage in listed
            if kinds.number_of(voyage) == number
        }
        pricer = Pricer(waters, prizes, timed_days=length.days)
        yield pricer, Request(length, 500, math.inf, AMPLE, AMPLE), values


def found_by(priced):
    keys = [(frozenset(voyage.calls), voyage.days) for voyage in priced.voyages]
    return dict(zip(keys, priced.values, strict=True))


@pytest.mark.parametrize("seed", range(4))
def test_pricing_finds_every_voyage_below_a_value(seed):
    for pricer, request, values in searches(seed):
        below = np.median([0, *values.values()]) + 1
        priced = pricer.search(request._replace(below=below))
        found = found_by(priced)
        assert priced.complete_below == below
        wanted = {key: value for key, value in values.items() if value < below}
        assert {key: found.get(key) for key in wanted} == pytest.approx(wanted)


@pytest.mark.parametrize("seed", range(2))
def test_pricing_finds_only_voyages_that_can_be_sailed(seed):
    instance = unruly(9, seed)
    catalogue = Catalogue(instance)
    for pricer, request, _ in searches(seed):
        for voyage in pricer.search(request).voyages:
            assert any(
                own.vessel_type == voyage.vessel_type
                and own.days <= voyage.days
                and own.cost <= voyage.cost + 1e-6
                for own in catalogue.serving(voyage.calls)
            )


@pytest.mark.parametrize(("count", "width"), [(2, AMPLE), (AMPLE, 3), (1, 0)])
def test_a_search_that_is_cut_short_claims_no_more_than_it_proved(count, width):
    for pricer, request, values in searches(seed=1):
        priced = pricer.search(request._replace(voyages=count, width=width))
        assert priced.least <= min(values.values(), default=math.inf) + 1e-6
        missed = values.keys() - found_by(priced).keys()
        assert all(values[key] >= priced.complete_below - 1e-6 for key in missed)


def branch_and_price(instance):
    """The cost and the bound of the tree alone, with no plan to start from."""
    run = Run(instance, "tree", time_limit=600)
    catalogue = Catalogue(instance)
    tree = branching.Tree(catalogue, run, [0] * len(catalogue.clusters), least_fleet=0)
    tree.grow(until=1)
    assert tree.is_exhausted
    return run.objective, run.bound


@pytest.mark.parametrize(("seed", "rotate"), [(2, False), (6, True)])
def test_the_tree_agrees_with_brute_force(seed, rotate):
    tables = tiny(seed, rotate)
    objective, bound = branch_and_price(wb.load(tables))
    assert objective == pytest.approx(brute_force(tables))
    assert bound <= objective


@pytest.mark.parametrize("seed", [1, 2])
def test_the_tree_agrees_with_the_complete_model_down_to_its_leaves(seed, monkeypatch):
    monkeypatch.setattr(branching, "_FIRST_VOYAGES", 8)
    instance = unruly(5, seed)
    objective, bound = branch_and_price(instance)
    assert_exact(wb.solve(instance, "circulation", time_limit=600), objective)
    assert bound == pytest.approx(objective, rel=1e-7)


def test_unfinished_pricing_still_gives_a_true_bound(monkeypatch):
    catalogue = Catalogue(wb.supply.generate(14, 0, 1))
    voyages = [voyage for platform in range(14) for voyage in catalogue.serving([platform])]

    def bound():
        generator = columns.Columns(Kinds(catalogue), [0], stop=lambda: False)
        limits = generator.whole_range()
        return generator.relax(limits, voyages, enough=math.inf).proof.bound

    exact = bound()
    monkeypatch.setattr(columns, "_WIDTHS", (8,))
    assert 0.5 * exact < bound() < exact


def test_totals_with_a_transfer_each_way_suggest_a_loan_that_the_annealing_keeps():
    catalogue = Catalogue(wb.supply.generate(30, 0, 2))
    kinds = Kinds(catalogue)
    voyages = {(0, 4): 4, (1, 3): 8}  # by port and days, so that six vessels have no idle day
    totals = {
        "hired": np.array([6]),
        "based": np.array([1.6, 2.7]),
        "transfers": np.array([1, 1]),
        "of_kind": np.array([voyages.get((own.waters.port, own.length.days), 0) for own in kinds]),
    }
    fleet = fleet_of(kinds, totals)
    assert fleet.vessels.tolist() == [[3, 3]]
    assert [(out.port, out.destination, days) for out, days in fleet.loans] == [(0, 1, 3)]

    scheduler = Scheduler(catalogue)
    found = scheduler.towards(scheduler.first(0), fleet, np.random.default_rng(0))
    assert found.loans.active.sum() == 1
    run = Run(catalogue.instance, "loan", time_limit=600)
    assert run.offer(scheduler.to_calls(found))


def test_auto_proves_the_fleet_where_voyages_are_too_many_to_list():
    result = wb.solve(wb.supply.generate(30, 0, 1, seed=5), iterations=3, time_limit=600)
    assert result.bound > 6 * 250_000
    assert result.bound <= result.objective


def test_too_few_vessels_are_refuted_where_voyages_are_too_many_to_list():
    instance = wb.supply.generate(30, 0, 1, seed=5)
    vessel_types = instance.tables["vessel_types"].assign(available=5)
    result = wb.solve(instance.replace(vessel_types=vessel_types), iterations=3, time_limit=600)
    assert result.status == "infeasible"
    assert "vessels that are available" in result.notes[0]

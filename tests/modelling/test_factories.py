"""What every public factory promises, on a small instance each."""

import json
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import cvxpy as cp
import highspy
import numpy as np
import pytest

import workbench as wb
from workbench.modelling.rules import labels_of, meaning_of

ROOT = Path(__file__).parents[2]
RELEASED = json.loads((ROOT / "tests" / "released.json").read_text("utf-8"))


def few_customers():
    instance = wb.load("location-fixed-days")
    tables = instance.tables
    return instance.replace(customers=tables["customers"][:4], depots=tables["depots"][:2])


class Case(NamedTuple):
    """A model, with the relaxation and optimum of its first release. Neither may get worse."""

    build: object
    relaxation: float
    optimum: float | None  # None where the proof takes too long


CASES = {
    "supply.voyage_model": Case(lambda: wb.load("supply-transfers"), 410_140.834, 561_984.143),
    "supply.vessel_model": Case(lambda: wb.load("supply-transfers"), 410_140.834, 561_984.143),
    "location.partition_model": Case(few_customers, 22_178, 22_178),
    "location.flexible_model": Case(few_customers, 22_178, 22_178),
    "location.flow_model": Case(few_customers, 17_677.5, None),
    "dispatch.mtz_model": Case(lambda: wb.load("dispatch-santos-4"), 317.54, 322.27),
    "dispatch.fleet_model": Case(lambda: wb.dispatch.generate(4, 2), 373.920, 415.27),
    "tanker.compact_model": Case(lambda: wb.load("tanker-10"), 427_573.475, 518_900.345),
    "tanker.route_model": Case(lambda: wb.tanker.generate(6, 4, 4), 589_890.393, 589_890.393),
    "offtake.compact_model": Case(lambda: wb.load("offtake-6"), 157_432.818, None),
    "products.inventory_model": Case(
        lambda: wb.products.generate(3, vessels=2, days=10), -33_888.109, 39_000
    ),
    "products.arc_cargo_model": Case(
        lambda: wb.products.generate(3, vessels=2, days=10), 38_553.571, 39_000
    ),
}
every_factory = pytest.mark.parametrize("name", CASES)


@cache
def model_of(name):
    problem, factory = name.split(".")
    return getattr(getattr(wb, problem), factory)(CASES[name].build())


def test_no_factory_is_left_out():
    for problem in wb.PROBLEMS:
        factories = [name for name in getattr(wb, problem).__all__ if name.endswith("_model")]
        assert {f"{problem}.{factory}" for factory in factories} <= CASES.keys()


@every_factory
def test_every_part_says_what_it_means(name):
    model = model_of(name)
    for parts in (model.variables, model.constraints, model.costs):
        for key, part in parts.items():
            assert meaning_of(part), key
            assert meaning_of(part) in repr(model)
    for key, rule in model.constraints.items():
        assert rule.shape == () or labels_of(rule) is not None, key


@every_factory
def test_the_manual_names_every_variable_and_rule(name):
    model = model_of(name)
    topic = "fleet" if name == "dispatch.fleet_model" else model.instance.problem
    page = (ROOT / "docs" / f"{topic}.md").read_text("utf-8")
    assert [key for key in [*model.variables, *model.constraints] if f"`{key}`" not in page] == []


@pytest.mark.parametrize("name", RELEASED["models"])
def test_the_released_parts_are_there(name):
    model = model_of(name)
    released = RELEASED["models"][name]
    assert set(released["variables"]) <= model.variables.keys()
    assert set(released["constraints"]) <= model.constraints.keys()
    for variable, columns in released["index"].items():
        assert set(columns) <= set(model.index[variable].columns)
        assert len(model.index[variable]) == model.variables[variable].size


@every_factory
def test_the_relaxation_is_no_weaker_and_has_labelled_duals(name):
    model = model_of(name)
    relaxation = model.relax()
    assert relaxation.objective >= CASES[name].relaxation - 0.001
    for key, rule in model.constraints.items():
        assert np.size(relaxation.duals[key]) == rule.size
        if labels_of(rule) is not None:
            assert list(relaxation.duals[key].index.names) == list(labels_of(rule).columns)


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.optimum])
def test_the_optimum_is_the_same_by_either_way_of_solving(name):
    model = model_of(name)
    optimum = pytest.approx(CASES[name].optimum, abs=0.01)
    assert model.solve().objective == optimum
    assert sum(term.value for term in model.costs.values()) == optimum
    model.problem.solve(cp.HIGHS, mip_rel_gap=0)
    assert model.result().objective == optimum


@every_factory
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_a_written_file_is_the_same_model(name, suffix, tmp_path):
    model = model_of(name)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(model.write(tmp_path / f"model{suffix}")))
    read = highs.getLp()
    assert {re.sub(r"\(.*", "", column) for column in read.col_names_} <= model.variables.keys()
    assert highspy.HighsVarType.kInteger in read.integrality_
    highs.setOptionValue("solve_relaxation", True)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(model.relax().objective)

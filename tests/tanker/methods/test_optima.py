import numpy as np
import pandas as pd
import pytest
from helpers import assert_exact
from tanker_cases import brute_force, tiny, with_spot_price

import workbench as wb


@pytest.mark.parametrize("seed", [*range(6), *range(10, 14)])
def test_all_four_methods_agree_with_brute_force(seed):
    tables = tiny(seed, width=70 if seed < 10 else 15)
    best = brute_force(tables)
    for method in ("auto", "compact", "cuts", "lazy-cuts"):
        assert_exact(wb.solve(tables, method), best)


def test_the_berthing_rules_bind_in_those_instances():
    cases = [tiny(seed) for seed in range(6)]
    binds = [brute_force(tables) > brute_force(tables, berthing=False) + 1e-6 for tables in cases]
    assert sum(binds) >= 4


@pytest.mark.parametrize("seed", range(4))
def test_auto_agrees_with_the_model_where_detours_are_shorter(seed):
    tables = with_spot_price(tiny(seed, cargoes=5), 2_000)
    names = list(tables["sites"]["name"])
    miles = np.random.default_rng(seed).choice([10, 80, 700], (5, 5))
    tables["distances"] = pd.DataFrame(miles, names, names)
    assert_exact(wb.solve(tables), wb.solve(tables, "compact").objective)

"""Every method against costs that are known."""

import math

import pytest
from helpers import assert_exact, frame
from products_cases import DEAR, case, tiny

import workbench as wb
from workbench.products.methods.bound import prove_bound
from workbench.products.methods.periods import coarsened, days_of
from workbench.products.models.data import data_of
from workbench.products.moves import WorkDay
from workbench.solvers.run import Run

PAPER = ("mip", "relax-and-fix", "fix-and-optimize", "coarse-to-fine", "all-pairs")
FINE = {"product": "fine"}


def selling(most, price=20):
    return {
        "rates": [],
        "exports": frame("port product max_t revenue_per_t", ("X", "oil", most, price)),
    }


ON_PAPER = {
    "one voyage": (case(), 70),
    "breaches cost less than a voyage": (case(sink={"penalty": 0.4}), 0.4 * 150),
    "the wrong product": (case(source=FINE), 1_500),
    "regrading": (case(source=FINE, regrades=frame("product serves_as", ("fine", "oil"))), 70),
    "no regrading upwards": (
        case(source=FINE, regrades=frame("product serves_as", ("oil", "fine"))),
        1_500,
    ),
    "capacity: two voyages": (
        case(vessels=[{"capacity_t": 40, "sailing_cost_per_day": 5}]),
        15 + 40,
    ),
    "draft: 10 t short on day 8": (case(access=frame("port max_load_t", ("B", 40))), 70 + 100),
    "air draft: 5 t cannot come off": (
        case(source={"stock_t": 50}, access=frame("port min_load_t", ("B", 5))),
        120,
    ),
    "a barred vessel": (
        case(vessels=[{}, DEAR], access=frame("port vessel allowed", ("B", "V", False))),
        100,
    ),
    "throughput: two days at B": (case(ports={"B": {"throughput_t": 30}}), 80),
    "a closed berth": (
        case(berths=frame("port first_day last_day berths", ("B", 1, 4, 0))),
        70 + 100,
    ),
    "a full tank, and waiting": (
        case(sink={"max_stock_t": 40}, vessels=[{"waiting_cost_per_day": 3}]),
        73,
    ),
    "a limit for some days": (
        case(
            stock_limits=frame(
                "port product first_day last_day min_stock_t", ("B", "oil", 1, 1, 25)
            )
        ),
        120,
    ),
    "cargo aboard": (case(aboard=frame("vessel product quantity_t", ("V", "oil", 50))), 60),
    "ready late": (case(vessels=[{"ready_day": 3}]), 70 + 100),
    "a charter fee": (case(vessels=[{"charter_fee": 45}, DEAR]), 100),
    "a charter for exports only": (case(vessels=[{"international_only": True}, DEAR]), 100),
    "an export, up to its cap": (case(**selling(60)), 520 - 1_200),
    "an export that does not pay": (case(**selling(60, 8)), 0),
    "an export after the horizon": (case(3, **selling(500)), 520 - 2_000),
    "nothing is sold that is not there": (
        case(3, source={"stock_t": 40, "penalty": 0}, sink={"stock_t": 0}, **selling(500)),
        520 - 800,
    ),
}


@pytest.mark.parametrize("name", ON_PAPER)
def test_cases_worked_out_on_paper(name):
    tables, cost = ON_PAPER[name]
    instance = wb.load(tables)
    assert_exact(wb.solve(instance, "mip"), cost)
    assert wb.solve(instance, iterations=25).objective == pytest.approx(cost)  # the search alone


@pytest.mark.parametrize(
    "name", ["regrading", "cargo aboard", "a charter fee", "an export after the horizon"]
)
def test_auto_hands_the_searchs_plan_to_the_model_and_proves_it(name):
    tables, cost = ON_PAPER[name]
    assert_exact(wb.solve(tables), cost)


@pytest.mark.parametrize("seed", range(6))
def test_model_checker_search_and_bound_agree(seed):
    instance = wb.load(tiny(seed))
    model = wb.products.inventory_model(instance)
    exact = model.solve()
    assert_exact(exact, model.objective.value)
    assert_exact(wb.solve(instance), exact.objective)
    assert wb.solve(instance, iterations=25).objective >= exact.objective - 1e-6
    run = Run(instance, "bound", 60)
    prove_bound(data_of(instance), run)
    assert -math.inf < run.bound <= exact.objective + 1e-6


@pytest.fixture(scope="module")
def optimum():
    start = wb.solve("products-small", iterations=100, time_limit=600)
    return wb.solve("products-small", "mip", start=start, time_limit=600)


@pytest.mark.parametrize("method", PAPER)
def test_no_method_beats_the_proved_optimum(method, optimum):
    result = wb.solve("products-small", method, iterations=2, time_limit=600)
    idle = wb.check("products-small", optimum.visits[:1])
    assert optimum.status == "optimal"
    assert wb.check("products-small", result).objective == pytest.approx(result.objective)
    assert optimum.objective - 0.01 <= result.objective < idle.objective / 2
    assert method == "mip" or result.bound is None


def test_fix_and_optimize_never_worsens_a_plan():
    start = wb.solve(tiny(1), "relax-and-fix", block_days=1)
    improved = wb.solve(tiny(1), "fix-and-optimize", start=start, group_size=1)
    assert improved.objective <= start.objective + 1e-9  # costed anew
    poor = frame(
        "vessel site action item quantity",
        ("W", "A", "load", "oil", 9),
        ("W", "B", "discharge", "oil", 9),
    )
    improved = wb.solve(case(vessels=[{}, DEAR]), "fix-and-optimize", start=poor)
    assert improved.objective == pytest.approx(70)
    with pytest.raises(wb.InputError, match="block_days"):
        wb.solve(case(), "relax-and-fix", block_days=0)


def test_periods_add_up_their_days_and_leave_out_the_rest():
    closed = frame("port first_day last_day berths", ("B", 4, 4, 0))
    limits = frame("port product first_day last_day min_stock_t", ("B", "oil", 2, 5, 7))
    tables = case(berths=closed, stock_limits=limits, vessels=[{"ready_day": 2}])
    coarse = coarsened(wb.load(tables), 3)
    assert coarse.untouched_stock[1].tolist() == [30, 0, -30]
    assert coarse.stock_limits.least[1, 1:].tolist() == [7, 0]
    assert coarse.berths[1, 1:].tolist() == [1, 0]
    assert coarse.sailing_days[0, 0].tolist() == [0, 1, 2]
    assert coarse.vessels[0].ready_day == 2
    periods = [WorkDay("V", "A", 2), WorkDay("V", "X", 3)]
    assert sorted(work.day for work in days_of(periods, horizon=8, length=3)) == [4, 5, 6, 9]

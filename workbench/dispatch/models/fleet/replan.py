"""A fleet's replan: vehicle routing with several voyages a vessel, and a price on lateness.

Each vessel follows a chain of moves, from where it stands, through calls, to the base. Hours and
cargo flow along the chain, so each of them has a variable on the moves.
"""

from functools import partial

import cvxpy as cp
import numpy as np
import pandas as pd

from workbench.basics.errors import InputError
from workbench.dispatch.instance import DispatchInstance, expect_fleet
from workbench.dispatch.models.fleet.plans import read_plan, routes_of_plan, start_values
from workbench.dispatch.models.fleet.sets import HOME, NOW, horizon, pending_calls, possible_moves
from workbench.dispatch.models.fleet.situation import Situation
from workbench.modelling import Labelled, Model, Rule, amount, binary, cost, rule

_MOST_PAIRS = 100_000  # of calls, over all vessels
_LONGEST_HORIZON = 1e6  # hours; beyond it, a solver's tolerances would decide the proof
_MOVE = ["vessel", "from", "to", "way"]


def fleet_model(instance: DispatchInstance) -> Model:
    """The fleet's cheapest plan for what is known at hour 0.

    Args:
        instance: A dispatch instance with a table of vessels. Its later requests and breakdowns
            are left out. `LiveFleet.model` gives the same model at a later hour.

    Returns:
        A model whose main variables are `sail` (a vessel's move from call to call), and each
        call's `start` and `late` hours.

    Raises:
        InputError: If it is no such instance, or is too large.
    """
    expect_fleet(instance, "fleet_model", instead="mtz_model")
    events = {name: instance.given_frames[name] for name in ("requests", "breakdowns")}
    known = instance.replace(**{name: own[own["at_hour"] == 0] for name, own in events.items()})
    return replan_model(known, Situation.at_first(known.fleet))


def replan_model(instance: DispatchInstance, situation: Situation) -> Model:
    """The model from wherever the vessels stand. Its cost is the whole plan's, from hour 0."""
    if not situation.working:
        raise InputError("there is nothing to plan, as every vessel is out for good")
    if len(situation.working) * len(situation.pending) ** 2 > _MOST_PAIRS:
        size = f"{len(situation.pending):,} calls and {len(situation.working)} vessels"
        raise InputError(f"{size} are too many for the fleet model; use auto")
    calls = pending_calls(situation)
    moves = possible_moves(situation, calls)
    last_hour = horizon(situation, calls, moves)
    facts = calls.set_index("call")

    sail = binary("sail", moves, _MOVE, "Whether the vessel goes from the one call to the other.")
    leave = amount("leave", moves, _MOVE, "The hour at which it leaves on the move, or 0.")
    ahead = amount("ahead", moves, _MOVE, "The number of calls that it still has to make.")
    loaded = amount("loaded", moves, _MOVE, "The m² that it carries, of cargo loaded from now on.")
    aboard = amount("aboard", moves, _MOVE, "The m² that it carries, of cargo already aboard.")
    start = amount("start", calls, ["call"], "The hour at which the call starts.", lower="opens")
    late = amount("late", calls, ["call"], "The hours by which it starts after it is due.")
    ready = amount(
        "ready",
        calls,
        ["call"],
        "The hour by which its cargo, and that of its voyage's later calls, lies at the base.",
        lower="ready",
    )

    rules = {
        "set_out": each_vessel_sets_out(sail),
        "arrive": arrive_once(sail),
        "go_on": same_vessel_goes_on(sail),
        "count": count_down_the_calls(ahead),
        "count_limit": count_only_where_sailed(ahead, sail, len(calls)),
        "deliver_loaded": deliver_cargo(loaded, facts["to_load_m2"]),
        "deck": fit_the_deck(loaded, sail),
        "deliver_aboard": deliver_cargo(aboard, facts["aboard_m2"]),
        "keep_aboard": keep_cargo_on_its_voyage(aboard, sail),
        "leave_from": leave_when_free(leave, sail),
        "leave_limit": leave_only_where_sailed(leave, sail, last_hour),
        "start_call": start_after_arrival(start, leave, sail),
        "end_call": leave_after_the_call(start, leave, situation.fleet.service_hours),
        "lateness": measure_lateness(late, start, facts["due"]),
    }
    if (
        calls["ready"] > situation.hour
    ).any():  # only in hindsight is cargo known before it is there
        rules["gather"] = wait_for_later_cargo(ready, sail, calls["ready"].max())
        rules["load"] = load_when_ready(start, ready, sail)
    costs = {
        "distance_nm": distance_sailed(sail),
        "lateness_nm": price_of_lateness(late),
        "settled_nm": already_settled(situation),
    }
    return Model(
        instance,
        "fleet",
        variables=[sail, leave, ahead, loaded, aboard, start, late, ready],
        rules=rules,
        costs=costs,
        decode=partial(read_plan, situation),
        encode=lambda plan: start_values(situation, sail, routes_of_plan(situation, plan)),
        complete=last_hour <= _LONGEST_HORIZON,
    )


def _into_calls(moves: Labelled, *by: str) -> Labelled:
    return moves.where(moves["to"] != HOME).sum(*by, call="to")


def _out_of_calls(moves: Labelled, *by: str) -> Labelled:
    return moves.where(moves["from"] != NOW).sum(*by, call="from")


@rule
def each_vessel_sets_out(sail: Labelled) -> Rule:
    """Each vessel makes one move from where it stands, if only to the base."""
    return sail.where(sail["from"] == NOW).sum("vessel") == 1


@rule
def arrive_once(sail: Labelled) -> Rule:
    """One vessel arrives for each call."""
    return _into_calls(sail) == 1


@rule
def same_vessel_goes_on(sail: Labelled) -> Rule:
    """The vessel that arrives for a call is the one that leaves it."""
    return _into_calls(sail, "vessel") == _out_of_calls(sail, "vessel")


@rule
def count_down_the_calls(ahead: Labelled) -> Rule:
    """After a call there is one fewer to make, so no loop of calls is without a vessel."""
    return _into_calls(ahead) - _out_of_calls(ahead) == 1


@rule
def count_only_where_sailed(ahead: Labelled, sail: Labelled, calls: int) -> Rule:
    """Calls lie ahead only on a move that is made, and none on the way home."""
    return ahead <= np.where(sail["to"] == HOME, 0, calls) * sail


@rule
def deliver_cargo(cargo: Labelled, area_m2: pd.Series) -> Rule:
    """A vessel brings to a call that call's cargo, and what it carries straight on."""
    return _into_calls(cargo) - _out_of_calls(cargo.where(cargo["way"] == "direct")) == area_m2


@rule
def fit_the_deck(loaded: Labelled, sail: Labelled) -> Rule:
    """Cargo from the base comes aboard only on a move that loads, and fits the deck."""
    return loaded <= sail["room_m2"] * sail


@rule
def keep_cargo_on_its_voyage(aboard: Labelled, sail: Labelled) -> Rule:
    """Cargo that is aboard stays on its vessel, and is delivered before that goes to the base."""
    return aboard <= sail["aboard_m2"] * sail


@rule
def leave_when_free(leave: Labelled, sail: Labelled) -> Rule:
    """No vessel leaves before it is ready, repaired, and done with its leg or work in hand."""
    return leave >= sail["earliest"] * sail


@rule
def leave_only_where_sailed(leave: Labelled, sail: Labelled, last_hour: float) -> Rule:
    """A move that is not made has no hour."""
    return leave <= last_hour * sail


@rule
def start_after_arrival(start: Labelled, leave: Labelled, sail: Labelled) -> Rule:
    """A call starts once its vessel has sailed there, and has loaded if it went by the base."""
    return start >= _into_calls(leave + sail["hours"] * sail)


@rule
def leave_after_the_call(start: Labelled, leave: Labelled, service_hours: float) -> Rule:
    """A vessel leaves when its call is done."""
    return _out_of_calls(leave) == start + service_hours


@rule
def measure_lateness(late: Labelled, start: Labelled, due: pd.Series) -> Rule:
    """A call is late by the hours from when it is due until it starts."""
    return start - late <= due


@rule
def wait_for_later_cargo(ready: Labelled, sail: Labelled, last_ready: float) -> Rule:
    """A call's voyage also waits for the cargo of the call that follows it directly."""
    between_calls = (sail["way"] == "direct") & (sail["from"] != NOW) & (sail["to"] != HOME)
    follows = sail.where(between_calls).sum("from", "to")
    later_cargo = ready.on(follows, call="to")
    return ready.on(follows, call="from") >= later_cargo - last_ready * (1 - follows)


@rule
def load_when_ready(start: Labelled, ready: Labelled, sail: Labelled) -> Rule:
    """Loading begins once all of the voyage's cargo lies at the base."""
    loads = sail.where(sail["way"] == "load")
    return start >= ready + _into_calls(loads["outbound_hours"] * loads)


@cost
def distance_sailed(sail: Labelled) -> cp.Expression:
    """The length of the moves that are made, in nautical miles."""
    return (sail["distance_nm"] * sail).sum()


@cost
def price_of_lateness(late: Labelled) -> cp.Expression:
    """Each late hour at its price in nautical miles, which is tenfold for a priority request."""
    return (late["late_cost"] * late).sum()


@cost
def already_settled(situation: Situation) -> cp.Expression:
    """The distance and the lateness of the legs and calls that have begun."""
    return cp.Constant(situation.settled.cost)

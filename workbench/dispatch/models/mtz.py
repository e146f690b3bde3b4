"""The paper's model: a travelling salesman's tour with a node for each call.

It rules out loops that miss the base as Miller, Tucker and Zemlin (MTZ) do, by numbering the calls.
"""

from functools import partial

import cvxpy as cp
import numpy as np

from workbench.basics.errors import InputError
from workbench.dispatch.instance import BASE, DispatchInstance, expect_one_vessel
from workbench.dispatch.models.plans import read_plan, start_values
from workbench.dispatch.models.rest import RestOfVoyage
from workbench.dispatch.models.sets import calls_of, possible_legs
from workbench.modelling import Labelled, Model, Rule, amount, binary, cost, rule

_MOST_CALLS = 1_000  # which make a million legs


def mtz_model(instance: DispatchInstance) -> Model:
    """The shortest tour of the planned calls, which a result reports as `static`.

    Args:
        instance: A dispatch instance. Its requests and its planned order are left out.

    Returns:
        A model with the variables `sail` (from a call to a call) and `place` (of a call).

    Raises:
        InputError: If it is no dispatch instance, has a fleet, or has 1,000 calls or more.
    """
    expect_one_vessel(instance, "mtz_model", instead="fleet_model")
    sites = instance.tables["sites"].drop(columns="planned_order", errors="ignore")
    static = instance.replace(sites=sites, requests=None)
    whole_voyage = RestOfVoyage(static.sites.distance, BASE, static.planned_calls)
    return rest_of_voyage_model(static, whole_voyage)


def rest_of_voyage_model(instance: DispatchInstance, rest: RestOfVoyage) -> Model:
    """The model from wherever the vessel lies. The legs from the base then begin there."""
    base = instance.settings["base"]
    calls = calls_of(instance, rest)
    if len(calls) > _MOST_CALLS:
        limit = f"the mtz model takes up to {_MOST_CALLS:,} calls"
        raise InputError(f"{limit}, not {len(calls):,}; use auto")
    legs = possible_legs(instance, rest, calls)

    sail = binary(
        "sail",
        legs,
        ["from", "to", "from_call", "to_call"],
        "Whether the vessel sails from the one call straight to the other.",
    )
    is_base = calls["site"] == base
    place = amount(
        "place",
        calls,
        ["site", "call"],
        "The call's place in the tour, from 0 for the base. Calls in one stay count as one.",
        lower=np.where(is_base, 0, 1),
        upper=np.where(is_base, 0, len(calls) - 1),
    )

    rules = {
        "arrive": arrive_once(sail),
        "leave": leave_once(sail),
        "order": count_places_along_the_tour(sail, place, base),
    }
    costs = {"distance_nm": distance_sailed(sail)}
    return Model(
        instance,
        "mtz",
        variables=[sail, place],
        rules=rules,
        costs=costs,
        decode=partial(read_plan, instance, rest),
        encode=partial(start_values, instance, sail, place),
    )


@rule
def arrive_once(sail: Labelled) -> Rule:
    """The vessel arrives once for each call, and once at the base."""
    return sail.sum(site="to", call="to_call") == 1


@rule
def leave_once(sail: Labelled) -> Rule:
    """The vessel leaves each call once, and the base once."""
    return sail.sum(site="from", call="from_call") == 1


@rule
def count_places_along_the_tour(sail: Labelled, place: Labelled, base: str) -> Rule:
    """A call has a later place than the one before it, so no loop can miss the base.

    For a leg that is not sailed, the right-hand side is too low to bind. The paper's (5).
    """
    between_platforms = sail.where((sail["from"] != base) & (sail["to"] != base))
    place_left = place.on(between_platforms, site="from", call="from_call")
    place_reached = place.on(between_platforms, site="to", call="to_call")
    last_place = place.size - 1
    return place_reached >= place_left + 1 - last_place * (1 - between_platforms)


@cost
def distance_sailed(sail: Labelled) -> cp.Expression:
    """The length of the legs that are sailed, in nautical miles."""
    return (sail["distance_nm"] * sail).sum()

"""The sets of the fleet model: the pending calls, and the moves that lead from call to call.

A move's `way` is `direct`, `load` (by the base, where it loads) or `base` (by the base, without
loading, where that is shorter than direct).
"""

import numpy as np
import pandas as pd

from workbench.basics.arrays import Floats
from workbench.dispatch.instance import BASE
from workbench.dispatch.models.fleet.situation import DECK_NOISE, Situation

# No call has such a name, as each has a number.
NOW = "now"  # where a vessel stands at the replan
HOME = "home"  # the base, after its last call

_CALL_COLUMNS = {
    "call": object,
    "site": int,
    "to_load_m2": float,
    "aboard_m2": float,
    "carrier": object,
    "ready": float,
    "opens": float,
    "due": float,
    "late_cost": float,
}


def pending_calls(situation: Situation) -> pd.DataFrame:
    """A row for each call to plan. Its cargo is still `to_load_m2`, or aboard its `carrier`."""
    fleet = situation.fleet
    rows = []
    for number in situation.pending:
        order = fleet.orders[number]
        carrier = situation.carrier.get(number)
        aboard = 0 if carrier is None else order.area_m2
        to_load = order.area_m2 - aboard
        vessel = None if carrier is None else fleet.vessels[carrier].name
        cargo = (to_load, aboard, vessel, order.ready if to_load else 0)
        late_cost = order.weight * fleet.late_cost_per_hour
        rows.append((order.name, order.site, *cargo, order.opens, order.due, late_cost))
    return pd.DataFrame(rows, columns=list(_CALL_COLUMNS)).astype(_CALL_COLUMNS)


def possible_moves(situation: Situation, calls: pd.DataFrame) -> pd.DataFrame:
    """A row for each vessel, each pair of calls that it could make in turn, and each way between.

    `hours` run from leaving the one to reaching the other, and `outbound_hours` from the start of
    loading. No vessel leaves before `earliest`. `room_m2` is the most cargo from the base that
    the move can carry, and `aboard_m2` the most that was already aboard.
    """
    columns = ["vessel", "from", "to", "way", "distance_nm", "hours", "outbound_hours"]
    columns += ["earliest", "room_m2", "aboard_m2"]
    tables = [_moves_of(situation, vessel, calls)[columns] for vessel in situation.working]
    return pd.concat(tables, ignore_index=True)


def horizon(situation: Situation, calls: pd.DataFrame, moves: pd.DataFrame) -> float:
    """An hour by which all is done, if nobody waits longer than they must."""
    free = [situation.standings[vessel].free for vessel in situation.working]
    last_wait = max([0.0, *free, *calls["opens"], *calls["ready"]])
    longest_ways = moves[moves["to"] != HOME].groupby("to")["hours"].max().sum()
    return float(last_wait + longest_ways + len(calls) * situation.fleet.service_hours)


def _moves_of(situation: Situation, number: int, calls: pd.DataFrame) -> pd.DataFrame:
    fleet = situation.fleet
    vessel = fleet.vessels[number]
    standing = situation.standings[number]
    is_its_own = calls["carrier"].isna() | (calls["carrier"] == vessel.name)
    own = calls[is_its_own & (calls["to_load_m2"] <= vessel.deck_m2)]
    pairs = _pairs(own, standing.site)
    straight = fleet.distance[pairs["from_site"], pairs["to_site"]]
    outbound = fleet.distance[BASE, pairs["to_site"]]
    by_the_base = fleet.distance[pairs["from_site"], BASE] + outbound

    may_return = (pairs["to"] != HOME) & (pairs["to_aboard"] == 0)
    if standing.aboard:
        may_return &= pairs["from"] != NOW
    allowed = {
        "direct": _may_follow_directly(pairs, vessel.deck_m2, bool(standing.aboard)),
        "load": may_return & own["to_load_m2"].any(),
        "base": may_return & (pairs["to_to_load"] == 0) & (by_the_base < straight),
    }
    ways = []
    for way, is_allowed in allowed.items():
        miles = straight if way == "direct" else by_the_base
        loading = fleet.loading_hours if way == "load" else 0
        moves = pairs.assign(
            way=way,
            distance_nm=miles,
            hours=miles / vessel.speed_knots + loading,
            outbound_hours=outbound / vessel.speed_knots + loading,
        )
        ways.append(moves[is_allowed])
    moves = pd.concat(ways, ignore_index=True)

    is_first = moves["from"] == NOW
    goes_on = (moves["way"] == "direct") & (moves["to"] != HOME)
    most_cargo = min(vessel.deck_m2, own["to_load_m2"].sum())
    room = np.where(goes_on & ~is_first, most_cargo - moves["from_to_load"], 0.0)
    reached = standing.free + _least_hours(situation, number, own)
    after_call = np.maximum(reached, own["opens"].to_numpy()) + fleet.service_hours
    earliest = dict(zip(own["call"], after_call, strict=True)) | {NOW: standing.free}
    return moves.assign(
        vessel=vessel.name,
        earliest=moves["from"].map(earliest).astype(float),
        room_m2=np.where(moves["way"] == "load", most_cargo, room),
        aboard_m2=np.where(goes_on, own["aboard_m2"].sum() - moves["from_aboard"], 0.0),
    )


def _pairs(calls: pd.DataFrame, site_now: int) -> pd.DataFrame:
    """Each call or NOW, with each other call or HOME."""
    facts = calls[["call", "site", "to_load_m2", "aboard_m2"]].to_numpy().tolist()
    rows = [
        (*tail, *head)
        for tail in [[NOW, site_now, 0.0, 0.0], *facts]
        for head in [*facts, [HOME, BASE, 0.0, 0.0]]
        if tail[0] != head[0]
    ]
    suffixes = ("", "_site", "_to_load", "_aboard")
    return pd.DataFrame(
        rows, columns=[end + suffix for end in ("from", "to") for suffix in suffixes]
    )


def _may_follow_directly(pairs: pd.DataFrame, deck: float, has_cargo: bool) -> pd.Series:
    """Cargo from the base shares no voyage with cargo that is aboard, and must fit the deck."""
    in_hand = (pairs["from"] == NOW) | (pairs["from_aboard"] > 0)
    is_mixed = in_hand & (pairs["to_to_load"] > 0)
    is_mixed |= (pairs["from_to_load"] > 0) & (pairs["to_aboard"] > 0)
    leaves_cargo = (pairs["from"] == NOW) & (pairs["to"] == HOME) & has_cargo
    fits = pairs["from_to_load"] + pairs["to_to_load"] <= deck + DECK_NOISE
    return fits & ~is_mixed & ~leaves_cargo


def _least_hours(situation: Situation, vessel: int, calls: pd.DataFrame) -> Floats:
    """No call is reached sooner after the vessel is free, whatever it does on the way."""
    fleet = situation.fleet
    sites = [situation.standings[vessel].site, BASE, *calls["site"]]
    miles = fleet.distance[np.ix_(sites, sites)]
    for between in range(len(sites)):  # given distances may be shorter by way of a third site
        miles = np.minimum(miles, miles[:, [between]] + miles[between])
    speed = fleet.vessels[vessel].speed_knots
    after_loading = (miles[0, 1] + miles[1, 2:]) / speed + fleet.loading_hours
    return np.where(calls["to_load_m2"] > 0, after_loading, miles[0, 2:] / speed)

"""The orders of calls that are worth sailing, where platforms close or send cargo back.

The shortest order may then wait for a night, or collect more than the deck has room for. So every
order is kept that no other beats on both days and distance.

They are found by a dynamic programme over subsets of the calls, each a whole number with a bit for
each call. A *label* is one way to make a subset's calls and end at a certain one. Leaving a
platform earlier never makes a vessel later at the next, and what is on deck depends on the subset
alone. So a label can go if another of the same subset and last call is no later and no longer.
"""

from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Floats, Integers
from workbench.shipping.kernels import allocating, inlined
from workbench.supply.instance import AREA_NOISE, HOURS_NOISE, SupplyInstance

_Label = tuple[float, float, int, int]  # its hour, its km, its last call, and the label before it
_IN_PORT = -1  # in place of a call or a label


class Stops(NamedTuple):
    """The platforms as the kernels read them. Each array is by platform, as in `Platform`."""

    site: Integers
    deck_gain: Floats  # m² of backload, less the m² delivered
    call_hours: Floats
    opens: Floats
    open_hours: Floats


class Sailing(NamedTuple):
    """A loaded vessel in port. Hours count from midnight on the voyage's first day."""

    port: int
    loading_starts: float
    leaves: float
    km_per_hour: float
    free_deck_m2: float
    most_days: int


def stops_of(instance: SupplyInstance) -> Stops:
    """Lay an instance's platforms out for `best_orders`."""
    platforms = instance.platforms
    return Stops(
        site=np.array([own.site for own in platforms]),
        deck_gain=np.array([own.backload_m2 - own.visit_m2 for own in platforms], float),
        call_hours=np.array([own.call_hours for own in platforms], float),
        opens=np.array([own.opens for own in platforms], float),
        open_hours=np.array([own.open_hours for own in platforms], float),
    )


@inlined
def call_end(arrival: float, call_hours: float, opens: float, open_hours: float) -> float:
    """When a call ends. It waits for the next opening unless it can end by closing.

    A call that is longer than the opening never ends.
    """
    if open_hours == np.inf:
        return arrival + call_hours
    if call_hours > open_hours + HOURS_NOISE:
        return np.inf
    opened = opens + 24 * np.floor((arrival - opens) / 24)
    if arrival + call_hours <= opened + open_hours + HOURS_NOISE:
        return arrival + call_hours
    return opened + 24 + call_hours


@allocating
def best_orders(
    distance: Floats, stops: Stops, group: Integers, sailing: Sailing, as_given: bool
) -> list[tuple[int, float, Integers]]:
    """The days, the km and the platforms of each order that no other beats. There may be none.

    With `as_given`, only the group's own order is tried, and it may be of any length.
    """
    count = len(group)
    labels = [(sailing.leaves, 0.0, _IN_PORT, _IN_PORT)]
    subsets = count + 1 if as_given else 1 << count  # as given, subset n is the first n calls
    first_label = np.zeros(subsets + 1, np.int64)  # each subset's labels lie together
    deck_gain = np.zeros(subsets)
    for subset in range(1, subsets):
        first_label[subset] = len(labels)
        for last in range(count):
            is_member = last == subset - 1 if as_given else (subset >> last) & 1 == 1
            if not is_member:
                continue
            before = subset - 1 if as_given else subset ^ (1 << last)
            deck_gain[subset] = deck_gain[before] + stops.deck_gain[group[last]]
            if deck_gain[subset] <= sailing.free_deck_m2 + AREA_NOISE:
                parents = range(first_label[before], first_label[before + 1])
                _extend(distance, stops, group, sailing, labels, parents, last)

    first_voyage = len(labels)
    for parent in range(first_label[subsets - 1], first_voyage):
        hour, km, last, _ = labels[parent]
        leg_km = distance[stops.site[group[last]], sailing.port]
        hours = hour + leg_km / sailing.km_per_hour - sailing.loading_starts
        days = max(1.0, np.ceil((hours - HOURS_NOISE) / 24))
        if days <= sailing.most_days:
            _keep(labels, first_voyage, (days, km + leg_km, _IN_PORT, parent))
    voyages = labels[first_voyage:]
    return [(int(own[0]), own[1], _calls_before(labels, own, group)) for own in voyages]


@allocating
def _extend(
    distance: Floats,
    stops: Stops,
    group: Integers,
    sailing: Sailing,
    labels: list[_Label],
    parents: range,
    call: int,
) -> None:
    """Add the labels that go on from these to one more call."""
    rivals_from = len(labels)
    number = group[call]
    back_by = sailing.loading_starts + 24 * sailing.most_days + HOURS_NOISE
    for parent in parents:
        hour, km, last, _ = labels[parent]
        site = sailing.port if last == _IN_PORT else stops.site[group[last]]
        leg_km = distance[site, stops.site[number]]
        arrival = hour + leg_km / sailing.km_per_hour
        end = call_end(
            arrival, stops.call_hours[number], stops.opens[number], stops.open_hours[number]
        )
        if end <= back_by:
            _keep(labels, rivals_from, (end, km + leg_km, call, parent))


@allocating
def _keep(labels: list[_Label], rivals_from: int, label: _Label) -> None:
    """Add a label unless one of its rivals is as good, and drop those that it beats."""
    for place in range(len(labels) - 1, rivals_from - 1, -1):
        rival = labels[place]
        if rival[0] <= label[0] and rival[1] <= label[1]:
            return
        if label[0] <= rival[0] and label[1] <= rival[1]:
            labels[place] = labels[-1]
            labels.pop()
    labels.append(label)


@allocating
def _calls_before(labels: list[_Label], label: _Label, group: Integers) -> Integers:
    calls = np.empty(len(group), np.int64)
    for place in range(len(group) - 1, -1, -1):
        label = labels[label[3]]
        calls[place] = group[label[2]]
    return calls

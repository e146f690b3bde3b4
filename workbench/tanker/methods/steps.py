"""The parts of a step that both searches share: taking cargoes off, and queueing them."""

from typing import NamedTuple

import numpy as np

from workbench.basics.arrays import Flags, Floats, Integers
from workbench.shipping.kernels import allocating, inlined
from workbench.tanker.methods.network import Network
from workbench.tanker.methods.schedule import NO_VESSEL, Schedule, copy_routes, refresh


class Scratch(NamedTuple):
    """The notes of one step."""

    removed: Flags  # by cargo
    changed: Flags  # by vessel
    queue: Integers  # the cargoes to put back
    priority: Floats  # by place in the queue


@allocating
def empty_scratch(cargoes: int, vessels: int) -> Scratch:
    """One in which nothing is noted."""
    removed = np.zeros(cargoes, np.bool_)
    changed = np.zeros(vessels, np.bool_)
    return Scratch(removed, changed, np.zeros(cargoes, np.int64), np.zeros(cargoes))


@inlined
def restore(network: Network, current: Schedule, trial: Schedule, vessels: Flags) -> None:
    """Make these vessels' routes in the trial what they are in the current plan."""
    copy_routes(current, trial, vessels)
    for vessel in range(len(vessels)):
        if vessels[vessel]:
            refresh(network, trial, vessel)


@inlined
def remove(network: Network, schedule: Schedule, scratch: Scratch) -> None:
    """Take the cargoes that are noted as removed off their vessels."""
    for vessel in range(len(schedule.length)):
        if not scratch.changed[vessel]:
            continue
        kept = 0
        for place in range(1, schedule.length[vessel] + 1):
            call = schedule.calls[vessel, place]
            cargo = call % len(schedule.carrier)
            if scratch.removed[cargo]:
                schedule.carrier[cargo] = NO_VESSEL
            else:
                kept += 1
                schedule.calls[vessel, kept] = call
        schedule.length[vessel] = kept
        refresh(network, schedule, vessel)


@inlined
def count_left_before(schedule: Schedule, scratch: Scratch) -> int:
    """The cargoes that no vessel carried even before this step's removals."""
    count = 0
    for cargo in range(len(schedule.carrier)):
        if schedule.carrier[cargo] == NO_VESSEL and not scratch.removed[cargo]:
            count += 1
    return count


@inlined
def enqueue(scratch: Scratch, queued: int, cargo: int, priority: float) -> None:
    """Add to a queue of so many cargoes, keeping the highest priority first."""
    place = queued
    while place > 0 and scratch.priority[place - 1] < priority:
        scratch.queue[place] = scratch.queue[place - 1]
        scratch.priority[place] = scratch.priority[place - 1]
        place -= 1
    scratch.queue[place] = cargo
    scratch.priority[place] = priority

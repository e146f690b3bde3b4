"""Work at a site that closes every day, in many runs at once."""

from collections.abc import Callable

import numpy as np

from workbench.basics.arrays import Floats
from workbench.core.verdict import ROUNDING
from workbench.studies.timetable import Opening

# Takes the hour from which work could begin and its hours, and gives its start and its end.
Work = Callable[[Floats, Floats], tuple[Floats, Floats]]


def while_open(opening: Opening, work: Work, ready: Floats, hours: Floats) -> tuple[Floats, Floats]:
    """The start and the end of a call, which waits until it can end by closing.

    A call that chance makes longer than the opening takes whole openings, until the rest fits one.
    """
    start, end = _in_one_opening(opening, work, ready, np.minimum(hours, opening.hours))
    left = hours - opening.hours
    while (left > ROUNDING).any():
        _, resumed_end = _in_one_opening(opening, work, end, np.clip(left, 0, opening.hours))
        end = np.where(left > ROUNDING, resumed_end, end)
        left = left - opening.hours
    return start, end


def _in_one_opening(
    opening: Opening, work: Work, ready: Floats, hours: Floats
) -> tuple[Floats, Floats]:
    while True:
        start, end = work(ready, hours)
        opened = opening.opens + 24 * np.floor((start - opening.opens + ROUNDING) / 24)
        overruns = end > opened + opening.hours + ROUNDING
        if not overruns.any():
            return start, end
        ready = np.where(overruns, opened + 24, ready)

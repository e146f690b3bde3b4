"""Marking a student's answer to an exercise.

A check is a function of the answer. It returns a sentence on what a right answer shows, and raises
`Wrong` with a hint otherwise.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any, Literal, TypeVar

import numpy as np

from workbench.basics.errors import InputError
from workbench.plots.style import ALERT, MUTED

Check = Callable[[Any], str]
Outcome = Literal["right", "not yet right", "no answer yet"]
Kind = TypeVar("Kind")

_COLOURS: dict[Outcome, str] = {"right": "#117733", "not yet right": ALERT, "no answer yet": MUTED}


class Wrong(Exception):
    """The answer is wrong. The message is a hint that does not give the right one away."""


class _Unanswered(Exception):
    """The student's cell is still as it was handed out."""


@dataclass(frozen=True, repr=False)
class Mark:
    """What a check says of an answer. A notebook shows it as a coloured line."""

    exercise: int
    outcome: Outcome
    comment: str

    def __repr__(self) -> str:
        return f"Exercise {self.exercise}: {self.outcome}. {self.comment}".strip()

    def _repr_html_(self) -> str:
        style = f"border-left: 4px solid {_COLOURS[self.outcome]}; padding: 4px 10px"
        heading = f"<b>Exercise {self.exercise}: {self.outcome}.</b>"
        return f'<div style="{style}">{heading} {escape(self.comment)}</div>'


def marker(*checks: Check) -> Callable[[int, object], Mark]:
    """A lesson's `mark` function, from the checks of its exercises in their order."""

    def mark(exercise: int, answer: object) -> Mark:
        """Say whether this is a right answer to the exercise, and give a hint if it is not."""
        if exercise not in range(1, len(checks) + 1):
            raise InputError(f"this lesson has exercises 1 to {len(checks)}, and no {exercise!r}")
        try:
            return Mark(exercise, "right", checks[exercise - 1](given(answer)))
        except _Unanswered:
            return Mark(exercise, "no answer yet", "")
        except (Wrong, InputError) as hint:
            return Mark(exercise, "not yet right", str(hint))

    return mark


def given(answer: Kind | None) -> Kind:
    """The answer, or what the student's function returned, unless it is still a blank."""
    if answer is None or answer is Ellipsis:
        raise _Unanswered
    return answer


def require(condition: object, hint: str) -> None:
    """Mark the answer as wrong, with this hint, unless the condition holds."""
    if not condition:
        raise Wrong(hint)


def of_kind(answer: object, kind: type[Kind], wanted: str) -> Kind:
    """The answer, if it has this type. `wanted` says in words what the exercise asks for."""
    answer = given(answer)
    if not isinstance(answer, kind):
        raise Wrong(f"The answer should be {wanted}, but its type is {type(answer).__name__}.")
    return answer


def as_function(answer: object) -> Callable[..., Any]:
    """The answer, if it is a function."""
    if not callable(answer):
        raise Wrong("Pass the function itself, with no brackets after its name.")
    return answer


def as_number(answer: object) -> float:
    """The answer as a float, if it is one number of Python's or NumPy's."""
    try:
        number = float(np.asarray(given(answer)).item())
    except (TypeError, ValueError):
        raise Wrong("The answer should be one number.") from None
    require(not math.isnan(number), "The answer should be a number, but it is NaN.")
    return number


def agrees(answer: object, expected: float, within: float = 0.5) -> bool:
    """Whether the answer is this near to the expected number. The default allows rounding."""
    return abs(as_number(answer) - expected) <= within

"""What a problem gives the shared layers. Each instance carries its problem's definition."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any, Generic, TypeVar

from workbench.tables.formats import FileFormat
from workbench.tables.reader import Reader
from workbench.tables.schema import Schema

InstanceT = TypeVar("InstanceT", covariant=True)


@dataclass(frozen=True)
class Wording:
    """How a problem's results are put to a planner.

    Attributes:
        plan: Takes a `Result` that has a plan, and its cost as text. Says what the plan does.
        task: Takes an instance, and gives what completes "No plan can".
        concerns: Takes a `Result` that has a plan. Lists what needs attention beyond its notes.
        handovers: Takes such a result, and gives a remark for the itinerary of some vessels.
        call_columns: Takes such a result, and gives further columns for the itineraries, by
            name. Each has an entry for every row of the visits.
        optimal: The sentence for a plan that is proved best.
        better: What a plan with a lower objective is.
        quantity_unit: That of a call's quantity, as a column's name ends in it.
        has_hours: Whether calls have hours, and not only days.
        headings: Those of the key figures whose names do not explain them.
    """

    plan: Callable[..., str] = lambda result, cost: f"The plan costs {cost}."
    task: Callable[..., str] = lambda instance: "obey every rule"
    concerns: Callable[..., list[str]] = lambda result: []
    handovers: Callable[..., Mapping[str, str]] = lambda result: {}
    call_columns: Callable[..., Mapping[str, list[float]]] = lambda result: {}
    optimal: str = "No plan is cheaper."
    better: str = "cheaper"
    quantity_unit: str = ""
    has_hours: bool = True
    headings: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Problem(Generic[InstanceT]):
    """One of the planning problems.

    Attributes:
        name: The value of the setting `problem`, and the name of the problem's folder.
        schema: Its settings and tables.
        validate: Adds the faults that no single cell shows.
        instance_type: The class of its instances.
        check: The independent checker. It takes an instance and an `Audit`.
        methods: Each takes an instance, a `Run`, and its own options as keywords.
        stress: Its `StressRules`: how its plans are timed, and when one fails. Or a function
            that takes an instance and gives them.
        wording: How its results are put to a planner, or a function that takes an instance and
            gives that.
        obstacles: Takes an instance, and lists the causes that rule out every plan at sight.
        explain: Takes an instance that was proved to have no plan and the `Run`, and notes why.
        remarks: Takes a `Result` that has a plan or a nearest one, and gives notes on it.
        advance: Takes a `Result`, the hours that pass and the new horizon in hours, and gives the
            instance as it then stands. None if the problem keeps no stocks.
        mend: Takes an instance and a `Result` of one like it, and gives as much of that plan as
            the instance allows. None if the problem has no way to.
        file_formats: The published formats of benchmark files that hold its instances.
        least_cost: Takes an instance, and gives a cost that plainly no plan is below, such as 0.
            A weaker bound is raised to it.
    """

    name: str
    schema: Schema
    validate: Callable[[Reader], None]
    instance_type: type[InstanceT]
    check: Callable[..., None]
    methods: Mapping[str, Callable[..., None]]
    stress: Any
    wording: Wording | Callable[..., Wording] = field(default_factory=Wording)
    obstacles: Callable[..., list[str]] = lambda instance: []
    explain: Callable[..., None] = lambda instance, run: None
    remarks: Callable[..., list[str]] = lambda result: []
    advance: Callable[..., InstanceT] | None = None
    mend: Callable[..., list[Any]] | None = None
    file_formats: tuple[FileFormat, ...] = ()
    least_cost: Callable[..., float] = lambda instance: -math.inf

    def __reduce__(self) -> tuple[Callable[[str], object], tuple[str]]:
        # Pickled by reference, as a class is: its parts are code.
        return resolve_name, (f"workbench.{self.name}.problem:PROBLEM",)

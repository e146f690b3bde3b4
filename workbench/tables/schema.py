"""Column declarations, from which validation and the manual's field tables derive."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

from workbench.basics.wording import number

FORMAT = 1  # the newest version of the file format
REQUIRED = object()  # the default of a column that has none
LARGEST = 1e12  # beyond this, solvers lose the digits that tell plans apart

Kind = Literal["text", "number", "integer", "flag", "day", "days", "time", "date", "clock"]


class Row(Protocol):
    """A row of a table that has been read, with an attribute for each declared column."""

    def __getattr__(self, column: str) -> Any: ...


@dataclass(frozen=True)
class Column:
    """A column of a table, or a setting.

    Attributes:
        name: Its header, in lower case and with underscores.
        kind: What a cell holds. A `flag` is yes or no. A `time` is in hours and a `day` is
            counted from 1; either may be written as a date. `days` is a list such as `1 4`.
            A `clock` is a time of day, which is kept as text such as `07:00`.
        meaning: A sentence for the manual, the template and the message that it is missing.
        unit: The unit of a number, if it has one.
        default: The value of an empty cell. None lets the cell stay empty.
        minimum: The least number allowed.
        maximum: The greatest number allowed.
        positive: Whether zero is refused too.
        choices: The only texts allowed, if there is such a list.
        refers: The tables in one of whose `name` columns the value must stand.
        later: Whether it has a default and joined after format 1 was released. At that default
            it does not count as data, so that results recorded before it are still recalled.
        pace: Whether it is a `duration` or a `speed` of sailing or handling. The setting
            `time_margin` lengthens the first kind, and lowers the second.
    """

    name: str
    kind: Kind
    meaning: str
    unit: str = ""
    default: Any = REQUIRED
    minimum: float = 0
    maximum: float = LARGEST
    positive: bool = False
    choices: tuple[str, ...] = ()
    refers: tuple[str, ...] = ()
    later: bool = False
    pace: Literal["duration", "speed"] | None = None

    @property
    def required(self) -> bool:
        """Whether the column must be there, with a value in every row."""
        return self.default is REQUIRED

    @property
    def numeric(self) -> bool:
        """Whether its values are numbers."""
        return self.kind in ("number", "integer", "day", "time")


@dataclass(frozen=True)
class Table:
    """A table of an instance or a plan.

    Attributes:
        name: The name of its CSV file, sheet or DataFrame.
        meaning: A sentence for the manual and the template.
        columns: The columns that are read. Any other gets a warning.
        key: The columns in which no two rows may agree.
        required: Whether the table must be there, and have a row.
        max_rows: A longer table is refused.
        matrix: Whether every further column is named after a site, and holds distances.
    """

    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ("name",)
    required: bool = True
    max_rows: int = 5_000
    matrix: bool = False

    @property
    def columns_by_name(self) -> dict[str, Column]:
        """The columns in their declared order, for looking one up."""
        return {column.name: column for column in self.columns}


@dataclass(frozen=True)
class Schema:
    """All that an instance of one problem may hold, besides `COMMON_SETTINGS`."""

    settings: tuple[Column, ...]
    tables: tuple[Table, ...]


SETTINGS = Table(
    "settings",
    "The problem's name and its scalar options.",
    (
        Column("setting", "text", "Name of the option."),
        Column("value", "text", "Its value.", default=None),
        Column("unit", "text", "The unit of the value.", default=None),
    ),
    key=("setting",),
)

COMMON_SETTINGS = (
    Column("problem", "text", "Which problem the tables describe."),
    Column("format", "integer", "Version of the file format.", default=FORMAT, minimum=1),
    Column("source", "text", "Where the data comes from; shown in reports.", default=None),
    Column("start", "date", "Date and time of hour 0. With it, times may be dates.", default=None),
    Column(
        "avoid",
        "text",
        "Canals and straits that no route may use, such as `Suez, Panama`.",
        default=None,
    ),
    Column(
        "currency",
        "text",
        "Labels money, such as `USD` or `R$`. Nothing is converted.",
        default=None,
    ),
    Column(
        "time_margin",
        "number",
        "Plan with sailing and handling times that are longer by this share.",
        "share",
        0,
        maximum=5,
        later=True,
    ),
)


class Description(NamedTuple):
    """A column's row in a field table."""

    type: str
    unit: str
    default: str
    meaning: str


FIELD_HEADS = Description._fields


def described(column: Column) -> Description:
    """A column's declaration in words, for the manual and the template."""
    if column.required:
        default = "required"
    elif column.default is None:
        default = "empty"
    else:
        default = number(column.default)
    allowed = ", ".join(column.choices) or column.kind
    return Description(allowed, column.unit, default, column.meaning)

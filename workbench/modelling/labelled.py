"""CVXPY vectors whose entries carry pandas labels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NoReturn, TypeAlias, overload

import cvxpy as cp
import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from workbench.basics.arrays import Flags, Floats, Integers
from workbench.basics.errors import InputError
from workbench.basics.wording import listing
from workbench.modelling.labels import (
    as_index,
    column_named,
    first_rows,
    group_numbers,
    look_up,
    matching,
    ones_at,
)
from workbench.modelling.linear import Linear
from workbench.modelling.rules import Rule, with_labels

Data: TypeAlias = "float | pd.Series | Mapping[object, float] | Floats"
Operand: TypeAlias = "Labelled | cp.Expression | Data"


class Labelled:
    """A vector of linear expressions, with a row of a table to describe each entry.

    Arithmetic and comparisons pair entries by label, not by position:

    - If both sides have the same labels, the result has the entries of either side. An entry
      that one side lacks counts as zero.
    - If one side has only some of the other's labels, it is repeated over the other's entries.
    - Data is a number, or a Series whose index is named after the labels. A Series that is a
      factor or a limit needs a value for every entry, and an infinite limit is no limit.

    A comparison gives an ordinary CVXPY constraint.

    Attributes:
        table: A row for each entry. `sum`, `where` and `on` can use any of its columns.
        labels: The names of the columns that tell the entries apart.
    """

    # NumPy and pandas leave an operation to this class, even when they stand on its left.
    __array_ufunc__ = None
    __pandas_priority__ = 10_000

    def __init__(self, linear: Linear, table: pd.DataFrame, labels: Sequence[str]) -> None:
        self.linear = linear
        self.table = table
        self.labels = tuple(labels)

    @cached_property
    def expression(self) -> cp.Expression:
        """The plain CVXPY vector, in the order of `table`."""
        return self.linear.expression()

    @cached_property
    def index(self) -> pd.Index:
        """The labels of the entries, as a pandas index."""
        return as_index(self.table[list(self.labels)])

    @property
    def size(self) -> int:
        """The number of entries."""
        return len(self.table)

    @property
    def value(self) -> pd.Series | None:
        """The value of each entry after a solve, or None if there is no solution."""
        values = self.expression.value if self.size else np.zeros(0)
        return None if values is None else pd.Series(values + 0.0, self.index)

    def __getitem__(self, column: str) -> pd.Series:
        """A column of the table, by label: `sail["cost"] * sail` is what each leg costs."""
        return self.table[column_named(self.table, column)].set_axis(self.index)

    @overload
    def sum(self) -> cp.Expression: ...
    @overload
    def sum(self, *by: str, **renamed: str) -> Labelled: ...
    def sum(self, *by: str, **renamed: str) -> Labelled | cp.Expression:
        """Add up the entries that agree on some columns, which become the labels.

        Args:
            *by: The columns to keep. With none, the result is the total, as a CVXPY scalar.
            **renamed: Further columns to keep, each under a new name. `sail.sum(site="to")` is
                what arrives at each site.

        Raises:
            InputError: If there is no such column. The message lists the real ones.
        """
        sources = {column_named(self.table, name): name for name in by} | renamed
        if not sources:
            return cp.sum(self.linear.mapped(csr_array(np.ones((1, self.size)))).expression())
        columns = self._columns(list(sources.values()))
        groups = group_numbers(columns)
        firsts = first_rows(groups)
        table = _rows_of(dict(zip(sources, columns, strict=True)), firsts)
        adder = ones_at(groups, np.arange(self.size), (len(table), self.size))
        return Labelled(self.linear.mapped(adder), table, list(sources))

    def where(self, mask: pd.Series | Flags | None = None, /, **wanted: object) -> Labelled:
        """Keep some of the entries.

        Args:
            mask: True for each entry to keep, such as `sail["day"] > 3`.
            **wanted: For a column, its value, a list of values, or a function that tests a value.

        Raises:
            InputError: If there is no such column or value. The message lists the real ones.
        """
        kept = np.ones(self.size, bool) if mask is None else self._numbers(mask) != 0
        for name, value in wanted.items():
            kept &= matching(self.table[column_named(self.table, name)], value)
        rows = np.flatnonzero(kept)
        picker = ones_at(np.arange(len(rows)), rows, (len(rows), self.size))
        table = self.table.iloc[rows].reset_index(drop=True)
        return Labelled(self.linear.mapped(picker), table, self.labels)

    def on(self, target: Labelled | pd.DataFrame | pd.Index, /, **columns: str) -> Labelled:
        """Look up the entry for each row of a target, and take zero where there is none.

        Args:
            target: The result's entries: those of another vector, or the rows of a table.
            **columns: For a label, the target's column that holds it, if that has another name.
                `start.on(legs, call="to")` is the start of the call at which each leg ends.
        """
        if isinstance(target, Labelled):
            table = target.table
            labels = target.labels
        else:
            table = target.to_frame(index=False) if isinstance(target, pd.Index) else target
            labels = tuple(table.columns)
        own = self.table[list(self.labels)] if columns else self.table
        sources = {column_named(own, label): column for label, column in columns.items()}
        wanted = [table[column_named(table, sources.get(label, label))] for label in self.labels]
        picker = look_up(wanted, self._columns(self.labels))
        return Labelled(self.linear.mapped(picker), table, labels)

    def shift(self, label: str, steps: int = 1, *, cyclic: bool = False) -> Labelled:
        """Give each entry what it was some steps earlier: `stock.shift("day")` is yesterday's.

        Args:
            label: A label whose values are whole numbers.
            steps: How far to look back. A negative number looks ahead.
            cyclic: Whether the first value follows the last. If not, zero lies beyond the ends.
        """
        label = column_named(self.table[list(self.labels)], label)
        column = self.table[label]
        if self.size and not pd.api.types.is_numeric_dtype(column):
            raise InputError(f"shift needs a label that counts, such as a day; '{label}' does not")
        earlier = column - steps if self.size else column
        if cyclic and self.size:
            earlier = column.min() + (earlier - column.min()) % (column.max() - column.min() + 1)
        wanted = [earlier if name == label else self.table[name] for name in self.labels]
        return self._mapped(look_up(wanted, self._columns(self.labels)))

    def __add__(self, other: Operand) -> Labelled:
        left, right = self._paired(self._as_labelled(other))
        return Labelled(left.linear + right.linear, left.table, left.labels)

    def __radd__(self, other: Operand) -> Labelled:
        return self + other

    def __neg__(self) -> Labelled:
        return self * -1

    def __sub__(self, other: Operand) -> Labelled:
        return self + -self._as_labelled(other)

    def __rsub__(self, other: Operand) -> Labelled:
        return -self + other

    def __mul__(self, factor: Data) -> Labelled:
        if isinstance(factor, Labelled | cp.Expression):
            raise InputError("a product of variables is not linear; multiply by data alone")
        entries, factors = self._with_numbers(factor)
        entries._refuse(np.isinf(factors), "the factor is infinite")
        return Labelled(entries.linear.scaled(factors), entries.table, entries.labels)

    def __rmul__(self, factor: Data) -> Labelled:
        return self * factor

    def __truediv__(self, divisor: Data) -> Labelled:
        entries, divisors = self._with_numbers(divisor)
        return entries * (1 / divisors)

    def __le__(self, other: Operand) -> Rule:
        excess = self._difference(other)
        excess = excess.where(excess.linear.constant != -np.inf)
        return with_labels(excess._finite() <= 0, excess.table, excess.labels)

    def __ge__(self, other: Operand) -> Rule:
        excess = self._difference(other)
        excess = excess.where(excess.linear.constant != np.inf)
        return with_labels(excess._finite() >= 0, excess.table, excess.labels)

    def __eq__(self, other: Operand) -> Rule:
        excess = self._difference(other)
        return with_labels(excess._finite() == 0, excess.table, excess.labels)

    def __array__(self, *_arguments: object, **_options: object) -> NoReturn:
        raise InputError(
            "CVXPY and NumPy know no labels: put the labelled side on the left, "
            "or pass them its `.expression`"
        )

    def __repr__(self) -> str:
        return f"<{self.size:,} labelled entries, by {listing(list(self.labels))}>"

    def _columns(self, names: Sequence[str]) -> list[pd.Series]:
        return [self.table[column_named(self.table, name)] for name in names]

    def _mapped(self, matrix: csr_array) -> Labelled:
        return Labelled(self.linear.mapped(matrix), self.table, self.labels)

    def _as_labelled(self, other: Operand) -> Labelled:
        """Any operand as a labelled vector. One with no labels takes those of this vector."""
        if isinstance(other, Labelled):
            return other
        if isinstance(other, pd.Series | Mapping):
            return self._labelled_data(pd.Series(other))
        if isinstance(other, cp.Expression):
            shape = other.shape
            linear = Linear.of(other)
        else:
            numbers = np.asarray(other, float)
            numbers = numbers if numbers.ndim else np.full(self.size, numbers)
            shape = numbers.shape
            linear = Linear({}, numbers.ravel())
        if shape == ():
            linear = linear.mapped(csr_array(np.ones((self.size, 1))))
        elif shape != (self.size,):
            raise InputError(f"cannot pair {self.size:,} entries with an array of shape {shape}")
        return Labelled(linear, self.table, self.labels)

    def _labelled_data(self, data: pd.Series) -> Labelled:
        linear = Linear({}, data.to_numpy(float))
        if "index" in vars(self) and data.index.is_(self.index):  # a column of its own table
            return Labelled(linear, self.table, self.labels)
        names = list(data.index.names)
        if names == [None] and len(self.labels) == 1 and not isinstance(data.index, pd.RangeIndex):
            names = list(self.labels)
        if None in names:
            own = listing(list(self.labels))
            raise InputError(f"the index of a Series must be named after labels, such as {own}")
        return Labelled(linear, data.index.to_frame(index=False).set_axis(names, axis=1), names)

    def _paired(self, other: Labelled) -> tuple[Labelled, Labelled]:
        """Both sides of an operation, on the same entries."""
        if other.table is self.table:
            return self, other
        if set(other.labels) == set(self.labels):
            return self._joined(other)
        if set(other.labels) <= set(self.table.columns):
            return self, other.on(self)
        if set(self.labels) <= set(other.table.columns):
            return self.on(other), other
        own, others = (listing(list(side.labels)) for side in (self, other))
        raise InputError(f"cannot pair entries by {own} with entries by {others}; use sum or on")

    def _joined(self, other: Labelled) -> tuple[Labelled, Labelled]:
        """Both sides on the entries of either, this side's first."""
        own = {label: self.table[label] for label in self.labels}
        others = {label: other.table[label] for label in self.labels}
        groups = group_numbers(list(own.values()), list(others.values()))
        firsts = first_rows(groups)
        table = _rows_of(own, firsts[firsts < self.size])
        if len(firsts) > len(table):
            further = _rows_of(others, firsts[firsts >= self.size] - self.size)
            table = pd.concat([table, further], ignore_index=True) if len(table) else further
        sides = []
        for side, rows in ((self, groups[: self.size]), (other, groups[self.size :])):
            if np.bincount(rows).max(initial=0) > 1:
                names = listing(list(self.labels))
                raise InputError(f"several entries have the same {names}; sum them first")
            placer = ones_at(rows, np.arange(side.size), (len(table), side.size))
            sides.append(Labelled(side.linear.mapped(placer), table, self.labels))
        return sides[0], sides[1]

    def _with_numbers(self, data: Data) -> tuple[Labelled, Floats]:
        """This vector, repeated if the data has further labels, and the data for each entry."""
        given = self._as_labelled(data)
        if set(given.labels) <= set(self.table.columns):
            return self, self._numbers(given)
        entries = self.on(given)
        return entries, entries._numbers(data)

    def _numbers(self, data: Operand | Flags) -> Floats:
        """The data's value for each entry. Raises InputError if it lacks one."""
        given = self._as_labelled(data)
        values = given.linear.constant
        if given.table is not self.table:
            picker = look_up(self._columns(given.labels), given._columns(given.labels))
            values = np.where(picker.sum(axis=1) > 0, picker @ values, np.nan)
        self._refuse(np.isnan(values), "the data has no value")
        return values

    def _difference(self, other: Operand) -> Labelled:
        if isinstance(other, pd.Series | Mapping):
            self._with_numbers(other)  # a missing limit is a slip, not a zero
        return self - other

    def _finite(self) -> cp.Expression:
        self._refuse(~np.isfinite(self.linear.constant), "the data is not a finite number")
        return self.expression

    def _refuse(self, faulty: Flags, cause: str) -> None:
        if faulty.any():
            row = self.table.iloc[int(faulty.argmax())]
            place = ", ".join(f"{label} {row[label]}" for label in self.labels)
            raise InputError(f"{cause} for {place}")


def _rows_of(columns: Mapping[str, pd.Series], rows: Integers) -> pd.DataFrame:
    """A table of some rows of these columns. It is much quicker than `iloc`."""
    return pd.DataFrame({name: own.array[rows] for name, own in columns.items()}, copy=False)

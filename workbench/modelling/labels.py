"""Finding, grouping and matching the rows of tables by their labels."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from workbench.basics.arrays import Flags, Integers
from workbench.basics.errors import InputError, closest
from workbench.basics.wording import listing

_MOST_LISTED = 20  # of the real labels, in the message about a wrong one


def not_known(what: str, wrong: object, real: Iterable[object]) -> str:
    """Say that a name is not known, with the likely one and the real ones."""
    names = [str(name) for name in real]
    match = closest(str(wrong), names)
    hint = f"did you mean '{match}'? There are" if match and match != wrong else "there are"
    return f"unknown {what} {wrong!r}; {hint}: {listing(names, _MOST_LISTED) or 'none'}"


def column_named(table: pd.DataFrame, name: str) -> str:
    """The column that a name means. `from_` means `from`, which Python keeps for itself."""
    for spelling in (name, str(name).removesuffix("_")):
        if spelling in table.columns:
            return spelling
    raise InputError(not_known("label", name, table.columns))


def matching(column: pd.Series, wanted: object) -> Flags:
    """Which entries have the wanted value, one of several, or one that a function accepts."""
    if callable(wanted):
        return np.array([bool(wanted(value)) for value in column], bool)
    is_categorical = isinstance(column.dtype, pd.CategoricalDtype)
    real = dict.fromkeys(column.cat.categories if is_categorical else column.unique())
    holds_tuples = isinstance(wanted, tuple) and any(isinstance(value, tuple) for value in real)
    if isinstance(wanted, Collection) and not isinstance(wanted, str) and not holds_tuples:
        values = list(wanted)
    else:
        values = [wanted]
    for value in values:
        if value not in real:
            raise InputError(not_known(str(column.name), value, real))
    return column.isin(values).to_numpy()


def group_numbers(*tables: Sequence[pd.Series]) -> Integers:
    """Number the distinct rows of some tables, one after the other, as they first appear.

    Each table is given as its columns, in the same order.
    """
    numbers = np.zeros(sum(len(columns[0]) for columns in tables), np.int64)
    for parts in zip(*tables, strict=True):
        codes, distinct = _value_numbers(parts)
        numbers = pd.factorize(numbers * distinct + codes)[0]
    return numbers


def _value_numbers(parts: Sequence[pd.Series]) -> tuple[Integers, int]:
    """Number the values of columns that may differ in type, and count the distinct ones."""
    known: dict[object, int] = {}
    numbers = []
    for part in parts:
        codes, values = pd.factorize(part.array)  # of a Series, it would make an Index
        own = [known.setdefault(value, len(known)) for value in values.tolist()]
        own.append(known.setdefault(None, len(known)))  # pandas gives a missing value the last
        numbers.append(np.array(own, np.int64)[codes])
    return np.concatenate(numbers), len(known)


def first_rows(groups: Integers) -> Integers:
    """The row in which each group first appears."""
    return np.unique(groups, return_index=True)[1]


def look_up(wanted: Sequence[pd.Series], among: Sequence[pd.Series]) -> csr_array:
    """A row for each wanted label, with a 1 where it stands among the others, if it does."""
    size = len(among[0])
    groups = group_numbers(among, wanted)
    if size and groups[size - 1] != size - 1:
        names = listing([str(column.name) for column in among])
        raise InputError(f"several entries have the same {names}; sum them first")
    places = groups[size:]
    found = np.flatnonzero(places < size)
    return ones_at(found, places[found], (len(places), size))


def ones_at(rows: Integers, columns: Integers, shape: tuple[int, int]) -> csr_array:
    """A sparse matrix with ones in these places."""
    return csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)


def as_index(table: pd.DataFrame) -> pd.Index:
    """A table's rows as a pandas index, with a level for each column."""
    if len(table.columns) == 1:
        return pd.Index(table.iloc[:, 0], tupleize_cols=False)
    factors = [pd.factorize(table[name]) for name in table.columns]
    return pd.MultiIndex(
        levels=[pd.Index(values, tupleize_cols=False) for _, values in factors],
        codes=[codes for codes, _ in factors],
        names=table.columns,
        verify_integrity=False,
    )

"""A vector of linear expressions, held as one sparse matrix for each CVXPY variable in it.

Sums and look-ups multiply those matrices at once, so CVXPY gets one product for each variable
however many steps made the expression. It compiles that far faster than a deep tree of products.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array, eye_array

from workbench.basics.arrays import Floats


class Term(NamedTuple):
    """`matrix @ vector`."""

    matrix: csr_array
    vector: cp.Expression


@dataclass(frozen=True, eq=False)
class Linear:
    """The sum of some terms and a constant."""

    terms: dict[int, Term]  # by the identity of the vector
    constant: Floats

    @classmethod
    def of(cls, expression: cp.Expression) -> Self:
        """A CVXPY vector as it stands, or a scalar as a vector with one entry."""
        vector = expression if expression.ndim else cp.reshape(expression, (1,), order="C")
        term = Term(eye_array(vector.size, format="csr"), vector)
        return cls({id(expression): term}, np.zeros(vector.size))

    def mapped(self, matrix: csr_array) -> "Linear":
        """`matrix @ self`."""
        terms = {key: Term(matrix @ own, vector) for key, (own, vector) in self.terms.items()}
        return Linear(terms, matrix @ self.constant)

    def scaled(self, factors: Floats) -> "Linear":
        """Each entry times its factor."""
        terms = {}
        for key, (own, vector) in self.terms.items():
            matrix = own.copy()
            matrix.data = own.data * np.repeat(factors, np.diff(own.indptr))
            matrix.eliminate_zeros()
            terms[key] = Term(matrix, vector)
        constant = np.multiply(factors, self.constant, np.zeros(len(factors)), where=factors != 0)
        return Linear(terms, constant)

    def __add__(self, other: "Linear") -> "Linear":
        terms = dict(self.terms)
        for key, (matrix, vector) in other.terms.items():
            terms[key] = Term(terms[key].matrix + matrix if key in terms else matrix, vector)
        return Linear(terms, self.constant + other.constant)

    def expression(self) -> cp.Expression:
        """The same as a CVXPY vector."""
        expression = cp.Constant(self.constant)
        for matrix, vector in self.terms.values():
            if min(matrix.shape) > 0:
                expression = matrix @ vector + expression
        return expression

"""The CVXPY models of `dispatch`, and the sets that they are built on."""

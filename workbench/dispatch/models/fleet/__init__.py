"""The CVXPY model of a fleet's replan, and the situation that it is built on."""

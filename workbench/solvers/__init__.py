"""The bridge from CVXPY to the solvers, and what every solution method shares. Nothing else imports a solver."""

"""The methods for a fleet. `auto.py` is the way in, and `planner.py` makes each replan."""

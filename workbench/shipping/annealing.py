"""The rules of simulated annealing and its random draws, for the searches' kernels.

A search accepts a plan that is worse than its current one by chance: the more readily, the
smaller the loss and the higher the temperature. The temperature falls as the search goes on.
"""

import numpy as np

from workbench.shipping.kernels import allocating, inlined


@inlined
def below(count: int) -> int:
    """A random whole number from 0 to `count` - 1."""
    return int(np.random.random() * count)


@allocating
def acceptance_limit(current_cost: float, temperature: float) -> float:
    """Draw the cost below which the next plan is accepted (the Metropolis rule)."""
    return current_cost - temperature * np.log(1 - np.random.random())


@allocating
def cooled(temperature: float, final_share: float, step: int, steps: int) -> float:
    """The temperature at a step, as it falls geometrically to `final_share` of the first."""
    return temperature * final_share ** (step / (steps + 1))

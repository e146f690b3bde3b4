"""What follows from the data alone: the sizes, numbers and times of calls, a floor on the cost, and dead ends."""

import numpy as np

from workbench.offtake.instance import OfftakeInstance
from workbench.offtake.network import Network, network
from workbench.wording import number


def overflow(net: Network) -> np.ndarray:
    """What each platform must give up so as not to top out; negative if it has room to spare."""
    return net.rate * net.horizon - net.room


def largest_call(net: Network) -> np.ndarray:
    """By site. A lift is limited by the vessels that may berth, and by the tank with what is produced meanwhile."""
    n = len(net.rate)
    slowed = (1 - net.rate * net.per_m3[:n]).clip(1e-9)
    tank = (net.spare + net.room + net.rate * net.service[:n]) / slowed
    lifted = np.minimum(tank, (net.capacity[:, None] * (net.limit[:, :n] >= 0)).max(axis=0))
    return np.r_[lifted, net.limit[:, n:].max(axis=0)].clip(1e-9)


def first_arrival(net: Network) -> np.ndarray:
    """By vessel and site, the earliest start of a call; infinite where the vessel is barred."""
    hours = net.ready[:, None] + net.least_miles[net.start, : len(net.fee)] / net.speed[:, None]
    return np.where(net.limit >= 0, np.maximum(hours, net.opens), np.inf)


def least_volume(net: Network) -> np.ndarray:
    lifted = np.maximum(overflow(net), net.demand.sum(axis=1) - net.aboard.sum(axis=0))
    return np.r_[lifted.clip(0), net.demand.sum(axis=0)]


def least_calls(net: Network) -> np.ndarray:
    return np.ceil(least_volume(net) / largest_call(net) - 1e-7).clip(0, 1e6).astype(int)


def most_calls(net: Network) -> np.ndarray:
    """No plan has more calls at a site: there is neither the time nor the crude."""
    by_time = net.berths * (1 + np.floor((net.closes - first_arrival(net).min(axis=0)) / net.service + 1e-7))
    volume = np.r_[net.spare + net.rate * net.horizon, net.demand.sum(axis=0)]
    by_volume = np.where(net.min_lot > 0, np.floor(volume / net.min_lot.clip(1e-9) + 1e-7), np.inf)
    return np.minimum(by_time, by_volume).clip(0, 1e6).astype(int)


def cost_floor(net: Network) -> float:
    """The fees of the fewest calls, and each m³ that must be lifted carried straight in a full, cheap vessel."""
    n = len(net.rate)
    volumes = (net.demand - net.aboard.sum(axis=0)[:, None]).clip(0)
    laden = (volumes * net.least_miles[:n, n : len(net.fee)]).sum() * (net.per_mile / net.capacity).min()
    return float(least_calls(net) @ net.fee + laden)


def obstacles(instance: OfftakeInstance) -> list[str]:
    net, names, found = network(instance), instance.sites.names, []
    n, reached = len(net.rate), first_arrival(net)
    for p in range(n):
        tops, first = net.room[p] / net.rate[p], reached[:, p].min()
        if tops < net.horizon - 1e-6 and first > min(tops, net.closes[p]) + 1e-6:
            cause = f"no vessel can start a lift before hour {first:.1f}" if first < np.inf else "no vessel may berth"
            found.append(f"{names[p]} tops out at hour {tops:.1f}: {cause}.")
        short = net.demand[p].sum() - net.aboard[:, p].sum() - net.spare[p] - net.rate[p] * net.horizon
        if short > 1e-3:
            found.append(f"The demand for {names[p]} is {number(short)} m³ more than there is within the horizon.")
        for t in np.flatnonzero(net.demand[p]):
            lifts = reached[:, p] + net.service[p] + net.least_miles[p, n + t] / net.speed
            able = (np.maximum(lifts, reached[:, n + t]) <= net.closes[n + t] + 1e-6).any()
            if (short := net.demand[p, t] - net.aboard[:, p].sum()) > 1e-3 and not able:
                lacks = f"{names[n + t]} will lack {number(short)} m³ of {names[p]}"
                found.append(f"{lacks}: no vessel can berth at both in time.")
    return found

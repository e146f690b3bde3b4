"""Tiny supply instances under the operating rules, and their optima by brute force."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pandas as pd
from helpers import frame, partitions

RULES = (
    "opening",
    "service",
    "backload",
    "loading_starts",
    "bulk",
    "names",
    "max_voyage_days",
    "max_calls",
)
PORTS = ["A", "B"]
PLATFORMS = ["P", "Q", "R", "S"]
HOURS_PER_M2 = 0.01  # to load, and to unload


def operated(seed, rules=RULES):
    """Four platforms, whose distances are neither symmetric nor metric. Only `rules` apply."""
    rng = np.random.default_rng(seed)
    sites = PORTS + PLATFORMS
    distance = rng.integers(10, 130, (len(sites), len(sites))).astype(float)
    most_days = int(rng.choice([1, 2, 2]))
    distance[: len(PORTS)] += 90 if most_days == 1 else 260
    np.fill_diagonal(distance, 0)
    opens = rng.integers(0, 24, 4)
    closes = (opens + rng.integers(11, 14, 4)) % 24
    limits = {"max_voyage_days": most_days, "max_calls": 2}
    tables = {
        "settings": {
            "problem": "supply",
            "cycle_days": int(rng.integers(3, 5)),
            "rotate": bool(seed % 2),
            **{name: limit for name, limit in limits.items() if name in rules},
        },
        "ports": pd.DataFrame(
            {"name": PORTS, "setup_hours": 1, "loading_hours_per_m2": HOURS_PER_M2}
        ),
        "platforms": pd.DataFrame(
            {
                "name": PLATFORMS,
                "frequency": [2, 1, 1, 1],
                "demand_m2": rng.integers(40, 230, 4),
                "days": [None, "1 2", "1 3", "1"],
                "port": ["A", "A", "A", rng.choice(PORTS)],
                "unloading_hours_per_m2": HOURS_PER_M2,
            }
        ),
        "vessel_types": frame(
            "name deck_m2 speed_knots fixed_cost cost_per_km",
            ("Big", 600, 10, 3000, 3),
            ("Small", 380, 13, rng.choice([200, 2000]), 2),
        ),
        "distances": pd.DataFrame(distance, sites, sites),
    }
    columns = {
        ("opening", "platforms", "opens"): [f"{hour:02d}:00" for hour in opens],
        ("opening", "platforms", "closes"): [f"{hour:02d}:00" for hour in closes],
        ("service", "platforms", "service_hours"): rng.integers(1, 6, 4),
        ("backload", "platforms", "backload_m2"): rng.integers(0, 330, 4),
        ("loading_starts", "ports", "loading_starts"): rng.permutation(["01:00", "22:00"]),
    }
    for (rule, table, column), values in columns.items():
        if rule in rules:
            tables[table][column] = values
    if "bulk" in rules:
        needs = [(name, "diesel", rng.integers(50, 200)) for name in PLATFORMS]
        tanks = [("Big", "diesel", 400), ("Big", "mud", 100), ("Small", "diesel", 300)]
        tables["bulk_demands"] = frame("platform commodity volume_m3", *needs, ("R", "mud", 90))
        tables["bulk_tanks"] = frame("vessel_type commodity capacity_m3", *tanks)
    if "names" in rules:
        tables["vessels"] = frame("name vessel_type", ("Tern", "Small"))
    return tables


class BruteForce:
    """Tries every pattern, grouping, order, vessel type, and choice of the voyage after each."""

    def __init__(self, tables):
        self.tables = tables
        self.settings = tables["settings"]
        self.cycle = self.settings["cycle_days"]
        self.platforms = {row["name"]: row for row in tables["platforms"].to_dict("records")}
        self.types = {row["name"]: row for row in tables["vessel_types"].to_dict("records")}
        self.km = tables["distances"].stack().to_dict()
        self.day_begins = {
            port["name"]: int(port.get("loading_starts", "00")[:2])
            for port in tables["ports"].to_dict("records")
        }
        self.voyages = cache(self.voyages)
        self.fleet_cost = cache(self.fleet_cost)

    def optimum(self):
        best = math.inf
        for groups in self.groupings():
            for chosen in product(*(self.voyages(group) for _, group in groups)):
                cost = sum(sailing_cost for *_, sailing_cost in chosen)
                for name in self.types:
                    slots = [
                        (port, day, days)
                        for (day, _), (own, port, days, _) in zip(groups, chosen, strict=True)
                        if own == name
                    ]
                    cost += self.fleet_cost(name, tuple(sorted(slots))) if cost < best else 0
                best = min(best, cost)
        return best

    def groupings(self):
        for chosen in product(*map(self.patterns, self.platforms.values())):
            due = [
                [name for name, days in zip(self.platforms, chosen, strict=True) if day in days]
                for day in range(1, self.cycle + 1)
            ]
            for by_day in product(*map(partitions, due)):
                yield [(day, tuple(group)) for day, own in enumerate(by_day) for group in own]

    def patterns(self, platform):
        if isinstance(platform["days"], str):
            return [(int(day),) for day in platform["days"].split()]
        pairs = combinations(range(1, self.cycle + 1), 2)
        return [pair for pair in pairs if abs(self.cycle - 2 * (pair[1] - pair[0])) <= 1]

    def voyages(self, group):
        """The type, port, days and cost of the cheapest order for each type and length."""
        port, *others = {self.platforms[name]["port"] for name in group}
        if others or len(group) > self.settings.get("max_calls", math.inf):
            return []
        cheapest = {}
        for name, order in product(self.types, permutations(group)):
            days = self.days(self.types[name], port, order)
            if self.fits(name, order) and days <= self.settings.get("max_voyage_days", math.inf):
                km = sum(self.km[leg] for leg in pairwise([port, *order, port]))
                cost = km * self.types[name]["cost_per_km"]
                cheapest[name, port, days] = min(cost, cheapest.get((name, port, days), cost))
        return [(*voyage, cost) for voyage, cost in cheapest.items()]

    def share(self, name, column):
        return self.platforms[name].get(column, 0) / self.platforms[name]["frequency"]

    def fits(self, vessel_type, order):
        for made in range(len(order) + 1):
            aboard = sum(self.share(name, "demand_m2") for name in order[made:])
            aboard += sum(self.share(name, "backload_m2") for name in order[:made])
            if aboard > self.types[vessel_type]["deck_m2"]:
                return False
        if "bulk_demands" not in self.tables:
            return True
        room = {"diesel": 0, "mud": 0}
        for owner, commodity, volume in self.tables["bulk_tanks"].to_numpy():
            room[commodity] += volume if owner == vessel_type else 0
        for name, commodity, volume in self.tables["bulk_demands"].to_numpy():
            room[commodity] -= volume / self.platforms[name]["frequency"] if name in order else 0
        return min(room.values()) >= 0

    def days(self, vessel_type, port, order):
        speed = 1.852 * vessel_type["speed_knots"]
        cargo = sum(self.share(name, "demand_m2") for name in order)
        clock = self.day_begins[port] + 1 + HOURS_PER_M2 * cargo
        for before, name in pairwise([port, *order]):
            platform = self.platforms[name]
            handled = self.share(name, "demand_m2") + self.share(name, "backload_m2")
            hours = platform.get("service_hours", 0) + HOURS_PER_M2 * handled
            clock += self.km[before, name] / speed
            if "opens" in platform:
                opens = int(platform["opens"][:2]) - 24
                closes = opens + (int(platform["closes"][:2]) - opens) % 24
                while max(clock, opens) + hours > closes:
                    opens += 24
                    closes += 24
                clock = max(clock, opens)
            clock += hours
        return math.ceil((clock + self.km[order[-1], port] / speed - self.day_begins[port]) / 24)

    def fleet_cost(self, name, slots):
        successors = permutations(range(len(slots)))
        return min(self.chain_cost(self.types[name], slots, order) for order in successors)

    def chain_cost(self, vessel_type, slots, successor):
        """Vessels and transfers, if the vessel of each slot goes on to its successor."""
        gaps = []
        transfer_km = 0
        for (port, day, days), following in zip(slots, successor, strict=True):
            next_port, next_day, _ = slots[following]
            if next_port != port:
                km = self.km[port, next_port]
                arrival = self.day_begins[port] + km / (1.852 * vessel_type["speed_knots"])
                days += max(1, math.ceil((arrival - self.day_begins[next_port]) / 24))
                transfer_km += km
            gaps.append(days + (next_day - day - days) % self.cycle)
        vessels = sum(gaps) // self.cycle
        if vessels > 1 and "vessels" in self.tables and vessel_type["name"] == "Small":
            return math.inf
        for first in [] if self.settings["rotate"] else successor:
            days = gaps[first]
            slot = first
            while (slot := successor[slot]) != first:
                days += gaps[slot]
            if days != self.cycle:
                return math.inf
        return transfer_km * vessel_type["cost_per_km"] + vessels * vessel_type["fixed_cost"]

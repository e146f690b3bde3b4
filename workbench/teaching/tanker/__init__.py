"""The tanker lesson's instances, routes, pictures and marking."""

from workbench.teaching.tanker.exercises import CARGO_PRICES, PRICED_ROUTES, VESSEL_RENTS, mark
from workbench.teaching.tanker.instances import SPOT_PRICE, sailing_hours, three_weeks, tiny
from workbench.teaching.tanker.pictures import draw
from workbench.teaching.tanker.routes import all_routes, follow, matrices, on_time_routes, plan

__all__ = [
    "CARGO_PRICES",
    "PRICED_ROUTES",
    "SPOT_PRICE",
    "VESSEL_RENTS",
    "all_routes",
    "draw",
    "follow",
    "mark",
    "matrices",
    "on_time_routes",
    "plan",
    "sailing_hours",
    "three_weeks",
    "tiny",
]

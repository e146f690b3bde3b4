"""Rerouting supply vessels in real time: one (Kovalski, 2019), or a fleet."""

from workbench.dispatch.figures import decision_map, simulation_chart
from workbench.dispatch.fleet_charts import decision_chart, deck_chart
from workbench.dispatch.generate import generate
from workbench.dispatch.instance import DispatchInstance
from workbench.dispatch.live import Decision, LiveVoyage
from workbench.dispatch.live_fleet import LiveFleet
from workbench.dispatch.methods.fleet.decisions import FleetDecision
from workbench.dispatch.models.fleet.replan import fleet_model
from workbench.dispatch.models.mtz import mtz_model
from workbench.dispatch.simulation import compare_directions, simulate

__all__ = [
    "Decision",
    "DispatchInstance",
    "FleetDecision",
    "LiveFleet",
    "LiveVoyage",
    "compare_directions",
    "decision_chart",
    "decision_map",
    "deck_chart",
    "fleet_model",
    "generate",
    "mtz_model",
    "simulate",
    "simulation_chart",
]


def __dir__() -> list[str]:
    return __all__

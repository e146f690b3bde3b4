"""What `supply` gives the shared layers: its tables, its checker and its methods."""

from workbench.core.problem import Problem
from workbench.modelling import as_method
from workbench.supply import schema, stress
from workbench.supply.answer import WORDING, remarks
from workbench.supply.check import check
from workbench.supply.instance import SupplyInstance
from workbench.supply.methods.auto import auto
from workbench.supply.methods.factories import vessel_model, voyage_model
from workbench.supply.models.shortfall import explain
from workbench.supply.obstacles import obstacles
from workbench.supply.validation import validate

PROBLEM = Problem(
    name="supply",
    schema=schema.SCHEMA,
    validate=validate,
    instance_type=SupplyInstance,
    check=check,
    stress=stress.rules,
    wording=WORDING,
    least_cost=lambda instance: 0,
    methods={
        "auto": auto,
        "circulation": as_method(voyage_model),
        "vessel": as_method(vessel_model),
    },
    obstacles=obstacles,
    explain=explain,
    remarks=remarks,
)

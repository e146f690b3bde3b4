"""What `dispatch` gives the shared layers: its tables, its checker and its methods."""

from workbench.core.problem import Problem
from workbench.dispatch import schema, stress, tsplib
from workbench.dispatch.answer import wording
from workbench.dispatch.check import check
from workbench.dispatch.instance import DispatchInstance
from workbench.dispatch.methods.auto import auto, mtz
from workbench.dispatch.methods.fleet.auto import fleet

PROBLEM = Problem(
    name="dispatch",
    schema=schema.SCHEMA,
    validate=schema.validate,
    instance_type=DispatchInstance,
    check=check,
    file_formats=(tsplib.FORMAT,),
    stress=stress.rules,
    wording=wording,
    least_cost=lambda instance: 0,
    methods={"auto": auto, "mtz": mtz, "fleet": fleet},
)

"""What the stress test and slow steaming need to know of a dispatch plan."""

from itertools import pairwise

from workbench.core.plan import by_voyage
from workbench.dispatch.fleet_stress import fleet_rules
from workbench.dispatch.instance import DispatchInstance
from workbench.studies.simulation import StressRules
from workbench.studies.study import Plan
from workbench.studies.timetable import Stop, Timetable, calls_of, distance


def _timetable(instance: DispatchInstance, plan: Plan) -> Timetable:
    settings = instance.planning_settings
    (calls,) = by_voyage(calls_of(plan.visits)).values()
    leaves = calls[0].start or 0
    stops = [Stop([calls[0]], earliest=leaves, latest=leaves)]
    for before, call in pairwise(calls):
        leg_hours = distance(instance, before.site, call.site) / settings["speed_knots"]
        if call.action == "serve":
            stops.append(Stop([call], leg_hours, settings["service_hours"], offshore=True))
        else:
            stops.append(Stop([call], leg_hours))
    return Timetable(stops)


def _least_hours(instance: DispatchInstance) -> float:
    """No voyage is shorter than its planned calls, each reached from the nearest other site."""
    settings = instance.settings
    miles = sum(sorted(instance.sites.distance[:, site])[1] for site in set(instance.planned_calls))
    return miles / settings["speed_knots"] + len(instance.planned_calls) * settings["service_hours"]


_ONE_VESSEL = StressRules(
    _timetable,
    failures=lambda instance, timetable, runs: {},
    least_hours=_least_hours,
    fails_when="",
)


def rules(instance: DispatchInstance) -> StressRules:
    """The rules for a fleet, or for one vessel."""
    return fleet_rules(instance) if instance.has_fleet else _ONE_VESSEL

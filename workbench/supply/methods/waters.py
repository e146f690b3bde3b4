"""One cluster as one vessel type meets it: the arrays on which pricing works."""

import numpy as np

from workbench.basics.arrays import Floats, Integers
from workbench.shipping.no_way import usual_distances
from workbench.supply.instance import (
    AREA_NOISE,
    HOURS_NOISE,
    VOLUME_NOISE,
    Platform,
    SupplyInstance,
    VesselType,
)
from workbench.supply.models.voyages import Group

# The first columns of `Waters.loads`. The calls and each bulk commodity follow.
DELIVERED = 0
COLLECTED = 1


class Waters:
    """The platforms of a cluster that a vessel type can supply. The port follows the last.

    Attributes:
        platforms: Their numbers in the instance.
        leg_cost, leg_hours: From each to each, the port included.
        call_hours: By platform, the time alongside.
        loading_hours: By platform, the time in port that its cargo takes.
        handling_hours: The sum of those two.
        loads: By platform, what a call takes of each of the `limits`.
    """

    def __init__(self, instance: SupplyInstance, cluster: Group, vessel_type: int) -> None:
        vessel = instance.vessel_types[vessel_type]
        self.vessel_type = vessel_type
        self.port = instance.platforms[cluster[0]].port
        served = [number for number in cluster if _can_call(vessel, instance.platforms[number])]
        self.platforms: Integers = np.array(served, int)
        platforms = [instance.platforms[number] for number in served]

        deck_m2 = vessel.deck_m2 + AREA_NOISE
        tanks_m3 = [capacity + VOLUME_NOISE for capacity in vessel.tanks_m3]
        self.limits: Floats = np.array([deck_m2, deck_m2, instance.most_calls, *tanks_m3])
        loads = [(own.visit_m2, own.backload_m2, 1, *own.bulk_m3) for own in platforms]
        self.loads: Floats = np.array(loads, float).reshape(len(served), len(self.limits))

        sites = [*(platform.site for platform in platforms), self.port]
        km = instance.sites.distance[np.ix_(sites, sites)]
        self.leg_cost: Floats = km * vessel.cost_per_km
        self.leg_hours: Floats = km / vessel.km_per_hour
        self._usual_hours = usual_distances(km) / vessel.km_per_hour

        port = instance.ports[self.port]
        self.setup_hours = port.setup_hours
        self.loading_hours = self.loads[:, DELIVERED] * port.loading_hours_per_m2
        self.call_hours = np.array([platform.call_hours for platform in platforms])
        self.handling_hours = self.loading_hours + self.call_hours
        closes = [own.opens + own.open_hours if own.ever_closes else 0 for own in platforms]
        self._closes = port.loading_starts - np.array(closes)  # before the end, like `ends` below
        self._leeway = np.array([own.open_hours - own.call_hours for own in platforms])

    def latest_begin(self, platform: Integers, ends: Floats) -> Floats:
        """When calls must begin, if they may end no later than `ends`.

        Both are in hours before the voyage's last day is over. That is always at the clock time at
        which it began, so the answer is the same for a voyage of any number of days.
        """
        since_closing = (ends - self._closes[platform] + HOURS_NOISE) % 24 - HOURS_NOISE
        too_early = since_closing > self._leeway[platform] + HOURS_NOISE
        return ends + np.where(too_early, 24 - since_closing, 0) + self.call_hours[platform]

    def least_other_hours(self) -> float:
        """The least that a voyage takes beside handling: setup, and the way out and back."""
        return self.setup_hours + self.leg_hours[-1, :-1].min() + self.leg_hours[:-1, -1].min()

    def least_days(self) -> int:
        """No voyage is shorter."""
        return int(whole_days(self.least_other_hours() + self.handling_hours.min()))

    def usual_days(self) -> int:
        """A guess at the days of a long voyage: a full vessel, to the farthest platform."""
        share = (self.loads.sum(axis=0) / self.limits).max()
        hours = self.setup_hours + self.handling_hours.sum() / max(1, share)
        hours += (self._usual_hours[-1] + self._usual_hours[:, -1]).max()
        return int(whole_days(hours))


def whole_days(hours: Floats) -> Floats:
    """The days for which voyages of these lengths take their vessels."""
    return np.maximum(1, np.ceil((hours - HOURS_NOISE) / 24))


def _can_call(vessel: VesselType, platform: Platform) -> bool:
    return vessel.can_serve(platform) and platform.call_hours <= platform.open_hours + HOURS_NOISE

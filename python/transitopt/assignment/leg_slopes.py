"""The parts of the gradient that depend on which fleet serves each feeder leg."""

import math

import numpy as np

from transitopt._util.threads import map_chunks
from transitopt._util.types import Floats
from transitopt.assignment import logit
from transitopt.assignment.areas import kernels
from transitopt.assignment.areas.assignment import AreaAssignment
from transitopt.assignment.areas.demand import AreaDemand
from transitopt.assignment.feeder_demand import FeederDemand
from transitopt.assignment.period import Assignment, PeriodFlows
from transitopt.assignment.rejections import Shadow, refused_share
from transitopt.assignment.route_choice import CallValues


class OneFleet:
    """Results are by area, of which there is one. A wait is the weighted one for a leg."""

    def __init__(self, work: Assignment, flows: PeriodFlows, shadow: Shadow) -> None:
        self._work, self._flows, self._shadow = work, flows, shadow
        self._refused = shadow.fleets * [refused_share(u) for u in flows.utilisations.tolist()]
        self._at_call = shadow.feeders[work.period.network.patterns.call_pattern]

    def losses(self, lost: Floats) -> tuple[Floats, Floats]:
        """Fill `lost`, which may be the riders, with minus the rejections that each rider causes.

        Return their slope by frequency as lines share riders, and the legs whose refusal counts.
        """
        by_leg = -self._refused.max() * self._at_call
        counted = (self._flows.feeder_legs * self._shadow.feeders).sum(keepdims=True)
        return self._gather(by_leg, lost), counted

    def _gather(self, by_leg: Floats, lost: Floats) -> Floats:
        work = self._work
        if not (self._shadow.hop.any() or by_leg.any()):
            lost[:] = 0
            return np.zeros(len(work.frequency))
        values = CallValues(np.zeros(len(by_leg)), -self._shadow.hop, by_leg, by_leg)
        slopes = self._value_slopes(work.riders, values)
        work.routes.sum_along(work.kinds, values, work.threads, lost)
        return slopes

    def _value_slopes(self, flows: Floats, values: CallValues) -> Floats:
        work = self._work
        return work.routes.value_slopes(work.kinds, flows, self._flows.riders, values, work.threads)

    def by_waits(
        self, served: Floats, in_feeder: Floats, totals: tuple[float, float]
    ) -> tuple[Floats, Floats]:
        """From slopes by column, and their `totals` over all legs, to slopes by each area's wait.

        They are of the riders served, and of the minutes in each area's feeders.
        """
        return np.array([totals[0]]), np.array([[totals[1]]])

    def secant(self, minutes: float) -> Floats:
        """Of the minutes in feeders, as all waits change alike by this much either way."""
        work = self._work
        load = FeederDemand(work.tables, work.period.steepness, work.threads)
        wait = work.leg_minutes(work.wait)
        return np.array([(load(wait + minutes) - load(wait - minutes)) / (2 * minutes)])

    def add(self, served: Floats, in_feeder: Floats, by_feeder_minute: Floats) -> float:
        """Add to `served` what `in_feeder` is worth, and return the sum of their sizes."""
        scale = float(by_feeder_minute.sum())
        return math.fsum(
            map_chunks(
                lambda begin, end: logit.add_scaled(served, in_feeder, scale, begin, end),
                len(served),
                self._work.threads,
            )
        )


class AreaFleets(OneFleet):
    _work: AreaAssignment

    def losses(self, lost: Floats) -> tuple[Floats, Floats]:
        work, none = self._work, np.zeros(len(self._at_call))
        slopes, counted = np.zeros(len(work.frequency)), np.zeros(len(self._refused) + 1)
        by_legs: Floats | float = 0.0
        if self._shadow.fleets.any() and self._at_call.any():
            gathered = np.empty(len(lost))
            at_ends = (self._at_call, none), (none, self._at_call)
            for legs, areas, refused in zip(
                at_ends, work.apart.ends, work.at_ends(self._refused), strict=True
            ):
                values = CallValues(none, none, *legs)
                work.routes.sum_along(work.kinds, values, work.threads, gathered)
                counted += np.bincount(areas, work.riders * gathered, len(counted))
                slopes -= self._value_slopes(work.riders * refused, values)
                by_legs = by_legs - refused * gathered
        slopes += self._gather(none, lost)
        lost += by_legs
        return slopes, counted[:-1]

    def by_waits(
        self, served: Floats, in_feeder: Floats, totals: tuple[float, float]
    ) -> tuple[Floats, Floats]:
        by_other_leg = self._work.sum_by_legs(in_feeder)[2]
        by_own_leg = np.diag(by_other_leg.sum(axis=1))
        return self._work.sum_by_legs(served)[0].sum(axis=1), by_own_leg + by_other_leg[:, :-1]

    def secant(self, minutes: float) -> Floats:
        work = self._work
        load, waits = AreaDemand(work, work.apart).of_all_areas, work.area_leg_minutes
        return (load(waits + minutes) - load(waits - minutes)) / (2 * minutes)

    def add(self, served: Floats, in_feeder: Floats, by_feeder_minute: Floats) -> float:
        work, scales = self._work, np.append(by_feeder_minute, 0)
        return math.fsum(
            map_chunks(
                lambda begin, end: kernels.add_by_legs(
                    work.apart, work.kinds, served, in_feeder, scales, begin, end
                ),
                len(served),
                work.threads,
            )
        )


def leg_slopes(work: Assignment, flows: PeriodFlows, shadow: Shadow) -> OneFleet:
    has_areas = isinstance(work, AreaAssignment) and work.wait is not None
    return (AreaFleets if has_areas else OneFleet)(work, flows, shadow)

"""The derivative of one period's objective, with every rider held to the same choices.

It is found in reverse: first what one more rider of each pair is worth, then what a minute on the
pair's journey costs, and last the sum of that over the waits for each pattern.
"""

import math

import numpy as np

from transitopt._util.threads import map_chunks
from transitopt._util.types import Floats
from transitopt.assignment import logit
from transitopt.assignment.feeder_demand import FeederDemand
from transitopt.assignment.feeder_wait import wait_slope_at
from transitopt.assignment.period import Assignment, PeriodFlows
from transitopt.assignment.rejections import Shadow, refused_share
from transitopt.assignment.route_choice import CallValues


def period_gradient(
    work: Assignment,
    flows: PeriodFlows,
    fleet: float,
    shadow: Shadow | None = None,
    secant_minutes: float = 0.0,
) -> tuple[Floats, float]:
    """By frequency and by fleet, after `work.settle(fleet)` gave `flows`. It spends `work`.

    A shorter wait turns walkers into feeder riders, who gain nothing at first and fill the fleet.
    The derivative cannot see them, and so overrates vehicles. A secant of the fleet's load does.
    """
    period, threads, pairs = work.period, work.threads, len(work.riders)
    if shadow is None:
        shadow = period.seats.shadow(flows.hop_loads, work.frequency, flows.feeder_rejections)
    by_frequency = period.seats.relief(shadow)
    refused = refused_share(flows.utilisation) * shadow.feeders
    by_leg = -refused[period.network.patterns.call_pattern]
    lost = CallValues(np.zeros(len(shadow.hop)), -shadow.hop, by_leg, by_leg)
    served, in_feeder = work.riders, np.empty(pairs)
    if lost.hop.any() or by_leg.any():
        by_frequency += work.routes.value_slopes(
            work.kinds, work.riders, flows.riders, lost, threads
        )
        work.routes.sum_along(work.kinds, lost, threads, served)
    else:
        served[:] = 0

    wait = flows.wait if fleet > 0 else None
    tables, leg_minutes = work.tables, work.leg_minutes(wait)
    # The benefit that counts is all of it times the share served. Until the end, its slopes are in
    # units of a rider's mean benefit.
    benefit = work.benefit(wait) if flows.riders > 0 and flows.rider_worth > 0 else None
    if benefit is not None:
        served -= flows.served / flows.riders
    chunks = map_chunks(
        lambda begin, end: logit.slopes_by_minute(
            *tables, period.steepness, leg_minutes, begin, end, served, in_feeder
        ),
        pairs,
        threads,
    )
    if benefit is not None:
        by_minute = benefit.by_minute * (flows.served / benefit.dollars)
        served += by_minute
        chunks.append((float((by_minute * work.kinds).sum()), 0.0))
    by_feeder_minute = by_fleet = 0.0
    if 0 < flows.utilisation < math.inf:
        served_by_leg, in_feeder_by_leg = (math.fsum(parts) for parts in zip(*chunks, strict=True))
        if secant_minutes > 0:
            load = FeederDemand(tables, period.steepness, threads)
            change = load(leg_minutes + secant_minutes) - load(leg_minutes - secant_minutes)
            in_feeder_by_leg = min(change / (2 * secant_minutes), in_feeder_by_leg)
        by_feeder_minute, by_fleet = _through_the_fleet(
            work, flows, fleet, shadow, served_by_leg, in_feeder_by_leg
        )
    sizes = map_chunks(
        lambda begin, end: logit.add_scaled(served, in_feeder, by_feeder_minute, begin, end),
        pairs,
        threads,
    )
    by_frequency += work.routes.cost_slopes(work.kinds, served, math.fsum(sizes), threads)
    return by_frequency * flows.rider_worth, by_fleet * flows.rider_worth


def _through_the_fleet(
    work: Assignment,
    flows: PeriodFlows,
    fleet: float,
    shadow: Shadow,
    served_by_leg: float,
    in_feeder_by_leg: float,
) -> tuple[float, float]:
    """What one more minute in feeders does to the riders served, and one more vehicle."""
    utilisation, strain = flows.utilisation, max(flows.utilisation, 1)
    by_utilisation = -float((flows.feeder_legs * shadow.feeders).sum()) / strain / strain
    by_fleet = 0.0
    if flows.wait == work.period.approach_minutes(fleet):
        by_leg = served_by_leg + by_utilisation * work.utilisation(in_feeder_by_leg, fleet)
        by_fleet = -by_leg * work.leg_minutes(flows.wait) / 2 / fleet
    else:
        leg_by_utilisation = work.leg_minutes(
            wait_slope_at(utilisation, work.period.settings.feeders)
        )
        by_utilisation += served_by_leg * leg_by_utilisation
        # A busier fleet has a longer wait, which sheds riders again: the fixed point damps it.
        by_utilisation /= 1 - work.utilisation(in_feeder_by_leg * leg_by_utilisation, fleet)
    return work.utilisation(by_utilisation, fleet), by_fleet - by_utilisation * utilisation / fleet

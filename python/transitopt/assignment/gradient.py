"""The derivative of one period's objective, with every rider held to the same choices.

It is found in reverse: first what one more rider of each pair is worth, then what a minute on the
pair's journey costs, and last the sum of that over the waits for each pattern.
"""

import math

import numpy as np

from transitopt._util.threads import map_chunks
from transitopt._util.types import Floats
from transitopt.assignment import logit
from transitopt.assignment.feeder_wait import wait_slope_at
from transitopt.assignment.leg_slopes import leg_slopes
from transitopt.assignment.period import Assignment, PeriodFlows
from transitopt.assignment.rejections import Shadow

_ABSURD_UTILISATION = 1e100  # of a fleet so near zero that its slopes would overflow


def period_gradient(
    work: Assignment,
    flows: PeriodFlows,
    fleets: Floats,
    shadow: Shadow | None = None,
    secant_minutes: float = 0.0,
) -> tuple[Floats, Floats]:
    """By frequency and by fleet, after `work.settle(fleets)` gave `flows`. It spends `work`.

    A shorter wait turns walkers into feeder riders, who gain nothing at first and fill the fleet.
    The derivative cannot see them, and so overrates vehicles. A secant of the fleet's load does.
    """
    period, threads, pairs = work.period, work.threads, len(work.riders)
    if shadow is None:
        shadow = period.seats.shadow(
            flows.hop_loads, work.frequency, flows.feeder_rejections, flows.utilisations
        )
    legs = leg_slopes(work, flows, shadow)
    served, in_feeder = work.riders, np.empty(pairs)
    by_sharing, counted_legs = legs.losses(served)
    by_frequency = period.seats.relief(shadow) + by_sharing

    tables, leg_minutes = work.tables, work.leg_minutes(work.wait)
    # The benefit that counts is all of it times the share served. Until the end, its slopes are in
    # units of a rider's mean benefit.
    benefit = work.benefit(work.wait) if flows.riders > 0 and flows.rider_worth > 0 else None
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
    by_feeder_minute, by_fleet = np.zeros((2, len(fleets)))
    if flows.utilisation > 0:
        served_by_leg, in_feeder_by_leg = (math.fsum(parts) for parts in zip(*chunks, strict=True))
        by_wait, load_by_wait = legs.by_waits(served, in_feeder, (served_by_leg, in_feeder_by_leg))
        if secant_minutes > 0:
            unseen = legs.secant(secant_minutes) - load_by_wait.sum(axis=1)
            load_by_wait += np.diag(np.minimum(unseen, 0))
        by_feeder_minute, by_fleet = _through_the_fleets(
            work, flows, fleets, counted_legs * shadow.fleets, by_wait, load_by_wait
        )
    total = legs.add(served, in_feeder, by_feeder_minute)
    by_frequency += work.routes.cost_slopes(work.kinds, served, total, threads)
    return by_frequency * flows.rider_worth, by_fleet * flows.rider_worth


def _through_the_fleets(
    work: Assignment,
    flows: PeriodFlows,
    fleets: Floats,
    counted_legs: Floats,
    served_by_wait: Floats,
    load_by_wait: Floats,
) -> Floats:
    """By area, what a minute more in feeders does to the riders served, and one more vehicle."""
    period, slopes = work.period, np.zeros((2, len(fleets)))
    busy = np.flatnonzero((flows.utilisations > 0) & (flows.utilisations < _ABSURD_UTILISATION))
    fleet, utilisation, wait = fleets[busy], flows.utilisations[busy], flows.waits[busy]
    by_minute = np.array([work.utilisation(1, size) for size in fleet.tolist()])
    utilisation_by_wait = by_minute[:, None] * load_by_wait[np.ix_(busy, busy)]
    drives = wait == [period.approach_minutes(fleets[area], area) for area in busy.tolist()]
    curve = np.array([wait_slope_at(each, period.settings.feeders) for each in utilisation])
    wait_by_utilisation = work.leg_minutes(1) * curve * ~drives
    # A busier fleet has a longer wait, which sheds riders again: the fixed point damps it.
    by_utilisation = np.linalg.solve(
        np.eye(len(busy)) - wait_by_utilisation[:, None] * utilisation_by_wait.T,
        wait_by_utilisation * served_by_wait[busy]
        - counted_legs[busy] / np.maximum(utilisation, 1) ** 2,
    )
    by_wait = served_by_wait[busy] + by_utilisation @ utilisation_by_wait
    by_nearness = drives * by_wait * work.leg_minutes(1) * wait / 2
    slopes[:, busy] = (
        by_utilisation * by_minute,
        -(by_nearness + by_utilisation * utilisation) / fleet,
    )
    return slopes

"""The waits at which every area's fleet agrees with its demand.

Areas touch through the riders who take a feeder at both ends, or could at either. So they take
turns, each solving for its own wait with the others' held, until none moves.
"""

import math

import numpy as np

from transitopt._util.types import Floats
from transitopt.assignment.areas.demand import AreaDemand
from transitopt.assignment.feeder_wait import solve_wait, wait_at
from transitopt.assignment.period import Assignment

_MOST_ROUNDS = 50
# Two areas that pass a pair back and forth each raise their wait by a step of the tolerance in each
# round, until one of them can keep it. Pushing both, further each time, gets there sooner.
_CREEP_STEPS, _PUSH_GROWTH = 2.5, 4.0
_REACH_IN_MOVES = 2.0


def leg_minutes_of(work: Assignment, waits: Floats, fleets: Floats) -> Floats:
    """As the kernels take them."""
    weighted = work.period.settings.journeys.wait_weight * waits
    return np.append(np.where(fleets > 0, weighted, np.inf), np.inf)


def solve_waits(
    work: Assignment, demand: AreaDemand, fleets: Floats, first_guess: Floats, tolerance: float
) -> Floats:
    """By area, and zero with no fleet."""
    waits, push, crept = np.where(fleets > 0, first_guess, 0), tolerance, False
    for _ in range(_MOST_ROUNDS):
        before = waits.copy()
        for area in np.flatnonzero(fleets).tolist():
            waits[area] = _own_wait(work, demand, fleets, waits, area, tolerance)
        move = float(np.abs(waits - before).max())
        if move < tolerance / 2:
            break
        risen = waits - before > tolerance / 2
        creeps = move < _CREEP_STEPS * tolerance and int(risen.sum()) > 1
        if creeps and crept:
            push *= _PUSH_GROWTH
            waits[risen] += push
            move = push
        crept = creeps
        reach = work.leg_minutes(_REACH_IN_MOVES * max(move, _CREEP_STEPS * tolerance))
        demand.narrow(leg_minutes_of(work, waits, fleets), reach)
    return waits


def _own_wait(
    work: Assignment, demand: AreaDemand, fleets: Floats, waits: Floats, area: int, tolerance: float
) -> float:
    period, fleet, wait = work.period, float(fleets[area]), float(waits[area])
    feeders, leg_minutes = period.settings.feeders, leg_minutes_of(work, waits, fleets)

    def utilisation(trial: float) -> float:
        leg_minutes[area] = work.leg_minutes(trial)
        return work.utilisation(demand(leg_minutes, area), fleet)

    approach = period.approach_minutes(fleet, area)
    if math.isclose(wait, approach) and wait_at(utilisation(approach), feeders) <= approach:
        return approach
    elasticity = -period.steepness * work.leg_minutes(1)
    return max(solve_wait(utilisation, feeders, elasticity, wait, tolerance), approach)

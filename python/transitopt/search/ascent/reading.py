"""What one evaluation says of the plans around it.

Served riders have a kink where a sequence is just full, and good plans sit on many of them. There
the slope is any mix of the two sides. The mix that a step implied is used for the next reading, so
that other patterns see how much of each rider they send to a full one is lost.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from transitopt._util.types import Floats
from transitopt.assignment.gradient import period_gradient
from transitopt.assignment.period import Assignment, PeriodFlows
from transitopt.assignment.rejections import Shadow
from transitopt.constraints.outcomes import LOAD_ELASTICITY, Outcomes, outcome_sources
from transitopt.model.problem import Problem
from transitopt.search.method import TimeIsUp

_NEAR_FULL = 0.1  # in the logarithm of load over room
_NEAR_FULLEST_HOP = 0.01
_NEAR_FULL_FLEET = 0.01
_SECANT_MINUTES = 2.0
_RULE_MARGIN = 0.003


@dataclass(frozen=True, eq=False)
class Reading:
    """The arrays are laid out as a plan. `served` and the slopes are the objective's, a day."""

    served: float
    slope_above: Floats  # above the entry's nearest kink
    slope_below: Floats
    kink: Floats  # the logarithm of the factor that takes the entry there
    needed: Floats  # for the rules on loads and waits
    keeps_rules: bool


class PeriodReading(NamedTuple):
    """A period's share of a `Reading`, whose arrays are zero for the other periods."""

    flows: PeriodFlows
    slope_above: Floats
    slope_below: Floats
    kink: Floats


@dataclass(frozen=True, eq=False)
class ReadingTask:
    x: Floats
    mixes: Floats  # for each entry, the weight of the full side of its kink
    index: int  # of the period

    def run(self, problem: Problem, time_is_up: TimeIsUp) -> PeriodReading:
        network, x, index = problem.network, self.x, self.index
        hours, fleets = network.periods[index].hours, network.fleets(x)[index]
        with problem.evaluator.settled(x, index, problem.threads) as (work, flows):
            shadow, fullness, mix, room = _shadow(work, flows, network.split(self.mixes)[0][index])
            by_frequency, by_fleet = period_gradient(work, flows, fleets, shadow, _SECANT_MINUTES)
        above, below, kink = np.zeros((3, len(x)))
        relief = flows.rider_worth * room * (1 - LOAD_ELASTICITY)
        for array, weight in ((above, -mix), (below, 1 - mix)):
            network.split(array)[0][index] = hours * (by_frequency + weight * relief)
            network.fleets(array)[index] = hours * by_fleet
        network.split(kink)[0][index] = fullness / (1 - LOAD_ELASTICITY)
        return PeriodReading(flows, above, below, kink)


def reading_tasks(problem: Problem, x: Floats, mixes: Floats) -> list[ReadingTask]:
    return [ReadingTask(x, mixes, index) for index in range(len(problem.network.periods))]


def read(problem: Problem, x: Floats, mixes: Floats) -> Reading:
    tasks = reading_tasks(problem, x, mixes)
    return joined(problem, x, [task.run(problem, lambda: False) for task in tasks])


def joined(problem: Problem, x: Floats, periods: Sequence[PeriodReading]) -> Reading:
    all_flows = [period.flows for period in periods]
    above, below, kink = np.sum([period[1:] for period in periods], axis=0)
    needed, keeps_rules = np.zeros(len(x)), True
    if outcome_sources(problem.limits):
        outcomes = Outcomes(problem.limits, x, problem.evaluator.evaluation(x, all_flows, 0.0))
        needed = np.minimum(outcomes.needed(_RULE_MARGIN), problem.limits.upper)
        keeps_rules = not outcomes.broken.any()
    return Reading(problem.evaluator.value(all_flows), above, below, kink, needed, keeps_rules)


def _shadow(
    work: Assignment, flows: PeriodFlows, mix: Floats
) -> tuple[Shadow, Floats, Floats, Floats]:
    """The weights, and by pattern the fullness, weight and room of the sequence at its kink."""
    patterns, seats = work.period.network.patterns, work.period.seats
    owner, firsts = patterns.sequence_pattern, patterns.first_sequence[:-1]
    fullest = seats.fullest(flows.hop_loads)
    # Overload costs nothing until it passes the pattern's rejections by feeders.
    room = seats.places * work.frequency[owner] + flows.feeder_rejections[owner]
    fullness = np.log(np.maximum(fullest, 1e-100) / np.maximum(room, 1e-50))
    nearness = np.abs(fullness) if seats.sums_sequences else -fullness
    nearest = np.lexsort((nearness, owner))[firsts]
    weight = np.where((fullness > 0) & seats.sums_sequences, 1.0, 0.0)
    is_near = np.abs(fullness[nearest]) < _NEAR_FULL
    weight[nearest] = mix = np.where(is_near, mix, fullness[nearest] > 0)

    sequence = patterns.call_sequence
    share_of_fullest = flows.hop_loads / np.maximum(fullest, 1e-100)[sequence]
    hop = np.maximum(share_of_fullest - (1 - _NEAR_FULLEST_HOP), 0)
    hop *= (weight / np.maximum(np.add.reduceat(hop, patterns.first_call[:-1]), 1e-100))[sequence]
    fleet_weight = np.clip(0.5 + (flows.utilisations - 1) / _NEAR_FULL_FLEET, 0, 1)
    shadow = Shadow(hop, 1 - np.maximum.reduceat(weight, firsts), fleet_weight)
    return shadow, fullness[nearest], mix, seats.places[nearest]

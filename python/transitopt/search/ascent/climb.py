"""A run of steps from one plan. Each entry's rate grows while it keeps its direction (Rprop)."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from transitopt._util.types import Floats
from transitopt.constraints.repair import fitted
from transitopt.constraints.whole_fleets import with_whole_fleets
from transitopt.model.problem import Problem
from transitopt.search.ascent.reading import joined, reading_tasks
from transitopt.search.ascent.step import step
from transitopt.search.method import Executor

_FASTER, _SLOWER, _AFTER_A_LOSS = 1.2, 0.5, 0.6
_LEAST_RATE, _MOST_RATE = 0.002, 1.0
_FLEET_RATE = 0.4  # at first. A fleet's slope changes slowly with its size.
_MIX_DAMPING = 0.5
# A pattern that keeps shrinking is closed at one departure in this many hours.
_RAREST_HOURS = 5.0


class Climber(NamedTuple):
    """The arrays are laid out as a plan."""

    x: Floats  # not yet fitted to the limits
    rates: Floats
    pull: Floats
    mixes: Floats

    @classmethod
    def at(cls, problem: Problem, x: Floats, rate: float) -> Self:
        rates = np.full(len(x), rate)
        problem.network.split(rates)[1][:] = _FLEET_RATE
        return cls(x, rates, np.zeros(len(x)), np.full(len(x), 0.5))


@dataclass(frozen=True, eq=False)
class Climbed:
    climber: Climber
    best: Floats
    served: float
    worth: float  # the objective, less the least that its cost must win; -inf for broken rules
    dollar_price: float
    evaluations: int


def climb(
    problem: Problem, climber: Climber, steps: int, least_price: float, execute: Executor
) -> Climbed:
    """It ends early once `execute` has no time left for a period."""
    limits, (x, rates, pull, mixes) = problem.limits, climber
    best, served, worth, price, count = x, -np.inf, -np.inf, least_price, 0
    now = -np.inf
    while count < steps:
        x = fitted(limits, x)
        x = with_whole_fleets(limits, x) if limits.has_whole_fleets else x
        periods = list(execute(reading_tasks(problem, x, mixes)))
        if not all(periods):
            break
        reading, count = joined(problem, x, periods), count + 1
        before, now = now, reading.served - least_price * limits.cost(x)
        trial = step(limits, x, reading, rates, least_price)
        if now > worth and reading.keeps_rules:
            best, served, worth, price = x, reading.served, now, trial.dollar_price
        agreement = trial.pull * pull
        change = np.where(agreement > 0, _FASTER, np.where(agreement < 0, _SLOWER, 1))
        change *= _AFTER_A_LOSS if now < before else 1
        rates = np.clip(rates * change, _LEAST_RATE, _MOST_RATE)
        taken = step(limits, x, reading, rates, least_price)
        pull, mixes = taken.pull, mixes + _MIX_DAMPING * (taken.mixes - mixes)
        fading = (taken.x < 1 / _RAREST_HOURS) & (pull < 0) & (limits.lower == 0)
        x = np.where(fading, 0, taken.x)
    return Climbed(Climber(x, rates, pull, mixes), best, served, worth, price, count)

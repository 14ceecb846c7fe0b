"""Rounding a plan so that its load factors and feeder waits still keep the rules."""

import numpy as np

from transitopt._util.types import Floats
from transitopt.constraints.outcomes import Outcomes
from transitopt.errors import InputError
from transitopt.model.problem import Problem
from transitopt.search.clockface.levels import Levels
from transitopt.search.clockface.slopes import Gains

_MOST_ROUNDS, _TRIES_BEFORE_PINNING = 25, 4
_FLEET_KEPT = 0.85
_MARGIN = 0.002
_RISE = 1.01  # enough to reach the next headway


def rounded_with_relief(problem: Problem, x: Floats) -> tuple[Levels, Floats]:
    """Whatever an evaluation finds too full or too slow may no longer take so low a value."""
    limits, day = problem.limits, problem.evaluate(x)
    needed = np.minimum(Outcomes(limits, x, day).needed(0), x)
    pinned, times_stuck = np.zeros(len(x), dtype=bool), np.zeros(len(x))
    for _ in range(_MOST_ROUNDS):
        levels = Levels(limits, x, needed, pinned)
        plan = Gains(problem, levels, x, day).best_plan()
        outcomes = Outcomes(limits, plan, problem.evaluate(plan))
        if not outcomes.broken.any():
            return levels, plan
        needed = np.maximum(needed, outcomes.needed(_MARGIN, elasticity=0) * outcomes.broken)
        stuck = outcomes.broken & (pinned | (plan >= limits.upper))
        times_stuck += stuck
        # Rounding up can itself draw a crowd, and then no headway of the list may do.
        pinned = (times_stuck >= _TRIES_BEFORE_PINNING) & (x > 0)
        needed = np.where(pinned, x, needed)
        if stuck.any():
            # What cannot run more must lose riders: those who came from a pattern that was rounded
            # down, and those whom the fleets bring.
            periods = limits.network.split(outcomes.strain)[0].max(axis=1, keepdims=True) > 1
            cut = np.divide(x - plan, x, out=np.zeros(len(x)), where=(plan > 0) & (plan < x))
            displaced = limits.join(day.boardings * periods, 0) * cut
            if displaced[worst := displaced.argmax()] > 0:
                needed[worst] = max(needed[worst], min(plan[worst] * _RISE, x[worst]))
            x = x.copy()
            fleets = limits.network.fleets(x)
            fleets[periods[:, 0]] *= _FLEET_KEPT
            fleets[fleets < limits.network.fleets(needed)] = 0
            day = problem.evaluate(x)
    cause = next(outcomes.violations())
    raise InputError(f"on clock-face headways (policy.headways_minutes), {cause}")

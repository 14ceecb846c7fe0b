"""Where a climb begins. A gradient says nothing of a pattern that does not run."""

import numpy as np

from transitopt._util.types import Floats
from transitopt.constraints.repair import fitted
from transitopt.model.problem import Problem

_SWITCHED_SHARE = 0.03
_SHAKE = 0.15  # in the logarithm of a frequency


def usual_frequency(problem: Problem) -> Floats:
    """For each entry, today's, or else the median of those that run today. Zero for a fleet."""
    today = problem.network.patterns.baseline_frequency
    median = np.median(today[today > 0]) if today.any() else 2.0
    return problem.limits.join(np.where(today > 0, today, median), 0)


def with_new_patterns(problem: Problem, x: Floats) -> Floats:
    """Run all that may, and does not today."""
    limits = problem.limits
    new = (x == 0) & (limits.baseline == 0)
    return fitted(
        limits, np.where(new, np.maximum(usual_frequency(problem) / 2, limits.min_running), x)
    )


def shaken(problem: Problem, x: Floats, random: np.random.Generator) -> Floats:
    """Close or open a few entries where the rules allow, and move all the others a little."""
    limits, count = problem.limits, len(x)
    free = (limits.lower == 0) & (limits.upper > 0)
    chance = max(_SWITCHED_SHARE, 1.5 / max(free.sum(), 3)) * random.lognormal(0, 0.5)
    # The more a pattern costs, the less likely it is that closing it pays.
    dollars = limits.dollars(x)
    usual_dollars = np.median(dollars[x > 0]) if dollars.any() else 1.0
    weight = 1 if free.sum() < 50 else 2 / (1 + dollars / max(usual_dollars, 1e-100))
    switched = free & (random.random(count) < chance * weight)
    opened = np.maximum(
        usual_frequency(problem) * random.lognormal(0.3, 0.7, count), limits.min_running
    )
    moved = x * random.lognormal(0, _SHAKE * random.lognormal(), count)
    return fitted(limits, np.where(switched, np.where(x > 0, 0, opened), moved))

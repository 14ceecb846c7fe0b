"""Leaving a local optimum: the shaken plans from which scouts search."""

import numpy as np

from transitopt._util.types import Floats
from transitopt.model.problem import Problem
from transitopt.search.annealing.terms import highest_revival

_FLIPPED_SHARES = (0.02, 0.2)
_FLEET_SPREAD = 0.3


def shaken(
    problem: Problem,
    x: Floats,
    rejections: Floats,
    random: np.random.Generator,
    boldness: float = 1.0,
) -> Floats:
    """`x` with some patterns removed or revived and other fleets, and then repaired."""
    split, x = problem.network.split, x.copy()
    frequency, fleet = split(x)
    revived = highest_revival(problem.limits) * 0.1 ** random.uniform(0.5, 1, frequency.shape)
    share = boldness * np.exp(random.uniform(*np.log(_FLIPPED_SHARES)))
    share = max(share, 1 / (frequency.shape[1] + 1))
    # Flipping a trunk line upsets the whole plan, so it is rare.
    dollars = split(problem.limits.unit_cost)[0] * np.where(frequency > 0, frequency, revived)
    smallness = np.median(dollars) / np.maximum(dollars, np.median(dollars) + 1e-9)
    # The worst traps are patterns that draw riders from others, only to turn them away.
    blame = rejections / np.maximum(rejections.sum(axis=1, keepdims=True), 1e-9)
    chance = share * smallness + np.minimum(2 * blame, 0.5) * np.sqrt(smallness)
    flipped = random.random(frequency.shape) < chance
    frequency[flipped] = np.where(frequency > 0, 0, revived)[flipped]
    fleet *= random.lognormal(0, _FLEET_SPREAD, len(fleet))
    return problem.repair(x)

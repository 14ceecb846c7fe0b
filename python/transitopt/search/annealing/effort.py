"""How hard a task works.

The first epochs are rough and quick, to get near a good plan early. After them the gains are
smaller than a small sample's noise, so small samples only propose, and a large one judges.
"""

from typing import NamedTuple

import numpy as np

LEAST_ROUGH_EPOCHS, MOST_ROUGH_EPOCHS = 2, 6
_PAIRS_A_PATTERN = 25
_LEAST_PAIRS = 600
_MOST_GROWTH = 20


class Effort(NamedTuple):
    sample_pairs: int  # in the pool
    hot_pairs: int  # of those, in the first cooling; each later one has twice as many
    variations: int  # plans searched before the first cooling; each later one adds half as many
    rounds: int  # of cooling, each with a full evaluation after it
    heat: float


def rough_epochs(patterns: int) -> int:
    """A small city has more, since its periods' shares of the budget are found by trial."""
    return min(max(600 // patterns, LEAST_ROUGH_EPOCHS), MOST_ROUGH_EPOCHS)


def effort_in(epoch: int, patterns: int, random: np.random.Generator) -> Effort:
    """Of a task without scouts."""
    hot_pairs, heat = epoch * _pairs(patterns), 4 * random.lognormal(0, 0.5)
    return Effort(2 * hot_pairs, hot_pairs, variations=2 * epoch, rounds=2, heat=heat)


def scouting_effort(patterns: int, random: np.random.Generator) -> Effort:
    """A scout uses the pool of its task."""
    return Effort(0, 2 * _pairs(patterns), variations=1, rounds=2, heat=10 * random.lognormal())


def refining_effort(epoch: int, patterns: int) -> Effort:
    pairs = min(4 * (epoch - 1), _MOST_GROWTH) * _pairs(patterns)
    # A city of few patterns has few journeys to find.
    variations = min(max(patterns // 10, 8), 16)
    return Effort(pairs, hot_pairs=0, variations=variations, rounds=3, heat=0)


def _pairs(patterns: int) -> int:
    return max(_PAIRS_A_PATTERN * patterns, _LEAST_PAIRS)

"""The plans under which a sample is searched, so that its pool has the journeys that moves need.

A pool that lacks the journeys to which a pattern's riders would turn makes it look indispensable,
and no evaluation corrects that, since the plan without it is never proposed.
"""

import numpy as np

from transitopt._util.types import Floats
from transitopt.assignment.period import PeriodFlows

_REMOVED_SHARES = (0.05, 0.3)
_REVIVED_TO_REMOVED = 1.5
_MOST_SUSPECTS = 3
_SUSPECT_SHARE = 0.002  # of the period's riders, turned away by one pattern


def variations(
    frequency: Floats, highest: Floats, count: int, random: np.random.Generator
) -> list[Floats]:
    """Plans like this one, with patterns scaled at random, and taking turns to stop or revive."""
    patterns, plans = len(frequency), []
    lots = random.random(patterns)
    for turn in range(count):
        least = max(1 / (patterns + 1), min(1 / count, _REMOVED_SHARES[1]) if count > 1 else 0)
        share = max(random.uniform(*_REMOVED_SHARES), least)
        place = (lots + turn / count) % 1
        varied = np.where(
            frequency > 0,
            frequency * random.lognormal(0, 0.4, patterns) * (place > share),
            highest * 0.2 ** random.random(patterns) * (place < _REVIVED_TO_REMOVED * share),
        )
        plans.append(np.minimum(varied, np.maximum(highest, frequency)))
    return plans


def without_suspects(frequency: Floats, flows: PeriodFlows) -> list[Floats]:
    """For each of the patterns that turn most riders away, the plan without it."""
    turned_away = flows.transit_rejections
    worst = np.argsort(-turned_away, kind="stable")[:_MOST_SUSPECTS]
    return [
        np.where(np.arange(len(frequency)) == pattern, 0, frequency)
        for pattern in worst
        if turned_away[pattern] > _SUSPECT_SHARE * flows.riders
    ]

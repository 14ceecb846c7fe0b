"""How hard an epoch works.

The first ones are rough and quick, to get near a good plan early. Later the gains are smaller than
a small sample's noise, so the sample keeps growing.
"""

import numpy as np

from transitopt.search.default.task import Effort

_PAIRS_A_PATTERN = 25
_LEAST_PAIRS = 600
_MOST_GROWTH = 16


def effort_in(epoch: int, patterns: int, random: np.random.Generator) -> Effort:
    return Effort(
        sample_pairs=min(epoch, _MOST_GROWTH) * max(_PAIRS_A_PATTERN * patterns, _LEAST_PAIRS),
        variations=min(4 * epoch, 32),
        rounds=2 if epoch < 4 else 3,
        stages=6,
        heat=2 * random.lognormal(),
    )

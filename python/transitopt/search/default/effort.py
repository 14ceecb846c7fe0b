"""How hard an epoch works. The first ones are rough and quick, to get near a good plan early."""

import numpy as np

from transitopt.search.default.task import Effort

_PAIRS_A_PATTERN = 50
_LEAST_PAIRS = 1000


def effort_in(epoch: int, patterns: int, random: np.random.Generator) -> Effort:
    growth = min(epoch, 4)
    return Effort(
        sample_pairs=growth * max(_PAIRS_A_PATTERN * patterns, _LEAST_PAIRS),
        variations=8 * growth,
        rounds=2 if epoch == 1 else 3,
        stages=4 * growth,
        heat=random.lognormal(),
    )


def clockface_effort(patterns: int, random: np.random.Generator) -> Effort:
    return effort_in(3, patterns, random)

"""A task for cluster.py, in a module of its own so that workers can import it."""

import dataclasses

import numpy as np


@dataclasses.dataclass
class Echo:
    """Travels out and back like a particle, and does no work."""

    x: np.ndarray

    def run(self, model, time_is_up):
        return self.x

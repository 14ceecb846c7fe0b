"""Riders who are turned away (Eq. 12 and 13), and the weights with which loads cause that."""

from dataclasses import dataclass

import numpy as np

from transitopt._util.types import Floats
from transitopt.network.parts import Network


@dataclass(frozen=True, eq=False)
class Shadow:
    """The share of one more rider that is lost: on each hop, and to each pattern's full feeders.

    The model's own are 0 or 1. A search that sits on a kink takes values between.
    """

    hop: Floats  # by call
    feeders: Floats  # by pattern
    fleets: Floats  # by area, a factor of `feeders`


class Seats:
    """The room on one period's sequences."""

    def __init__(self, network: Network, period: int) -> None:
        self._patterns = patterns = network.patterns
        self._share = patterns.sequence_share[period]
        self.sums_sequences = network.settings.service.overload == "each_direction"
        # By sequence, for each unit of its pattern's frequency.
        self.places = network.vehicle_capacity[patterns.sequence_pattern] * self._share

    def fullest(self, hop_loads: Floats) -> Floats:
        """By sequence."""
        return np.maximum.reduceat(hop_loads, self._patterns.first_call[:-1])

    def excess(self, hop_loads: Floats, frequency: Floats) -> Floats:
        """By sequence, and negative where there is room."""
        room: Floats = self.places * frequency[self._patterns.sequence_pattern]
        return self.fullest(hop_loads) - room

    def loads(self, hop_loads: Floats) -> Floats:
        """By pattern: the fullest hop, as if its sequence ran at the pattern's whole frequency."""
        scaled = self.fullest(hop_loads) / np.where(self._share > 0, self._share, 1)
        return np.maximum.reduceat(scaled, self._patterns.first_sequence[:-1])

    def rejections(self, hop_loads: Floats, frequency: Floats) -> Floats:
        """By pattern."""
        excess = np.maximum(self.excess(hop_loads, frequency), 0)
        combine = np.add if self.sums_sequences else np.maximum
        return np.asarray(combine.reduceat(excess, self._patterns.first_sequence[:-1]))

    def shadow(
        self, hop_loads: Floats, frequency: Floats, feeder_rejections: Floats, utilisations: Floats
    ) -> Shadow:
        """The model's own: the greater kind of rejection counts, and the first of equal hops."""
        patterns, excess = self._patterns, self.excess(hop_loads, frequency)
        overfull = self.rejections(hop_loads, frequency) > feeder_rejections
        hop = np.zeros(len(hop_loads))
        for pattern in np.flatnonzero(overfull):
            own = np.arange(*patterns.first_sequence[pattern : pattern + 2])
            for sequence in (
                own[excess[own] > 0] if self.sums_sequences else own[[excess[own].argmax()]]
            ):
                begin, end = patterns.first_call[sequence : sequence + 2]
                hop[begin + hop_loads[begin:end].argmax()] = 1
        feeders = ~overfull & (feeder_rejections > 0)
        return Shadow(hop, feeders.astype(np.float64), (utilisations > 1).astype(np.float64))

    def relief(self, shadow: Shadow) -> Floats:
        """By pattern, the rejections that one more departure an hour takes away."""
        patterns = self._patterns
        return patterns.sum_calls(shadow.hop * self.places[patterns.call_sequence])


def refused_share(utilisation: float) -> float:
    """Of the feeder legs."""
    return 1 - 1 / max(utilisation, 1)

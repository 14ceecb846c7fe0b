"""Loops, unrolled for a search that knows only straight lines.

A loop that riders stay aboard gets a second lap, up to the call before its last, on which nobody
boards. Its last call doubles as the first of that lap.
"""

from typing import Any

import numpy as np

from transitopt._util.types import Floats
from transitopt.assignment.graph import sum_before
from transitopt.assignment.route_choice import CallValues
from transitopt.network.parts import Patterns


class Laps:
    def __init__(self, patterns: Patterns) -> None:
        self._patterns = patterns
        hops = np.diff(patterns.first_call) - 1
        loops = patterns.rides_through if patterns.rides_through is not None else hops < 0
        lengths = np.where(loops, 2 * hops, hops + 1)
        self._first_call = np.cumsum([0, *lengths], dtype=np.int32)
        self._sequence = sequence = np.repeat(np.arange(len(hops)), lengths)
        place = np.arange(len(sequence)) - self._first_call[sequence]
        begin, hops = patterns.first_call[sequence], hops[sequence]
        self._in_second_lap = place > hops
        self._call = begin + place - hops * self._in_second_lap
        self._hop = np.where(loops[sequence], begin + place % hops, self._call)
        self._may_board = place < hops

    def call_arrays(self, period: int) -> dict[str, Any]:
        """In the place of those of `graph_arrays`."""
        patterns, call = self._patterns, self._call
        arrival, departure = patterns.arrival_minutes[period], patterns.departure_minutes[period]
        lap_minutes = departure[patterns.first_call[1:] - 1] - departure[patterns.first_call[:-1]]
        later = lap_minutes[self._sequence] * self._in_second_lap
        return {
            "first_call": self._first_call,
            "call_stop": patterns.call_stop[call],
            "arrival_minutes": arrival[call] + later,
            "departure_minutes": departure[call] + later,
            "can_board": (patterns.can_board[call] & self._may_board).view(np.uint8),
            "can_alight": patterns.can_alight[call].view(np.uint8),
        }

    def by_call(self, unrolled: Floats) -> Floats:
        return np.bincount(self._call, unrolled).astype(np.float64, copy=False)

    def by_hop(self, unrolled: Floats) -> Floats:
        calls = len(self._patterns.call_stop)
        return np.bincount(self._hop, unrolled, calls).astype(np.float64, copy=False)

    def values(self, values: CallValues) -> tuple[Floats, Floats, Floats, Floats]:
        """As the core takes them: for boarding, for alighting and for each feeder leg."""
        passed, call = sum_before(values.hop[self._hop], self._first_call), self._call
        return (
            values.boarding[call] - passed,
            passed,
            values.first_mile[call],
            values.last_mile[call],
        )

"""The demand for feeders as a function of their wait, for the fixed point to call many times."""

import math
from dataclasses import dataclass

import numpy as np

from transitopt._util.threads import map_chunks
from transitopt._util.types import Floats
from transitopt.assignment import logit

# How far, in the utility of one leg, an expansion is used. Its error is then at most 3e-8 of
# the total, far below what the tolerance of the wait stands for.
REACH_UTILITY = 0.08


@dataclass(frozen=True, eq=False)
class _Expansion:
    leg_minutes: float
    derivatives: list[float]
    switching: Floats


class FeederDemand:
    """Riders' minutes in feeders, for a market too large to go through at each trial wait.

    One pass over the pairs gives a series for those that keep their journey near the trial, and a
    short list of those that do not. Later trials nearby cost only the list.
    """

    def __init__(
        self, tables: tuple[Floats, Floats, Floats], steepness: float, threads: int
    ) -> None:
        self._tables = tables
        self._steepness = steepness
        self._threads = threads
        self._reach = REACH_UTILITY / steepness
        self._expansions: list[_Expansion] = []

    def __call__(self, leg_minutes: float) -> float:
        for expansion in self._expansions:
            if abs(leg_minutes - expansion.leg_minutes) <= self._reach:
                break
        else:
            expansion = self._expand(leg_minutes)
            self._expansions.append(expansion)
        utility = self._steepness * (expansion.leg_minutes - leg_minutes)
        steady = sum(
            derivative * utility**order / math.factorial(order)
            for order, derivative in enumerate(expansion.derivatives)
        )
        return steady + logit.minutes_in_feeders(expansion.switching, self._steepness, leg_minutes)

    def _expand(self, leg_minutes: float) -> _Expansion:
        chunks = map_chunks(
            lambda begin, end: logit.expand_minutes_in_feeders(
                *self._tables, self._steepness, leg_minutes, self._reach, begin, end
            ),
            self._tables[0].shape[1],
            self._threads,
        )
        derivatives = np.sum([sums for sums, _ in chunks], axis=0)
        switching = np.concatenate([table for _, table in chunks], axis=1)
        return _Expansion(leg_minutes, derivatives.tolist(), switching)

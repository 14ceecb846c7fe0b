"""Evaluating a run of plans that differ little, at the cost of what differs."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from transitopt._util.types import Floats
from transitopt.assignment.areas.assignment import new_assignment
from transitopt.assignment.evaluator import Evaluator
from transitopt.assignment.period import Assignment, PeriodFlows
from transitopt.network.layout import checked_plans


@dataclass
class _Remembered:
    work: Assignment
    frequency: Floats | None = None
    has_feeders: bool = False
    fleets: Floats = field(default_factory=lambda: np.empty(0))
    flows: PeriodFlows | None = None


class IncrementalEvaluator:
    """Gives the same bits as `fast_evaluate`, but remembers each period of the last plan.

    A period that has not changed costs nothing, and one whose fleets alone have changed needs no
    search for routes. It holds a workspace for each period, and is for one thread at a time.
    """

    def __init__(self, evaluator: Evaluator, threads: int) -> None:
        self._evaluator, self._threads = evaluator, threads
        network = evaluator.network
        self._periods = [_Remembered(new_assignment(network)) for _ in network.periods]

    def __call__(self, x: ArrayLike) -> float:
        """The objective: served riders a day, or their benefit."""
        network = self._evaluator.network
        plan = checked_plans(network, x)
        periods = enumerate(zip(network.split(plan)[0], network.fleets(plan), strict=True))
        return self._evaluator.value([self._flows(index, *period) for index, period in periods])

    def _flows(self, index: int, frequency: Floats, fleets: Floats) -> PeriodFlows:
        # Each field is cleared before the work that outdates it, in case that is interrupted.
        last, has_fleet = self._periods[index], bool(fleets.any())
        same_routes = last.frequency is not None and np.array_equal(last.frequency, frequency)
        if not same_routes or (has_fleet and not last.has_feeders):
            last.frequency = last.flows = None
            period = self._evaluator.periods(self._threads)[index]
            last.work.route(period, frequency, has_fleet, self._threads)
            last.has_feeders, last.frequency = has_fleet, frequency
        if last.flows is None or not np.array_equal(last.fleets, fleets):
            last.flows, last.fleets = None, fleets
            last.flows = last.work.settle(fleets)
        return last.flows

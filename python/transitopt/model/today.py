"""Today's journeys, found once. Neither the transit constant nor the demand changes them."""

from collections.abc import Sequence

import numpy as np

from transitopt._util.types import Floats
from transitopt.assignment.evaluator import Evaluator
from transitopt.assignment.period import Assignment, PeriodFlows
from transitopt.assignment.route_choice import CallValues


class Today:
    """Flows are a day's, and a list of them has an array for each period's market."""

    def __init__(self, evaluator: Evaluator, threads: int) -> None:
        self.network, self.evaluator, self.threads = evaluator.network, evaluator, threads
        self.works = [Assignment() for _ in self.network.periods]
        frequencies = self.network.patterns.baseline_frequency
        for index, period in enumerate(evaluator.periods(threads)):
            self.works[index].route(period, np.array(frequencies[index]), False, threads)
        self._found_minutes = [work.minutes[0].copy() for work in self.works]

    def set_constant(self, constant: float) -> None:
        """A higher constant is the same as fewer minutes on every journey."""
        rise = constant - self.network.settings.choice.transit_constant
        for work, minutes in zip(self.works, self._found_minutes, strict=True):
            np.subtract(minutes, rise / work.period.steepness, out=work.minutes[0])

    def flows(self) -> list[PeriodFlows]:
        """An hour's, as an evaluation has them."""
        return [work.settle(0.0) for work in self.works]

    def riders(self) -> list[Floats]:
        """Before any are turned away."""
        for work in self.works:
            work.choose(None)
        periods = zip(self.network.periods, self.works, strict=True)
        return [period.hours * work.riders for period, work in periods]

    def boardings(self, riders: Sequence[Floats]) -> Floats:
        """By call."""
        loaded = [
            work.routes.load(work.kinds, flows, float(flows.sum()), self.threads).boardings
            for work, flows in zip(self.works, riders, strict=True)
        ]
        return np.asarray(np.sum(loaded, axis=0))

    def sums_at_boardings(self, by_call: Floats) -> list[Floats]:
        """For each column, the sum of a value over the calls at which its riders board."""
        values = CallValues(by_call, *np.zeros((3, len(by_call))))
        sums = [np.empty(len(work.riders)) for work in self.works]
        for work, each in zip(self.works, sums, strict=True):
            work.routes.sum_along(work.kinds, values, self.threads, each)
        return sums

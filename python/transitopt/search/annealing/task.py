"""The work of one particle on one period in one epoch, in steps that workers can share."""

import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from transitopt import _core
from transitopt._util.types import Floats
from transitopt.model.problem import Problem
from transitopt.search.annealing.effort import Effort
from transitopt.search.annealing.frontier import PeriodPlan
from transitopt.search.annealing.period_search import (
    Evaluated,
    PeriodSearch,
    Scout,
    Step,
    StepOutcome,
)
from transitopt.search.annealing.pool import Sample
from transitopt.search.annealing.terms import highest_revival
from transitopt.search.annealing.variations import variations, without_suspects
from transitopt.search.method import DivisibleTask, Executor, TimeIsUp

# A scout's small sample costs it about this share of the riders, which refining wins back.
_SCOUTS_HANDICAP = 0.003
_PLANS_A_STEP = 2

_Call = Callable[[PeriodSearch], Evaluated]


@dataclass(frozen=True, eq=False)
class PeriodOutcome:
    plans: list[PeriodPlan]  # one for each evaluation of the whole period
    dollar_price: float  # the riders that one more dollar would win


@dataclass(frozen=True, eq=False)
class PeriodTask(DivisibleTask[PeriodOutcome]):
    """Improve a period's plan within `dollars` an hour."""

    index: int
    frequency: Floats
    fleet: float
    dollars: float
    dollar_price: float
    effort: Effort
    random: np.random.Generator
    levels: list[list[float]] | None = None  # the only frequencies allowed
    scouts: tuple[Scout, ...] = ()  # with any, the plan is refined by grafts and never heated
    # Grafts carry no fleet, so at times the best scout is refined in place of the plan.
    refines_a_scout: bool = False

    def lead(
        self, problem: Problem, time_is_up: TimeIsUp, execute: Executor
    ) -> PeriodOutcome | None:
        steps, effort = _Steps(self, execute), self.effort
        now = steps.take(
            partial(
                PeriodSearch.begin,
                frequency=self.frequency,
                fleet=self.fleet,
                sample_pairs=effort.sample_pairs,
            )
        )
        if now is None:
            return None
        highest = highest_revival(problem.limits)[self.index]
        plans = variations(self.frequency, highest, effort.variations, steps.random)
        steps.fill(now, plans + without_suspects(self.frequency, now.flows))
        if self.scouts:
            self._send_scouts(steps, now)
        else:
            steps.take(partial(PeriodSearch.anneal, now=now, effort=effort))
        return PeriodOutcome(steps.plans, float(steps.prices[0]))

    def _send_scouts(self, steps: "_Steps", now: Evaluated) -> None:
        """Each is grafted as soon as it is back, so that a time limit wastes few."""

        def graft(onto: Evaluated, donor: Evaluated, rounds: int = 1) -> Evaluated:
            call = partial(PeriodSearch.graft, now=onto, donor=donor.plan.frequency, rounds=rounds)
            return steps.take(call) or onto

        found = []
        calls = [partial(PeriodSearch.scout, scout=scout, home=now.plan) for scout in self.scouts]
        for outcome in steps.side_by_side(calls):
            found.append(outcome.reached)
            lead = self._worth(now) - self._worth(found[-1])
            if lead < _SCOUTS_HANDICAP * abs(now.plan.served):
                now = max(now, graft(found[-1], now), key=self._worth)
            else:
                now = graft(now, found[-1])
        if self.refines_a_scout and found:
            graft(max(found, key=self._worth), now, self.effort.rounds)

    def _worth(self, found: Evaluated) -> float:
        return found.plan.worth(self.dollar_price)


class _Steps:
    """Hands out a task's steps, each with what the earlier ones have found."""

    def __init__(self, task: PeriodTask, execute: Executor) -> None:
        self._task, self._execute, self.random = task, execute, copy.deepcopy(task.random)
        self._sample: Sample | None = None
        self._known: tuple[_core.JourneyPool, ...] = ()
        self.plans: list[PeriodPlan] = []
        self.prices = np.array([task.dollar_price])

    def take(self, call: _Call) -> Evaluated | None:
        """None if time was up before the step began."""
        for outcome in self.side_by_side([call]):
            self.prices = outcome.prices
            return outcome.reached
        return None

    def fill(self, now: Evaluated, plans: list[Floats]) -> None:
        calls = [
            partial(PeriodSearch.add_plans, now=now, frequencies=plans[first:][:_PLANS_A_STEP])
            for first in range(0, len(plans), _PLANS_A_STEP)
        ]
        list(self.side_by_side(calls, reads_pool=False))

    def side_by_side(
        self, calls: Sequence[_Call], reads_pool: bool = True
    ) -> Iterator[StepOutcome]:
        task, sample = self._task, self._sample
        if reads_pool and sample is not None and len(self._known) > 1:
            every_pair = np.ones(len(sample.columns), np.uint8)
            self._known = (_core.JourneyPool.joined(self._known, every_pair),)
        known = self._known if reads_pool else ()
        steps = [
            Step(call, task.index, task.dollars, task.levels, self.prices, random, sample, known)
            for call, random in zip(calls, self.random.spawn(len(calls)), strict=True)
        ]
        for outcome in filter(None, self._execute(steps)):
            self._sample = self._sample or outcome.sample
            self._known += (outcome.found,)
            self.plans += outcome.plans
            yield outcome

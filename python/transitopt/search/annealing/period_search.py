"""The steps of a search on one period, which all draw on one pool of journeys."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from transitopt import _core
from transitopt._util.types import Floats
from transitopt.assignment.period import Assignment, PeriodFlows
from transitopt.model.problem import Problem
from transitopt.search.annealing.cooling import Cooling
from transitopt.search.annealing.effort import Effort
from transitopt.search.annealing.frontier import PeriodPlan
from transitopt.search.annealing.pool import Pool, Sample, potential_riders
from transitopt.search.annealing.terms import highest_revival, pin, plan_terms
from transitopt.search.annealing.variations import variations
from transitopt.search.method import TimeIsUp

_STAGES = 6  # of the first cooling
# A refinement ends with a round that changes the riders by less than this share.
_SETTLED = 3e-4


class Evaluated(NamedTuple):
    plan: PeriodPlan
    flows: PeriodFlows

    @property
    def wait(self) -> float | None:
        return self.flows.wait if self.plan.fleet > 0 else None


class Scout(NamedTuple):
    """A search from another start. Patterns that it removes or revives stay so."""

    frequency: Floats
    fleet: float
    effort: Effort


class StepOutcome(NamedTuple):
    reached: Evaluated
    plans: list[PeriodPlan]  # all that were evaluated
    prices: Floats
    sample: Sample | None  # from the step that drew it
    found: _core.JourneyPool


@dataclass(frozen=True, eq=False)
class Step:
    """A call of one method of `PeriodSearch`, with all that it needs to run on any worker."""

    call: Callable[["PeriodSearch"], Evaluated]
    index: int
    dollars: float
    levels: list[list[float]] | None
    prices: Floats
    random: np.random.Generator
    sample: Sample | None = None
    known: tuple[_core.JourneyPool, ...] = ()

    def run(self, problem: Problem, time_is_up: TimeIsUp) -> StepOutcome:
        with problem.evaluator.workspace() as work:
            search = PeriodSearch(problem, work, self, time_is_up)
            reached = self.call(search)
        drawn = search.pool.sample if self.sample is None else None
        return StepOutcome(reached, search.plans, search.prices, drawn, search.pool.found)


class PeriodSearch:
    """Each method ends promptly once time is up."""

    def __init__(
        self, problem: Problem, work: Assignment, step: Step, time_is_up: TimeIsUp
    ) -> None:
        self._problem, self._work, self._index = problem, work, step.index
        self._period = problem.evaluator.periods(problem.threads)[step.index]
        self._random, self._time_is_up = copy.deepcopy(step.random), time_is_up
        self._terms = plan_terms(problem.limits, step.index, step.dollars, step.levels)
        self._highest = highest_revival(problem.limits)[step.index]
        self._on_levels = bool(step.levels)
        self.prices = step.prices
        self.plans: list[PeriodPlan] = []
        if step.sample is not None:
            self.pool = Pool(
                work, self._period, problem.threads, self._random, step.sample, step.known
            )

    def begin(self, frequency: Floats, fleet: float, sample_pairs: int) -> Evaluated:
        """Evaluate the start, and draw the pool's pairs."""
        work, period, potential = self._work, self._period, None
        if sample_pairs < len(period.market):
            potential = potential_riders(work, period, self._highest, self._problem.threads)
        start = self._evaluate(frequency, fleet, period.settings.feeders.max_fleet > 0)
        sample = Sample.drawn(work, self._random, sample_pairs, potential)
        self.pool = Pool(work, period, self._problem.threads, self._random, sample)
        self.pool.add_start(start.wait)
        return start

    def add_plans(self, now: Evaluated, frequencies: Sequence[Floats]) -> Evaluated:
        for frequency in frequencies:
            if not self._time_is_up():
                self.pool.add_plan(frequency, now.wait)
        return now

    def anneal(self, now: Evaluated, effort: Effort) -> Evaluated:
        """The pool must have the variations of the first cooling."""
        cooling = self._cooling(now)
        for number in range(effort.rounds):
            self._vary(now, effort.variations >> number if number else 0)
            if self._time_is_up():
                break
            pooled = self._pooled(now, effort.hot_pairs << number)
            is_final = self._on_levels or number + 1 == effort.rounds
            cooling.run(pooled, _STAGES >> number, effort.heat / 4**number, is_final)
            if self._on_levels:
                cooling.enforce(pooled)
            now = self._confirm(pooled)
        self.prices = cooling.prices
        return now

    def scout(self, scout: Scout, home: PeriodPlan) -> Evaluated:
        """It also finds the journeys that grafts between its plan and `home` will need."""
        pin(self._terms, scout.frequency, (scout.frequency > 0) != (home.frequency > 0))
        start = self._add_evaluated(scout.frequency, scout.fleet)
        found = self.anneal(self._vary(start, scout.effort.variations), scout.effort)
        if not self._time_is_up():
            self.pool.add_crossing(home.frequency, found.plan.frequency, found.wait)
        return found

    def graft(self, now: Evaluated, donor: Floats, rounds: int) -> Evaluated:
        """Make only moves that gain, on the whole pool, among them grafts from the `donor`."""
        cooling = self._cooling(now)
        for _ in range(rounds):
            if self._time_is_up():
                break
            pooled = self._pooled(now)
            cooling.refine(pooled, donor)
            found = self._confirm(pooled)
            # A round that loses was misled by a missing journey, which the pool now has.
            gain = found.plan.worth(cooling.prices[0]) - now.plan.worth(cooling.prices[0])
            now = found if gain > 0 else now
            if abs(gain) < _SETTLED * abs(now.plan.served):
                break
        self.prices = cooling.prices
        return now

    def _vary(self, now: Evaluated, count: int) -> Evaluated:
        plans = variations(now.plan.frequency, self._highest, count, self._random)
        return self.add_plans(now, plans)

    def _cooling(self, now: Evaluated) -> Cooling:
        return Cooling(self._terms, now.flows.riders, self.prices, self._random, self._time_is_up)

    def _pooled(self, now: Evaluated, size: float = np.inf) -> _core.PooledPlan:
        return self.pool.plan(self._terms, now.plan.frequency, now.plan.fleet, now.flows, size)

    def _confirm(self, pooled: _core.PooledPlan) -> Evaluated:
        fleet = min(pooled.usage()[1], self._period.settings.feeders.max_fleet)
        fleet = float(np.floor(fleet)) if self._on_levels else fleet
        return self._add_evaluated(np.array(pooled.frequencies()), fleet)

    def _add_evaluated(self, frequency: Floats, fleet: float) -> Evaluated:
        found = self._evaluate(frequency, fleet, fleet > 0)
        self.pool.add_evaluated()
        return found

    def _evaluate(self, frequency: Floats, fleet: float, with_feeders: bool) -> Evaluated:
        network, limits = self._problem.network, self._problem.limits
        self._work.route(self._period, frequency, with_feeders, self._problem.threads)
        flows = self._work.settle(fleet)
        x = np.zeros(len(limits.baseline))
        frequencies, fleets = network.split(x)
        frequencies[self._index], fleets[self._index] = frequency, fleet
        dollars = limits.cost(x, self._on_levels) / network.periods[self._index].hours
        self.plans.append(PeriodPlan(frequency, fleet, flows.served, dollars))
        return Evaluated(self.plans[-1], flows)

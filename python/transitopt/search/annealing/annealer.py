"""The epochs of the default search: share out the budget, improve each period, join them."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from transitopt._util.types import Floats
from transitopt.search.annealing.effort import (
    Effort,
    effort_in,
    refining_effort,
    rough_epochs,
    scouting_effort,
)
from transitopt.search.annealing.frontier import PeriodPlan, days, frontier, nearest_best
from transitopt.search.annealing.period_search import Scout
from transitopt.search.annealing.scouting import shaken
from transitopt.search.annealing.task import PeriodOutcome, PeriodTask
from transitopt.search.method import Recorder, SearchSetup, State

# Scaling a plan into the budget is cruder than a search. So a mix of periods is picked twice, with
# what it is over or under the budget charged at these multiples of the price of money.
_SCALING_PENALTIES = (0.6, 3.0)
# A period whose money wins 1% more than the others' gets this many percent more of it.
_ROUGH_RESPONSE, _BUDGET_RESPONSE = 1.3, 0.75
_SETTLING_EPOCHS = 2  # after the rough ones
_LEAST_GAIN = 1e-4
_SCOUTS = 3
_EPOCHS_A_SWAP = 3
# Near the best plan there is most to find at first. Later only a far scout finds anything new.
_EPOCHS_TO_FULL_BOLDNESS = 8
# A period misses its share by a little, and the mix should rather be under the budget than over.
_AIMED_SHARE = 1 - 5e-5


class Annealer:
    solver = None
    default_epochs = None

    def __init__(self, setup: SearchSetup) -> None:
        self._setup, self._problem = setup, setup.problem
        self._hours = setup.problem.network.period_hours
        self._particles = setup.particles or 1
        self._patterns = len(setup.problem.network.patterns.ids)
        self._rough_epochs = rough_epochs(self._patterns)
        self._archives: list[list[PeriodPlan]] = [[] for _ in self._hours]
        self._x, self._served = setup.start, setup.start_served
        self._prices = np.full(
            len(self._hours), 0.5 * abs(self._served) / max(setup.problem.limits.budget, 1)
        )
        self._rejections = np.zeros((len(self._hours), self._patterns))
        self._dry_epochs = 0

    @property
    def converged(self) -> bool:
        # A small city's epochs are quick, and its budget is shared out by trial.
        patience = min(max(120 // self._patterns, 3), 15)
        return self._dry_epochs >= patience * (20 if self._setup.has_limit else 1)

    def ask(self, epoch: int) -> list[PeriodTask]:
        if epoch <= self._rough_epochs + 1:
            self._dry_epochs = 0  # Only the scouts can tell that gains have dried up.
        make_tasks = self._rough_tasks if epoch <= self._rough_epochs else self._scouted_tasks
        return [
            task
            for particle in range(self._particles)
            for task in make_tasks(epoch, self._setup.random(epoch, particle))
        ]

    def _rough_tasks(self, epoch: int, random: np.random.Generator) -> list[PeriodTask]:
        dollars = self._share_budget(_ROUGH_RESPONSE, random)
        return self._period_tasks(dollars, effort_in(epoch, self._patterns, random), random)

    def _scouted_tasks(self, epoch: int, random: np.random.Generator) -> list[PeriodTask]:
        # Soon the prices differ mostly by chance, and then most epochs move little money.
        damping = 1 if epoch <= self._rough_epochs + _SETTLING_EPOCHS else random.random() ** 3
        dollars = self._share_budget(_BUDGET_RESPONSE * damping, random)
        boldness = min((epoch - self._rough_epochs) / _EPOCHS_TO_FULL_BOLDNESS, 1)
        starts = [
            shaken(self._problem, self._x, self._rejections, random, boldness)
            for _ in range(_SCOUTS)
        ]
        efforts = [scouting_effort(self._patterns, random) for _ in starts]
        swap = (epoch - self._rough_epochs) % _EPOCHS_A_SWAP == 0
        return [
            dataclasses.replace(
                task,
                scouts=tuple(
                    Scout(*self._part(start, task.index), effort)
                    for start, effort in zip(starts, efforts, strict=True)
                ),
                refines_a_scout=swap,
            )
            for task in self._period_tasks(dollars, refining_effort(epoch, self._patterns), random)
        ]

    def _period_tasks(
        self, dollars: list[float], effort: Effort, random: np.random.Generator
    ) -> list[PeriodTask]:
        prices, streams = self._prices.tolist(), random.spawn(len(dollars))
        return [
            PeriodTask(index, *self._part(self._x, index), share, price, effort, stream)
            for index, (share, price, stream) in enumerate(
                zip(dollars, prices, streams, strict=True)
            )
        ]

    def _part(self, x: Floats, index: int) -> tuple[Floats, float]:
        frequency, fleet = self._problem.network.split(x)
        return frequency[index], float(fleet[index])

    def _mean_price(self) -> float:
        spending = self._problem.limits.spending(self._x)
        return float(np.average(self._prices, weights=spending + 1e-9))

    def _share_budget(self, response: float, random: np.random.Generator) -> list[float]:
        """Dollars an hour for each period: more where they win more, and at times by chance."""
        limits, mean_price = self._problem.limits, self._mean_price()
        wish, least = limits.spending(self._x), limits.spending(limits.least_plan)
        if mean_price > 0:
            wish *= np.clip(self._prices / mean_price, 0.5, 2) ** response
        if random.random() < 0.5:  # by about a pattern's cost, which prices cannot see past
            step = random.lognormal() * limits.budget / (self._patterns * len(wish))
            wish += random.normal(0, step, len(wish))
        extra = np.maximum(wish - least, 1e-6 * limits.budget + 1e-9)
        shares = least + extra * (max(limits.budget - least.sum(), 0) / extra.sum())
        return list((_AIMED_SHARE * shares / self._hours).tolist())

    def tell(self, outcomes: Iterator[PeriodOutcome | None], recorder: Recorder) -> None:
        periods, evaluations = len(self._hours), 0
        prices: list[list[float]] = [[] for _ in range(periods)]
        for number, outcome in enumerate(outcomes):
            if outcome is not None:
                self._archives[number % periods] += outcome.plans
                prices[number % periods].append(outcome.dollar_price)
                evaluations += len(outcome.plans)
        if not any(prices):
            return
        for index, found in enumerate(prices):
            self._prices[index] = np.mean(found or self._prices[index])
            if not self._archives[index]:  # The first epoch was cut short.
                self._archives[index].append(self._present_plan(index))
        price = self._mean_price()
        self._archives = [frontier(plans, price) for plans in self._archives]

        mixes = days(self._archives, self._hours, price)
        budget, before = self._problem.limits.budget, self._served
        evaluations = math.ceil(evaluations / periods)
        picked = {nearest_best(mixes, budget, price, penalty) for penalty in _SCALING_PENALTIES}
        for number in sorted(picked):
            self._try(self._problem.repair(mixes[number].x), evaluations, recorder)
            evaluations = 0
        # Riders change routes in jumps, so even the slightest scaling can lose many.
        for mix in [mix for mix in mixes if mix.dollars <= budget][-1:]:
            is_better = mix.served - self._served > _LEAST_GAIN * abs(self._served)
            if is_better and not self._problem.limits.violations(mix.x):
                self._try(mix.x, 0, recorder)
        gained = self._served - before > _LEAST_GAIN * abs(before)
        self._dry_epochs = 0 if gained else self._dry_epochs + 1

    def _try(self, x: Floats, evaluations: int, recorder: Recorder) -> None:
        day = self._problem.evaluate(x)
        recorder.report(0, x, day.served, evaluations + 1)
        if day.served >= self._served:
            self._x, self._served, self._rejections = x, day.served, day.rejections

    def _present_plan(self, index: int) -> PeriodPlan:
        problem = self._problem
        dollars = problem.limits.spending(self._x)[index] / self._hours[index]
        with problem.evaluator.settled(self._x, index, problem.threads) as (_, flows):
            return PeriodPlan(*self._part(self._x, index), flows.served, dollars)

    def state(self) -> State:
        archives = {
            f"archive_{index}": np.array([[*plan[1:], *plan.frequency] for plan in plans])
            for index, plans in enumerate(self._archives)
        }
        return {
            "x": self._x,
            "served": np.array(self._served),
            "prices": self._prices,
            "rejections": self._rejections,
            "dry_epochs": np.array(self._dry_epochs),
            **archives,
        }

    def restore(self, state: State) -> None:
        self._x, self._served, self._prices = state["x"], float(state["served"]), state["prices"]
        self._rejections, self._dry_epochs = state["rejections"], int(state["dry_epochs"])
        self._archives = [
            [PeriodPlan(row[3:], *row[:3].tolist()) for row in state[f"archive_{index}"]]
            for index in range(len(self._hours))
        ]

"""The epochs of the default search: share out the budget, improve each period, join them."""

import math
from collections.abc import Iterator

import numpy as np

from transitopt.search.default.archive import days, frontier, nearest_best
from transitopt.search.default.effort import effort_in
from transitopt.search.default.task import PeriodOutcome, PeriodPlan, PeriodTask
from transitopt.search.strategy import Brief, Recorder, State

# Scaling a plan into the budget is cruder than a search. So a mix of periods is picked twice, with
# what it is over or under the budget charged at these multiples of the price of money.
_SCALING_PENALTIES = (0.6, 3.0)
# A period whose money wins 1% more than the others' gets this many percent more of it.
_BUDGET_RESPONSE = 0.75
_LEAST_GAIN = 1e-4


class DefaultStrategy:
    solver = None
    default_epochs = None

    def __init__(self, brief: Brief) -> None:
        self._brief, self._model = brief, brief.model
        self._hours = brief.model._network.period_hours
        self._particles = brief.particles or 1
        self._patterns = len(brief.model.pattern_ids)
        self._archives: list[list[PeriodPlan]] = [[] for _ in self._hours]
        self._x, self._served = brief.start, brief.start_served
        self._prices = np.full(len(self._hours), 0.5 * self._served / max(brief.model.budget, 1))
        self._dry_epochs = 0

    @property
    def converged(self) -> bool:
        # A small city's epochs are quick, and its budget is shared out by trial.
        patience = min(max(300 // self._patterns, 3), 40)
        return self._dry_epochs >= patience * (10 if self._brief.has_limit else 1)

    def ask(self, epoch: int) -> list[PeriodTask]:
        frequency, fleet = self._model._network.split(self._x)
        tasks = []
        for particle in range(self._particles):
            dollars = self._share_budget(self._brief.random(epoch, particle))
            for index in range(len(self._hours)):
                random = self._brief.random(epoch, particle, index)
                effort = effort_in(epoch, self._patterns, random)
                start = (frequency[index], float(fleet[index]))
                price = float(self._prices[index])
                tasks.append(PeriodTask(index, *start, dollars[index], price, effort, random))
        return tasks

    def _mean_price(self) -> float:
        spending = self._model._limits.spending(self._x)
        return float(np.average(self._prices, weights=spending + 1e-9))

    def _share_budget(self, random: np.random.Generator) -> list[float]:
        """Dollars an hour for each period: more where they win more, and at times by chance."""
        limits, mean_price = self._model._limits, self._mean_price()
        wish, least = limits.spending(self._x), limits.spending(limits.least_plan)
        if mean_price > 0:
            wish *= np.clip(self._prices / mean_price, 0.5, 2) ** _BUDGET_RESPONSE
        if random.random() < 0.5:  # by about a pattern's cost, which prices cannot see past
            step = random.lognormal() * limits.budget / (self._patterns * len(wish))
            wish += random.normal(0, step, len(wish))
        extra = np.maximum(wish - least, 1e-6 * limits.budget + 1e-9)
        shares = least + extra * (max(limits.budget - least.sum(), 0) / extra.sum())
        return list((shares / self._hours).tolist())

    def tell(self, outcomes: Iterator[PeriodOutcome | None], recorder: Recorder) -> None:
        periods, evaluations = len(self._hours), 0
        prices: list[list[float]] = [[] for _ in range(periods)]
        for number, outcome in enumerate(outcomes):
            if outcome is not None:
                self._archives[number % periods] += outcome.plans
                prices[number % periods].append(outcome.dollar_price)
                evaluations += outcome.evaluations
        for index, found in enumerate(prices):
            self._prices[index] = np.mean(found or self._prices[index])
            if not self._archives[index]:  # The first epoch was cut short.
                return
        price = self._mean_price()
        self._archives = [frontier(plans, price) for plans in self._archives]

        mixes = days(self._archives, self._hours, price)
        budget, before = self._model.budget, self._served
        evaluations = math.ceil(evaluations / periods)
        picked = {nearest_best(mixes, budget, price, penalty) for penalty in _SCALING_PENALTIES}
        for number in sorted(picked):
            x = self._model.repair(mixes[number].x)
            served = self._model.fast_evaluate(x)
            recorder.report(0, x, served, evaluations + 1)
            evaluations = 0
            if served > self._served:
                self._x, self._served = x, served
        self._dry_epochs = 0 if self._served > before * (1 + _LEAST_GAIN) else self._dry_epochs + 1

    def state(self) -> State:
        archives = {
            f"archive_{index}": np.array([[*plan[1:], *plan.frequency] for plan in plans])
            for index, plans in enumerate(self._archives)
        }
        return {
            "x": self._x,
            "served": np.array(self._served),
            "prices": self._prices,
            "dry_epochs": np.array(self._dry_epochs),
            **archives,
        }

    def restore(self, state: State) -> None:
        self._x, self._served, self._prices = state["x"], float(state["served"]), state["prices"]
        self._dry_epochs = int(state["dry_epochs"])
        self._archives = [
            [PeriodPlan(row[3:], *row[:3].tolist()) for row in state[f"archive_{index}"]]
            for index in range(len(self._hours))
        ]

"""Improving a clock-face plan by the annealer's moves."""

import numpy as np

from transitopt._util.threads import map_in_threads
from transitopt._util.types import Floats
from transitopt.model.problem import Problem
from transitopt.search.annealing.effort import effort_in
from transitopt.search.annealing.frontier import PeriodPlan, days, frontier, nearest_best
from transitopt.search.annealing.task import PeriodOutcome, PeriodTask
from transitopt.search.clockface.levels import Levels
from transitopt.search.clockface.slopes import Gains
from transitopt.search.method import TimeIsUp


def annealed(
    problem: Problem, levels: Levels, x: Floats, start: Floats, seed: int, time_is_up: TimeIsUp
) -> Floats:
    """`start` is a clock-face plan near `x`, and keeps every rule."""
    limits, network = problem.limits, problem.network
    hours, patterns = network.period_hours, len(network.patterns.ids)
    best, best_served = start, problem.served(start)
    price = 0.25 * max(best_served, 0) / max(limits.budget, 1)
    archives: list[list[PeriodPlan]] = [[] for _ in hours]
    abreast = min(problem.threads, len(hours))
    helper = problem.with_threads(problem.threads // abreast)

    def run(task: PeriodTask) -> PeriodOutcome | None:
        return task.run(helper, time_is_up)

    # In a small city each choice is a large one, and more tries are both needed and cheap.
    for epoch in range(min(max(600 // patterns, 3), 6)):
        if time_is_up():
            break
        random = np.random.default_rng([seed, epoch])
        # Each period aims at its share in `x`, and in turn one of them takes all that is unspent.
        dollars = limits.spending(best, whole_vehicles=True) if epoch else limits.spending(x)
        dollars[epoch % len(hours)] += limits.budget - dollars.sum()
        frequency, fleet = network.split(best)
        tasks = [
            PeriodTask(
                index,
                frequency[index],
                float(fleet[index]),
                dollars[index] / hours[index],
                price,
                effort_in(min(epoch + 2, 4), patterns, random),
                random.spawn(1)[0],
                levels.frequencies[index],
            )
            for index in range(len(hours))
        ]
        outcomes = list(filter(None, map_in_threads(run, tasks, abreast)))
        if len(outcomes) < len(tasks):
            break
        price = float(np.mean([outcome.dollar_price for outcome in outcomes]))
        archives = [
            frontier(plans + outcome.plans, price)
            for plans, outcome in zip(archives, outcomes, strict=True)
        ]
        mixes = days(archives, hours, price)
        affordable = [number for number, day in enumerate(mixes) if day.dollars <= limits.budget]
        for number in sorted({nearest_best(mixes, limits.budget, price, 1), *affordable[-1:]}):
            found, served = mixes[number].x, mixes[number].served
            if limits.violations(found, whole_vehicles=True):
                if time_is_up():
                    continue
                found = Gains(problem, levels, found, problem.evaluate(found)).best_plan()
                served = problem.served(found)
            if served > best_served:
                best, best_served = found, served
    return best

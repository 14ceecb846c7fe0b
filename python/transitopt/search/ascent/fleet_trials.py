"""Starting and stopping fleets by trial, since a gradient says nothing of a fleet of zero."""

import math
from collections.abc import Iterable

import numpy as np

from transitopt._util.types import Floats
from transitopt.assignment.feeder_wait import utilisation_at
from transitopt.assignment.period import Assignment
from transitopt.constraints.repair import fitted
from transitopt.model.problem import Problem
from transitopt.network.parts import Network
from transitopt.search.method import TimeIsUp

_FLEET_RATIO = 3.0  # between the sizes tried
_FLEETS_TRIED = 5
_LARGEST_FLEET_SHARE = 0.5  # of the money that no rule binds
_SHARES_OF_AMPLE = (0.4, 0.55, 0.75, 1)  # A longer wait sheds riders, so less may do.


def with_fleets(
    problem: Problem, x: Floats, dollar_price: float, time_is_up: TimeIsUp
) -> tuple[Floats, int]:
    """Give each period without a fleet the size that gains most at this price, if any does.

    Of several areas, each then tries to start or to stop on its own. Return the plan, and the
    number of periods evaluated.
    """
    network, limits, x, evaluated = problem.network, problem.limits, x.copy(), 0
    unit_cost, most = network.fleets(limits.unit_cost)[:, 0], network.fleets(limits.upper)[0]
    spare = _LARGEST_FLEET_SHARE * (limits.budget - limits.cost(limits.least_plan))
    largest = min(most.sum(), spare / max(unit_cost.sum(), 1e-100))
    totals = largest / _FLEET_RATIO ** np.arange(_FLEETS_TRIED)[::-1]
    rounded = np.floor if limits.has_whole_fleets else np.asarray
    if not rounded(totals).any() or len(network.feeder_links.stop) == 0:
        return x, 0
    had_none = ~network.fleets(x).any(axis=1)
    for index, fleets in enumerate(network.fleets(x)):
        if time_is_up() or (len(fleets) == 1 and fleets.any()):
            continue
        with problem.evaluator.workspace() as work:
            period = problem.evaluator.periods(problem.threads)[index]
            work.route(period, network.split(x)[0][index], True, problem.threads)
            trials = _Trials(work, dollar_price * unit_cost[index] / network.periods[index].hours)
            sizes = [*map(work.share_out, totals), *_near_the_wait_rule(work, most)]
            sizes = list(rounded(np.minimum(sizes, most)))
            if not fleets.any():
                fleets[:] = trials.best([fleets, *sizes])
            for area in range(len(fleets)) if len(fleets) > 1 else ():
                others = [0.0] if fleets[area] else [size[area] for size in sizes]
                own = np.arange(len(fleets)) == area
                if not time_is_up():
                    fleets[:] = trials.best([fleets, *(np.where(own, n, fleets) for n in others)])
        evaluated += len(trials.worths)
    started = np.flatnonzero(had_none & network.fleets(x).any(axis=1))
    if len(started) and limits.cost(x) > limits.budget and not time_is_up():
        x, plans = _affordable(problem, x, started, dollar_price, time_is_up)
        evaluated += plans * len(network.periods)
    return fitted(limits, x), evaluated


def _affordable(
    problem: Problem, x: Floats, periods: Iterable[int], dollar_price: float, time_is_up: TimeIsUp
) -> tuple[Floats, int]:
    """Try each of these periods' fleets one size smaller, in whole plans that keep the budget.

    Large fleets make money dearer than the price at which they were chosen. The routes would adapt
    to one that is too large, and no later step would undo it. Also return the plans evaluated.
    """

    def judged(plan: Floats) -> tuple[float, bool]:
        day = problem.evaluate(fitted(problem.limits, plan))
        return day.value - dollar_price * day.cost, _keeps_wait(problem.network, day.waits)

    best, evaluated = judged(x)[0], 1
    for index in periods:
        if time_is_up():
            break
        smaller = x.copy()
        problem.network.fleets(smaller)[index] /= _FLEET_RATIO
        (worth, keeps_wait), evaluated = judged(smaller), evaluated + 1
        if keeps_wait and worth > best:
            x, best = smaller, worth
    return x, evaluated


def _keeps_wait(network: Network, waits: Floats) -> bool:
    return bool(waits.max() <= (network.settings.policy.max_feeder_wait_minutes or math.inf))


def _near_the_wait_rule(work: Assignment, most: Floats) -> list[Floats]:
    """Sizes about the least that keep `max_feeder_wait_minutes`, which the others may all miss."""
    settings = work.period.settings
    if (most_wait := settings.policy.max_feeder_wait_minutes) is None:
        return []
    ample = work.settle(most).utilisations * most / utilisation_at(most_wait, settings.feeders)
    return [np.ceil(ample * share) for share in _SHARES_OF_AMPLE]


class _Trials:
    def __init__(self, work: Assignment, vehicle_price: float) -> None:
        self._work, self._vehicle_price = work, vehicle_price
        self.worths: dict[bytes, float] = {}

    def best(self, choices: Iterable[Floats]) -> Floats:
        return max(choices, key=self._worth)

    def _worth(self, fleets: Floats) -> float:
        if (key := fleets.tobytes()) not in self.worths:
            flows = self._work.settle(fleets)
            worth = flows.value - self._vehicle_price * float(fleets.sum())
            keeps_wait = _keeps_wait(self._work.period.network, flows.waits)
            self.worths[key] = worth if keeps_wait else -math.inf
        return self.worths[key]

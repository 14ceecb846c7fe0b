"""What each value of each entry would gain, as far as one evaluated plan and its slopes tell."""

import math

import numpy as np

from transitopt._util.types import Floats, Offsets
from transitopt.assignment.evaluation import Evaluation
from transitopt.model.problem import Problem
from transitopt.search.clockface.knapsack import Knapsack
from transitopt.search.clockface.levels import Levels

# A dollar that wins less than this share of the riders of an average dollar is left unspent.
_LEAST_YIELD = 0.01
# A pattern's load falls by this many percent when its frequency falls by 1%.
_LOAD_ELASTICITY = 0.3
# Slopes say little of a value far away: this much doubt for each factor of e.
_DOUBT = 0.15
_FLEET_GROWTH = 0.1


class Gains:
    """The objective against the plan `x`, less the least that the money spent must win."""

    def __init__(self, problem: Problem, levels: Levels, x: Floats, day: Evaluation) -> None:
        limits = self._limits = problem.limits
        self._x, self._day = x, day
        self._least = levels.least_plan(x)
        self._values = values = levels.table(x)
        self._price = _LEAST_YIELD * max(day.value, 1) / max(limits.cost(x), 1)
        riders = _rider_worth(day) * _riders_gained(problem, x, day, np.nan_to_num(values))
        dollars = limits.dollars(np.nan_to_num(values).T, whole_vehicles=True)
        more_dollars = (dollars - limits.dollars(x, whole_vehicles=True)).T
        self._gains = np.where(np.isnan(values), -np.inf, riders - self._price * more_dollars)

    def best_plan(self, doubt: float = 0.0) -> Floats:
        """The plan on the levels that promises most, within the budget and every rule.

        Each gain counts less, and each loss more, by the share `doubt`, which shortens the step.
        """
        gains = self._gains * np.where(self._gains > 0, 1 - doubt, 1 + doubt)
        choices = Knapsack(self._limits, self._values, gains).best(self._choices(self._least))
        return np.asarray(self._values[np.arange(len(choices)), choices])

    def promised(self, plan: Floats) -> float:
        return float(self._gains[np.arange(len(plan)), self._choices(plan)].sum())

    def confirmed(self, plan: Floats, day: Evaluation) -> float:
        """The gain of a plan by its evaluation."""
        cost, cost_before = (self._limits.cost(x, whole_vehicles=True) for x in (plan, self._x))
        return day.value - self._day.value - self._price * (cost - cost_before)

    def learn(self, plan: Floats, day: Evaluation) -> float:
        """Take back what was promised in vain for `plan`. Return the doubt that it deserved."""
        limits, gains = self._limits, self._gains
        chosen = np.arange(len(plan)), self._choices(plan)
        hours = limits.network.period_hours[:, None]
        refused = limits.join(
            _rider_worth(day) * hours * (day.rejections - self._day.rejections), 0
        )
        crowded = (plan < self._x) & (refused > 0)
        gains[chosen] = np.where(crowded, np.minimum(gains[chosen], -refused), gains[chosen])
        shortfall = max(self.promised(plan) - self.confirmed(plan, day), 0)
        doubt = shortfall / (float(np.abs(gains[chosen]).sum()) or 1)
        moved = np.sign(self._values - self._x[:, None]) == np.sign(plan - self._x)[:, None]
        gains[moved] -= doubt * np.abs(gains[moved])
        return doubt

    def _choices(self, plan: Floats) -> Offsets:
        return np.asarray(np.nanargmin(np.abs(self._values - plan[:, None]), axis=1))


def _rider_worth(day: Evaluation) -> float:
    return day.value / day.served if min(day.value, day.served) > 0 else 1.0


def _riders_gained(problem: Problem, x: Floats, day: Evaluation, values: Floats) -> Floats:
    """[entry, choice]. Riders grow with the logarithm of service, but for the kink at capacity."""
    network, join = problem.network, problem.limits.join
    hours = network.period_hours[:, None]
    slope = problem.value_and_gradient(x)[1][:, None] / _rider_worth(day)
    fed = np.minimum(network.fleets(day.fleet_legs), day.feeder_riders[:, None])
    users = join(hours * day.boardings, hours * fed)[:, None]
    load = join(hours * day.loads, 0)[:, None]
    seats = join(hours * network.vehicle_capacity, 0)[:, None]
    refused = join(hours * day.transit_rejections, 0)[:, None]
    overfull = join(day.transit_rejections > day.feeder_rejections, 0)[:, None] > 0
    now = x[:, None]

    ratio = np.divide(values, now, out=np.ones(values.shape), where=(now > 1e-12) & (values > 0))
    growth = np.log(ratio)
    crowding = np.maximum(load * ratio**_LOAD_ELASTICITY - seats * values, 0) * (values < now)
    rising = join(network.split(slope[:, 0])[0], _fleet_slopes(problem, x, day))[:, None]
    gains = np.where(values > now, rising, np.maximum(slope, rising)) * now * growth - crowding
    # An overfull pattern's slope is that of its seats, and ends when all its riders have one.
    roomy = ~overfull & (users > 0)
    elasticity = (slope * now)[roomy].sum() / users[roomy].sum() if roomy.any() else 0.0
    seated = refused + max(elasticity, 0) * users * growth
    by_seats = np.minimum(slope * (values - now), np.where(values > now, seated, np.inf))
    gains = np.where(overfull, by_seats, gains)
    gains -= _DOUBT * np.abs(gains * growth)
    # At worst, a pattern or fleet that stops loses all who use it.
    closed = np.where(slope < 0, -slope * now, np.minimum(refused - users, -slope * now))
    return np.where(values > 0, np.maximum(gains, np.minimum(closed, 0)), closed) * (now > 0)


def _fleet_slopes(problem: Problem, x: Floats, day: Evaluation) -> Floats:
    """By a trial, since the gradient misses the riders whom a shorter wait draws from walking."""
    network, threads = problem.network, problem.threads
    served, slopes = day.riders - day.rejections.sum(axis=1), np.zeros(network.fleets(x).shape)
    for index, fleets in enumerate(network.fleets(x)):
        if not fleets.any():
            continue
        with problem.evaluator.workspace() as work:
            period = problem.evaluator.periods(threads)[index]
            work.route(period, network.split(x)[0][index], True, threads)
            for area in np.flatnonzero(fleets):
                larger = fleets.copy()
                larger[area] *= math.exp(_FLEET_GROWTH)
                more = work.settle(larger).served - served[index]
                slopes[index, area] = more / (_FLEET_GROWTH * max(fleets[area], 1e-12))
    return network.period_hours[:, None] * slopes

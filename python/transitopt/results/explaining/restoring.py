"""What happens to a plan when one route goes back to today's service."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from transitopt._util.checked import SettingError
from transitopt._util.types import Floats, Offsets
from transitopt.assignment.evaluation import BenefitEvaluation, Evaluation
from transitopt.constraints.limits import Limits
from transitopt.constraints.repair import repair
from transitopt.model.facade import problem_of
from transitopt.model.problem import Problem
from transitopt.results.plan_pair import PlanPair
from transitopt.settings.changes import BUDGET, with_changes
from transitopt.settings.policy import Rule


@dataclass(frozen=True)
class Restoring:
    """The plan with the route as today, less the plan as it is. All figures are for a day."""

    served: float
    cost: float
    served_at_equal_cost: float | None  # with all other patterns scaled to make up the cost
    obstacle: str | None  # why there is no such plan
    benefit: float | None  # where that is the objective
    benefit_at_equal_cost: float | None
    turned_away: float
    drivers: float
    sav_riders: float  # door to door
    feeder_riders: float
    boardings: Floats  # [pattern]
    zone_riders: Floats  # [zone], where their trips start, before rejections


def restoring(pair: PlanPair, patterns: Offsets, is_clockface: bool) -> Restoring:
    problem, network, plan = problem_of(pair.model), pair.network, pair.plan
    limits, hours = problem.limits, network.period_hours
    x = pair.x.copy()
    network.split(x)[0][:, patterns] = network.patterns.baseline_frequency[:, patterns]
    restored = problem.evaluate(x)
    try:
        balanced, obstacle = problem.evaluate(_at_equal_cost(limits, pair.x, x, patterns)), None
    except SettingError as error:
        balanced, obstacle = None, error.cause
    zone_riders, drivers, sav_riders = _mode_shift(problem, pair.x, x)
    return Restoring(
        served=restored.served - plan.served,
        cost=limits.cost(x, is_clockface) - limits.cost(pair.x, is_clockface),
        served_at_equal_cost=None if balanced is None else balanced.served - plan.served,
        obstacle=obstacle,
        benefit=_more_benefit(restored, plan),
        benefit_at_equal_cost=_more_benefit(balanced, plan),
        turned_away=float(hours @ (restored.rejections - plan.rejections).sum(axis=1)),
        drivers=drivers,
        sav_riders=sav_riders,
        feeder_riders=float(hours @ (restored.feeder_riders - plan.feeder_riders)),
        boardings=hours @ (restored.boardings - plan.boardings),
        zone_riders=zone_riders,
    )


def _more_benefit(day: Evaluation | None, plan: Evaluation) -> float | None:
    return day.benefit - plan.value if isinstance(day, BenefitEvaluation) else None


def _at_equal_cost(limits: Limits, plan: Floats, restored: Floats, patterns: Offsets) -> Floats:
    network, cost = limits.network, limits.cost(plan)

    def at_this_cost(rules: tuple[Rule, ...]) -> Limits:
        settings = with_changes(network.settings, {BUDGET: cost, "policy.rules": rules})
        return Limits(dataclasses.replace(network, settings=settings))

    rules = network.settings.policy.rules
    # Else mending the plan's own faults would pass for an effect of this route.
    if faults := at_this_cost(rules).violations(plan):
        raise SettingError("policy", f"the plan breaks a rule already: {faults[0]}")
    ids = tuple(network.patterns.ids[pattern] for pattern in patterns)
    pin = Rule(name="this route as today", routes=ids, fixed=True)
    try:
        return repair(at_this_cost((*rules, pin)), restored)
    except SettingError as error:  # The user has no rule of this number.
        cause = error.cause.replace(f"policy.rules[{len(rules) + 1}] ({pin.name})", str(pin.name))
        raise SettingError(error.key, cause) from None


def _mode_shift(problem: Problem, plan: Floats, restored: Floats) -> tuple[Floats, float, float]:
    network = problem.network
    zone_riders, drivers, sav_riders = np.zeros(len(network.zones.ids)), 0.0, 0.0
    for period in np.flatnonzero(network.split(plan != restored)[0].any(axis=1)).tolist():
        hours, origin = network.periods[period].hours, network.demand[period].origin
        for sign, x in ((-hours, plan), (hours, restored)):
            outcome = problem.pair_outcome(x, period)
            zone_riders += sign * np.bincount(origin, outcome.riders, len(zone_riders))
            drivers += sign * float(outcome.drivers.sum())
            sav_riders += sign * float(outcome.sav_riders.sum())
    return zone_riders, drivers, sav_riders

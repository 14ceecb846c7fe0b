"""Trying a plan in each case.

A change's worth is the slope of the objective halfway between today and the plan, so that one
gradient values all changes, closures among them. It holds if it wins more for its money than the
plan's last dollar does, or for a cut, if it loses less.
"""

from collections.abc import Callable

import numpy as np

from transitopt._util.types import Flags, Floats
from transitopt.errors import InputError
from transitopt.model.calibration import constant_for_sum, with_constant
from transitopt.model.problem import Problem
from transitopt.model.today import Today
from transitopt.network.parts import Network
from transitopt.network.store import fingerprint
from transitopt.results.changes import changed_entries
from transitopt.results.stress.cases import Case, cases_for
from transitopt.results.stress.outcomes import CaseOutcome, Stress


def stress_test(
    problem: Problem, x: Floats, announce: Callable[[str], object] = lambda _: None
) -> Stress:
    today = problem.evaluate(np.array(problem.limits.baseline))
    if today.served <= 0:
        raise InputError("nobody rides today's service in this model, so there is no gain to test")
    riders = float(problem.network.period_hours @ today.riders)
    base, *others = cases_for(problem.network)
    outcomes, skipped = [_outcome(base, problem, today.served, x)], []
    problem.evaluator.release()  # Each case takes as much memory again.
    for number, case in enumerate(others, 1):
        announce(f"Stress case {number} of {len(others)}: {case.name}")
        try:
            outcomes.append(_outcome(case, *_prepared(case, problem, riders), x))
        except InputError as error:
            skipped.append(f"{case.name}: {error}")
    return Stress(
        network=fingerprint(problem.network),
        x=tuple(x.tolist()),
        changes=tuple(changed_entries(problem.limits.baseline, x).tolist()),
        cases=tuple(outcomes),
        skipped=tuple(skipped),
    )


def evaluations_needed(network: Network) -> float:
    """About how long a test takes: each case is made ready, evaluated, and has two gradients."""
    return 6.0 * len(cases_for(network))


def _prepared(case: Case, base: Problem, riders: float) -> tuple[Problem, float]:
    """The case's model, and the riders whom today's service serves in it."""

    def problem_for(network: Network) -> Problem:
        return Problem.of(network, base.given_threads, base.given_engine)

    problem = problem_for(case.make(base.network))
    if case.keeps_riders:
        today = Today(problem.evaluator, problem.threads)
        constant = constant_for_sum(today, None, riders, "today's riders")
        today.set_constant(constant)
        served = problem.evaluator.served(today.flows())
        problem = problem_for(with_constant(problem.network, constant))
    else:
        served = problem.served(np.array(base.limits.baseline))
    if served <= 0:
        raise InputError("nobody rides today's service")
    return problem, served


def _outcome(case: Case, problem: Problem, baseline_served: float, x: Floats) -> CaseOutcome:
    limits = problem.limits
    value, slopes = problem.value_and_gradient(x)
    by_benefit = problem.network.settings.service.objective == "benefit"
    _, halfway_slopes = problem.value_and_gradient((x + limits.baseline) / 2)
    changes = changed_entries(limits.baseline, x)
    step = (x - limits.baseline)[changes]
    fails = _fails(
        step * halfway_slopes[changes],
        step * limits.unit_cost[changes],
        _worth_of_last_dollar(problem, x, slopes),
    )
    return CaseOutcome(
        kind=case.kind,
        name=case.name,
        baseline_served=baseline_served,
        served=problem.served(x) if by_benefit else value,
        failing=tuple(changes[fails].tolist()),
        baseline_benefit=problem.value(np.array(limits.baseline)) if by_benefit else None,
        benefit=value if by_benefit else None,
    )


def _fails(worth: Floats, dollars: Floats, last_rate: float) -> Flags:
    """A plan far from the best has a poor last dollar, so the other side's mean is a bar too."""

    def mean_rate(side: Flags) -> float:
        return float(worth[side].sum() / dollars[side].sum()) if side.any() else last_rate

    raise_bar = max(last_rate, mean_rate(dollars < 0))
    cut_bar = min(last_rate, mean_rate(dollars > 0))
    return worth < np.where(dollars > 0, raise_bar, cut_bar) * dollars


def _worth_of_last_dollar(problem: Problem, x: Floats, slopes: Floats) -> float:
    """The median, by money spent, over what is free to move. At an optimum all these are equal."""
    limits = problem.limits
    dollars = x * limits.unit_cost
    is_free = (dollars > 0) & (x > limits.lower) & (x < limits.upper)
    kept = is_free if is_free.any() else dollars > 0
    if not kept.any():
        return 0.0
    rates = slopes[kept] / limits.unit_cost[kept]
    return max(float(np.quantile(rates, 0.5, weights=dollars[kept], method="inverted_cdf")), 0.0)

"""Making today's service carry today's known ridership: in total, and then count by count."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import brentq

from transitopt._util.checked import SettingError
from transitopt._util.types import Floats
from transitopt._util.wording import listed
from transitopt.inputs.scenario import CalibrationInputs
from transitopt.model.calibration_counts import HOLD_SOURCE, fit_to_counts
from transitopt.model.problem import Problem
from transitopt.model.today import Today
from transitopt.network.fit import Counts
from transitopt.network.parts import Network

_FARTHEST_CONSTANT = 20.0


def calibrate(network: Network, inputs: CalibrationInputs, counts: Counts | None) -> Network:
    problem = Problem.of(network)
    if counts is None and network.settings.preset == "paper":
        # The fingerprints of released networks rest on the rounding of whole evaluations.
        return _fit_total(network, inputs, lambda constant: _evaluated(problem, constant))
    today = Today(problem.evaluator, problem.threads)
    if counts is not None and inputs.daily_riders is inputs.daily_boardings is None:
        network = _fit_sum_of_counts(today, counts)
    else:
        network = _fit_total(network, inputs, lambda constant: _settled(today, constant))
    if counts is None:
        return network
    today.set_constant(network.settings.choice.transit_constant)
    network = fit_to_counts(network, today, counts)
    return replace(network, notes=(*network.notes, *_notes_on_fit(network)))


def constant_for_sum(today: Today, weights: list[Floats] | None, target: float, key: str) -> float:
    """The constant at which the riders, each with its column's weight, add up to `target`."""

    def total(constant: float) -> float:
        today.set_constant(constant)
        riders = today.riders()
        weighted = riders if weights is None else map(np.multiply, riders, weights)
        return sum(float(each.sum()) for each in weighted)

    return _lowest_constant(total, target, key)


def with_constant(network: Network, constant: float) -> Network:
    choice = replace(network.settings.choice, transit_constant=constant)
    return replace(network, settings=replace(network.settings, choice=choice))


def _evaluated(problem: Problem, constant: float) -> tuple[float, Floats]:
    """The riders served a day, and the boardings less those turned away, by period and pattern."""
    changed = problem.with_settings(with_constant(problem.network, constant).settings)
    outcome = changed.evaluate(np.array(problem.limits.baseline))
    return outcome.served, outcome.boardings - outcome.rejections


def _settled(today: Today, constant: float) -> tuple[float, Floats]:
    """As `_evaluated`, without finding the journeys again."""
    today.set_constant(constant)
    flows = today.flows()
    return today.evaluator.served(flows), np.array([f.boardings - f.rejections for f in flows])


def _fit_total(
    network: Network, inputs: CalibrationInputs, outcome: Callable[[float], tuple[float, Floats]]
) -> Network:
    key = "daily_boardings" if inputs.daily_riders is None else "daily_riders"
    target: float = getattr(inputs, key)

    def ridership(constant: float) -> float:
        served, carried = outcome(constant)
        is_riders = key == "daily_riders"
        return served if is_riders else float(network.period_hours @ carried.sum(axis=1))

    constant = _lowest_constant(ridership, target, f"calibration.{key}")
    return _noted(network, constant, f"{target:,.0f} {key.removeprefix('daily_')}")


def _fit_sum_of_counts(today: Today, counts: Counts) -> Network:
    today.riders()  # chooses the journeys to sum along
    calls = len(today.network.patterns.call_stop)
    times_counted = today.sums_at_boardings(counts.spread(np.ones(len(counts.labels)), calls))
    target = float(counts.boardings.sum())
    constant = constant_for_sum(today, times_counted, target, "calibration.counts")
    return _noted(today.network, constant, f"the {target:,.0f} counted boardings")


def _noted(network: Network, constant: float, ridership: str) -> Network:
    note = (
        f"The transit constant is calibrated to {constant:.4f}, so that today's service has "
        f"{ridership} a day in the periods."
    )
    return replace(with_constant(network, constant), notes=(*network.notes, note))


def _notes_on_fit(network: Network) -> list[str]:
    assert network.count_fit is not None
    fit = network.count_fit
    notes = [
        f"The demand is fitted to counted boardings ({len(fit.after):,} rows), which moved "
        f"{fit.moved_share:.0%} of the riders."
    ]
    held = [network.patterns.ids[h.pattern] for h in network.holds if h.source == HOLD_SOURCE]
    if held:
        notes.append(
            f"Patterns held at today's service, as the model cannot explain their counts: "
            f"{listed(held, str, most=8)}."
        )
    return notes


def _lowest_constant(ridership: Callable[[float], float], target: float, key: str) -> float:
    """Solve from below: once vehicles are full, a higher constant can serve fewer riders."""
    ridership = cache(ridership)
    low = high = -_FARTHEST_CONSTANT
    most = ridership(high)
    if most >= target:
        raise SettingError(key, f"no transit constant gives as few as {target:g}")
    while ridership(high) < target:
        if high == _FARTHEST_CONSTANT:
            raise SettingError(
                key,
                f"no transit constant gives {target:,.0f}; the most is about {most:,.0f}. There is "
                "too little demand near stops, or too little capacity; or the figure counts hours "
                "or areas that the scenario leaves out",
            )
        # A logit share grows no faster than exp(constant), so this stride skips no solution.
        stride = math.log(target) - math.log(ridership(high)) if ridership(high) > 0 else 0
        low, high = high, min(high + max(stride, 0.5), _FARTHEST_CONSTANT)
        most = max(most, ridership(high))
    # SciPy ties its function into a cycle, so a closure would keep today's journeys in memory.
    return float(brentq(lambda c, of: of(c) - target, low, high, args=(ridership,), xtol=1e-9))

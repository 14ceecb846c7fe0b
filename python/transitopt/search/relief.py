"""Relieving a plan until an evaluation confirms its load factors and feeder waits."""

import contextlib
from typing import NamedTuple

import numpy as np

from transitopt._util.checked import SettingError
from transitopt._util.types import Flags, Floats
from transitopt.assignment.evaluation import Evaluation
from transitopt.constraints.limits import Limits
from transitopt.constraints.outcomes import LOAD_ELASTICITY, LOAD_SOURCE, Outcomes
from transitopt.constraints.repair import fitted
from transitopt.constraints.whole_fleets import with_whole_fleets
from transitopt.model.problem import Problem
from transitopt.search.method import TimeIsUp

_MOST_ROUNDS = 60
_FLEET_CUT = 0.15
_LEAST_RELIEF = 0.01  # the share of the excess that a cut of fleets must clear, for one more
_FLEET_SHARES = (0.05, 0.2, 0.5)  # of the money that no rule binds
# Aiming further inside the rules in each round brings the rounds to an end.
_FIRST_MARGIN, _MARGIN_GROWTH, _MOST_MARGIN = 0.002, 1.4, 0.05


class Relieved(NamedTuple):
    x: Floats
    day: Evaluation
    evaluations: int


def relieved_start(problem: Problem, x: Floats) -> Floats:
    """As `relieved`, but before a refusal fleets are tried too, which take riders off buses."""
    limits, split = problem.limits, problem.network.split
    try:
        return relieved(problem, x).x
    except SettingError:
        spare = limits.budget - limits.cost(limits.least_plan)
        sizes = np.multiply(_FLEET_SHARES, spare / max(split(limits.unit_cost)[1].sum(), 1e-100))
        sizes = np.unique(np.minimum(sizes, split(limits.upper)[1].max()).round())
        for size in sizes[sizes > 0] if len(problem.network.feeder_links.stop) else ():
            with contextlib.suppress(SettingError):
                return relieved(problem, limits.join(split(x)[0], size)).x
        raise


def relieved(problem: Problem, x: Floats, time_is_up: TimeIsUp = lambda: False) -> Relieved:
    """A plan near `x` that keeps every rule, or else `SettingError` with what stood in the way.

    What is too full or too slow gets more, at the cost of the rest. Where that cannot be, fleets
    shrink, since they also bring riders to full patterns, and then what may close does.
    """
    limits, closed = problem.limits, np.zeros(len(x), dtype=bool)
    x, obstacle = fitted(limits, x), "more departures only drew more riders"
    excess_before_cut = np.inf
    for count in range(_MOST_ROUNDS):
        x = with_whole_fleets(limits, x) if limits.has_whole_fleets else x
        day = problem.evaluate(x)
        outcomes = Outcomes(limits, x, day)
        if not outcomes.broken.any():
            return Relieved(x, day, count + 1)
        if time_is_up():
            break
        try:
            x, excess_before_cut = _raised(limits, x, outcomes, closed, count), np.inf
        except SettingError as error:
            obstacle = error.cause.removeprefix("these rules cannot all hold: ")
            excess = np.maximum(outcomes.strain - 1, 0).sum()
            spared = _spared_fleets(limits, x, outcomes)
            cuts_help = excess < (1 - _LEAST_RELIEF) * excess_before_cut
            if count < _MOST_ROUNDS / 2 and cuts_help and spared.any():
                x, excess_before_cut = x - spared, excess
                continue
            if not (dropped := _to_drop(limits, x, outcomes)).any():
                break
            closed |= dropped
            try:
                x = fitted(_narrowed(limits, np.zeros(len(x)), closed), x * ~closed)
            except SettingError:  # such as coverage
                break
    cause = f"{next(outcomes.violations())}; and {obstacle}"
    raise SettingError("policy", f"no plan was found that keeps these rules together: {cause}")


def _raised(limits: Limits, x: Floats, outcomes: Outcomes, closed: Flags, count: int) -> Floats:
    margin = min(_FIRST_MARGIN * _MARGIN_GROWTH**count, _MOST_MARGIN)

    def raised(needed: Floats) -> Floats:
        # What is at its highest waits, since more of the others may relieve it.
        if (outcomes.broken & (x < limits.upper)).any():
            needed = np.minimum(needed, limits.upper)
        floor = np.where(outcomes.broken, needed, np.minimum(needed, x))
        plan = fitted(_narrowed(limits, floor, closed), np.maximum(x, floor))
        if (limits.network.split(plan - floor * (1 - 1e-9))[1] < 0).any():
            raise SettingError("policy", "the budget or feeders.max_fleet allows no larger fleet")
        return plan

    try:
        return raised(outcomes.needed(margin, LOAD_ELASTICITY))
    except SettingError:  # A refusal must not rest on a guess of the riders to come.
        return raised(outcomes.needed(_FIRST_MARGIN, elasticity=0))


def _narrowed(limits: Limits, floor: Floats, closed: Flags) -> Limits:
    lowest, highest = (limits.network.split(b)[0] for b in (floor, np.where(closed, 0, np.inf)))
    return Limits(limits.network, limits.rules.narrowed(LOAD_SOURCE, lowest, highest))


def _spared_fleets(limits: Limits, x: Floats, outcomes: Outcomes) -> Floats:
    """A part of each fleet that runs beside a full pattern, if the wait allows."""
    crowded, slow = limits.network.split(outcomes.strain)[0], limits.network.fleets(outcomes.strain)
    shrinks = (crowded.max(axis=1, keepdims=True) > 1) & (slow < 1)
    return x * limits.join(np.zeros(crowded.shape), shrinks * _FLEET_CUT)


def _to_drop(limits: Limits, x: Floats, outcomes: Outcomes) -> Flags:
    """One fleet, or else one pattern in one period: the most strained."""
    fleets = limits.join(np.zeros(limits.cycle_hours.shape), 1.0) * x > 0
    choices = fleets if fleets.any() else outcomes.broken & (limits.lower == 0)
    worst = np.argmax(np.where(choices, outcomes.strain, -1))
    return np.asarray(choices & (np.arange(len(x)) == worst))

"""Repair: turning any decision vector into a plan that spends the budget and keeps every rule."""

import bisect

import numpy as np

from transitopt._util.types import Floats
from transitopt.constraints.limits import Limits
from transitopt.constraints.rules import TOLERANCE

# Aiming this far inside a limit keeps a plan within it, in whatever order its cost is summed.
_AIM = 1 - 1e-12
# Scaling a frequency up from anything smaller could overflow.
_TINIEST = 1e-100


def repair(limits: Limits, x: Floats) -> Floats:
    """Pay for the fleet, then scale the frequencies, up or down, to what is left (footnote 13).

    A pattern at zero stays there unless a rule needs it. A repaired plan is left as it is.
    """
    return _repaired(limits, x, may_grow=True)


def fitted(limits: Limits, x: Floats) -> Floats:
    """As `repair`, but money that is left over stays so."""
    return _repaired(limits, x, may_grow=False)


def _repaired(limits: Limits, x: Floats, *, may_grow: bool) -> Floats:
    if limits.route_changes is not None:
        limits = limits.around(np.clip(x, limits.lower, limits.upper))
    wish = np.clip(x, limits.lower, limits.upper)
    wish[wish < limits.min_running / 2] = 0
    frequency, fleet = limits.network.split(wish)
    floor = limits.floor(limits.cover(frequency > 0))
    if (
        (wish >= floor).all()
        and limits.affords(wish)
        and not (may_grow and _can_grow(limits, wish))
    ):
        return wish
    floor[-len(fleet) :] = fleet
    if not limits.affords(floor):
        floor = _affordable_floor(limits, wish)
    wish = np.maximum(wish, floor)
    wish[(floor == 0) & (limits.min_running > 0)] = 0
    ceiling = np.where((limits.unit_cost > 0) & may_grow, limits.upper, wish) * (wish > 0)
    ceiling[-len(fleet) :] = floor[-len(fleet) :]
    return _scale(limits, np.maximum(wish, _TINIEST), floor, ceiling)


def _can_grow(limits: Limits, x: Floats) -> bool:
    if limits.cost(x) >= limits.budget * (1 - TOLERANCE):
        return False
    full = limits.capped_vehicles(x) >= limits.most_vehicles * (1 - TOLERANCE)
    capped = limits.cap_vehicles[full].any(axis=0)
    growing = (x > 0) & (x < limits.upper) & (limits.unit_cost > 0) & ~capped
    return bool(growing[: limits.network.fleet_entries.start].any())


def _affordable_floor(limits: Limits, wish: Floats) -> Floats:
    """The service that the rules need, then the fleet, then the most frequent patterns that fit."""
    floor = limits.least_plan.copy()
    fleets = limits.network.fleet_entries
    spare = max(limits.budget * _AIM - limits.cost(floor), 0)
    fleet_dollars = wish[fleets] * limits.unit_cost[fleets]
    shrink = spare / fleet_dollars.sum() if fleet_dollars.sum() > spare else 1
    floor[fleets] = wish[fleets] * np.where(limits.unit_cost[fleets] > 0, shrink, 1)
    optional = np.flatnonzero((wish > 0) & (floor < limits.min_running))
    for entry in optional[np.argsort(-wish[optional], kind="stable")]:
        floor[entry] = limits.min_running[entry]
        if not limits.affords(floor):
            floor[entry] = 0
    return floor


def _scale(limits: Limits, wish: Floats, floor: Floats, ceiling: Floats) -> Floats:
    """Grow entries from `floor` in proportion to `wish`. Each stops when a limit on it fills."""
    unfilled = [(limits.unit_cost, limits.budget)]
    unfilled += zip(limits.cap_vehicles, limits.most_vehicles, strict=True)
    while unfilled:
        factors = [
            _largest_factor(weights, most * _AIM, wish, floor, ceiling)
            for weights, most in unfilled
        ]
        first = int(np.argmin(factors))
        plan = np.clip(factors[first] * wish, floor, ceiling)
        stopped = unfilled.pop(first)[0] > 0
        floor, ceiling = np.where(stopped, plan, floor), np.where(stopped, plan, ceiling)
    return ceiling


def _largest_factor(
    weights: Floats, most: float, wish: Floats, floor: Floats, ceiling: Floats
) -> float:
    """The largest factor on `wish` whose clipped plan uses at most `most`, or else zero."""

    def use(factor: float) -> float:
        return float((np.minimum(np.maximum(factor * wish, floor), ceiling) * weights).sum())

    # Use is linear in the factor between the points at which an entry meets a bound.
    kinks = np.sort(np.concatenate(([0], floor / wish, ceiling / wish)))
    above = bisect.bisect_right(kinks, most, key=use)
    if above == 0:
        return 0.0
    if above == len(kinks):
        return np.inf
    low, high = kinks[above - 1 : above + 1]
    return float(low + (high - low) * ((most - use(low)) / (use(high) - use(low))))

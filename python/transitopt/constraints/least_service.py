"""A cheap plan that keeps every rule: proof that they can all hold, and repair's last resort."""

import math
from typing import NoReturn

import numpy as np

from transitopt._util.checked import SettingError
from transitopt._util.types import Flags, Floats
from transitopt.constraints.coverage import Coverage
from transitopt.constraints.requirements import Requirements
from transitopt.constraints.rules import FLOOR_SOURCE

# A limit on nodes, unlike one on time, gives the same answer on every machine.
_MOST_NODES = 2000


def least_service(limits: Requirements) -> Floats:
    """Find such a plan, or raise `InputError` naming the rules in conflict."""
    rules, coverage = limits.rules, limits.coverage
    required = rules.lowest.frequency > 0
    sources = sorted({*rules.lowest.source[required], *rules.required_by[required]})
    _require_affordable(limits, limits.lower, sources)
    if coverage is None:
        return limits.lower
    allowed = rules.highest.frequency > 0
    for shortfall in limits.broken_coverage(allowed):
        closing = " and ".join(sorted(set(rules.highest.source[~allowed])))
        _refuse(
            f"with every route running{closing and f' but those closed by {closing}'}, {shortfall}"
        )
    plan = limits.floor(limits.cover(required))
    if limits.affords(plan):
        return plan
    # The greedy choice is not always the cheapest, and a refusal must not rest on it.
    sources = limits.service_sources
    running = cheapest_cover(limits, coverage, limits.floor(allowed))
    if running is None:
        caps = " and ".join(dict.fromkeys(rules.cap_sources))
        _refuse(f"the least service for {' and '.join(sources)} needs more vehicles than {caps}")
    plan = limits.floor(limits.cover(running))
    _require_affordable(limits, plan, sources)
    return plan


def _refuse(cause: str) -> NoReturn:
    raise SettingError("policy", f"these rules cannot all hold: {cause}")


def _require_affordable(limits: Requirements, plan: Floats, sources: list[str]) -> None:
    if limits.affords(plan):
        return
    service = f"the least service for {' and '.join(sources)}"
    # Where other rules have a part, lowering the floor may change nothing.
    easing = f"lower {FLOOR_SOURCE}" if sources == [FLOOR_SOURCE] else "ease the rules named"
    for excess in limits.broken_caps(plan):
        _refuse(f"with {service}, {excess}; raise that cap, or {easing}")
    money, cost = limits.network.money, limits.cost(plan)
    _refuse(
        f"{service} costs {money(cost, 2)} a day, but the budget (service.budget_dollars) is "
        f"{money(limits.budget, 2)}; the least budget that will do is "
        f"{money(math.ceil(cost), 0)}, unless you {easing}"
    )


def cheapest_cover(
    limits: Requirements, coverage: Coverage, floor: Floats, whole_vehicles: bool = False
) -> Flags | None:
    """The cheapest patterns to run as in `floor` within the vehicle caps, if there are any.

    The variables are whether each pattern runs, and then whether each place is covered.
    """
    from scipy import optimize, sparse  # slow to import, and seldom needed

    split = limits.network.split
    required, allowed = split(limits.lower)[0] > 0, split(floor)[0] > 0
    dollars, _ = split(limits.dollars(floor, whole_vehicles))
    vehicles, _ = split(limits.vehicles(floor, whole_vehicles))
    pattern_count, place_count = coverage.reach.shape
    none, all_places = np.zeros(place_count), np.ones(place_count)
    covered_only_if_reached = sparse.hstack((-coverage.reach.T, sparse.eye_array(place_count)))
    households = np.append(np.zeros(pattern_count), coverage.households)
    running = np.zeros_like(required)
    for period, least in enumerate(coverage.least_households):
        caps = [
            optimize.LinearConstraint(np.append(vehicles[period] * mask, none), ub=most)
            for index, mask, most in limits.vehicle_caps
            if index == period
        ]
        solution = optimize.milp(
            np.append(dollars[period], none),
            integrality=1,
            bounds=(np.append(required[period], none), np.append(allowed[period], all_places)),
            constraints=[
                optimize.LinearConstraint(covered_only_if_reached, ub=0),
                optimize.LinearConstraint(households, lb=least),
                *caps,
            ],
            options={"node_limit": _MOST_NODES, "mip_rel_gap": 0},
        )
        if solution.x is None:
            return None
        running[period] = solution.x[:pattern_count] > 0.5
    return running

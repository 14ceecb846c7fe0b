"""The rules that hold a route's patterns where a plan has them."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from transitopt._util.types import Floats, Offsets
from transitopt.assignment.evaluation import Evaluation
from transitopt.constraints.changed_routes import CHANGES_SOURCE
from transitopt.constraints.limits import Limits
from transitopt.constraints.outcomes import LOAD_SOURCE, Outcomes

_AT_BOUND = 1e-3  # A search comes to rest this near to a bound, as a share of it.
_NEARLY_FULL = 0.005  # It aims a little inside the largest load factor.


def binding_rules(limits: Limits, x: Floats, patterns: Offsets, is_clockface: bool) -> list[str]:
    """A sentence for each rule that forbids the next step up or down."""
    return [
        f"{limits.rules.place(period, pattern)} {cause}"
        for pattern in patterns.tolist()
        for period in range(len(limits.network.periods))
        for cause in _causes(limits, x, period, pattern, is_clockface)
    ]


def binding_goals(
    limits: Limits, x: Floats, day: Evaluation, patterns: Offsets, is_clockface: bool
) -> Iterator[str]:
    """The same for the rules on changed routes and on loads."""
    split = limits.network.split
    if (changes := limits.route_changes) is not None:
        changed = changes.changed(x)
        is_changed = split(changes.entries(changed).astype(np.float64))[0][:, patterns].any()
        if changed.sum() >= changes.most and not is_changed:
            yield (
                f"route can change only in place of another: {CHANGES_SOURCE} allows {changes.most}"
            )
    strain = split(Outcomes(limits, x, day).strain)[0]
    for period, pattern in product(range(len(strain)), patterns.tolist()):
        frequency = split(x)[0][period, pattern]
        down = _steps(limits, frequency, is_clockface)[0]
        if down > 0 and strain[period, pattern] * frequency > down * (1 - _NEARLY_FULL):
            yield (
                f"{limits.rules.place(period, pattern)} has no room for its riders if it runs "
                f"less: {LOAD_SOURCE} allows {limits.network.settings.policy.max_load_factor:g}"
            )


def _steps(limits: Limits, frequency: float, is_clockface: bool) -> tuple[float, float]:
    """The next frequency down, and the next up."""
    down, up = frequency * (1 - _AT_BOUND), max(frequency * (1 + _AT_BOUND), _AT_BOUND)
    if not is_clockface:
        return down, up
    levels = 60 / np.array(limits.network.settings.policy.headways_minutes)
    return max(levels[levels < down], default=0), min(levels[levels > up], default=up)


def _causes(
    limits: Limits, x: Floats, period: int, pattern: int, is_clockface: bool
) -> Iterator[str]:
    rules, at = limits.rules, (period, pattern)
    frequency = float(limits.network.split(x)[0][at])
    down, up = _steps(limits, frequency, is_clockface)
    lowest, highest = rules.lowest.frequency[at], rules.highest.frequency[at]
    if down < lowest:
        source = rules.lowest.source[at]
        holds = [
            h.reason for h in limits.network.holds if (h.pattern, h.source) == (pattern, source)
        ]
        because = f" ({holds[0]})" if holds else ""
        yield f"cannot run less: {source} needs {lowest:.3g} an hour{because}"
    elif frequency > 0 and down < (least := rules.lowest_running.frequency[at]):
        source = rules.lowest_running.source[at]
        yield f"cannot run less without closing: {source} needs {least:.3g} an hour"
        if _is_needed_for_coverage(limits, x, at):
            yield "cannot close: too few households would have service within a walk"
    if up > highest:
        yield f"cannot run more: {rules.highest.source[at]} allows {highest:.3g} an hour"
    vehicles = limits.network.split(limits.vehicles(x, is_clockface))[0][period]
    more = (up - frequency) * limits.cycle_hours[at]
    for cap, source in zip(limits.vehicle_caps, rules.cap_sources, strict=True):
        is_its_cap = cap.period_index == period and cap.pattern_mask[pattern]
        if is_its_cap and vehicles[cap.pattern_mask].sum() + more > cap.most_vehicles:
            allows = f"{source} allows {cap.most_vehicles:,g} vehicles"
            yield f"can run more only if others run less: {allows}"


def _is_needed_for_coverage(limits: Limits, x: Floats, at: tuple[int, int]) -> bool:
    running = limits.network.split(x)[0] > 0
    running[at] = False
    return any(limits.broken_coverage(running))

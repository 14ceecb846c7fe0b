"""What each changed route of a plan adds and costs."""

import numpy as np
import pandas as pd

from transitopt._util.types import Floats
from transitopt.assignment.evaluation import BenefitEvaluation
from transitopt.model.problem import Problem
from transitopt.network.layout import by_area
from transitopt.results.holds import pattern_name

_COLUMNS = ["route_id", "name", "change", "served", "cost", "benefit"]


def ranked_changes(problem: Problem, x: Floats, is_clockface: bool) -> pd.DataFrame | None:
    """The plan less the plan with one route as today, for a day. Each area's fleets are a row too.

    Each row takes an evaluation, so there is a table only where the policy keeps them few.
    """
    limits, network = problem.limits, problem.network
    if (changes := limits.route_changes) is None:
        return None
    each = np.arange(len(changes.ids))
    parts = [
        (
            changes.ids[route],
            pattern_name(network, network.patterns.route_ids.index(changes.ids[route])),
            changes.entries(each == route, fleets=False),
        )
        for route in changes.by_money_moved(x)
    ]
    for area, name in enumerate(by_area(network, "Feeder fleet")):
        own = np.zeros(len(x))
        network.fleets(own)[:, area] = 1
        if (x * own).any():
            parts.append(("", name, own > 0))
    day, rows = problem.evaluate(x), []
    for route_id, name, entries in parts:
        undone = np.where(entries, limits.baseline, x)
        without = problem.evaluate(undone)
        cost = limits.cost(x, is_clockface) - limits.cost(undone, is_clockface)
        kind = _kind(limits.baseline[entries], x[entries])
        rows.append(
            (route_id, name, kind, day.served - without.served, cost, day.value - without.value)
        )
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table = table.sort_values("benefit", ascending=False, kind="stable", ignore_index=True)
    return table if isinstance(day, BenefitEvaluation) else table.drop(columns="benefit")


def _kind(today: Floats, plan: Floats) -> str:
    if not (today.any() and plan.any()):
        return "opened" if plan.any() else "removed"
    return "raised" if (plan >= today).all() else "cut" if (plan <= today).all() else "mixed"

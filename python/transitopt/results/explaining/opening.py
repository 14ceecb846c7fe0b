"""What a route that runs neither today nor in the plan would add, were it opened."""

from dataclasses import dataclass

from transitopt._util.types import Offsets
from transitopt.assignment.evaluation import BenefitEvaluation
from transitopt.model.facade import problem_of
from transitopt.results.plan_pair import PlanPair

_HEADWAYS_MINUTES = (60, 30, 15)


@dataclass(frozen=True)
class Opening:
    """The plan with the route at one headway in all periods, less the plan, for a day."""

    headway_minutes: float
    served: float
    cost: float
    benefit: float | None  # where that is the objective


def openings(pair: PlanPair, patterns: Offsets, is_clockface: bool) -> list[Opening]:
    problem, found = problem_of(pair.model), []
    for minutes in _HEADWAYS_MINUTES:
        x = pair.x.copy()
        pair.network.split(x)[0][:, patterns] = 60 / minutes
        day = problem.evaluate(x)
        cost = problem.limits.cost(x, is_clockface) - problem.limits.cost(pair.x, is_clockface)
        benefit = day.benefit - pair.plan.value if isinstance(day, BenefitEvaluation) else None
        found.append(Opening(minutes, day.served - pair.plan.served, cost, benefit))
    return found

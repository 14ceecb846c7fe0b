"""Riders' benefit in a model whose objective may be another."""

import math

from transitopt._util.types import Floats
from transitopt.model.problem import Problem
from transitopt.settings.changes import with_changes


def benefits_of(problem: Problem, *plans: Floats) -> list[float]:
    """In money a day. They are NaN in a model that puts no price on time."""
    settings = problem.network.settings
    if settings.choice.utility_per_dollar >= 0:
        return [math.nan] * len(plans)
    if settings.service.objective != "benefit":
        problem = problem.with_settings(with_changes(settings, {"service.objective": "benefit"}))
    return [problem.value(x) for x in plans]

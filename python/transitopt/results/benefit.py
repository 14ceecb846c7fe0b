"""Riders' benefit where the objective may be another."""

import dataclasses
import math
from typing import Any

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


def as_json(record: Any) -> dict[str, Any]:
    """A dataclass's fields. Those of the benefit exist only where that is the objective."""
    return dataclasses.asdict(
        record,
        dict_factory=lambda fields: {
            name: value for name, value in fields if value is not None or "benefit" not in name
        },
    )

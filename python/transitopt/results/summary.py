"""A plan's figures as plain data, for `evaluate --json` and a run's summary.json."""

from typing import Any

import numpy as np

from transitopt._types import Floats
from transitopt.evaluation.model import Model


def plan_figures(model: Model, x: Floats) -> dict[str, Any]:
    """Totals are for a day, and the flows of each period for an hour."""
    plan = model.evaluate(x)
    baseline = plan if np.array_equal(x, model.baseline) else model.evaluate(model.baseline)
    fleets = model._network.split(x)[1]
    return {
        "served": float(plan.served),
        "cost": float(plan.cost),
        "vehicle_hours": float(plan.vehicle_hours),
        "baseline_served": float(baseline.served),
        "baseline_cost": float(baseline.cost),
        "baseline_vehicle_hours": float(baseline.vehicle_hours),
        "budget": float(model.budget),
        "violations": model._limits.violations(x),
        "periods": [
            {
                "name": period.name,
                "hours": period.hours,
                "riders": float(plan.riders[index]),
                "rejected": float(plan.rejections[index].sum()),
                "fleet": float(fleets[index]),
                "wait_minutes": float(plan.waits[index]),
                "utilisation": float(plan.utilisation[index]),
            }
            for index, period in enumerate(model._network.periods)
        ],
    }


def clockface_figures(
    model: Model, clockface_x: Floats, continuous_served: float
) -> dict[str, Any]:
    """`loss` is the share of the continuous plan's riders that the clock-face plan gives up."""
    served = float(model.evaluate(clockface_x).served)
    return {
        "served": served,
        "cost": float(model._limits.cost(clockface_x, whole_vehicles=True)),
        "loss": 1 - served / continuous_served if continuous_served > 0 else 0.0,
        "violations": model._limits.violations(clockface_x, whole_vehicles=True),
        "x": clockface_x.tolist(),
    }

"""A plan's figures as plain data, for `evaluate --json` and a run's summary.json."""

from typing import Any

from transitopt._util.types import Floats
from transitopt.assignment.evaluation import Evaluation
from transitopt.model.facade import Model, problem_of
from transitopt.results.fleets import area_rows, period_fleets
from transitopt.results.frames import Comparison, pair_of


def group_figures(comparison: Comparison) -> dict[str, Any]:
    """The rows of `Comparison.groups`, if it has any. JSON has no NaN, so that becomes None."""
    if pair_of(comparison).network.groups is None:
        return {}
    groups = comparison.groups.astype(object)
    return {"groups": groups.where(groups.notna(), None).to_dict("records")}


def plan_figures(model: Model, x: Floats, plan: Evaluation, baseline: Evaluation) -> dict[str, Any]:
    """Totals are for a day, and the flows of each period for an hour."""
    network = problem_of(model).network
    fleets = period_fleets(network, x, plan)
    benefits = {"benefit": plan.value, "baseline_benefit": baseline.value}
    return {
        "served": float(plan.served),
        "cost": float(plan.cost),
        "vehicle_hours": float(plan.vehicle_hours),
        "baseline_served": float(baseline.served),
        "baseline_cost": float(baseline.cost),
        "baseline_vehicle_hours": float(baseline.vehicle_hours),
        **(benefits if model.settings.service.objective == "benefit" else {}),
        "budget": float(model.budget),
        "violations": problem_of(model).violations(x),
        "periods": [
            {
                "name": period.name,
                "hours": period.hours,
                "riders": float(plan.riders[index]),
                "rejected": float(plan.rejections[index].sum()),
                **{name: float(values[index]) for name, values in fleets.items()},
            }
            for index, period in enumerate(network.periods)
        ],
        **({"feeder_areas": list(area_rows(network, x, plan))} if network.feeder_areas else {}),
    }

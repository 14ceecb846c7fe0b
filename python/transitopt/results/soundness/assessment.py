"""The figures by which a planner would judge a model of today's service."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from transitopt._util.types import Floats
from transitopt.assignment.breakdown import pair_outcome
from transitopt.model.problem import Problem
from transitopt.model.today import Today
from transitopt.network.fit import Counts
from transitopt.results.holds import HeldPattern, held_patterns, pattern_name
from transitopt.results.metrics import share
from transitopt.results.soundness.count_errors import CountErrors
from transitopt.results.soundness.usual_ranges import USUAL_RANGES, Check

_STEP = 1.1  # of every frequency, or of the fare, for an elasticity
_EMPTY_BOARDINGS = 1.0  # a vehicle-hour


@dataclass(frozen=True, eq=False)
class Assessment:
    """Riders and boardings are a day's, before any are turned away."""

    riders: float
    boardings: float
    mode_shares: dict[str, float]
    checks: list[Check]
    empty_patterns: dict[str, str]  # names by id
    held: list[HeldPattern]
    counts: CountErrors | None

    @property
    def faults(self) -> list[Check]:
        return [check for check in self.checks if check.verdict == "outside"]

    @property
    def verdict(self) -> str:
        if self.riders <= 0:
            return "Nobody rides today's service in this model, so it can judge no plan."
        if self.faults:
            figures = "; ".join(
                f"{check.usual.label}, {check.text} against {check.usual.text}"
                for check in self.faults
            )
            return (
                f"Far outside the usual range: {figures}. Look into that before you rely on a plan."
            )
        if self.counts is None:
            return (
                "No figure is far outside its usual range. With no counts, nothing shows that "
                "the riders are on the right routes."
            )
        return "No figure is far outside its usual range."


def assess(problem: Problem, other_counts: Counts | None = None) -> Assessment:
    """Against the counts that the model was fitted to, unless others are given."""
    network = problem.network
    problem.evaluator.drop_workspaces()  # Today has one of its own for each period.
    today = Today(problem.evaluator, problem.threads)
    by_call = today.boardings(today.riders())
    trips, riders, carless, by_sav, drivers = _trips_by_mode(today)
    served = problem.evaluator.served(today.flows())
    empty, running = _empty_patterns(problem, by_call)

    fit = network.count_fit if other_counts is None else None
    counts = fit.counts if fit else other_counts
    errors = CountErrors(network, counts, counts.sums(by_call), fit) if counts else None

    choice = network.settings.choice
    fare_utility = choice.utility_per_dollar * choice.transit_fare_dollars
    today.set_constant(choice.transit_constant + (_STEP - 1) * fare_utility)
    served_at_higher_fare = problem.evaluator.served(today.flows()) if fare_utility else math.nan
    del today  # its journeys take much memory
    values = {
        "count_error": errors.main_agreements["model"].rmse if errors else math.nan,
        "boardings_per_rider": share(float(by_call.sum()), riders),
        "transit_share": share(riders, trips),
        "sav_share": share(by_sav, trips),
        "carless_share": share(carless, riders),
        "empty_share": share(len(empty), running),
        "turned_away_share": max(share(riders - served, riders), 0.0),
        "frequency_elasticity": _elasticity(
            problem.served(_STEP * problem.limits.baseline), served
        ),
        "fare_elasticity": _elasticity(served_at_higher_fare, served),
    }
    return Assessment(
        riders=riders,
        boardings=float(by_call.sum()),
        mode_shares={
            "transit": share(riders, trips),
            "door_to_door_sav": share(by_sav, trips),
            "driving": share(drivers, trips),
            "no_way_to_travel": max(share(trips - riders - by_sav - drivers, trips), 0.0),
        },
        checks=[
            Check(USUAL_RANGES[k], value) for k, value in values.items() if math.isfinite(value)
        ],
        empty_patterns={network.patterns.ids[p]: pattern_name(network, p) for p in empty},
        held=held_patterns(network, problem.limits.budget),
        counts=errors,
    )


def _trips_by_mode(today: Today) -> list[float]:
    """All trips, riders, carless riders, those by door-to-door SAV, and drivers."""
    network, sums = today.network, np.zeros(5)
    for period, demand, work in zip(network.periods, network.demand, today.works, strict=True):
        found = pair_outcome(work, demand)
        flows = (demand.trips, found.riders, found.carless_riders, found.sav_riders, found.drivers)
        sums += period.hours * np.array([flow.sum() for flow in flows])
    return [float(each) for each in sums]


def _empty_patterns(problem: Problem, by_call: Floats) -> tuple[list[int], int]:
    """Those of the patterns that run and are not held, and the number of all these."""
    network, patterns = problem.network, problem.network.patterns
    hours = network.period_hours @ (patterns.baseline_frequency * network.cycle_hours)
    hours[[hold.pattern for hold in network.holds]] = 0
    boardings = patterns.sum_calls(by_call)
    empty = np.flatnonzero(boardings < _EMPTY_BOARDINGS * hours)
    return empty.tolist(), int(np.count_nonzero(hours))


def _elasticity(after: float, before: float) -> float:
    return math.log(after / before, _STEP) if after > 0 and before > 0 else math.nan


def as_json(assessment: Assessment) -> dict[str, Any]:
    """Plain data, with null for a figure that has no meaning."""
    data = {
        "is_sound": assessment.riders > 0 and not assessment.faults,
        "verdict": assessment.verdict,
        "riders": assessment.riders,
        "boardings": assessment.boardings,
        "mode_shares": assessment.mode_shares,
        "checks": {
            check.usual.key: {
                "value": check.value,
                "usual": [check.usual.low, check.usual.high],
                "verdict": check.verdict,
                "source": check.usual.source,
                "advice": check.advice if check.verdict == "outside" else None,
            }
            for check in assessment.checks
        },
        "empty_patterns": list(assessment.empty_patterns),
        "held_patterns": [dataclasses.asdict(held) for held in assessment.held],
        "counts": assessment.counts and _counts_json(assessment.counts),
    }
    return dict(_without_nan(data))


def _counts_json(errors: CountErrors) -> dict[str, Any]:
    counts, stages = errors.counts, errors.stages
    return {
        "moved_share": errors.fit and errors.fit.moved_share,
        "errors": {
            name: {
                stage: dataclasses.asdict(each) for stage, each in errors.agreements(rows).items()
            }
            for name, rows in errors.groups.items()
        },
        "rows": [
            {
                "label": counts.labels[row],
                "name": counts.names[row],
                "kind": errors.kinds[row],
                "counted": float(counts.boardings[row]),
                **{stage: float(values[row]) for stage, values in stages.items()},
            }
            for row in range(len(counts.labels))
        ],
    }


def _without_nan(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _without_nan(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_without_nan(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data

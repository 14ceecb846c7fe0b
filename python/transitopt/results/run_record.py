"""What a run folder holds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from transitopt._util.checked import Checked
from transitopt._util.types import Floats
from transitopt._util.version import VERSION
from transitopt.assignment.evaluation import BenefitEvaluation
from transitopt.model.facade import Model, problem_of
from transitopt.results.frames import Comparison, pair_of
from transitopt.results.ranking import ranked_changes
from transitopt.results.soundness.assessment import Assessment, assess
from transitopt.results.summary import group_figures, plan_figures
from transitopt.search.result import Result

_ROUNDING_SHARE = 0.0005


@dataclass(frozen=True, kw_only=True)
class SearchRecord(Checked):
    """What summary.json says of the search."""

    version: str
    method: str
    seed: int
    solver: str | None
    failed_solves: int
    evaluations: int
    epochs: int
    seconds: float
    stop_reason: str | None
    served: float
    x: tuple[float, ...]
    first_epoch_x: tuple[float, ...]

    @classmethod
    def from_result(cls, result: Result) -> Self:
        return cls(
            version=VERSION,
            method=result.method,
            seed=result.seed,
            solver=result.solver,
            failed_solves=result.failed_solves,
            evaluations=result.evaluations,
            epochs=result.epochs,
            seconds=result.seconds,
            stop_reason=result.stop_reason,
            served=result.served,
            x=tuple(result.x),
            first_epoch_x=tuple(result.first_epoch_x),
        )


@dataclass(frozen=True, eq=False)
class Run:
    """The plans are those of plan.csv and clockface.csv as they stand, edits included."""

    model: Model
    x: Floats
    clockface_x: Floats | None
    search: SearchRecord
    history: pd.DataFrame

    @property
    def is_edited(self) -> bool:
        # A spreadsheet rounds the numbers that it saves, which is no edit.
        return not np.allclose(self.x, self.search.x, rtol=1e-6, atol=1e-8)

    @cached_property
    def comparison(self) -> Comparison:
        return Comparison(self.model, self.x)

    @property
    def figures(self) -> dict[str, Any]:
        pair = pair_of(self.comparison)
        figures = plan_figures(self.model, self.x, pair.plan, pair.baseline)
        return figures | group_figures(self.comparison)

    @cached_property
    def searched_value(self) -> float:
        """The objective of the search's own plan, before any edit."""
        return problem_of(self.model).value(np.array(self.search.x))

    @cached_property
    def clockface_figures(self) -> dict[str, Any] | None:
        """`loss` is the share of the searched plan's riders that the clock-face plan gives up."""
        if self.clockface_x is None:
            return None
        plan, limits = pair_of(self._clockface).plan, problem_of(self.model).limits
        return {
            "served": plan.served,
            **({"benefit": plan.benefit} if isinstance(plan, BenefitEvaluation) else {}),
            "cost": limits.cost(self.clockface_x, whole_vehicles=True),
            "loss": 1 - plan.served / self.search.served if self.search.served > 0 else 0.0,
            "violations": problem_of(self.model).violations(self.clockface_x, whole_vehicles=True),
            **group_figures(self._clockface),
            "x": self.clockface_x.tolist(),
        }

    @cached_property
    def _clockface(self) -> Comparison:
        assert self.clockface_x is not None
        return Comparison(self.model, self.clockface_x)

    @property
    def answer_is_clockface(self) -> bool:
        return self.clockface_x is not None and not self.is_edited

    @property
    def answer(self) -> Comparison:
        """What a planner is shown: the plan that can be run, unless plan.csv was edited."""
        return self._clockface if self.answer_is_clockface else self.comparison

    @property
    def answer_name(self) -> str:
        if self.answer_is_clockface:
            return "the clock-face plan"
        return "the edited plan" if self.is_edited else "the plan"

    @property
    def answer_x(self) -> Floats:
        return pair_of(self.answer).x

    @cached_property
    def answer_figures(self) -> dict[str, Any]:
        plan, baseline = pair_of(self.answer).plan, pair_of(self.comparison).baseline
        figures = plan_figures(self.model, self.answer_x, plan, baseline)
        if self.answer_is_clockface and (clockface := self.clockface_figures):
            figures |= {key: clockface[key] for key in ("cost", "violations")}
        return figures

    @cached_property
    def ranking(self) -> pd.DataFrame | None:
        """The answer's changes by route, where the policy limits their number."""
        return ranked_changes(problem_of(self.model), self.answer_x, self.answer_is_clockface)

    @property
    def left_over(self) -> float:
        """Dollars a day of the budget that the answer does not spend, beyond mere rounding."""
        left = float(self.model.budget - self.answer_figures["cost"])
        return left if left > _ROUNDING_SHARE * self.model.budget else 0.0

    @cached_property
    def assessment(self) -> Assessment:
        return assess(problem_of(self.model))

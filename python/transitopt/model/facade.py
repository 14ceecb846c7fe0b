"""The public face of a city: its decision vector, and what any plan costs and serves."""

import operator
import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from transitopt._util.threads import map_in_threads
from transitopt._util.types import Floats
from transitopt.assignment.evaluation import Evaluation
from transitopt.assignment.incremental import IncrementalEvaluator
from transitopt.model.problem import Problem, Source, reopen
from transitopt.network.layout import checked_plans, period_index
from transitopt.network.parts import Network
from transitopt.network.store import write_network
from transitopt.settings import Settings

# With fewer pairs than this, a batch gives each thread whole plans. With more, the threads share
# each plan, which is as fast and needs one workspace.
_SMALL_CITY_PAIRS = 1_000_000


class Model:
    """A city, ready to evaluate plans. Get one from `load` or `from_arrays`.

    A plan `x` holds the frequencies of all patterns in the first period, then in the next, and so
    on, and then the fleets: one for each period, or one for each feeder area in each period in
    turn. A model never changes, and threads can share it.
    """

    def __init__(
        self,
        network: Network,
        threads: int | None = None,
        engine: str = "auto",
        source: Source | None = None,
    ) -> None:
        if threads is not None and operator.index(threads) < 1:
            raise ValueError(f"threads must be at least 1, not {threads}")
        self._problem = Problem.of(network, threads, engine, source)

    @property
    def pattern_ids(self) -> list[str]:
        return list(self._problem.network.patterns.ids)

    @property
    def period_names(self) -> list[str]:
        return [period.name for period in self._problem.network.periods]

    @property
    def area_names(self) -> list[str]:
        """Of the feeder areas. With none, one fleet serves all zones."""
        areas = self._problem.network.feeder_areas
        return list(areas.names) if areas else []

    @property
    def zone_ids(self) -> list[str]:
        return list(self._problem.network.zones.ids)

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """The lowest and the highest value of each entry of a plan."""
        return self._problem.limits.lower.copy(), self._problem.limits.upper.copy()

    @property
    def baseline(self) -> Floats:
        """Today's service, with no fleet."""
        return self._problem.limits.baseline.copy()

    @property
    def budget(self) -> float:
        """Dollars a day."""
        return self._problem.limits.budget

    @property
    def settings(self) -> Settings:
        return self._problem.network.settings

    @property
    def threads(self) -> int:
        return self._problem.threads

    @property
    def engine(self) -> str:
        """The search in use: avx512, avx2, portable or dijkstra. All give the same bits."""
        return self._problem.evaluator.engine

    def cost(self, x: ArrayLike) -> Any:
        """Dollars a day: a float, or an array for a 2-D `x`."""
        plans = checked_plans(self._problem.network, x, batch=True)
        if plans.ndim == 1:
            return self._problem.limits.cost(plans)
        return np.array([self._problem.limits.cost(plan) for plan in plans])

    def repair(self, x: ArrayLike) -> Floats:
        """A plan like `x` within the bounds, the budget and the policy; rows for a 2-D `x`."""
        plans = checked_plans(self._problem.network, x, batch=True, negative=True)
        for plan in np.atleast_2d(plans):
            plan[:] = self._problem.repair(plan)
        return plans

    def fast_evaluate(self, x: ArrayLike) -> Any:
        """Served riders a day: a float, or an array for a 2-D `x`. The budget is not enforced.

        Where `service.objective` is "benefit", it is their benefit in money instead.
        """
        plans = checked_plans(self._problem.network, x, batch=True)
        evaluator = self._problem.evaluator
        if plans.ndim == 1:
            return evaluator.value(evaluator.flows(plans, self.threads))
        pairs = max(len(period.market) for period in evaluator.periods(self.threads))
        abreast = max(min(self.threads, len(plans)), 1) if pairs < _SMALL_CITY_PAIRS else 1
        each = self.threads // abreast
        served = map_in_threads(
            lambda plan: evaluator.value(evaluator.flows(plan, each)), list(plans), abreast
        )
        return np.array(served)

    def evaluate(self, x: ArrayLike) -> Evaluation:
        """Served riders, with riders, loads, rejections and waits by period and pattern."""
        return self._problem.evaluate(checked_plans(self._problem.network, x))

    def value_and_gradient(self, x: ArrayLike) -> tuple[float, Floats]:
        """What `fast_evaluate` gives, and its derivative with each pair held to its journey."""
        return self._problem.value_and_gradient(checked_plans(self._problem.network, x))

    def incremental(self) -> IncrementalEvaluator:
        """A function like `fast_evaluate` that pays only for what changed since its last call."""
        return IncrementalEvaluator(self._problem.evaluator, self.threads)

    def journey_minutes(self, x: ArrayLike, period: int | str) -> Floats:
        """Weighted minutes by origin and destination; infinite where there is no journey."""
        network = self._problem.network
        index = period_index(network, period)
        return self._problem.journey_minutes(checked_plans(network, x), index)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the network file that `load` opens."""
        write_network(self._problem.network, path)

    def with_settings(self, settings: Settings) -> "Model":
        """The same city under other settings."""
        return model_of(self._problem.with_settings(settings))

    def __repr__(self) -> str:
        network = self._problem.network
        return (
            f"<transitopt.Model: {len(network.patterns.ids):,} patterns, "
            f"{len(network.zones.ids):,} zones, periods {', '.join(self.period_names)}>"
        )

    def __reduce__(self) -> tuple[Callable[..., "Model"], tuple[Any, ...]]:
        return model_of, (self._problem,)


def problem_of(model: Model) -> Problem:
    """For the package's own use: a function, so that it is no attribute for users to rely on."""
    return model._problem  # noqa: SLF001


def model_of(problem: Problem) -> Model:
    model = object.__new__(Model)
    model._problem = problem
    return model


def reopen_model(source: Source, threads: int | None, engine: str) -> Model:
    """What pickles of release 0.1 call."""
    return model_of(reopen(source, threads, engine))

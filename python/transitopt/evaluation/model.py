"""The public face of a city: its decision vector, and what any plan costs and serves."""

import dataclasses
import functools
import operator
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from transitopt import _core
from transitopt._checked import suggestion
from transitopt._types import Floats
from transitopt.errors import input_error
from transitopt.evaluation import breakdown, budget
from transitopt.evaluation.assignment import Assignment, PeriodModel
from transitopt.evaluation.evaluator import Evaluator
from transitopt.evaluation.gradient import period_gradient
from transitopt.evaluation.incremental import IncrementalEvaluator
from transitopt.evaluation.limits import Limits
from transitopt.evaluation.market import Market
from transitopt.evaluation.memory import require_memory
from transitopt.evaluation.outcome import Evaluation, PairOutcome, PatternDemand
from transitopt.evaluation.threads import map_in_threads, usable_cores
from transitopt.evaluation.vectors import checked_plans
from transitopt.network.links import make_links
from transitopt.network.parts import Network
from transitopt.network.store import fingerprint, read_network, write_network
from transitopt.settings import Settings

# With fewer pairs than this, a batch gives each thread whole plans. With more, the threads share
# each plan, which is as fast and needs one workspace.
_SMALL_CITY_PAIRS = 1_000_000


@dataclasses.dataclass(frozen=True)
class Source:
    """Where a model came from, so that a pickle can hold that in place of the arrays."""

    read: Callable[[Path], Network]
    path: Path
    fingerprint: str
    settings: Settings | None = None  # where they differ from the file's


class Model:
    """A city, ready to evaluate plans. Get one from `load` or `from_arrays`.

    A plan `x` holds the frequencies of all patterns in the first period, then in the next, and so
    on, and then a fleet for each period. A model never changes, and threads can share it.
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
        engines = _core.engines()
        if engine not in ("auto", *engines):
            raise ValueError(f"engine must be auto or, on this machine, one of {engines}")
        self._network, self._source = network, source
        self._given_threads, self._given_engine = threads, engine
        require_memory(network, self.threads)
        self._limits = Limits(network)
        self._evaluator = Evaluator(network, engines[0] if engine == "auto" else engine)

    @property
    def pattern_ids(self) -> list[str]:
        return list(self._network.patterns.ids)

    @property
    def period_names(self) -> list[str]:
        return [period.name for period in self._network.periods]

    @property
    def zone_ids(self) -> list[str]:
        return list(self._network.zones.ids)

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """The lowest and the highest value of each entry of a plan."""
        return self._limits.lower.copy(), self._limits.upper.copy()

    @property
    def baseline(self) -> Floats:
        """Today's service, with no fleet."""
        return self._limits.baseline.copy()

    @property
    def budget(self) -> float:
        """Dollars a day."""
        return self._limits.budget

    @property
    def settings(self) -> Settings:
        return self._network.settings

    @property
    def threads(self) -> int:
        return self._given_threads or usable_cores()

    @property
    def engine(self) -> str:
        """The search in use: avx512, avx2, portable or dijkstra. All give the same bits."""
        return self._evaluator.engine

    def cost(self, x: ArrayLike) -> Any:
        """Dollars a day: a float, or an array for a 2-D `x`."""
        plans = checked_plans(self._network, x, batch=True)
        if plans.ndim == 1:
            return self._limits.cost(plans)
        return np.array([self._limits.cost(plan) for plan in plans])

    def repair(self, x: ArrayLike) -> Floats:
        """A plan like `x` within the bounds, the budget and the policy; rows for a 2-D `x`."""
        plans = checked_plans(self._network, x, batch=True, negative=True)
        for plan in np.atleast_2d(plans):
            plan[:] = budget.repair(self._limits, plan)
        return plans

    def fast_evaluate(self, x: ArrayLike) -> Any:
        """Served riders a day: a float, or an array for a 2-D `x`. The budget is not enforced."""
        plans = checked_plans(self._network, x, batch=True)
        evaluator = self._evaluator
        if plans.ndim == 1:
            return evaluator.served(evaluator.flows(plans, self.threads))
        pairs = max(len(period.market) for period in evaluator.periods(self.threads))
        abreast = max(min(self.threads, len(plans)), 1) if pairs < _SMALL_CITY_PAIRS else 1
        each = self.threads // abreast
        served = map_in_threads(
            lambda plan: evaluator.served(evaluator.flows(plan, each)), list(plans), abreast
        )
        return np.array(served)

    def evaluate(self, x: ArrayLike) -> Evaluation:
        """Served riders, with riders, loads, rejections and waits by period and pattern."""
        plan = checked_plans(self._network, x)
        flows = self._evaluator.flows(plan, self.threads)
        return self._evaluator.evaluation(plan, flows, self._limits.cost(plan))

    def value_and_gradient(self, x: ArrayLike) -> tuple[float, Floats]:
        """Served riders a day, and their derivative by `x` with each pair held to its journey."""
        plan = checked_plans(self._network, x)
        gradient, all_flows = np.zeros(len(plan)), []
        by_frequency, by_fleet = self._network.split(gradient)
        for index, fleet in enumerate(self._network.split(plan)[1].tolist()):
            with self._evaluator.settled(plan, index, self.threads) as (work, flows):
                by_frequency[index], by_fleet[index] = period_gradient(work, flows, fleet)
            all_flows.append(flows)
        by_frequency *= self._network.period_hours[:, None]
        by_fleet *= self._network.period_hours
        return self._evaluator.served(all_flows), gradient

    def incremental(self) -> IncrementalEvaluator:
        """A function like `fast_evaluate` that pays only for what changed since its last call."""
        return IncrementalEvaluator(self._evaluator, self.threads)

    def journey_minutes(self, x: ArrayLike, period: int | str) -> Floats:
        """Weighted minutes by origin and destination; infinite where there is no journey."""
        network, index = self._network, self._period_index(period)
        plan = checked_plans(network, x)
        frequency, fleet = network.split(plan)
        with self._evaluator.settled(plan, index, self.threads) as (work, flows):
            graph, wait = work.period.graph, flows.wait if fleet[index] > 0 else None
        zones = np.arange(len(network.zones.ids) + 1, dtype=np.int32)
        count = len(zones) - 1
        every_pair = Market(zones * count, np.tile(zones[:-1], count), np.empty((4, 0)))
        work = Assignment()
        period_model = PeriodModel(network, graph, every_pair, self.engine)
        work.route(period_model, frequency[index], wait is not None, self.threads)
        minutes = work.journey_minutes(wait).reshape(count, count)
        np.fill_diagonal(minutes, np.inf)
        return minutes

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the network file that `load` opens."""
        write_network(self._network, path)

    def with_settings(self, settings: Settings) -> "Model":
        """The same city under other settings."""
        source = self._source and dataclasses.replace(self._source, settings=settings)
        network = _resettled(self._network, settings)
        return Model(network, self._given_threads, self._given_engine, source)

    def __repr__(self) -> str:
        network = self._network
        return (
            f"<transitopt.Model: {len(network.patterns.ids):,} patterns, "
            f"{len(network.zones.ids):,} zones, periods {', '.join(self.period_names)}>"
        )

    def __reduce__(self) -> tuple[Callable[..., "Model"], tuple[Any, ...]]:
        if self._source is None:
            return Model, (self._network, self._given_threads, self._given_engine)
        return _reopen, (self._source, self._given_threads, self._given_engine)

    @property
    def _path(self) -> Path | None:
        """The network file that this model was read from unchanged, if any."""
        source = self._source
        stored = source and source.read is read_network and source.settings is None
        return source.path if source and stored else None

    def _with_threads(self, threads: int) -> Self:
        """A twin that shares everything else."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _given_threads=threads)
        return twin

    def _period_index(self, period: int | str) -> int:
        names = self.period_names
        if not isinstance(period, str):
            return range(len(names))[period]
        if period not in names:
            raise ValueError(f"no period is named {period!r}; {suggestion(period, names)}")
        return names.index(period)

    def _pair_outcome(self, x: ArrayLike, period_index: int) -> PairOutcome:
        plan = checked_plans(self._network, x)
        has_fleet = self._network.split(plan)[1][period_index] > 0
        with self._evaluator.settled(plan, period_index, self.threads) as (work, flows):
            demand = self._network.demand[period_index]
            return breakdown.pair_outcome(work, flows.wait if has_fleet else None, demand)

    def _pattern_demand(self, x: ArrayLike) -> PatternDemand:
        plan = checked_plans(self._network, x)
        all_flows, by_period = [], []
        for index, fleet in enumerate(self._network.split(plan)[1]):
            with self._evaluator.settled(plan, index, self.threads) as (work, flows):
                by_period.append(breakdown.demand_by_legs(work, fleet > 0))
            all_flows.append(flows)
        evaluation = self._evaluator.evaluation(plan, all_flows, self._limits.cost(plan))
        return PatternDemand(evaluation, *(np.array(part) for part in zip(*by_period, strict=True)))


def _resettled(network: Network, settings: Settings) -> Network:
    before = network.settings
    network = dataclasses.replace(network, settings=settings)
    if (before.journeys, before.feeders.range_km) == (settings.journeys, settings.feeders.range_km):
        return network
    links: dict[str, Any] = make_links(
        settings, network.modes, network.stops, network.zones, network.patterns
    )
    return dataclasses.replace(network, **links)


@functools.lru_cache(maxsize=1)  # A process pool unpickles the model again for each task.
def _reopen(source: Source, threads: int | None, engine: str) -> Model:
    network = source.read(source.path)
    if fingerprint(network) != source.fingerprint:
        raise input_error(source.path, "it has changed since this model was loaded from it")
    if source.settings is not None:
        network = _resettled(network, source.settings)
    return Model(network, threads, engine, source)

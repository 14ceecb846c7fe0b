"""The value behind a `Model`, which searches and results read. It does not check plans."""

import dataclasses
import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from transitopt._util.threads import usable_cores
from transitopt._util.types import Floats
from transitopt.assignment import breakdown
from transitopt.assignment.evaluation import Evaluation, PairOutcome, PatternDemand
from transitopt.assignment.evaluator import Evaluator
from transitopt.assignment.gradient import period_gradient
from transitopt.assignment.memory import require_memory
from transitopt.constraints.limits import Limits
from transitopt.constraints.outcomes import Outcomes, outcome_sources
from transitopt.constraints.repair import repair
from transitopt.errors import input_error
from transitopt.network.links import with_settings
from transitopt.network.parts import Network
from transitopt.network.store import fingerprint, read_network
from transitopt.settings import Settings


@dataclass(frozen=True)
class Source:
    """Where a problem came from, so that a pickle can hold that in place of the arrays."""

    read: Callable[[Path], Network]
    path: Path
    fingerprint: str
    settings: Settings | None = None  # where they differ from the file's


@dataclass(frozen=True, eq=False)
class Problem:
    """A network, the plans that it allows, and what evaluates them. Threads can share it."""

    network: Network
    limits: Limits
    evaluator: Evaluator
    source: Source | None
    # As the user gave them. A pickle keeps these, since it may be opened on another machine.
    given_threads: int | None
    given_engine: str

    @classmethod
    def of(
        cls,
        network: Network,
        threads: int | None = None,
        engine: str = "auto",
        source: Source | None = None,
    ) -> Self:
        require_memory(network, threads or usable_cores())
        return cls(network, Limits(network), Evaluator(network, engine), source, threads, engine)

    @property
    def threads(self) -> int:
        return self.given_threads or usable_cores()

    @property
    def path(self) -> Path | None:
        """The network file that this problem was read from unchanged, if any."""
        source = self.source
        stored = source and source.read is read_network and source.settings is None
        return source.path if source and stored else None

    def with_threads(self, threads: int) -> Self:
        """A twin that shares everything else."""
        return dataclasses.replace(self, given_threads=threads)

    def with_settings(self, settings: Settings) -> Self:
        source = self.source and dataclasses.replace(self.source, settings=settings)
        network = with_settings(self.network, settings)
        return self.of(network, self.given_threads, self.given_engine, source)

    def around(self, x: Floats) -> Self:
        """A twin in which only the routes that `x` changes are free, if the policy counts them."""
        return dataclasses.replace(self, limits=self.limits.around(x))

    def repair(self, x: Floats) -> Floats:
        return repair(self.limits, x)

    def served(self, x: Floats) -> float:
        return self.evaluator.served(self.evaluator.flows(x, self.threads))

    def value(self, x: Floats) -> float:
        """The objective: served riders a day, or their benefit."""
        return self.evaluator.value(self.evaluator.flows(x, self.threads))

    def violations(self, x: Floats, whole_vehicles: bool = False) -> list[str]:
        """Those of the limits, and those that take an evaluation."""
        found = self.limits.violations(x, whole_vehicles)
        if outcome_sources(self.limits):
            found += Outcomes(self.limits, x, self.evaluate(x)).violations()
        return found

    def evaluate(self, x: Floats) -> Evaluation:
        flows = self.evaluator.flows(x, self.threads)
        return self.evaluator.evaluation(x, flows, self.limits.cost(x))

    def value_and_gradient(self, x: Floats) -> tuple[float, Floats]:
        network, gradient, all_flows = self.network, np.zeros(len(x)), []
        by_frequency, by_fleet = network.split(gradient)[0], network.fleets(gradient)
        for index, fleets in enumerate(network.fleets(x)):
            with self.evaluator.settled(x, index, self.threads) as (work, flows):
                by_frequency[index], by_fleet[index] = period_gradient(work, flows, fleets)
            all_flows.append(flows)
        by_frequency *= network.period_hours[:, None]
        by_fleet *= network.period_hours[:, None]
        return self.evaluator.value(all_flows), gradient

    def journey_minutes(self, x: Floats, period_index: int) -> Floats:
        with self.evaluator.settled(x, period_index, self.threads) as (work, _):
            return breakdown.zone_minutes(work)

    def pair_outcome(self, x: Floats, period_index: int) -> PairOutcome:
        with self.evaluator.settled(x, period_index, self.threads) as (work, _):
            return breakdown.pair_outcome(work, self.network.demand[period_index])

    def pattern_demand(self, x: Floats) -> PatternDemand:
        all_flows, by_period = [], []
        for index in range(len(self.network.periods)):
            with self.evaluator.settled(x, index, self.threads) as (work, flows):
                by_period.append(breakdown.demand_by_legs(work))
            all_flows.append(flows)
        evaluation = self.evaluator.evaluation(x, all_flows, self.limits.cost(x))
        return PatternDemand(evaluation, *(np.array(part) for part in zip(*by_period, strict=True)))

    def __reduce__(self) -> tuple[Callable[..., "Problem"], tuple[Any, ...]]:
        if self.source is None:
            return Problem.of, (self.network, self.given_threads, self.given_engine)
        return reopen, (self.source, self.given_threads, self.given_engine)


@functools.lru_cache(maxsize=1)  # A process pool unpickles the problem again for each task.
def reopen(source: Source, threads: int | None, engine: str) -> Problem:
    network = source.read(source.path)
    if fingerprint(network) != source.fingerprint:
        raise input_error(source.path, "it has changed since this model was loaded from it")
    if source.settings is not None:
        network = with_settings(network, source.settings)
    return Problem.of(network, threads, engine, source)

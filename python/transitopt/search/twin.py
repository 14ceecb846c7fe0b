"""Annealing the nearest model that allows it, the twin, and climbing from its plans."""

import weakref
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from transitopt._util.types import Floats
from transitopt.assignment.evaluator import Evaluator
from transitopt.model.problem import Problem
from transitopt.network.links import with_settings
from transitopt.search.annealing import Annealer
from transitopt.search.annealing.effort import LEAST_ROUGH_EPOCHS
from transitopt.search.annealing.scope import nearest_annealed
from transitopt.search.ascent import Ascent
from transitopt.search.method import (
    DivisibleTask,
    Executor,
    Recorder,
    SearchSetup,
    State,
    Task,
    TimeIsUp,
)
from transitopt.search.pooling import pooled_network, pooled_plan, spread

# After the twin's first epochs, each round has these climbs and then these epochs of the twin.
_CLIMBS, _ANNEALINGS = 2, 3

_TWINS: "weakref.WeakKeyDictionary[Evaluator, Problem]" = weakref.WeakKeyDictionary()


def _twin_of(problem: Problem) -> Problem:
    if (twin := _TWINS.get(problem.evaluator)) is None:
        network = pooled_network(problem.network)
        network = with_settings(network, nearest_annealed(network.settings))
        made = Problem.of(network, problem.given_threads, problem.given_engine)
        twin = _TWINS.setdefault(problem.evaluator, made)
    return twin.with_threads(problem.threads)


@dataclass(frozen=True)
class _OnTwin:
    task: Task[Any]

    def run(self, problem: Problem, time_is_up: TimeIsUp) -> Any:
        return self.task.run(_twin_of(problem), time_is_up)


@dataclass(frozen=True)
class _LedOnTwin(DivisibleTask[Any]):
    task: DivisibleTask[Any]

    def lead(self, problem: Problem, time_is_up: TimeIsUp, execute: Executor) -> Any:
        return self.task.lead(
            _twin_of(problem), time_is_up, lambda parts: execute([*map(_OnTwin, parts)])
        )


class AscentFromTwin:
    """It is the annealer's `Recorder` too."""

    solver = None
    default_epochs = None

    def __init__(self, setup: SearchSetup) -> None:
        self._problem, twin = setup.problem, _twin_of(setup.problem)
        start = pooled_plan(setup.problem.network, setup.start)
        self._annealer = Annealer(
            replace(setup, problem=twin, start=start, start_served=twin.served(start))
        )
        self._ascent = Ascent(setup)
        self._annealings = self._climbs = 0
        self._twin_x, self._twin_served, self._evaluations = start, -np.inf, 0

    @property
    def converged(self) -> bool:
        return self._annealer.converged and self._ascent.converged

    @property
    def _anneals(self) -> bool:
        allowed = LEAST_ROUGH_EPOCHS + self._climbs // _CLIMBS * _ANNEALINGS
        return self._annealings < allowed and not self._annealer.converged

    def ask(self, epoch: int) -> Sequence[Task[Any]]:
        if self._anneals:
            return [_LedOnTwin(task) for task in self._annealer.ask(self._annealings + 1)]
        return self._ascent.ask(epoch)

    def tell(self, outcomes: Iterator[Any], recorder: Recorder) -> None:
        if not self._anneals:
            self._ascent.tell(outcomes, recorder)
            self._climbs += 1
            return
        before, self._evaluations = self._twin_served, 0
        self._annealer.tell(outcomes, self)
        self._annealings += 1
        if self._twin_served > before:
            x = spread(self._problem, self._twin_x)
            self._ascent.propose(x)
            recorder.report(0, x, self._problem.value(x), self._evaluations + 1)

    def report(
        self, particle: int, x: Floats, served: float, evaluations: int, failed_solves: int = 0
    ) -> None:
        self._evaluations += evaluations
        if served > self._twin_served:
            self._twin_x, self._twin_served = x, served

    def state(self) -> State:
        return {
            "epochs": np.array([self._annealings, self._climbs]),
            "twin_served": np.array(self._twin_served),
            **{f"twin.{name}": array for name, array in self._annealer.state().items()},
            **self._ascent.state(),
        }

    def restore(self, state: State) -> None:
        self._annealings, self._climbs = state["epochs"].tolist()
        self._twin_served = float(state["twin_served"])
        self._annealer.restore(
            {name.removeprefix("twin."): state[name] for name in state if name.startswith("twin.")}
        )
        self._ascent.restore(state)

"""What a search method must offer the driver.

The driver repeats `ask`, runs the tasks wherever there are cores, and calls `tell`. It saves
`state()` after each whole epoch. A method whose epochs depend only on its setup, its state and
its outcomes thus ends with the same plan on any number of workers, resumed or not.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from transitopt._util.types import Floats

if TYPE_CHECKING:
    from transitopt.model.problem import Problem

Outcome = TypeVar("Outcome")
Outcome_co = TypeVar("Outcome_co", covariant=True)

State = Mapping[str, NDArray[Any]]
"""Arrays of numbers or text, never of objects."""

TimeIsUp = Callable[[], bool]
"""Whether the time is spent or the user has asked to stop. It is cheap to call."""


@dataclass(frozen=True, eq=False)
class SearchSetup:
    """What a method is made from. None means that the user left the choice to the method."""

    problem: "Problem"
    start: Floats  # the user's plan or else the baseline, repaired
    start_served: float  # by the objective
    seed: int
    particles: int | None
    solver: str | None
    has_limit: bool  # of time or epochs; without one, the method must end by itself

    def random(self, *purpose: int) -> np.random.Generator:
        """A stream of its own for each `purpose`, such as (epoch, particle). It can be pickled."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=purpose))


class Task(Protocol[Outcome_co]):
    """Work that can be pickled and run beside other tasks, in a thread or on another machine."""

    def run(self, problem: "Problem", time_is_up: TimeIsUp) -> Outcome_co | None:
        """Return plain data; once `time_is_up()`, promptly, with the best so far or else None.

        `problem` has this task's share of the threads.
        """


Executor = Callable[[Sequence[Task[Any]]], Iterator[Any]]
"""Yields the tasks' outcomes in their order, with None for each that never ran."""


class DivisibleTask(ABC, Generic[Outcome_co]):
    """A task whose heavy work is smaller tasks, its parts, which idle workers can take."""

    keeps_threads_busy = False
    """If each part does, then in threads they take turns, which needs only one workspace."""

    @abstractmethod
    def lead(
        self, problem: "Problem", time_is_up: TimeIsUp, execute: Executor
    ) -> Outcome_co | None:
        """As `run`, with the parts given to `execute`. It may be called in the driver's process."""

    def run(self, problem: "Problem", time_is_up: TimeIsUp) -> Outcome_co | None:
        return self.lead(problem, time_is_up, in_turn(problem, time_is_up))


def in_turn(problem: "Problem", time_is_up: TimeIsUp) -> Executor:
    """Runs each task in the caller's thread, when its outcome is asked for."""
    return lambda tasks: (None if time_is_up() else task.run(problem, time_is_up) for task in tasks)


class Recorder(Protocol):
    """Keeps the best plan, the counts and the history."""

    def report(
        self, particle: int, x: Floats, served: float, evaluations: int, failed_solves: int = 0
    ) -> None:
        """Add a step: a repaired plan, its value by a full evaluation, and the work it took."""


class Method(Protocol[Outcome]):
    """A search method. `METHODS` names the callable that makes it from a `SearchSetup`."""

    @property
    def solver(self) -> str | None:
        """The name of the NLP solver in use, if any."""

    @property
    def default_epochs(self) -> int | None:
        """How many epochs to run when the user does not say; None to run until `converged`."""

    @property
    def converged(self) -> bool:
        """True ends the search. It is read before each epoch, and must follow from the state."""

    def ask(self, epoch: int) -> Sequence[Task[Outcome]]:
        """The tasks of an epoch, counted from 1. They start in this order."""

    def tell(self, outcomes: Iterator[Outcome | None], recorder: Recorder) -> None:
        """Take every outcome, in the order of the tasks, and report the plans found.

        Each `next` waits for its task, so what is reported along the way shows at once. In an
        epoch that is cut short, a task that never ran gives None, and the state is thrown away.
        """

    def state(self) -> State:
        """All that has changed since the method was made."""

    def restore(self, state: State) -> None:
        """Take up, in a method newly made from the same setup, the `state` after an epoch."""

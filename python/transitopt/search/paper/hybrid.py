"""The paper's method: pymoo moves a population, and the local NLP improves each of its members."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.termination import NoTermination
from pymoo.operators.sampling.lhs import sampling_lhs

from transitopt._util.checked import SettingError
from transitopt._util.types import Floats
from transitopt.errors import notices
from transitopt.search.method import Recorder, SearchSetup, State
from transitopt.search.options import PAPER_EPOCHS, PAPER_PARTICLES
from transitopt.search.paper.elasticity import compile_factors
from transitopt.search.paper.improvement import Improvement, ParticleTask
from transitopt.search.paper.solvers import ADAPTERS, choose_solver
from transitopt.search.paper.swarm import Swarm

MOST_ROUNDS = 20  # of local NLP and full evaluation, for a particle in an epoch
STARTS = 3


class Hybrid:
    """pymoo's algorithm is made anew from the state in each epoch, resumed or not."""

    default_epochs = PAPER_EPOCHS
    converged = False

    def __init__(
        self,
        setup: SearchSetup,
        algorithm: Callable[..., Any],
        least_particles: int,
        with_nlp: bool,
    ) -> None:
        self._setup, self._make_algorithm = setup, algorithm
        self._particles = setup.particles or PAPER_PARTICLES
        if self._particles < least_particles:
            raise SettingError("particles", f"this method needs at least {least_particles}")
        self.solver = choose_solver(setup.solver) if with_nlp else None
        if with_nlp:
            compile_factors()
        self._state: State = {}
        self._failures: set[str] = set()

    def ask(self, epoch: int) -> list[ParticleTask]:
        random, state = self._setup.random(epoch), self._state
        plans = state["plans"] if state else _first_positions(self._setup, self._particles, random)
        limits = self._setup.problem.limits
        lower, upper = limits.lower, limits.upper
        algorithm = self._make_algorithm(pop_size=self._particles, sampling=plans)
        algorithm.setup(
            PymooProblem(n_var=len(lower), xl=lower, xu=upper),
            termination=NoTermination(),
            seed=random.integers(2**63),
        )
        self._algorithm, self._asked = algorithm, algorithm.ask()
        if state:
            algorithm.tell(self._asked.set("F", -state["served"][:, None]))
            if isinstance(algorithm, Swarm):
                algorithm.particles = Population.new(X=state["position"], V=state["velocity"])
            self._asked = algorithm.ask()
        adapter = None if self.solver is None else ADAPTERS[self.solver]
        return [
            ParticleTask(position, adapter, int(random.integers(2**63)), MOST_ROUNDS, STARTS)
            for position in np.clip(self._asked.get("X"), lower, upper)
        ]

    def tell(self, outcomes: Iterator[Improvement | None], recorder: Recorder) -> None:
        found = []
        for particle, outcome in enumerate(outcomes):
            if outcome is not None:
                self._mention(outcome.failure)
                failed = int(outcome.failure is not None)
                recorder.report(particle, outcome.x, outcome.served, outcome.evaluations, failed)
                found.append(outcome)
        if len(found) == len(self._asked):
            self._advance(found)

    def state(self) -> State:
        return self._state

    def restore(self, state: State) -> None:
        self._state = state

    def _advance(self, found: list[Improvement]) -> None:
        """The improved positions replace those that were asked for."""
        algorithm = self._algorithm
        self._asked.set("X", np.array([outcome.x for outcome in found]))
        self._asked.set("F", np.array([[-outcome.served] for outcome in found]))
        algorithm.tell(self._asked)
        state = {"plans": algorithm.pop.get("X"), "served": -algorithm.pop.get("F")[:, 0]}
        if isinstance(algorithm, Swarm):
            state["position"], state["velocity"] = algorithm.particles.get("X", "V")
        self._state = state

    def _mention(self, failure: str | None) -> None:
        if failure is not None and failure not in self._failures:
            self._failures.add(failure)
            notices.warning("a solve by %s failed (%s); the search goes on", self.solver, failure)


def _first_positions(setup: SearchSetup, particles: int, random: np.random.Generator) -> Floats:
    """The promising plans come first, in case time runs out, and then a Latin hypercube."""
    problem = setup.problem
    lower, upper = problem.limits.lower, problem.limits.upper.copy()
    fleets = problem.network.fleet_entries
    # In a small city, the largest fleet allowed would leave nothing to run transit on.
    if (dollars := float(problem.limits.unit_cost[fleets].sum())) > 0:
        upper[fleets] = np.minimum(upper[fleets], problem.limits.budget / dollars)
    with_fleet = problem.limits.baseline.copy()
    with_fleet[fleets] = upper[fleets] / 2
    known = [with_fleet, problem.limits.baseline]
    if not np.array_equal(setup.start, problem.repair(problem.limits.baseline)):
        known.insert(0, setup.start)
    positions = sampling_lhs(
        particles, len(lower), lower, upper, criterion=None, random_state=random
    )
    positions[: len(known)] = known[:particles]
    return np.asarray(positions)


swarm_with_nlp = partial(Hybrid, algorithm=Swarm, least_particles=1, with_nlp=True)
swarm_alone = partial(Hybrid, algorithm=Swarm, least_particles=1, with_nlp=False)
genetic_with_nlp = partial(
    Hybrid, algorithm=partial(GA, eliminate_duplicates=False), least_particles=2, with_nlp=True
)
differential_with_nlp = partial(Hybrid, algorithm=DE, least_particles=4, with_nlp=True)

"""A particle's work in an epoch: rounds of local NLP, each confirmed by a full evaluation."""

from dataclasses import dataclass, replace

import numpy as np

from transitopt._util.types import Floats
from transitopt.constraints.limits import Limits
from transitopt.model.problem import Problem
from transitopt.search.method import TimeIsUp
from transitopt.search.paper.local_problem import LocalProblem
from transitopt.search.paper.solvers import SolveFailedError, solve_apart
from transitopt.search.pooling import pooled_day, pooled_network, pooled_plan, spread_by_use

LEAST_GAIN = 0.1  # epsilon, in riders a day

# Riders change route after a long step, and a shorter one often gains where the whole does not.
_STEP_SHARES = (1.0, 0.5, 0.25)


@dataclass(frozen=True, eq=False)
class Improvement:
    x: Floats
    served: float
    evaluations: int
    failure: str | None = None  # of the solve that ended the rounds


@dataclass(frozen=True, eq=False)
class ParticleTask:
    """Repair and evaluate a position, and improve it if there is a solver's `adapter`."""

    position: Floats
    adapter: str | None
    seed: int
    most_rounds: int
    starts: int  # of each solve

    def run(self, problem: Problem, time_is_up: TimeIsUp) -> Improvement:
        x = problem.repair(self.position)
        if self.adapter is None:
            return Improvement(x, float(problem.served(x)), evaluations=1)
        climb = _Climb(problem, x, time_is_up)
        random = np.random.default_rng(self.seed)
        failure = None
        try:
            for _ in range(self.most_rounds):
                if time_is_up() or climb.run_round(self.adapter, self.starts, random) < LEAST_GAIN:
                    break
        except SolveFailedError as error:
            failure = None if time_is_up() else str(error)
        return Improvement(climb.x, climb.demand.evaluation.served, climb.evaluations, failure)


class _Climb:
    def __init__(self, problem: Problem, x: Floats, time_is_up: TimeIsUp) -> None:
        self._problem, self._time_is_up = problem, time_is_up
        self.x, self.demand, self.evaluations = x, problem.pattern_demand(x), 1
        # The local problem has one fleet and one wait in each period.
        pooled = pooled_network(problem.network)
        self._pooled_limits = problem.limits if pooled is problem.network else Limits(pooled)

    def run_round(self, adapter: str, starts: int, random: np.random.Generator) -> float:
        """Return the gain."""
        network, day = self._problem.network, self.demand.evaluation
        pooled = replace(self.demand, evaluation=pooled_day(network, self.x, day))
        local = LocalProblem(self._pooled_limits, pooled_plan(network, self.x), pooled)
        if not len(local.reference):
            return 0.0
        points = [local.reference, *(local.perturbed_start(random) for _ in range(starts - 1))]
        target = solve_apart(adapter, local, points, self._time_is_up)
        target = spread_by_use(network, target, self.x, day)
        for share in _STEP_SHARES:
            if self._time_is_up():
                break
            x = self._problem.repair(share * target + (1 - share) * self.x)
            demand = self._problem.pattern_demand(x)
            self.evaluations += 1
            if (gain := demand.evaluation.served - self.demand.evaluation.served) > 0:
                self.x, self.demand = x, demand
                return gain
        return 0.0

"""Evolve plans with pymoo's genetic algorithm, which evaluates a generation in one batch.

python examples/pymoo_genetic.py city.h5
"""

import sys

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.optimize import minimize

import transitopt

model = transitopt.load(sys.argv[1])
lower, upper = model.bounds


class Riders(Problem):
    def _evaluate(self, plans, out, **_):
        out["F"] = -model.fast_evaluate(plans)  # pymoo minimises


class WithinBudget(Repair):
    def _do(self, problem, plans, **_):
        return np.array([model.repair(x) for x in plans])


# Random plans are far worse than today's, so begin around that.
noise = np.random.default_rng(1).lognormal(sigma=0.3, size=(24, len(lower)))
found = minimize(
    Riders(n_var=len(lower), xl=lower, xu=upper),
    GA(pop_size=len(noise), sampling=model.baseline * noise, repair=WithinBudget()),
    termination=("n_gen", 15),
    seed=1,
)
print(f"baseline: {model.fast_evaluate(model.baseline):.0f}")
print(f"served: {-found.F[0]:.0f}")

"""Climb from today's service with SciPy's SLSQP and `value_and_gradient`.

python examples/scipy_gradient.py city.h5
"""

import sys

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, minimize

import transitopt

model = transitopt.load(sys.argv[1])
lower, upper = model.bounds
start = model.repair(model.baseline)
baseline = model.fast_evaluate(model.baseline)
unit_cost = np.array([model.cost(unit) for unit in np.eye(len(start))])  # cost is linear
scale = len(start) / baseline  # brings the slopes near 1


def loss(x):
    served, gradient = model.value_and_gradient(np.clip(x, lower, upper))
    return -served * scale, -gradient * scale


# The gradient holds routes fixed, and riders jump between them, so keep the best plan on the way.
plans = [start]
minimize(
    loss,
    start,
    jac=True,
    method="SLSQP",
    bounds=Bounds(lower, upper),
    constraints=LinearConstraint(unit_cost / model.budget, ub=1),
    callback=lambda x: plans.append(model.repair(np.clip(x, lower, upper))),
    options={"maxiter": 25},
)
print(f"baseline: {baseline:.0f}")
print(f"served: {model.fast_evaluate(np.array(plans)).max():.0f}")

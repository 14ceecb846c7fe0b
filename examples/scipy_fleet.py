"""Size the feeder fleets with SciPy's Nelder-Mead, which needs only `fast_evaluate`.

python examples/scipy_fleet.py city.h5
"""

import sys

import numpy as np
from scipy.optimize import minimize

import transitopt

model = transitopt.load(sys.argv[1])
periods = len(model.period_names)
largest_fleets = model.bounds[1][-periods:]


def plan(fleet_shares):
    """Today's frequencies, scaled to what is left of the budget once the fleets are paid for."""
    x = model.baseline.copy()
    x[-periods:] = fleet_shares * largest_fleets
    return model.repair(x)


found = minimize(
    lambda fleet_shares: -model.fast_evaluate(plan(fleet_shares)),  # SciPy minimises
    x0=np.full(periods, 0.01),
    method="Nelder-Mead",
    bounds=[(0, 1)] * periods,
    options={"maxfev": 80},
)
x = plan(found.x)
print(f"fleets: {x[-periods:].round()}")
print(f"baseline: {model.fast_evaluate(model.baseline):.0f}")
print(f"served: {model.fast_evaluate(x):.0f}")

"""Fleets of whole vehicles."""

import numpy as np

from transitopt._util.types import Floats
from transitopt.constraints.limits import Limits


def with_whole_fleets(limits: Limits, x: Floats) -> Floats:
    """`x` with each fleet at the nearest whole number, or the one below if that is all that fits.

    The frequencies stay as they are, so a plan that kept the budget and the rules still does.
    """
    whole, fleet = x.copy(), limits.network.split(x)[1]
    _, whole_fleet = limits.network.split(whole)
    np.floor(fleet, out=whole_fleet)
    fraction, most = fleet - whole_fleet, limits.network.split(limits.upper)[1]
    for each in np.argsort(-fraction, kind="stable"):
        if fraction[each] >= 0.5 and whole_fleet[each] + 1 <= most[each]:
            whole_fleet[each] += 1
            if limits.cost(whole) > limits.budget:
                whole_fleet[each] -= 1
    return whole

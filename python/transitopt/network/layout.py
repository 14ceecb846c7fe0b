"""Checking the decision vectors that callers hand in, and naming their entries."""

import numpy as np
from numpy.typing import ArrayLike

from transitopt._util.checked import suggestion
from transitopt._util.types import Floats
from transitopt.network.parts import Network

_ABSURD = 1e100  # Above this, a cost or a capacity could overflow.


def checked_plans(
    network: Network, x: ArrayLike, *, batch: bool = False, negative: bool = False
) -> Floats:
    """A private copy of `x`. The flags allow rows of plans, and entries below zero."""
    plans = np.array(x, dtype=np.float64, order="C")
    periods, patterns = len(network.periods), len(network.patterns.ids)
    length = periods * (patterns + network.area_count)
    if plans.ndim not in ((1, 2) if batch else (1,)) or plans.shape[-1] != length:
        fleets = "a fleet" if network.area_count == 1 else f"{network.area_count} fleets"
        raise ValueError(
            f"a plan has {length} entries ({patterns} frequencies and {fleets} for each of "
            f"{periods} periods), but x has shape {plans.shape}"
        )
    sound = (np.abs(plans) < _ABSURD) & (negative | (plans >= 0))
    if not sound.all():
        place = tuple(np.argwhere(~sound)[0].tolist())
        wanted = "finite" if negative else "finite and not negative"
        raise ValueError(
            f"x{list(place)}, {_entry_name(network, place[-1])}, is {plans[place]}; "
            f"it must be {wanted}"
        )
    return plans


def _entry_name(network: Network, entry: int) -> str:
    period, pattern = divmod(entry, len(network.patterns.ids))
    if period < len(network.periods):
        subject = f"the frequency of {network.patterns.ids[pattern]!r}"
        return f"{subject} in {network.periods[period].name!r}"
    fleet = entry - len(network.periods) * len(network.patterns.ids)
    return f"the fleet {fleet_place(network, fleet)}"


def fleet_place(network: Network, fleet: int) -> str:
    """Such as "in 'peak'" or "of 'North' in 'peak'". Fleets are counted as they lie in a plan."""
    period, area = divmod(fleet, network.area_count)
    where = f"of {network.feeder_areas.names[area]!r} " if network.feeder_areas else ""
    return f"{where}in {network.periods[period].name!r}"


def by_area(network: Network, label: str) -> list[str]:
    """The label for each of a period's fleets, with its area's name where it has one."""
    areas = network.feeder_areas
    return [f"{label}: {name}" for name in areas.names] if areas else [label]


def period_index(network: Network, period: int | str) -> int:
    names = [each.name for each in network.periods]
    if not isinstance(period, str):
        return range(len(names))[period]
    if period not in names:
        raise ValueError(f"no period is named {period!r}; {suggestion(period, names)}")
    return names.index(period)

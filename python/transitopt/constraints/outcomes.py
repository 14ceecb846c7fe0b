"""The rules that only an evaluation can check: the load factor and the wait for a feeder."""

from collections.abc import Iterator

import numpy as np

from transitopt._util.types import Flags, Floats
from transitopt.assignment.evaluation import Evaluation
from transitopt.assignment.feeder_wait import lone_approach_minutes, utilisation_at
from transitopt.constraints.limits import Limits
from transitopt.network.layout import fleet_place

LOAD_SOURCE, WAIT_SOURCE = "policy.max_load_factor", "policy.max_feeder_wait_minutes"
LOAD_ELASTICITY = 0.4
"""Of new room, about this share is taken by the riders that the added departures attract."""

_ROUNDING = 1 + 1e-6  # as by a spreadsheet that saves the plan


def outcome_sources(limits: Limits) -> list[str]:
    """The settings of this kind that are in use."""
    policy = limits.network.settings.policy
    given = {LOAD_SOURCE: policy.max_load_factor, WAIT_SOURCE: policy.max_feeder_wait_minutes}
    return [source for source, most in given.items() if most is not None]


class Outcomes:
    """An evaluated plan beside these rules. The arrays are laid out as a plan."""

    def __init__(self, limits: Limits, x: Floats, day: Evaluation) -> None:
        self._limits, self._x, self._day = limits, x, day
        policy = limits.network.settings.policy
        self._most_load = policy.max_load_factor or np.inf
        self._most_wait = policy.max_feeder_wait_minutes or np.inf
        room = limits.network.split(x)[0] * limits.network.vehicle_capacity
        self._factors = np.divide(day.loads, room, out=np.zeros(room.shape), where=room > 0)
        self.strain = limits.join(self._factors / self._most_load, day.waits / self._most_wait)
        self.broken: Flags = self.strain > _ROUNDING

    def needed(self, margin: float, elasticity: float = LOAD_ELASTICITY) -> Floats:
        """About the least value of each entry that keeps the rules, and the share `margin` more."""
        split = self._limits.network.split
        needed = self._x * self.strain ** (1 / (1 - elasticity))
        split(needed)[1][:] = split(self._x)[1] * self._fleet_factors()
        needed *= 1 + margin
        if self._limits.has_whole_fleets:
            np.ceil(split(needed)[1], out=split(needed)[1])
        return needed

    def _fleet_factors(self) -> Floats:
        network, day = self._limits.network, self._day
        feeders, fleets = network.settings.feeders, network.split(self._x)[1]
        if self._most_wait == np.inf:
            return np.zeros(len(fleets))
        # The drive to a rider falls with the fleet's root.
        lone = np.tile(lone_approach_minutes(network), len(network.periods))
        drives = np.divide(lone, np.sqrt(fleets), out=np.zeros(len(fleets)), where=fleets > 0)
        by_drive: Floats = (drives / self._most_wait) ** 2
        if self._most_wait >= feeders.max_wait_minutes:
            return by_drive
        # At a jump, the wait stands for more riders than it leaves.
        queues = day.waits > np.maximum(drives, feeders.min_wait_minutes) * _ROUNDING
        implied = queues * np.array([utilisation_at(wait, feeders) for wait in day.waits])
        allowed = utilisation_at(self._most_wait, feeders)
        return np.asarray(np.maximum(by_drive, np.maximum(day.utilisation, implied) / allowed))

    def violations(self) -> Iterator[str]:
        limits = self._limits
        crowded, slow = limits.network.split(self.broken.astype(np.float64))
        for period, pattern in np.argwhere(crowded):
            yield (
                f"{limits.rules.place(period, pattern)} has a load factor of "
                f"{self._factors[period, pattern]:.4g}, but {LOAD_SOURCE} allows "
                f"{self._most_load:g}"
            )
        for fleet in np.flatnonzero(slow):
            yield (
                f"the wait for a feeder {fleet_place(limits.network, int(fleet))} is "
                f"{self._day.waits[fleet]:.4g} minutes, but {WAIT_SOURCE} allows "
                f"{self._most_wait:g}"
            )

"""The pairs that transit competes for, in the form that the kernels read."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from transitopt._types import Flags, Floats, Indices, Offsets
from transitopt.evaluation import logit
from transitopt.network.parts import Demand, Network
from transitopt.settings import ChoiceSettings


@dataclass(frozen=True, eq=False)
class Market:
    first: Indices  # by origin
    destination: Indices
    table: Floats  # the `market` of the kernels in `logit`

    def __len__(self) -> int:
        return len(self.destination)

    @classmethod
    def of(cls, network: Network, period: int) -> Self:
        demand = network.demand[period]
        kept = np.flatnonzero(within_reach(network, demand))
        first = np.searchsorted(kept, demand.first).astype(np.int32)
        table = np.empty((4, len(kept)))
        np.take(demand.trips, kept, out=table[0], mode="clip")
        np.multiply(table[0], np.repeat(network.zones.carless_share, np.diff(first)), out=table[1])
        table[0] -= table[1]
        choice = network.settings.choice
        logit.break_even(
            demand.drive_minutes[kept],
            demand.drive_km[kept],
            rival_utilities(choice),
            -choice.utility_per_minute,
            table,
        )
        return cls(first, demand.destination[kept], table)

    def sample(self, weights: Floats, size: int, offset: float) -> tuple[Offsets, Self]:
        """About `size` pairs, drawn in proportion to `weights`, that stand for all of them.

        Return their columns, and a market whose trips are scaled up by the odds of being drawn. The
        draw is systematic, from an `offset` between 0 and 1.
        """
        chance = np.zeros(len(self))
        for _ in range(8):  # What the pairs that are certain cannot use goes to the others.
            certain = chance >= 1
            rest = weights.sum(where=~certain)
            if rest > 0:
                chance = np.where(certain, 1, weights / rest * (size - certain.sum())).clip(0, 1)
        columns = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + offset), prepend=0))
        table = np.ascontiguousarray(self.table[:, columns])
        table[:2] /= chance[columns]
        first = np.searchsorted(columns, self.first).astype(np.int32)
        return columns, type(self)(first, self.destination[columns], table)


def linked_zones(network: Network) -> Flags:
    return (np.diff(network.walk_links.first) > 0) | (np.diff(network.feeder_links.first) > 0)


def within_reach(network: Network, demand: Demand) -> Flags:
    """The pairs with a link to a stop at both ends. No plan gives the others a journey."""
    linked = linked_zones(network)
    return np.repeat(linked, np.diff(demand.first)) & linked[demand.destination]


def rival_utilities(choice: ChoiceSettings) -> Floats:
    """The `rivals` of `logit.break_even`."""
    minute, dollar = choice.utility_per_minute, choice.utility_per_dollar
    transit = choice.transit_constant + dollar * choice.transit_fare_dollars
    return np.array(
        [
            [choice.drive_constant - transit, minute, dollar * choice.drive_dollars_per_km],
            [
                choice.sav_constant + dollar * choice.sav_base_dollars - transit,
                choice.sav_detour * (minute + dollar * choice.sav_dollars_per_minute),
                choice.sav_detour * dollar * choice.sav_dollars_per_km,
            ],
        ]
    )

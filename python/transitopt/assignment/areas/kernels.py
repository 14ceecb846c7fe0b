"""The Numba kernels for pairs whose two ends may wait differently for a feeder.

Their tables have a column for each pair:

- `ways`: the weighted minutes of each kind of journey, without feeder waits;
- `rides`: the minutes in feeders of the three kinds with one, then the first leg's part of `BOTH`;
- `market`: as in `logit`;
- `ends`: the areas of the origin and of the destination.

`leg_minutes` is the weighted wait for one leg in each area. It is infinite with no fleet, as in the
last entry, which is for the zones of no area.
"""

from typing import NamedTuple

import numpy as np

from transitopt._util.compiled import inlined, kernel
from transitopt._util.types import Flags, Floats, Indices, Offsets
from transitopt.assignment.logit import Kinds, rider_derivatives, transit_shares

WALK, LAST_MILE, BOTH, FIRST_MILE = range(4)
ORDERS = 6  # of a series
_TIE_MINUTES = 1 / 1024


class Tables(NamedTuple):
    ways: Floats
    rides: Floats
    market: Floats
    ends: Indices

    def take(self, columns: Indices | Offsets) -> "Tables":
        ways, rides, market = (table.take(columns, axis=1) for table in self[:3])
        return Tables(ways, rides, market, self.ends.take(columns, axis=1))


@inlined
def _one_leg(ways: Floats, column: int, before: float, after: float) -> tuple[float, bool]:
    """Its minutes, and whether it is the first mile, which must win by more than a tie."""
    first, last = ways[FIRST_MILE, column] + before, ways[LAST_MILE, column] + after
    return (first if first < last else last), first + _TIE_MINUTES < last


@inlined
def _taken(ways: Floats, column: int, before: float, after: float) -> tuple[float, int]:
    """The minutes and the kind of the journey, with these waits. A tie goes to fewer legs."""
    walk, both = ways[WALK, column], ways[BOTH, column] + before + after
    one, is_first = _one_leg(ways, column, before, after)
    best = one if one < walk else walk
    kind = (FIRST_MILE if is_first else LAST_MILE) if one < walk else WALK
    return (both if both < best else best), (BOTH if both < best else kind)


@inlined
def _legs(rides: Floats, column: int, kind: int) -> tuple[float, float]:
    """The minutes in the first feeder and in the last, of a journey that has either."""
    whole = rides[kind - 1, column]
    first = rides[3, column] if kind == BOTH else whole if kind == FIRST_MILE else 0.0
    return first, whole - first


@kernel
def fold(
    tables: Tables, leg_minutes: Floats, begin: int, end: int, folded: Floats, is_first: Flags
) -> None:
    """Fill the `minutes` and `feeder_minutes` of `logit`, stacked, with the waits included."""
    ways, rides, _, ends = tables
    for column in range(begin, end):
        before, after = leg_minutes[ends[0, column]], leg_minutes[ends[1, column]]
        folded[1, column], is_first[column] = _one_leg(ways, column, before, after)
        folded[0, column], folded[2, column] = (
            ways[WALK, column],
            ways[BOTH, column] + before + after,
        )
        folded[3, column] = rides[2, column] if is_first[column] else rides[0, column]
        folded[4, column] = rides[1, column]


@kernel
def minutes_in_feeders(
    tables: Tables, steepness: float, leg_minutes: Floats, area: int, begin: int, end: int
) -> Floats:
    """By area. Unless `area` is negative, only its own entry is complete."""
    ways, rides, market, ends = tables
    minutes = np.zeros(len(leg_minutes))
    for column in range(begin, end):
        start, finish = ends[0, column], ends[1, column]
        if area >= 0 and start != area and finish != area:
            continue
        cost, kind = _taken(ways, column, leg_minutes[start], leg_minutes[finish])
        if kind == WALK:
            continue
        car, carless = transit_shares(cost, market[2, column], market[3, column], steepness)
        riders = market[0, column] * car + market[1, column] * carless
        first, last = _legs(rides, column, kind)
        minutes[start] += riders * first
        minutes[finish] += riders * last
    return minutes


@kernel
def expand(
    tables: Tables, steepness: float, leg_minutes: Floats, reach: float, begin: int, end: int
) -> tuple[Floats, Indices]:
    """Describe the minutes in feeders for any `leg_minutes` within `reach` of those given.

    For the pairs that keep their journey over that range, return those minutes and their
    derivatives by the journey's utility: by the leg's area, that of the journey's other leg, and
    order. For the others, return their columns.
    """
    ways, rides, market, ends = tables
    no_area = len(leg_minutes) - 1
    series = np.zeros((len(leg_minutes), len(leg_minutes), ORDERS))
    switching, count = np.empty(end - begin, np.int32), 0
    for column in range(begin, end):
        start, finish = ends[0, column], ends[1, column]
        before, after = leg_minutes[start], leg_minutes[finish]
        cost, kind = _taken(ways, column, before - reach, after - reach)
        if kind == WALK:
            continue
        apart = reach if start != finish else 0.0
        if (
            (kind != _taken(ways, column, before + reach, after + reach)[1])
            | (kind != _taken(ways, column, before + apart, after - apart)[1])
            | (kind != _taken(ways, column, before - apart, after + apart)[1])
        ):
            switching[count] = column
            count += 1
            continue
        cost += 2 * reach if kind == BOTH else reach
        shares = transit_shares(cost, market[2, column], market[3, column], steepness)
        car = rider_derivatives(market[0, column], shares[0])
        carless = rider_derivatives(market[1, column], shares[1])
        first, last = _legs(rides, column, kind)
        after_first, before_last = (finish, start) if kind == BOTH else (no_area, no_area)
        for order in range(ORDERS):
            riders = car[order] + carless[order]
            series[start, after_first, order] += riders * first
            series[finish, before_last, order] += riders * last
    return series, switching[:count].copy()


@kernel
def sum_by_legs(
    tables: Tables, kinds: Kinds, values: Floats, areas: int, begin: int, end: int
) -> Floats:
    """Over the legs taken: of `values`, of those times the leg's minutes, and times its share.

    Each sum is by the leg's area and that of the journey's other leg, or else the last index.
    """
    _, rides, _, ends = tables
    sums = np.zeros((3, areas + 1, areas + 1))
    for column in range(begin, end):
        kind, value = kinds[column], values[column]
        if kind == WALK:
            continue
        minutes = _legs(rides, column, kind)
        for leg in range(2):
            if kind == BOTH or kind == (FIRST_MILE, LAST_MILE)[leg]:
                own, other = ends[leg, column], ends[1 - leg, column] if kind == BOTH else areas
                sums[0, own, other] += value
                sums[1, own, other] += value * minutes[leg]
                sums[2, own, other] += value * minutes[leg] / (minutes[0] + minutes[1])
    return sums


@kernel
def add_by_legs(
    tables: Tables,
    kinds: Kinds,
    values: Floats,
    others: Floats,
    scales: Floats,
    begin: int,
    end: int,
) -> float:
    """As `logit.add_scaled`, with the mean of the areas' `scales` over the minutes in feeders."""
    _, rides, _, ends = tables
    total = 0.0
    for column in range(begin, end):
        if kinds[column] != WALK:
            first, last = _legs(rides, column, kinds[column])
            scale = scales[ends[0, column]] * first + scales[ends[1, column]] * last
            values[column] += others[column] * scale / (first + last)
        total += abs(values[column])
    return total

"""The Numba kernels that run over pairs: the choice of journey kind, and the logit (Eq. 4 to 7).

They share three tables, with a column for each pair:

- `minutes`: the cheapest journeys with 0, 1 and 2 feeder legs, without the feeder wait;
- `feeder_minutes`: the time in feeders of the last two;
- `market`: trips with a car and without, then for each the weighted minutes at which transit wins
  half of them. The share of transit is 1 / (1 + exp(steepness * (minutes - those))), which cannot
  become 0 / 0 however long the trip.

`leg_minutes` is the weighted wait for one feeder leg.
"""

import math

import numpy as np
from numpy.typing import NDArray

from transitopt._util.compiled import inlined, kernel
from transitopt._util.types import Floats, Indices

Kinds = NDArray[np.uint8]

# A share below exp(-200) counts as none, which keeps slow denormal numbers out of the sums.
_EXTREME = 200.0
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(10, -1, -1))


@inlined
def _exp(x: float) -> float:
    """Good to 1e-12. The C library's exp would keep the loops from being vectorised."""
    x = x if x < _EXTREME else _EXTREME
    x = x if x > -_EXTREME else -_EXTREME
    doublings = np.floor(x * (1 / math.log(2)) + 0.5)
    rest = x - doublings * math.log(2)
    series = 0.0
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    bits = np.int64((np.int64(np.int32(doublings)) + 1023) << 52)
    return series * bits.view(np.float64)


@inlined
def transit_shares(
    minutes: float, car_even: float, carless_even: float, steepness: float
) -> tuple[float, float]:
    with_car, carless = steepness * (minutes - car_even), steepness * (minutes - carless_even)
    car_total, carless_total = 1 + _exp(with_car), 1 + _exp(carless)
    both = 1 / (car_total * carless_total)
    return (
        both * carless_total if with_car < _EXTREME else 0.0,
        both * car_total if carless < _EXTREME else 0.0,
    )


@inlined
def _cheapest(none: float, one: float, two: float, leg_minutes: float) -> tuple[float, float]:
    """The minutes and the feeder legs of the journey taken. A tie goes to fewer legs."""
    one, two = one + leg_minutes, two + 2 * leg_minutes
    best, legs = (one if one < none else none), (1.0 if one < none else 0.0)
    return (two if two < best else best), (2.0 if two < best else legs)


@inlined
def _by_legs(legs: float, one: float, two: float) -> float:
    return two if legs == 2 else one if legs == 1 else 0.0


@kernel
def gather_market(
    demand: tuple[Floats, Floats, Floats],
    columns: tuple[Indices, Indices, Floats],
    carless_share: Floats,
    rivals: Floats,
    open_to_all: bool,
    steepness: float,
    market: Floats,
) -> None:
    """Fill `market`, for columns that have an origin and a share of a pair's trips.

    `rivals` holds the utility over that of a transit journey of no minutes, as a constant, a part
    per minute and a part per km. Its first row is driving. Its second is the way of the carless,
    which those with a car may take too if it is `open_to_all`.
    """
    trips, drive_minutes, drive_km = demand
    origin, pairs, share = columns
    for column, pair in enumerate(pairs):
        minutes, km = drive_minutes[pair], drive_km[pair]
        drive = rivals[0, 0] + rivals[0, 1] * minutes + rivals[0, 2] * km
        other = rivals[1, 0] + rivals[1, 1] * minutes + rivals[1, 2] * km
        either = max(drive, other) + math.log(1 + math.exp(-abs(drive - other)))
        has_road = minutes < np.inf and km < np.inf
        own_trips, carless = trips[pair] * share[column], carless_share[origin[column]]
        market[0, column], market[1, column] = own_trips * (1 - carless), own_trips * carless
        market[2, column] = -(either if open_to_all else drive) / steepness if has_road else 1e200
        market[3, column] = -other / steepness if has_road else 1e200


def driving_shares(rivals: Floats, drive_minutes: Floats, drive_km: Floats) -> Floats:
    """Of those with a car who do not take transit, where both `rivals` are open to them."""
    constant, by_minute, by_km = rivals[1] - rivals[0]
    lead = constant + by_minute * drive_minutes + by_km * drive_km
    return np.asarray(1 / (1 + np.exp(np.minimum(lead, _EXTREME))))


@kernel
def choose(
    minutes: Floats,
    feeder_minutes: Floats,
    market: Floats,
    steepness: float,
    leg_minutes: float,
    begin: int,
    end: int,
    kinds: Kinds,
    riders: Floats,
) -> tuple[float, float, float]:
    """Fill `kinds` and `riders`. Return all riders, those by feeder, and their minutes in it.

    An infinite `leg_minutes` stands for no fleet, and then only the first row is read.
    """
    none = minutes[0, begin:end]
    if leg_minutes < np.inf:
        one, two = minutes[1, begin:end], minutes[2, begin:end]
        one_ride, two_ride = feeder_minutes[0, begin:end], feeder_minutes[1, begin:end]
    else:
        one = two = one_ride = two_ride = none
    car, carless = market[0, begin:end], market[1, begin:end]
    car_even, carless_even = market[2, begin:end], market[3, begin:end]
    kinds, riders = kinds[begin:end], riders[begin:end]
    total = by_feeder = in_feeder = 0.0
    for pair in range(len(none)):
        cost, legs = _cheapest(none[pair], one[pair], two[pair], leg_minutes)
        car_share, carless_share = transit_shares(
            cost, car_even[pair], carless_even[pair], steepness
        )
        flow = car[pair] * car_share + carless[pair] * carless_share
        kinds[pair] = np.uint8(np.int32(legs))
        riders[pair] = flow
        total += flow
        by_feeder += flow if legs > 0 else 0.0
        in_feeder += flow * _by_legs(legs, one_ride[pair], two_ride[pair])
    return total, by_feeder, in_feeder


@kernel
def minutes_in_feeders(table: Floats, steepness: float, leg_minutes: float) -> float:
    """The last result of `choose`, for the three tables stacked into one."""
    none, one, two, one_ride, two_ride = table[0], table[1], table[2], table[3], table[4]
    car, carless, car_even, carless_even = table[5], table[6], table[7], table[8]
    in_feeder = 0.0
    for pair in range(len(none)):
        cost, legs = _cheapest(none[pair], one[pair], two[pair], leg_minutes)
        car_share, carless_share = transit_shares(
            cost, car_even[pair], carless_even[pair], steepness
        )
        flow = car[pair] * car_share + carless[pair] * carless_share
        in_feeder += flow * _by_legs(legs, one_ride[pair], two_ride[pair])
    return in_feeder


@inlined
def rider_derivatives(
    trips: float, share: float
) -> tuple[float, float, float, float, float, float]:
    """Riders and their first five derivatives by the utility of transit."""
    spread = share - share * share
    odd = trips * spread
    even = odd * (1 - 2 * share)
    return (
        trips * share,
        odd,
        even,
        odd * (1 - 6 * spread),
        even * (1 - 12 * spread),
        odd * (1 + spread * (120 * spread - 30)),
    )


@kernel
def expand_minutes_in_feeders(
    minutes: Floats,
    feeder_minutes: Floats,
    market: Floats,
    steepness: float,
    leg_minutes: float,
    reach: float,
    begin: int,
    end: int,
) -> tuple[Floats, Floats]:
    """Describe the minutes in feeders for any `leg_minutes` within `reach` of the one given.

    For the pairs that keep their journey over that range, return the value and five derivatives
    by the utility of one leg. For the others, return their columns of the stacked tables.
    """
    none, one, two = minutes[0, begin:end], minutes[1, begin:end], minutes[2, begin:end]
    one_ride, two_ride = feeder_minutes[0, begin:end], feeder_minutes[1, begin:end]
    car, carless = market[0, begin:end], market[1, begin:end]
    car_even, carless_even = market[2, begin:end], market[3, begin:end]
    switches = np.empty(len(none), np.int32)
    s0 = s1 = s2 = s3 = s4 = s5 = 0.0
    for pair in range(len(none)):
        cost, legs = _cheapest(none[pair], one[pair], two[pair], leg_minutes - reach)
        _, fewest_legs = _cheapest(none[pair], one[pair], two[pair], leg_minutes + reach)
        switches[pair] = legs != fewest_legs
        ride = _by_legs(legs, one_ride[pair], two_ride[pair])
        ride = ride if legs == fewest_legs else 0.0
        shares = transit_shares(cost + legs * reach, car_even[pair], carless_even[pair], steepness)
        a = rider_derivatives(car[pair] * ride, shares[0])
        b = rider_derivatives(carless[pair] * ride, shares[1])
        square = legs * legs
        fourth = square * square
        s0 += a[0] + b[0]
        s1 += (a[1] + b[1]) * legs
        s2 += (a[2] + b[2]) * square
        s3 += (a[3] + b[3]) * square * legs
        s4 += (a[4] + b[4]) * fourth
        s5 += (a[5] + b[5]) * fourth * legs
    count = 0
    for pair in range(len(none)):
        switching = switches[pair]
        switches[count] = pair
        count += switching
    table = np.empty((9, count))
    for row, values in enumerate(
        (none, one, two, one_ride, two_ride, car, carless, car_even, carless_even)
    ):
        for column in range(count):
            table[row, column] = values[switches[column]]
    return np.array((s0, s1, s2, s3, s4, s5)), table


@kernel
def slopes_by_minute(
    minutes: Floats,
    feeder_minutes: Floats,
    market: Floats,
    steepness: float,
    leg_minutes: float,
    begin: int,
    end: int,
    served: Floats,
    in_feeder: Floats,
) -> tuple[float, float]:
    """What a minute more on each pair's journey does to riders served and to minutes in feeders.

    `served` comes in as minus the rejections that one more rider would cause. Return what a minute
    more of `leg_minutes` does to the two. As in `choose`, it is infinite with no fleet.
    """
    none = minutes[0, begin:end]
    if leg_minutes < np.inf:
        one, two = minutes[1, begin:end], minutes[2, begin:end]
        one_ride, two_ride = feeder_minutes[0, begin:end], feeder_minutes[1, begin:end]
    else:
        one = two = one_ride = two_ride = none
    car, carless = market[0, begin:end], market[1, begin:end]
    car_even, carless_even = market[2, begin:end], market[3, begin:end]
    served, in_feeder = served[begin:end], in_feeder[begin:end]
    served_by_leg = in_feeder_by_leg = 0.0
    for pair in range(len(none)):
        cost, legs = _cheapest(none[pair], one[pair], two[pair], leg_minutes)
        a, b = transit_shares(cost, car_even[pair], carless_even[pair], steepness)
        slope = -steepness * (car[pair] * a * (1 - a) + carless[pair] * b * (1 - b))
        served_slope = slope * (1 + served[pair])
        feeder_slope = slope * _by_legs(legs, one_ride[pair], two_ride[pair])
        served[pair], in_feeder[pair] = served_slope, feeder_slope
        served_by_leg += served_slope * legs
        in_feeder_by_leg += feeder_slope * legs
    return served_by_leg, in_feeder_by_leg


@kernel
def add_scaled(values: Floats, others: Floats, scale: float, begin: int, end: int) -> float:
    """Add `scale` times `others` to `values`, and return the sum of their sizes."""
    values, others = values[begin:end], others[begin:end]
    total = 0.0
    for pair in range(len(values)):
        values[pair] += scale * others[pair]
        total += abs(values[pair])
    return total

"""The wait for a feeder (Eq. 10), and the fixed point at which it agrees with the demand."""

import math
from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from transitopt._util.compiled import inlined, kernel
from transitopt._util.types import Floats
from transitopt.network.land import zone_areas_km2
from transitopt.network.parts import Network
from transitopt.settings import FeederSettings

_Curve = tuple[float, float, float, float, float, float]

_ZONE_KM2: WeakKeyDictionary[Network, Floats] = WeakKeyDictionary()


def lone_approach_minutes(network: Network) -> list[float]:
    """By area, the drive to a rider from a single vehicle somewhere in the land that it serves."""
    feeders, places = network.settings.feeders, network.places
    if feeders.approach_factor == 0:
        return [0.0] * network.area_count
    if network not in _ZONE_KM2:
        _ZONE_KM2[network] = zone_areas_km2(network)
    place_km2 = (_ZONE_KM2[network] / np.diff(places.first))[places.zone]
    fed_area = np.where(np.diff(network.feeder_links.first) > 0, network.place_area, -1)
    km = (
        feeders.approach_factor * math.sqrt(place_km2[fed_area == area].sum())
        for area in range(network.area_count)
    )
    return [60 * each * network.settings.journeys.circuity / feeders.speed_kmh for each in km]


def _curve(feeders: FeederSettings) -> _Curve:
    return (
        feeders.min_wait_minutes,
        feeders.max_wait_minutes,
        feeders.busy_utilisation,
        feeders.strained_utilisation,
        feeders.busy_slope_minutes,
        feeders.strained_slope_minutes,
    )


def _wait_on(curve: _Curve, utilisation: float) -> float:
    least, most, busy, strained, busy_slope, strained_slope = curve
    wait = least + busy_slope * min(max(utilisation - busy, 0.0), strained - busy)
    return min(most, wait + strained_slope * max(utilisation - strained, 0.0))


_compiled_wait_on = inlined(_wait_on)


def wait_at(utilisation: float, feeders: FeederSettings) -> float:
    return _wait_on(_curve(feeders), utilisation)


def wait_slope_at(utilisation: float, feeders: FeederSettings) -> float:
    """The derivative of `wait_at`, from the left at a kink."""
    capped = wait_at(utilisation, feeders) >= feeders.max_wait_minutes
    if capped or utilisation <= feeders.busy_utilisation:
        return 0.0
    if utilisation <= feeders.strained_utilisation:
        return feeders.busy_slope_minutes
    return feeders.strained_slope_minutes


def utilisation_at(wait_minutes: float, feeders: FeederSettings) -> float:
    """The highest utilisation with this wait. For the longest wait, the one that reaches it."""
    least, most, busy, strained, busy_slope, strained_slope = _curve(feeders)
    extra = min(max(wait_minutes, least), most) - least
    busy_extra = min(extra, busy_slope * (strained - busy))
    return busy + busy_extra / busy_slope + (extra - busy_extra) / strained_slope


@kernel
def _predict(curve: _Curve, wait: float, utilisation: float, elasticity: float) -> float:
    """The fixed point, were utilisation to change by exp(elasticity * change of wait)."""
    low, high = curve[0], curve[1]
    for _ in range(50):
        middle = (low + high) / 2
        growth = math.exp(min(max(elasticity * (middle - wait), -200.0), 200.0))
        if _compiled_wait_on(curve, utilisation * growth) > middle:
            low = middle
        else:
            high = middle
    return high


def solve_wait(
    utilisation_of: Callable[[float], float],
    feeders: FeederSettings,
    elasticity: float,
    first_guess: float,
    tolerance: float,
) -> float:
    """The wait that causes itself, or the upper side of the jump that stands in its place.

    This is the paper's iteration (section 3.2), with the elasticity refitted at each step. Trials
    lie on a grid of step `tolerance` inside a shrinking bracket, so the way to a crossing leaves no
    trace in the answer.
    """
    curve = _curve(feeders)
    least, most = feeders.min_wait_minutes, feeders.max_wait_minutes

    def wait_of(point: int) -> float:
        return min(least + point * tolerance, most)

    def excess_at(wait: float) -> float:
        return _wait_on(curve, utilisation_of(wait)) - wait

    low, high = -1, math.ceil((most - least) / tolerance)
    excess: dict[int, float] = {}
    moves = [math.inf, math.inf]
    point = min(round((first_guess - least) / tolerance), high - 1)
    last_wait = last_utilisation = 0.0
    while high - low > 1:
        wait = wait_of(point)
        utilisation = utilisation_of(wait)
        excess[point] = _wait_on(curve, utilisation) - wait
        low, high = (point, high) if excess[point] > 0 else (low, point)
        if (
            (utilisation - last_utilisation) * (wait - last_wait)
            < 0
            < min(utilisation, last_utilisation)
        ):
            elasticity = (math.log(utilisation) - math.log(last_utilisation)) / (wait - last_wait)
        last_wait, last_utilisation = wait, utilisation
        move = abs(_predict(curve, wait, utilisation, elasticity) - wait) / tolerance
        if move > moves[-2] / 2:  # The steps have stopped shrinking, as they do at a jump.
            move = min(abs(excess[point]) / tolerance, (high - low) / 2)
        moves.append(min(max(round(move), 1), high - low - 1))
        point += int(moves[-1] if excess[point] > 0 else -moves[-1])
    if low < 0:
        return least
    lower, upper = wait_of(low), wait_of(high)
    shortfall = excess[high] if high in excess else excess_at(upper)
    between = upper - (upper - lower) * shortfall / (shortfall - excess[low])
    return between if abs(excess_at(between)) <= tolerance else upper

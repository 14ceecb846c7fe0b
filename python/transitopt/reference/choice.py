"""Mode choice (Eq. 4 to 7) and the feeder wait (Eq. 10)."""

import math
from bisect import bisect_left
from collections.abc import Callable

from transitopt.assignment.objective import NO_ROAD_MINUTES
from transitopt.settings import ChoiceSettings, FeederSettings

_Groups = list[tuple[float, list[float]]]  # each one's share of trips, and its rivals' utilities


def transit_share(
    choice: ChoiceSettings, minutes: float, drive_minutes: float, drive_km: float, carless: float
) -> float:
    if math.inf in (drive_minutes, drive_km):
        return 1.0
    transit, groups = _utilities(choice, minutes, drive_minutes, drive_km, carless)
    return sum(share * math.exp(transit - _logsum(transit, *rivals)) for share, rivals in groups)


def trip_benefit(
    choice: ChoiceSettings, minutes: float, drive_minutes: float, drive_km: float, carless: float
) -> float:
    """What having transit to choose is worth to one trip, in money."""
    groups: _Groups
    if math.inf in (drive_minutes, drive_km):
        transit, groups = choice.utility_per_minute * (minutes - NO_ROAD_MINUTES), [(1, [0])]
    else:
        transit, groups = _utilities(choice, minutes, drive_minutes, drive_km, carless)
    gain = sum(share * (_logsum(transit, *rivals) - _logsum(*rivals)) for share, rivals in groups)
    return gain / -choice.utility_per_dollar


def _logsum(*utilities: float) -> float:
    best = max(utilities)
    return best + math.log(sum(math.exp(utility - best) for utility in utilities))


def _utilities(
    choice: ChoiceSettings, minutes: float, drive_minutes: float, drive_km: float, carless: float
) -> tuple[float, _Groups]:
    def utility(constant: float, minutes: float, dollars: float) -> float:
        return constant + choice.utility_per_minute * minutes + choice.utility_per_dollar * dollars

    sav_minutes, sav_km = choice.sav_detour * drive_minutes, choice.sav_detour * drive_km
    sav_dollars = choice.sav_dollars_per_minute * sav_minutes + choice.sav_dollars_per_km * sav_km
    transit = utility(choice.transit_constant, minutes, choice.transit_fare_dollars)
    sav = utility(choice.sav_constant, sav_minutes, choice.sav_base_dollars + sav_dollars)
    drive = utility(choice.drive_constant, drive_minutes, choice.drive_dollars_per_km * drive_km)
    if not choice.door_to_door_sav:
        lift = drive - choice.drive_constant + choice.lift_constant
        return transit, [(1 - carless, [drive]), (carless, [lift])]
    return transit, [(1 - carless, [sav, drive]), (carless, [sav])]


def feeder_wait(feeders: FeederSettings, utilisation: float) -> float:
    busy = min(utilisation, feeders.strained_utilisation) - feeders.busy_utilisation
    strained = utilisation - feeders.strained_utilisation
    return min(
        feeders.max_wait_minutes,
        feeders.min_wait_minutes
        + feeders.busy_slope_minutes * max(busy, 0)
        + feeders.strained_slope_minutes * max(strained, 0),
    )


def fixed_point(feeders: FeederSettings, utilisation_at: Callable[[float], float]) -> float:
    """The wait w with feeder_wait(utilisation_at(w)) = w, by bisection down to the tolerance."""
    least, most = feeders.min_wait_minutes, feeders.max_wait_minutes
    step = feeders.wait_tolerance_minutes

    def gap(wait: float) -> float:
        return feeder_wait(feeders, utilisation_at(wait)) - wait

    if gap(least) <= 0:
        return least
    points = range(math.ceil((most - least) / step))
    long_enough = bisect_left(points, True, key=lambda point: gap(least + step * point) <= 0)
    lower, upper = least + step * (long_enough - 1), min(least + step * long_enough, most)
    between = lower + (upper - lower) * gap(lower) / (gap(lower) - gap(upper))
    return between if abs(gap(between)) <= step else upper  # at a jump, the upper side


def waits_by_area(
    feeders: FeederSettings,
    least_waits: dict[int, float],
    utilisation_at: Callable[[dict[int, float], int], float],
) -> dict[int, float]:
    """For the areas with a fleet. Each in turn takes its fixed point, until none moves."""
    step = push = feeders.wait_tolerance_minutes
    waits, crept = dict.fromkeys(least_waits, feeders.min_wait_minutes), False

    def own_wait(area: int) -> float:
        queue = fixed_point(feeders, lambda wait: utilisation_at(waits | {area: wait}, area))
        return max(queue, least_waits[area])

    for _ in range(50 if len(waits) > 1 else 1):
        moves = {}
        for area, before in waits.items():
            waits[area] = own_wait(area)
            moves[area] = (waits[area] - before) / step
        if (most := max(map(abs, moves.values()), default=0)) < 0.5:
            break
        # Areas that pass a pair back and forth would creep up by a step a round, so push them.
        risen = [area for area, move in moves.items() if move > 0.5]
        creeps = most < 2.5 and len(risen) > 1
        if creeps and crept:
            push *= 4
            waits |= {area: waits[area] + push for area in risen}
        crept = creeps
    return waits

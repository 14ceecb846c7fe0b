"""Mode choice (Eq. 4 to 7) and the feeder wait (Eq. 10)."""

import math
from collections.abc import Callable

from transitopt.settings import ChoiceSettings, FeederSettings, Settings


def transit_share(
    choice: ChoiceSettings, minutes: float, drive_minutes: float, drive_km: float, carless: float
) -> float:
    if math.inf in (drive_minutes, drive_km):
        return 1.0

    def utility(constant: float, minutes: float, dollars: float) -> float:
        return constant + choice.utility_per_minute * minutes + choice.utility_per_dollar * dollars

    def logit(*rivals: float) -> float:
        best = max(transit, *rivals)
        return math.exp(transit - best) / sum(math.exp(u - best) for u in (transit, *rivals))

    sav_minutes, sav_km = choice.sav_detour * drive_minutes, choice.sav_detour * drive_km
    sav_dollars = choice.sav_dollars_per_minute * sav_minutes + choice.sav_dollars_per_km * sav_km
    transit = utility(choice.transit_constant, minutes, choice.transit_fare_dollars)
    sav = utility(choice.sav_constant, sav_minutes, choice.sav_base_dollars + sav_dollars)
    drive = utility(choice.drive_constant, drive_minutes, choice.drive_dollars_per_km * drive_km)
    return (1 - carless) * logit(sav, drive) + carless * logit(sav)


def feeder_wait(feeders: FeederSettings, utilisation: float) -> float:
    busy = min(utilisation, feeders.strained_utilisation) - feeders.busy_utilisation
    strained = utilisation - feeders.strained_utilisation
    return min(
        feeders.max_wait_minutes,
        feeders.min_wait_minutes
        + feeders.busy_slope_minutes * max(busy, 0)
        + feeders.strained_slope_minutes * max(strained, 0),
    )


def fixed_point(settings: Settings, utilisation_at: Callable[[float], float]) -> float:
    """The wait w with feeder_wait(utilisation_at(w)) = w, by the iteration of section 3.2.

    Plain bisection would do where there is one such wait. Rarely there are two, and then the
    iteration decides between them.
    """
    feeders = settings.feeders
    least, most = feeders.min_wait_minutes, feeders.max_wait_minutes
    step = feeders.wait_tolerance_minutes
    elasticity = settings.choice.utility_per_minute * settings.journeys.wait_weight

    def on_grid(point: int) -> float:
        return min(least + step * point, most)

    def gap(wait: float) -> float:
        return feeder_wait(feeders, utilisation_at(wait)) - wait

    too_short, long_enough, point = -1, math.ceil((most - least) / step), 0
    trials: list[tuple[float, float]] = []
    moves: list[int] = []
    while long_enough - too_short > 1:
        wait = on_grid(point)
        utilisation = utilisation_at(wait)
        rise = feeder_wait(feeders, utilisation) - wait
        too_short, long_enough = (point, long_enough) if rise > 0 else (too_short, point)
        if trials and utilisation > 0 and trials[-1][1] > 0:
            fitted = (math.log(utilisation) - math.log(trials[-1][1])) / (wait - trials[-1][0])
            elasticity = fitted if fitted < 0 else elasticity
        trials.append((wait, utilisation))
        move = abs(_approximate(feeders, wait, utilisation, elasticity) - wait) / step
        if len(moves) >= 2 and move > moves[-2] / 2:
            move = min(abs(rise) / step, (long_enough - too_short) / 2)
        moves.append(min(max(round(move), 1), long_enough - too_short - 1))
        point += moves[-1] if rise > 0 else -moves[-1]
    if too_short < 0:
        return least
    lower, upper = on_grid(too_short), on_grid(long_enough)
    between = lower + (upper - lower) * gap(lower) / (gap(lower) - gap(upper))
    return between if abs(gap(between)) <= step else upper  # at a jump, the upper side


def _approximate(
    feeders: FeederSettings, wait: float, utilisation: float, elasticity: float
) -> float:
    """Step 4: the fixed point if demand kept a constant elasticity."""
    lower, upper = feeders.min_wait_minutes, feeders.max_wait_minutes
    for _ in range(50):
        trial = (lower + upper) / 2
        factor = math.exp(sorted((-200, elasticity * (trial - wait), 200))[1])
        rises = feeder_wait(feeders, utilisation * factor) > trial
        lower, upper = (trial, upper) if rises else (lower, trial)
    return upper

"""Views of a settled assignment that the report and the local problem need."""

import numpy as np

from transitopt._util.types import Floats
from transitopt.assignment import logit
from transitopt.assignment.areas.kernels import FIRST_MILE
from transitopt.assignment.evaluation import PairOutcome, PlaceOutcome
from transitopt.assignment.market import Market, rival_utilities
from transitopt.assignment.period import Assignment, market_of
from transitopt.network.parts import Demand


def pair_outcome(work: Assignment, demand: Demand) -> PairOutcome:
    network, market, pairs = work.period.network, work.period.market, len(demand.trips)
    carless_market, carless_flows = market.table.copy(), np.empty(len(market))
    carless_market[0] = 0
    logit.choose(
        work.minutes,
        work.feeder_minutes,
        carless_market,
        work.period.steepness,
        work.leg_minutes(work.wait),
        0,
        len(market),
        np.empty_like(work.kinds),
        carless_flows,
    )
    riders, carless_riders = (_by_pair(market, f, pairs) for f in (work.riders, carless_flows))
    has_road = np.isfinite(demand.drive_minutes) & np.isfinite(demand.drive_km)
    drivers = others = np.maximum(demand.trips - riders, 0) * has_road
    if network.settings.choice.door_to_door_sav:
        carless_others = demand.trips * network.zones.carless_share[demand.origin] - carless_riders
        drivers = np.clip(others - carless_others, 0, others)
        drivers[has_road] *= logit.driving_shares(
            rival_utilities(network.settings.choice),
            demand.drive_minutes[has_road],
            demand.drive_km[has_road],
        )
    minutes = _mean_minutes(work, pairs)
    places = PlaceOutcome(
        market.pair, work.journey_minutes(work.wait), work.riders.copy(), carless_flows
    )
    return PairOutcome(minutes, riders, carless_riders, others - drivers, drivers, places)


def _by_pair(market: Market, by_column: Floats, pairs: int) -> Floats:
    return np.bincount(market.pair, by_column, pairs).astype(np.float64, copy=False)


def _mean_minutes(work: Assignment, pairs: int) -> Floats:
    """By pair of zones, over those of its trips that have a journey."""
    market, minutes = work.period.market, work.journey_minutes(work.wait)
    trips = market.table[:2].sum(axis=0) * np.isfinite(minutes)
    reached = _by_pair(market, trips, pairs)
    taken = trips > 0
    trips[taken] = trips[taken] / reached[market.pair[taken]] * minutes[taken]
    return np.where(reached > 0, _by_pair(market, trips, pairs), np.inf)


def demand_by_legs(work: Assignment) -> list[Floats]:
    """The arrays of `PatternDemand` for one period, in the order of its fields."""
    by_pattern = work.period.network.patterns.sum_calls
    riders, hours = np.zeros((2, 3))
    boardings, boarding_hours, feeder_legs = np.zeros((3, len(work.frequency), 3))
    leg_counts = np.where(work.kinds == FIRST_MILE, 1, work.kinds)
    for legs in range(1 if work.wait is None else 3):
        flows = work.riders * (leg_counts == legs)
        riders[legs] = flows.sum()
        boarded, _, fed, _ = work.routes.load(work.kinds, flows, riders[legs], work.threads)
        boardings[:, legs], feeder_legs[:, legs] = (
            by_pattern(boarded),
            by_pattern(fed),
        )
        if legs > 0:
            flows *= work.feeder_minutes[legs - 1]
            minutes = flows.sum()
            boarded = work.routes.load(work.kinds, flows, minutes, work.threads).boardings
            hours[legs], boarding_hours[:, legs] = minutes / 60, by_pattern(boarded) / 60
    return [riders, hours, boardings, boarding_hours, feeder_legs]


def zone_minutes(settled: Assignment) -> Floats:
    """Weighted minutes between all zones, those with no trips too."""
    network = settled.period.network
    ones = np.ones((len(network.zones.ids),) * 2)
    every_pair = Demand.from_matrices(ones, ones, ones)
    work = settled.for_market(market_of(network, every_pair))
    minutes = np.full(ones.shape, np.inf)
    minutes[every_pair.origin, every_pair.destination] = _mean_minutes(work, len(every_pair.trips))
    return minutes

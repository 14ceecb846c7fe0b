"""One period's riders: routes, the feeder wait, mode choice, loads and rejections."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from transitopt._util.threads import map_chunks
from transitopt._util.types import Floats, Indices, Offsets
from transitopt.assignment import logit
from transitopt.assignment.cheapest import CheapestRouter
from transitopt.assignment.feeder_demand import FeederDemand
from transitopt.assignment.feeder_wait import solve_wait
from transitopt.assignment.market import Market
from transitopt.assignment.objective import Benefit, benefit_of
from transitopt.assignment.rejections import Seats, refused_share
from transitopt.assignment.route_choice import Router, Scratch, has_single_journeys
from transitopt.assignment.strategies import StrategyRouter
from transitopt.network.parts import Demand, Network
from transitopt.settings import Settings

# A market of more pairs than this gets the first guess of its wait from a sample.
LARGE_MARKET = 1 << 16
_SAMPLE_PAIRS = 1 << 13
GUESS_MINUTES = 0.05


@dataclass(frozen=True, eq=False)
class PeriodModel:
    """All of a period that no plan changes. Threads share it."""

    network: Network
    router: Router
    seats: Seats
    lone_approach_minutes: list[float]  # by area, the least wait for a fleet of one

    @classmethod
    def of(cls, network: Network, index: int, engine: str, approach: list[float]) -> "PeriodModel":
        kind = CheapestRouter if has_single_journeys(network) else StrategyRouter
        router = kind.of(network, index, market_of(network, network.demand[index]), engine)
        return cls(network, router, Seats(network, index), approach)

    def for_market(self, market: Market) -> "PeriodModel":
        return replace(self, router=self.router.for_market(market))

    @property
    def market(self) -> Market:
        return self.router.market

    @property
    def settings(self) -> Settings:
        return self.network.settings

    @property
    def steepness(self) -> float:
        return -self.settings.choice.utility_per_minute

    @cached_property
    def sample(self) -> tuple[Offsets, Market]:
        trips = self.market.table[:2].sum(axis=0)
        return self.market.sample(trips, _SAMPLE_PAIRS, offset=0.5)

    @cached_property
    def end_areas(self) -> Indices:
        """Of each column's origin and destination. The number of areas stands for none."""
        area = self.network.place_area % np.int32(self.network.area_count + 1)
        return np.stack((area[self.market.origin], area[self.market.destination]))

    def approach_minutes(self, fleet: float, area: int = 0) -> float:
        return self.lone_approach_minutes[area] / math.sqrt(fleet)


def market_of(network: Network, demand: Demand) -> Market:
    return Market.of(network, demand, by_destination=not has_single_journeys(network))


@dataclass(frozen=True, eq=False)
class PeriodFlows:
    """The fields of `Evaluation` for one period, and the feeder legs by call."""

    riders: float
    feeder_riders: float
    feeder_minutes: float
    waits: Floats  # by area, as are the next two
    utilisations: Floats
    fleet_legs: Floats
    boardings: Floats
    loads: Floats
    feeder_legs: Floats
    transit_rejections: Floats
    feeder_rejections: Floats
    hop_loads: Floats
    call_feeder_legs: Floats
    rider_worth: float = 1.0  # what the objective gives for a served rider

    @property
    def wait(self) -> float:
        """The longest."""
        return float(self.waits.max())

    @property
    def utilisation(self) -> float:
        """The highest."""
        return float(self.utilisations.max())

    @property
    def rejections(self) -> Floats:
        return np.maximum(self.transit_rejections, self.feeder_rejections)

    @property
    def served(self) -> float:
        return self.riders - float(self.rejections.sum())

    @property
    def value(self) -> float:
        return self.rider_worth * self.served


class Assignment:
    """A workspace for one thread at a time: `route`, and then `settle` for any number of fleets.

    Fresh memory costs about as much as filling it, so a workspace is used again and again. Nothing
    that it holds from before can reach a result.
    """

    def __init__(self) -> None:
        self.scratch = Scratch()
        self.wait: float | None = None  # that `minutes` lack, once settled; None with no fleet
        self._floats = np.empty(0)
        self._bytes = np.empty(0, np.uint8)

    def route(self, period: PeriodModel, frequency: Floats, feeders: bool, threads: int) -> None:
        """Find each pair's best ways with 0, 1 and 2 feeder legs (Eq. 8)."""
        self._prepare(period, frequency, threads)
        self.routes = period.router.search(
            self.scratch, frequency, feeders, threads, self.minutes, self.feeder_minutes
        )

    def _prepare(self, period: PeriodModel, frequency: Floats, threads: int) -> None:
        pairs = len(period.market)
        if len(self._bytes) < pairs:
            self._floats, self._bytes = np.empty(6 * pairs), np.empty(pairs, np.uint8)
        rows = self._floats[: 6 * pairs].reshape(6, pairs)
        self.minutes, self.feeder_minutes, self.riders = rows[:3], rows[3:5], rows[5]
        self.kinds = self._bytes[:pairs]
        self.period, self.frequency, self.threads = period, frequency, threads

    def for_market(self, market: Market) -> "Assignment":
        """After `settle`, a new workspace with the journeys of other pairs at the same waits."""
        work = type(self)()
        period = self.period.for_market(market)
        work.route(period, self.frequency, self.wait is not None, self.threads)
        work.wait = self.wait
        return work

    @property
    def tables(self) -> tuple[Floats, Floats, Floats]:
        return self.minutes, self.feeder_minutes, self.period.market.table

    def settle(self, fleets: float | Floats) -> PeriodFlows:
        """The flows with these fleets, by area. Unless all are zero, routes must have feeders."""
        fleet = float(np.sum(fleets))
        self.wait = wait = self.find_wait(fleet) if fleet > 0 else None
        return self.load(wait, fleet, self.choose(wait))

    def share_out(self, vehicles: float) -> Floats:
        """Fleets of this size in all that would be equally busy, by area."""
        return np.array([vehicles])

    def leg_minutes(self, wait: float | None) -> float:
        return math.inf if wait is None else self.period.settings.journeys.wait_weight * wait

    def utilisation(self, feeder_minutes: float, fleet: float) -> float:
        """Eq. 11."""
        return feeder_minutes / 60 / self.period.settings.feeders.occupancy / fleet

    def find_wait(self, fleet: float) -> float:
        return max(self._queue_wait(fleet), self.period.approach_minutes(fleet))

    def _queue_wait(self, fleet: float) -> float:
        period = self.period
        feeders = period.settings.feeders

        def solve(demand: Callable[[float], float], first_guess: float, tolerance: float) -> float:
            return solve_wait(
                lambda wait: self.utilisation(demand(self.leg_minutes(wait)), fleet),
                feeders,
                -period.steepness * self.leg_minutes(1),
                first_guess,
                tolerance,
            )

        def solve_in_full(tables: tuple[Floats, ...], tolerance: float) -> float:
            stacked = np.ascontiguousarray(np.concatenate(tables))
            return solve(
                lambda leg: logit.minutes_in_feeders(stacked, period.steepness, leg),
                feeders.min_wait_minutes,
                tolerance,
            )

        if len(period.market) <= LARGE_MARKET:
            return solve_in_full(self.tables, feeders.wait_tolerance_minutes)
        columns, sample = period.sample
        sampled = (
            self.minutes.take(columns, 1),
            self.feeder_minutes.take(columns, 1),
            sample.table,
        )
        return solve(
            FeederDemand(self.tables, period.steepness, self.threads),
            solve_in_full(sampled, GUESS_MINUTES),
            feeders.wait_tolerance_minutes,
        )

    def choose(self, wait: float | None) -> list[float]:
        """Fill `kinds` and `riders` (Eq. 4), and return the totals of `logit.choose`."""
        tables, leg_minutes = self.tables, self.leg_minutes(wait)
        chunks = map_chunks(
            lambda begin, end: logit.choose(
                *tables, self.period.steepness, leg_minutes, begin, end, self.kinds, self.riders
            ),
            len(self.riders),
            self.threads,
        )
        return [math.fsum(parts) for parts in zip(*chunks, strict=True)]

    def load(self, wait: float | None, fleet: float, totals: list[float]) -> PeriodFlows:
        """Load the chosen riders (Eq. 9), and count those turned away (Eq. 12 and 13)."""
        seats, by_pattern = self.period.seats, self.period.network.patterns.sum_calls
        riders, feeder_riders, feeder_minutes = totals
        loaded = self.routes.load(self.kinds, self.riders, riders, self.threads)
        utilisation = self.utilisation(feeder_minutes, fleet) if fleet > 0 else 0.0
        feeder_legs = by_pattern(loaded.feeder_legs)
        benefit = self.benefit(wait)
        return PeriodFlows(
            riders=riders,
            feeder_riders=feeder_riders,
            feeder_minutes=feeder_minutes,
            waits=np.array([wait or 0.0]),
            utilisations=np.array([utilisation]),
            fleet_legs=feeder_legs.sum(keepdims=True),
            boardings=by_pattern(loaded.boardings),
            loads=seats.loads(loaded.hop_loads),
            feeder_legs=feeder_legs,
            transit_rejections=seats.rejections(loaded.hop_loads, self.frequency),
            feeder_rejections=refused_share(utilisation) * feeder_legs,
            hop_loads=loaded.hop_loads,
            call_feeder_legs=loaded.feeder_legs,
            rider_worth=benefit.dollars / riders if benefit and riders > 0 else 1.0,
        )

    def benefit(self, wait: float | None) -> Benefit | None:
        """None unless that is the objective."""
        period = self.period
        if period.settings.service.objective != "benefit":
            return None
        minutes = self.journey_minutes(wait)
        return benefit_of(minutes, period.market.table, period.settings.choice, self.threads)

    def journey_minutes(self, wait: float | None) -> Floats:
        """The weighted minutes of each pair's cheapest journey."""
        best: Floats = self.minutes[0].copy()
        for legs in () if wait is None else (1, 2):
            np.minimum(best, self.minutes[legs] + legs * self.leg_minutes(wait), out=best)
        return best

"""One period's riders where each area has its own fleet and wait."""

from dataclasses import replace

import numpy as np

from transitopt._util.threads import map_chunks
from transitopt._util.types import Flags, Floats
from transitopt.assignment.areas import kernels
from transitopt.assignment.areas.demand import MOST_CHUNKS, AreaDemand
from transitopt.assignment.areas.kernels import FIRST_MILE, LAST_MILE, Tables
from transitopt.assignment.areas.waits import leg_minutes_of, solve_waits
from transitopt.assignment.feeder_demand import REACH_UTILITY
from transitopt.assignment.feeder_wait import solve_wait
from transitopt.assignment.market import Market
from transitopt.assignment.period import (
    GUESS_MINUTES,
    LARGE_MARKET,
    Assignment,
    PeriodFlows,
    PeriodModel,
)
from transitopt.assignment.rejections import refused_share
from transitopt.network.parts import Network

_MOST_CORRECTIONS = 4


class AreaAssignment(Assignment):
    """It finds four journeys for each pair: with a feeder at neither end, at either, or at both.

    Once the waits are known, they are folded into the three of `Assignment`, whose `wait` is zero.
    """

    def __init__(self) -> None:
        super().__init__()
        self._apart = np.empty(0)

    def route(self, period: PeriodModel, frequency: Floats, feeders: bool, threads: int) -> None:
        if not feeders:
            super().route(period, frequency, feeders, threads)
            return
        self._prepare(period, frequency, threads)
        pairs = len(period.market)
        if len(self._apart) < 8 * pairs:
            self._apart = np.empty(8 * pairs)
        ways, rides = self._apart[: 8 * pairs].reshape(2, 4, pairs)
        self.apart = Tables(ways, rides, period.market.table, period.end_areas)
        self.routes = period.router.search(self.scratch, frequency, feeders, threads, ways, rides)
        self.minutes[0] = ways[0]

    def for_market(self, market: Market) -> Assignment:
        work = super().for_market(market)
        if isinstance(work, AreaAssignment) and self.wait is not None:
            work.fold(self.area_leg_minutes)
        return work

    def settle(self, fleets: float | Floats) -> PeriodFlows:
        fleets = np.broadcast_to(fleets, self.period.network.area_count)
        if not fleets.any():
            none = np.zeros(len(fleets))
            return replace(super().settle(0.0), waits=none, utilisations=none, fleet_legs=none)
        waits = self._find_waits(fleets)
        is_first = self.fold(leg_minutes_of(self, waits, fleets))
        totals = self.choose(self.wait)
        self.kinds[(self.kinds == LAST_MILE) & is_first] = FIRST_MILE
        legs, minutes, _ = self.sum_by_legs(self.riders).sum(axis=2)
        utilisations = [
            self.utilisation(each, fleet) if fleet > 0 else 0.0
            for each, fleet in zip(minutes.tolist(), fleets.tolist(), strict=True)
        ]
        return replace(
            self.load(self.wait, float(fleets.sum()), totals),
            waits=waits,
            utilisations=np.array(utilisations),
            fleet_legs=legs,
            feeder_rejections=self._refused_legs(utilisations, totals[0]),
        )

    def share_out(self, vehicles: float) -> Floats:
        period, demand = self.period, AreaDemand(self, self._sample())
        each = np.ones(period.network.area_count)

        def minutes(wait: float) -> Floats:
            return demand.of_all_areas(leg_minutes_of(self, wait * each, each))

        wait = solve_wait(
            lambda wait: self.utilisation(float(minutes(wait).sum()), vehicles),
            period.settings.feeders,
            -period.steepness * self.leg_minutes(1),
            period.settings.feeders.min_wait_minutes,
            GUESS_MINUTES,
        )
        used = AreaDemand(self, self.apart).of_all_areas(leg_minutes_of(self, wait * each, each))
        return used / used.sum() * vehicles if used.any() else used

    def fold(self, leg_minutes: Floats) -> Flags:
        """Return which pairs' journey with one leg has it at the start."""
        pairs = len(self.riders)
        folded, is_first = self._floats[: 5 * pairs].reshape(5, pairs), np.empty(pairs, bool)
        map_chunks(
            lambda begin, end: kernels.fold(self.apart, leg_minutes, begin, end, folded, is_first),
            pairs,
            self.threads,
        )
        self.wait, self.area_leg_minutes = 0.0, leg_minutes
        return is_first

    def sum_by_legs(self, values: Floats) -> Floats:
        """The sums of `kernels.sum_by_legs`."""
        areas = self.period.network.area_count
        chunks = map_chunks(
            lambda begin, end: kernels.sum_by_legs(
                self.apart, self.kinds, values, areas, begin, end
            ),
            len(values),
            self.threads,
            MOST_CHUNKS,
        )
        return np.asarray(np.sum(chunks, axis=0)[:, :areas])

    def at_ends(self, by_area: Floats) -> Floats:
        """For each column, the value of its origin's area and that of its destination's."""
        return np.asarray(np.append(by_area, 0)[self.apart.ends])

    def _sample(self) -> Tables:
        if len(self.riders) <= LARGE_MARKET:
            return self.apart
        columns, market = self.period.sample
        return self.apart.take(columns)._replace(market=market.table)

    def _find_waits(self, fleets: Floats) -> Floats:
        feeders, demand = self.period.settings.feeders, AreaDemand(self, self.apart)
        waits = np.full(len(fleets), feeders.min_wait_minutes)
        if len(self.riders) > LARGE_MARKET:
            sampled = AreaDemand(self, self._sample())
            waits = solve_waits(self, sampled, fleets, waits, GUESS_MINUTES)
            # A small area has few pairs in the sample, and each poor guess would cost a new series.
            for _ in range(_MOST_CORRECTIONS):
                sampled.match(demand, leg_minutes_of(self, waits, fleets))
                before, waits = waits, solve_waits(self, sampled, fleets, waits, GUESS_MINUTES)
                move = self.leg_minutes(float(np.abs(waits - before).max()))
                if move * self.period.steepness < REACH_UTILITY:
                    break
        return solve_waits(self, demand, fleets, waits, feeders.wait_tolerance_minutes)

    def _refused_legs(self, utilisations: list[float], riders: float) -> Floats:
        """By pattern (Eq. 13). Each leg is refused as often as its own area's are."""
        patterns = self.period.network.patterns
        refused = np.array([refused_share(each) for each in utilisations])
        if not refused.any():
            return np.zeros(len(patterns.ids))
        starts, ends = (
            self.routes.load(self.kinds, self.riders * share, riders, self.threads)
            for share in self.at_ends(refused)
        )
        last_miles = np.maximum(ends.feeder_legs - ends.first_miles, 0)
        return patterns.sum_calls(starts.first_miles + last_miles)


def new_assignment(network: Network) -> Assignment:
    return AreaAssignment() if network.area_count > 1 else Assignment()

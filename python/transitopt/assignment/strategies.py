"""Route choice by optimal strategies (Spiess and Florian, 1989), with timed arrivals and variants.

Under `route_choice = "cheapest"` the same search has each rider wait for one line.
"""

from dataclasses import dataclass

import numpy as np

from transitopt import _core
from transitopt._util.types import Floats
from transitopt.assignment.graph import graph_arrays, headway_weight_minutes
from transitopt.assignment.laps import Laps
from transitopt.assignment.logit import Kinds
from transitopt.assignment.market import Market
from transitopt.assignment.route_choice import CallFlows, CallValues, Scratch
from transitopt.assignment.search_order import place_order, station_order
from transitopt.network.parts import Network
from transitopt.settings import JourneySettings

# Up to this many calls times places, labels have double precision. Above, single is twice as fast.
SMALL_SEARCH = 2_000_000


@dataclass(frozen=True, eq=False)
class _Lines:
    network: Network
    laps: Laps
    graph: _core.LineGraph
    sequence_share: Floats
    engine: str


class StrategyRouter:
    def __init__(self, lines: _Lines, market: Market) -> None:
        self._lines, self.market = lines, market
        network = lines.network
        self._batches = _core.Batches(
            lines.graph,
            lines.engine,
            len(network.patterns.call_stop) * len(network.places.lon) <= SMALL_SEARCH,
            place_order(network),
            station_order(network),
            market.origin,
            market.destination,
        )

    @classmethod
    def of(cls, network: Network, period: int, market: Market, engine: str) -> "StrategyRouter":
        laps = Laps(network.patterns)
        graph = _core.LineGraph(**graph_arrays(network, period) | laps.call_arrays(period))
        shares = network.patterns.sequence_share[period]
        return cls(_Lines(network, laps, graph, shares, engine), market)

    def for_market(self, market: Market) -> "StrategyRouter":
        return StrategyRouter(self._lines, market)

    def search(
        self,
        scratch: Scratch,
        frequency: Floats,
        with_feeders: bool,
        threads: int,
        minutes: Floats,
        feeder_minutes: Floats,
    ) -> "Strategies":
        lines = self._lines
        journeys = lines.network.settings.journeys
        scratch.strategies.search(
            self._batches,
            frequency[lines.network.patterns.sequence_pattern] * lines.sequence_share,
            _waiting(journeys),
            journeys.max_minutes,
            with_feeders,
            threads,
            minutes,
            feeder_minutes,
            ends_apart=len(minutes) > 3,
        )
        return Strategies(lines.network, lines.laps, scratch.strategies, frequency)


def _waiting(journeys: JourneySettings) -> tuple[float, float, float, bool]:
    plain, combines_lines = headway_weight_minutes(journeys), journeys.route_choice == "strategies"
    if journeys.timed_above_minutes is None:
        return plain, 0.0, plain, combines_lines
    timed = journeys.wait_weight * journeys.timed_share_of_headway * 60
    return plain, (plain - timed) * journeys.timed_above_minutes / 60, timed, combines_lines


@dataclass(frozen=True, eq=False)
class Strategies:
    network: Network
    laps: Laps
    found: _core.StrategySet
    frequency: Floats

    def load(self, kinds: Kinds, flows: Floats, total: float, threads: int) -> CallFlows:
        boardings, on_board, legs, first_miles = self.found.load(kinds, flows, total, threads)
        by_call, by_hop = self.laps.by_call, self.laps.by_hop
        return CallFlows(by_call(boardings), by_hop(on_board), by_call(legs), by_call(first_miles))

    def sum_along(self, kinds: Kinds, values: CallValues, threads: int, sums: Floats) -> None:
        self.found.sum_along(kinds, *self.laps.values(values), threads, sums)

    def cost_slopes(self, kinds: Kinds, flows: Floats, total: float, threads: int) -> Floats:
        return self._by_frequency(self.found.slopes(kinds, flows, total, None, threads))

    def value_slopes(
        self, kinds: Kinds, flows: Floats, total: float, values: CallValues, threads: int
    ) -> Floats:
        unrolled = self.laps.values(values)
        return self._by_frequency(self.found.slopes(kinds, flows, total, unrolled, threads))

    def _by_frequency(self, by_logarithm: Floats) -> Floats:
        slopes = self.network.patterns.sum_calls(self.laps.by_call(by_logarithm))
        return np.divide(slopes, self.frequency, out=slopes, where=self.frequency > 0)

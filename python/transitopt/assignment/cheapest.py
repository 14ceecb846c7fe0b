"""Route choice as in the paper: every rider of a pair takes its cheapest journey (Eq. 8)."""

from dataclasses import dataclass

import numpy as np

from transitopt import _core
from transitopt._util.types import Floats
from transitopt.assignment.graph import graph_arrays, pattern_waits, sum_before
from transitopt.assignment.logit import Kinds
from transitopt.assignment.market import Market
from transitopt.assignment.route_choice import CallFlows, CallValues, Scratch
from transitopt.assignment.search_order import place_order
from transitopt.network.parts import Network


class CheapestRouter:
    def __init__(self, network: Network, graph: _core.Graph, market: Market, engine: str) -> None:
        self.network, self.market = network, market
        self._graph, self._engine = graph, engine
        places = np.arange(len(network.places.lon) + 1, dtype=np.int32)
        first = np.searchsorted(market.origin, places).astype(np.int32)
        self._router = _core.Router(graph, engine, place_order(network), first, market.destination)

    @classmethod
    def of(cls, network: Network, period: int, market: Market, engine: str) -> "CheapestRouter":
        return cls(network, _core.Graph(**graph_arrays(network, period)), market, engine)

    def for_market(self, market: Market) -> "CheapestRouter":
        return CheapestRouter(self.network, self._graph, market, self._engine)

    def search(
        self,
        scratch: Scratch,
        frequency: Floats,
        with_feeders: bool,
        threads: int,
        minutes: Floats,
        feeder_minutes: Floats,
    ) -> "CheapestJourneys":
        waits = pattern_waits(self.network.settings.journeys, frequency)
        by_sequence = waits[self.network.patterns.sequence_pattern]
        routes = scratch.routes
        ends_apart = len(minutes) > 3
        routes.search(
            self._router, by_sequence, with_feeders, threads, minutes, feeder_minutes, ends_apart
        )
        return CheapestJourneys(self.network, routes, frequency, waits)


@dataclass(frozen=True, eq=False)
class CheapestJourneys:
    network: Network
    routes: _core.Routes
    frequency: Floats
    waits: Floats

    def load(self, kinds: Kinds, flows: Floats, total: float, threads: int) -> CallFlows:
        return CallFlows(*self.routes.load(kinds, flows, total, threads))

    def sum_along(self, kinds: Kinds, values: CallValues, threads: int, sums: Floats) -> None:
        boarding, hop, first_mile, last_mile = values
        passed = sum_before(hop, self.network.patterns.first_call)
        self.routes.sum_along(
            kinds, boarding - passed, passed, first_mile, last_mile, threads, sums
        )

    def cost_slopes(self, kinds: Kinds, flows: Floats, total: float, threads: int) -> Floats:
        slopes = self.network.patterns.sum_calls(self.load(kinds, flows, total, threads).boardings)
        used = slopes != 0
        slopes[used] = -slopes[used] * self.waits[used] / self.frequency[used]
        return slopes

    def value_slopes(
        self, kinds: Kinds, flows: Floats, total: float, values: CallValues, threads: int
    ) -> Floats:
        return np.zeros(len(self.frequency))  # Lines share no riders.

"""The compiled core. Every call releases the GIL, and a bad array raises `ValueError`."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from transitopt._util.types import Floats, Indices

_Bytes = NDArray[np.uint8]
_Links = tuple[Indices, Indices, Floats]  # first by row, stop, weighted minutes

LANES: int

def engines() -> list[str]:
    """The engines that this CPU can run, fastest first."""

def shortest_paths(
    first: Indices,
    head: Indices,
    cost: Floats,
    length: Floats,
    sources: Indices,
    targets: Indices,
    threads: int,
) -> tuple[Floats, Floats]:
    """The cost and length of the cheapest paths in a CSR graph, by source and target."""

class _FromArrays:
    def __init__(
        self,
        first_call: Indices,
        call_stop: Indices,
        arrival_minutes: Floats,
        departure_minutes: Floats,
        can_board: _Bytes,
        can_alight: _Bytes,
        transfers: _Links,
        walks: _Links,
        feeders: _Links,
        feeder_ride_minutes: Floats,
        ticks_per_minute: float,
        max_minutes: float = ...,
    ) -> None: ...

class Graph(_FromArrays):
    """For cheapest journeys."""

class LineGraph(_FromArrays):
    """For optimal strategies."""

class Router:
    def __init__(
        self, graph: Graph, engine: str, origins: Indices, first_pair: Indices, destination: Indices
    ) -> None: ...

class _Found:
    def load(
        self, kinds: _Bytes, flows: Floats, total: float, threads: int
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Give `CallFlows` (csrc/routing/loading.hpp). `total` bounds the flows' summed sizes."""
    def sum_along(
        self,
        kinds: _Bytes,
        boarding: Floats,
        alighting: Floats,
        first_mile: Floats,
        last_mile: Floats,
        threads: int,
        sums: Floats,
    ) -> None:
        """Fill `sums` with the values by call, added up along each pair's journey."""

class Routes(_Found):
    """For each pair, the cheapest journeys with 0, 1 and 2 feeder legs: its three kinds."""

    def search(
        self,
        router: Router,
        wait_minutes: Floats,
        with_feeders: bool,
        threads: int,
        minutes: Floats,
        feeder_minutes: Floats,
        ends_apart: bool = False,
    ) -> None:
        """From waits by direction, fill the `JourneyCosts` of csrc/routing/routes.hpp."""
    def effort(self) -> dict[str, float]:
        """The time that the last search's threads spent on labels and on tracing journeys."""

class Batches:
    """Runs of `LANES` targets or stations share a search. Pairs are in the order of their batch."""

    def __init__(
        self,
        graph: LineGraph,
        engine: str,
        in_double_precision: bool,
        targets: Indices,
        stations: Indices,
        origin: Indices,
        destination: Indices,
    ) -> None: ...

class StrategySet(_Found):
    """For each pair, the optimal strategies with 0, 1 and 2 feeder legs."""

    def search(
        self,
        batches: Batches,
        frequencies: Floats,
        waits: tuple[float, float, float, bool],
        max_minutes: float,
        with_feeders: bool,
        threads: int,
        minutes: Floats,
        feeder_minutes: Floats,
        ends_apart: bool = False,
    ) -> None:
        """Frequencies are by sequence. `waits` is the `Waiting` of csrc/strategies/views.hpp."""
    def slopes(
        self,
        kinds: _Bytes,
        flows: Floats,
        total: float,
        values: tuple[Floats, Floats, Floats, Floats] | None,
        threads: int,
    ) -> Floats:
        """Of the flows' values, or else their costs, by the logarithm of each call's frequency."""

class JourneyPool:
    """The journeys that several searches have found for some pairs."""

    def __init__(self, first_call: Indices, pairs: int) -> None: ...
    def add(
        self,
        routes: Routes,
        columns: Indices,
        kinds: _Bytes,
        minutes: Floats,
        feeder_minutes: Floats,
        pattern_waits: Floats,
    ) -> None:
        """Add the journeys of `kinds`. The pool's pairs are the search's `columns`."""
    @staticmethod
    def joined(pools: Sequence[JourneyPool], wanted: _Bytes) -> JourneyPool:
        """A new pool with the journeys of all these, for the pairs that are `wanted`."""

class PlanTerms:
    """A period's rules and rates, as csrc/annealing/pooled_plan.hpp explains them."""

    capacity: list[float]
    cycle_hours: list[float]
    vehicle_dollars: list[float]
    lowest_running: list[float]
    highest: list[float]
    highest_revival: list[float]
    may_stop: list[bool]
    levels: list[list[float]]
    caps_counted_in: list[list[int]]
    zones_covered: list[list[int]]
    households: list[float]
    least_households: float
    limits: list[float]
    pays_for_whole_vehicles: bool
    steepness: float
    wait_at_one_an_hour: float
    feeder_wait_weight: float
    feeder_dollars: float
    occupancy: float
    corner_waits: list[float]
    corner_utilisations: list[float]

class PooledPlan:
    """One period's plan, judged by a pool. A utilisation of zero stands for no fleet."""

    def __init__(self, pool: JourneyPool, market: Floats, terms: PlanTerms) -> None: ...
    def set(self, frequencies: Floats, utilisation: float, /) -> None: ...
    def match(self, hop_loads: Floats, feeder_legs: Floats, feeder_minutes: float, /) -> None: ...
    def set_prices(self, prices: Floats, stiffnesses: Floats, /) -> None: ...
    def set_softness(self, departures: float, /) -> None: ...
    def sweep(self, seed: int, reach: float, /) -> None: ...
    def kick(self, seed: int, count: int, temperature: float, /) -> None: ...
    def exchange(self, seed: int, count: int, /) -> None: ...
    def graft(self, seed: int, donor: Floats, /) -> None: ...
    def served(self) -> float: ...
    def worth(self) -> float:
        """The riders served, less the charge for the limits at their prices."""
    def usage(self) -> list[float]:
        """Dollars an hour, the fleet, and the vehicles of each cap."""
    def frequencies(self) -> list[float]: ...

"""Cheapest journeys (Eq. 8), by Dijkstra's algorithm."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from transitopt.network.parts import Network
from transitopt.reference.links import Link, Links
from transitopt.reference.ways import Options, Way

NO_JOURNEY_TICKS = 2**32 // 3


class Journey(NamedTuple):
    ticks: int  # the cost by which journeys are compared
    minutes: float  # weighted, without the feeder wait
    rides: list[tuple[int, int]]  # the calls at which each begins and ends
    feeder_minutes: tuple[float | None, float | None]

    def way(self) -> Way:
        uses = Counter(("board", first) for first, _ in self.rides)
        uses.update(("hop", call) for ride in self.rides for call in range(*ride))
        uses["first", self.rides[0][0]] = self.feeder_minutes[0] is not None
        uses["last", self.rides[-1][1]] = self.feeder_minutes[1] is not None
        return Way(self.minutes, self.feeder_minutes, uses)


# How a stop was reached. Of equal labels the least wins, which is the tie rule.
Ready = tuple[int, int]  # ticks; the stop walked from, or -1 at the start
Alighted = tuple[int, int, int, int]  # ticks; sequence; minus the last call; the first call


class Service:
    """The patterns as they run in one period."""

    def __init__(
        self, network: Network, period: int, frequencies: list[float], transfers: Links
    ) -> None:
        rules, patterns = network.settings.journeys, network.patterns
        self.ticks_per_minute = 60 * 2.0 ** math.floor(
            math.log2(NO_JOURNEY_TICKS / (60 * rules.max_minutes))
        )
        self.transfers = transfers
        self.stop: list[int] = patterns.call_stop.tolist()
        self.arrival: list[float] = patterns.arrival_minutes[period].tolist()
        self.departure: list[float] = patterns.departure_minutes[period].tolist()
        self.arrival_ticks = [self.ticks(minutes) for minutes in self.arrival]
        self.can_alight: list[bool] = patterns.can_alight.tolist()
        self.first_call: list[int] = patterns.first_call.tolist()
        self.wait: dict[int, float] = {}
        self.boardings: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for sequence, pattern in enumerate(patterns.sequence_pattern):
            if (frequency := frequencies[pattern]) > 0:
                wait = rules.wait_weight * rules.wait_share_of_headway * 60 / frequency
                self.wait[sequence] = min(wait, NO_JOURNEY_TICKS / self.ticks_per_minute)
                for call in range(self.first_call[sequence], self.first_call[sequence + 1]):
                    if patterns.can_board[call]:
                        self.boardings[self.stop[call]].append((sequence, call))

    def ticks(self, minutes: float) -> int:
        return math.floor(minutes * self.ticks_per_minute + 0.5)

    def search(self, starts: dict[int, Link]) -> tuple[dict[int, Ready], dict[int, Alighted]]:
        """The least cost of being ready to board at each stop, and of having alighted there."""
        ready: dict[int, Ready] = {}
        alighted: dict[int, Alighted] = {}
        heap = [((self.ticks(link.minutes), -1), stop) for stop, link in starts.items()]
        offered = {stop: label for label, stop in heap}
        heapq.heapify(heap)
        while heap:
            label, stop = heapq.heappop(heap)
            if stop in ready:
                continue
            ready[stop] = label
            for end, ride in self._rides(stop, label[0]):
                if ride < alighted.get(end, (NO_JOURNEY_TICKS,)):
                    alighted[end] = ride
                    for onward, link in self.transfers[end].items():
                        offer = (ride[0] + self.ticks(link.minutes), end)
                        if offer < offered.get(onward, (NO_JOURNEY_TICKS,)):
                            offered[onward] = offer
                            heapq.heappush(heap, (offer, onward))
        return ready, alighted

    def _rides(self, stop: int, ticks: int) -> Iterator[tuple[int, Alighted]]:
        for sequence, first in self.boardings[stop]:
            wait = max(self.ticks(self.wait[sequence]), 1)
            offset = ticks + wait - self.ticks(self.departure[first])
            for last in range(first + 1, self.first_call[sequence + 1]):
                if self.can_alight[last]:
                    yield (
                        self.stop[last],
                        (offset + self.arrival_ticks[last], sequence, -last, first),
                    )

    def journey(
        self,
        labels: tuple[dict[int, Ready], dict[int, Alighted]],
        starts: dict[int, Link],
        ends: dict[int, Link],
        by_feeder: tuple[bool, bool],
    ) -> Journey | None:
        """The cheapest journey from the `starts` that gave the `labels` to any of the `ends`."""
        ready, alighted = labels
        ticks, stop = min(
            ((alighted[s][0] + self.ticks(ends[s].minutes), s) for s in ends if s in alighted),
            default=(NO_JOURNEY_TICKS, -1),
        )
        if ticks >= NO_JOURNEY_TICKS:
            return None
        minutes, last_ride = ends[stop]
        rides: list[tuple[int, int]] = []
        while stop >= 0:
            _, sequence, minus_last, first = alighted[stop]
            rides.insert(0, (first, -minus_last))
            boarded, stop = self.stop[first], ready[self.stop[first]][1]
            link = starts[boarded] if stop < 0 else self.transfers[stop][boarded]
            minutes += self.arrival[-minus_last] - self.departure[first]
            minutes += self.wait[sequence] + link.minutes
        first_ride = starts[self.stop[rides[0][0]]].feeder_minutes
        feeder_minutes = first_ride if by_feeder[0] else None, last_ride if by_feeder[1] else None
        return Journey(ticks, minutes, rides, feeder_minutes)

    def options(self, walks: Links, feeders: Links, one_fleet: bool) -> list[list[Options]]:
        """By origin and destination. With one fleet, only the better way with one leg is kept."""
        links, places = {False: walks, True: feeders}, range(len(walks))
        found: list[list[Options]] = [[] for _ in places]
        for origin in places:
            labels = {by_feeder: self.search(links[by_feeder][origin]) for by_feeder in links}
            for place in places:
                walk, last, first, both = (
                    self.journey(
                        labels[start], links[start][origin], links[end][place], (start, end)
                    )
                    for start in (False, True)
                    for end in (False, True)
                )
                if one_fleet and first and last:
                    last, first = (None, first) if first.ticks < last.ticks else (last, None)
                found[origin].append(Options(*(j and j.way() for j in (walk, last, first, both))))
        return found

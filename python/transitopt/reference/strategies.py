"""Optimal strategies, by the label-setting algorithm of Spiess and Florian (1989)."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import TypeVar

from transitopt.network.parts import Network
from transitopt.reference.links import Link, Links
from transitopt.reference.ways import TIE_MINUTES, Options, Use, Way

# A rider is "ready" at a stop, "aboard" as a call's vehicle leaves, or has "alighted" at a stop.
Node = tuple[str, int]
Option = TypeVar("Option")


class Lines:
    """The sequences as they run in one period."""

    def __init__(
        self, network: Network, period: int, frequencies: list[float], transfers: Links
    ) -> None:
        self.rules, patterns = network.settings.journeys, network.patterns
        self.transfers = transfers
        self.stop: list[int] = patterns.call_stop.tolist()
        self.frequency: dict[int, float] = {}
        self.leaving: dict[int, list[int]] = defaultdict(list)  # calls by stop
        self.onward: dict[int, tuple[int, float]] = {}  # by call: the next, and the minutes to it
        self.hop_minutes: dict[int, float] = {}  # of the calls after which riders can alight
        arrival = patterns.arrival_minutes[period].tolist()
        departure = patterns.departure_minutes[period].tolist()
        for sequence, pattern in enumerate(patterns.sequence_pattern):
            frequency = frequencies[pattern] * float(patterns.sequence_share[period, sequence])
            first, end = patterns.first_call[sequence : sequence + 2].tolist()
            is_loop = patterns.rides_through is not None and patterns.rides_through[sequence]
            for call in range(first, end - 1) if frequency > 0 else ():
                self.frequency[call] = frequency
                if patterns.can_board[call]:
                    self.leaving[self.stop[call]].append(call)
                if patterns.can_alight[call + 1]:
                    self.hop_minutes[call] = arrival[call + 1] - departure[call]
                if call + 2 < end or is_loop:
                    following = call + 1 if call + 2 < end else first
                    self.onward[call] = following, departure[call + 1] - departure[call]
        self.arcs_into: dict[Node, list[tuple[Node, float, float]]] = defaultdict(list)
        for tail, head, minutes, frequency in self._arcs():
            self.arcs_into[head].append((tail, minutes, frequency))

    def _arcs(self) -> Iterator[tuple[Node, Node, float, float]]:
        for stop, calls in self.leaving.items():
            for call in calls:
                yield ("ready", stop), ("aboard", call), 0.0, self.frequency[call]
        for call, (following, minutes) in self.onward.items():
            yield ("aboard", call), ("aboard", following), minutes, math.inf
        for call, minutes in self.hop_minutes.items():
            yield ("aboard", call), ("alighted", self.stop[call + 1]), minutes, math.inf
        for stop, links in enumerate(self.transfers):
            for far, link in links.items():
                yield ("alighted", stop), ("ready", far), link.minutes, math.inf

    def options(self, walks: Links, feeders: Links, one_fleet: bool) -> list[list[Options]]:
        """By origin and destination. Which way with one leg wins is left until the waits."""

        def from_everywhere(target: Strategy) -> list[tuple[Way | None, Way | None]]:
            return [
                (target.start(w, 0), target.start(f, 1))
                for w, f in zip(walks, feeders, strict=True)
            ]

        to_station = cache(lambda stop: from_everywhere(Strategy(self, {stop: Link(0.0)}, 1)))
        found: list[list[Options]] = [[] for _ in walks]
        for ends, last_miles in zip(walks, feeders, strict=True):
            for origin, (walk, first_mile) in enumerate(from_everywhere(Strategy(self, ends, 0))):
                last_mile, both = (
                    _cheapest(
                        (way.minutes + link.minutes, (way, link))
                        for stop, link in last_miles.items()
                        if (way := to_station(stop)[origin][by_feeder])
                    )
                    for by_feeder in (0, 1)
                )
                last, two = (each and _joined(each[0], *each[1]) for each in (last_mile, both))
                found[origin].append(Options(walk, last, first_mile, two))
        return found


class Strategy:
    """How riders reach one target, which is a link away from each of the stops in `ends`."""

    def __init__(self, lines: Lines, ends: dict[int, Link], feeder_legs: int) -> None:
        self.lines, self.ends, self.feeder_legs = lines, ends, feeder_legs
        rules = lines.rules
        self.combines = rules.route_choice == "strategies"
        self.wait = rules.wait_weight * rules.wait_share_of_headway * 60  # at one an hour
        self.cost: dict[Node, float] = defaultdict(lambda: math.inf)
        self._set_labels()
        self.first_boarding, self.uses = cache(self._first_boarding), cache(self._uses)
        self.uses_from = cache(self._uses_from)

    def _set_labels(self) -> None:
        """Take the arcs in order of the cost through them. Each joins its tail if it helps."""
        cost, combined = self.cost, defaultdict[Node, float](float)
        heap: list[tuple[float, Node, float, Node]] = [
            (link.minutes, ("alighted", stop), math.inf, ("target", 0))
            for stop, link in self.ends.items()
        ]
        heapq.heapify(heap)
        taken = set()
        while heap:
            through, tail, frequency, head = heapq.heappop(heap)
            if (tail, head) in taken or through >= cost[tail]:
                continue
            taken.add((tail, head))
            if combined[tail] == 0 or frequency == math.inf or not self.combines:
                cost[tail] = min(cost[tail], through + self.wait / frequency)
            else:
                cost[tail] += frequency * (through - cost[tail]) / (combined[tail] + frequency)
            combined[tail] += frequency
            for earlier, minutes, its_frequency in self.lines.arcs_into[tail]:
                heapq.heappush(heap, (cost[tail] + minutes, earlier, its_frequency, tail))

    def _board(self, stop: int, wait: float) -> tuple[float, dict[int, float]]:
        """The cost of waiting at a stop, and the shares of the calls that riders board."""
        frequency = self.lines.frequency
        rides = {call: self.cost["aboard", call] for call in self.lines.leaving[stop]}
        if min(rides.values(), default=math.inf) == math.inf:
            return math.inf, {}
        if not self.combines:
            alone = {call: ride + wait / frequency[call] for call, ride in rides.items()}
            ready = min(alone.values())
            return ready, {next(c for c in alone if alone[c] < ready + TIE_MINUTES): 1.0}
        by_ride = sorted(rides, key=rides.__getitem__)
        ready = min(
            (wait + sum(frequency[c] * rides[c] for c in best)) / sum(frequency[c] for c in best)
            for best in (by_ride[: count + 1] for count in range(len(by_ride)))
        )
        limit = max(ready - TIE_MINUTES, rides[by_ride[0]] + TIE_MINUTES)
        attractive = [call for call in rides if rides[call] < limit]
        return ready, {
            c: frequency[c] / sum(map(frequency.__getitem__, attractive)) for c in attractive
        }

    def _first_boarding(self, stop: int) -> tuple[float, dict[int, float]]:
        rules, (plain, shares) = self.lines.rules, self._board(stop, self.wait)
        if rules.timed_above_minutes is None:
            return plain, shares
        timed, timed_shares = self._board(
            stop, rules.wait_weight * rules.timed_share_of_headway * 60
        )
        unsaved = rules.wait_share_of_headway - rules.timed_share_of_headway
        timed += rules.wait_weight * unsaved * rules.timed_above_minutes
        return min(plain, timed), timed_shares if timed < plain - TIE_MINUTES else shares

    def _uses(self, call: int) -> dict[Use, float]:
        """All that a rider who boards here does from then on."""
        lines, cost, uses = self.lines, self.cost, defaultdict(float, {("board", call): 1.0})
        while True:
            uses["hop", call] += 1
            following, minutes = lines.onward.get(call, (-1, math.inf))
            if minutes + cost["aboard", following] > cost["aboard", call] + TIE_MINUTES:
                break
            call = following
        stop = lines.stop[call + 1]
        limit = cost["alighted", stop] + TIE_MINUTES
        if stop in self.ends and self.ends[stop].minutes <= limit:
            uses["last", call + 1] += self.feeder_legs
            return uses
        far = min(
            s for s, way in lines.transfers[stop].items() if way.minutes + cost["ready", s] <= limit
        )
        self._add_boardings(uses, self._board(far, self.wait)[1])
        return uses

    def _add_boardings(self, uses: dict[Use, float], shares: dict[int, float]) -> None:
        for call, share in shares.items():
            for use, amount in self.uses(call).items():
                uses[use] += share * amount

    def start(self, links: dict[int, Link], feeder_legs: int) -> Way | None:
        """By the best of an origin's links."""
        best = _cheapest((link.minutes + self.first_boarding(s)[0], s) for s, link in links.items())
        if best is None:
            return None
        minutes, stop = best
        uses = self.uses_from(stop, feeder_legs)
        return Way(minutes, (links[stop].feeder_minutes if feeder_legs else None, None), uses)

    def _uses_from(self, stop: int, feeder_legs: int) -> dict[Use, float]:
        shares, uses = self.first_boarding(stop)[1], defaultdict[Use, float](float)
        self._add_boardings(uses, shares)
        for call, share in shares.items():
            uses["first", call] += share * feeder_legs
        return uses


def _cheapest(offers: Iterable[tuple[float, Option]]) -> tuple[float, Option] | None:
    """The least cost, and the option taken: a later one must win by more than a tie."""
    best: tuple[float, Option] | None = None
    for minutes, option in offers:
        least = best[0] if best else math.inf
        if minutes + TIE_MINUTES < least:
            best = minutes, option
        elif best:
            best = min(least, minutes), best[1]
    return best


def _joined(minutes: float, to_station: Way, last_mile: Link) -> Way:
    ride_minutes = to_station.feeder_minutes[0], last_mile.feeder_minutes
    return to_station._replace(minutes=minutes, feeder_minutes=ride_minutes)

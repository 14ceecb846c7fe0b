"""Folding a route's variants into few directions, each with one sequence of stations."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import pairwise

from transitopt._types import Indices
from transitopt.inputs.gtfs.variants import Variant

Stations = tuple[int, ...]
Points = Sequence[Sequence[float]]  # of each station, in km from the earth's centre

# Two sequences are one line if calling at the stops of both lengthens the longer by no more.
_DETOUR_SHARE = 0.05
_DETOUR_KM = 1.0
# A sequence this much longer and rarer than one that it contains is an extension of its own.
_EXTENSION_LENGTH = 1.2
_EXTENSION_RARITY = 10


@dataclass(eq=False)
class Direction:
    stations: Stations
    longest_km: float  # of any one variant
    trips: float = 0.0
    variants: list[Variant] = field(default_factory=list)

    def add(self, variants: list[Variant]) -> None:
        self.variants += variants
        self.trips += sum(variant.trips for variant in variants)


def fold(variants: list[Variant], station_of: Indices, points: Points) -> list[Direction]:
    """The directions of one route, busiest first."""
    sequences: dict[Stations, Direction] = {}
    for variant in sorted(
        variants, key=lambda v: (v.stops.tolist(), v.can_board.tolist(), v.can_alight.tolist())
    ):
        stations = tuple(station_of[variant.stops].tolist())
        if stations not in sequences:
            sequences[stations] = Direction(stations, length_km(stations, points))
        sequences[stations].add([variant])
    directions: list[Direction] = []
    # What runs only outside the periods comes last, so that it cannot shape the service in them.
    for guest in sorted(
        sequences.values(), key=lambda d: (not _in_periods(d), -len(d.stations), -d.trips)
    ):
        if not _fold_into(directions, guest, points):
            directions.append(guest)
    # Taking in stops can bring two directions together that began too far apart.
    for guest in directions[:0:-1]:
        if _fold_into([host for host in directions if host is not guest], guest, points):
            directions.remove(guest)
    return sorted(directions, key=lambda direction: -direction.trips)


def length_km(stations: Iterable[int], points: Points) -> float:
    return sum(math.dist(points[a], points[b]) for a, b in pairwise(stations))


def _in_periods(direction: Direction) -> bool:
    return any(variant.runs_in_a_period for variant in direction.variants)


def _fold_into(directions: list[Direction], guest: Direction, points: Points) -> bool:
    hosts = [
        host
        for host in sorted(directions, key=lambda host: (-host.trips, host.longest_km))
        if not _is_extension(host, guest) and not _is_extension(guest, host)
        if _in_periods(host) or not _in_periods(guest)
    ]
    for host in hosts:
        if _contains(host.stations, guest.stations):
            host.add(guest.variants)
            return True
    for host in hosts:
        if _in_periods(host) != _in_periods(guest):
            continue
        longest_km = max(host.longest_km, guest.longest_km)
        most_km = longest_km + min(_DETOUR_KM, _DETOUR_SHARE * longest_km)
        merged = _merge(host.stations, guest.stations, points)
        if merged and length_km(merged, points) <= most_km:
            host.stations, host.longest_km = merged, longest_km
            host.add(guest.variants)
            return True
    return False


def _is_extension(long: Direction, short: Direction) -> bool:
    return (
        long.longest_km > _EXTENSION_LENGTH * short.longest_km
        and long.trips * _EXTENSION_RARITY < short.trips
    )


def _contains(whole: Stations, part: Stations) -> bool:
    remaining = iter(whole)
    return all(station in remaining for station in part)


def _merge(first: Stations, second: Stations, points: Points) -> Stations:
    """A short sequence that contains both, or an empty one if they share no station."""
    steps = SequenceMatcher(None, first, second, autojunk=False).get_opcodes()
    if all(kind != "equal" for kind, *_ in steps):
        return ()
    merged: Stations = ()
    for kind, start, end, other_start, other_end in steps:
        own, other = first[start:end], second[other_start:other_end]
        if kind != "replace":
            merged += own or other
        elif merged:
            merged += _interleave(merged[-1], own, other, points)
        else:  # outwards from the first station that they share
            merged += _interleave(first[end], own[::-1], other[::-1], points)[::-1]
    return merged


def _interleave(origin: int, first: Stations, second: Stations, points: Points) -> Stations:
    """Keep the order of each, and always go on to the nearer of their next stations."""
    queues = [list(first[::-1]), list(second[::-1])]
    path = [origin]
    while all(queues):
        nearer = min(queues, key=lambda queue: math.dist(points[path[-1]], points[queue[-1]]))
        path.append(nearer.pop())
    return (*path[1:], *queues[0][::-1], *queues[1][::-1])

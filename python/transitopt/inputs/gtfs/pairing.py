"""Pairing the directions of a route that are each other's way back."""

from itertools import combinations

import numpy as np

from transitopt._types import Floats
from transitopt.inputs.gtfs.folding import Direction, Points

_SAMPLES = 21
# The widest gap between a direction and the reverse of its partner, as a share of their length.
_MOST_MISMATCH = 0.35
# Among partners that fit about as well, the one with as many trips wins.
_IMBALANCE_WEIGHT = 0.1


def pair(directions: list[Direction], points: Points) -> list[tuple[Direction, ...]]:
    """The patterns of one route, busiest first. Loops and one-way runs stay single."""
    traces = {direction: _trace(direction, points) for direction in directions}
    candidates = []
    for there, back in combinations(directions, 2):
        gap_km = _widest_gap_km(traces[there], traces[back][::-1])
        mismatch = gap_km / max(there.longest_km, back.longest_km, 0.001)
        opposed = gap_km < _widest_gap_km(traces[there], traces[back]) / 2
        if opposed and mismatch <= _MOST_MISMATCH:
            imbalance = abs(there.trips - back.trips) / (there.trips + back.trips)
            candidates.append((mismatch + _IMBALANCE_WEIGHT * imbalance, there, back))
    single = list(directions)
    patterns: list[tuple[Direction, ...]] = []
    for _, there, back in sorted(candidates, key=lambda candidate: candidate[0]):
        if there in single and back in single:
            single.remove(there)
            single.remove(back)
            patterns.append((there, back))
    if len(directions) == 2 and {_direction_id(direction) for direction in single} == {0, 1}:
        patterns, single = [tuple(single)], []  # the agency says so, whatever the map shows
    patterns += [(direction,) for direction in single]
    patterns = [tuple(sorted(p, key=lambda d: (_direction_id(d), d.stations))) for p in patterns]
    return sorted(patterns, key=lambda p: (-sum(d.trips for d in p), p[0].stations))


def _direction_id(direction: Direction) -> int:
    return max(direction.variants, key=lambda variant: variant.trips).direction_id


def _trace(direction: Direction, points: Points) -> Floats:
    """Points at even distances along a direction."""
    path = np.array([points[station] for station in direction.stations])
    along = np.append(0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum())
    marks = np.linspace(0, along[-1], _SAMPLES)
    return np.column_stack([np.interp(marks, along, axis) for axis in path.T])


def _widest_gap_km(first: Floats, second: Floats) -> float:
    return float(np.linalg.norm(first - second, axis=1).max())

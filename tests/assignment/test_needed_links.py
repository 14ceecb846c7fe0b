"""The core drops calls and transfers before any search. Costs and ties must not show it.

The graphs are tangles in whole minutes, full of loops, shared streets and ties, and the journeys
are held to a plain search over every ride and transfer.
"""

import itertools

import numpy as np
import pytest

from transitopt import _core

STOPS, ZONES, DIRECTIONS = 24, 7, 9
# By kind, with the ends apart: the links at the start and at the end.
KINDS = [("walks", "walks"), ("walks", "feeders"), ("feeders", "feeders"), ("feeders", "walks")]
NO_JOURNEY = (np.inf, ())


def random_links(random, linked):
    rows, stops = np.nonzero(linked)
    first = np.searchsorted(rows, np.arange(len(linked) + 1))
    return first.astype(np.int32), stops.astype(np.int32), random.integers(0, 4, len(stops)) * 1.0


def tangle(random):
    lengths = random.integers(2, 12, DIRECTIONS)
    moves = [random.choice([-1, 1]) * random.choice([1, 1, 1, 2, -1, 7], n) for n in lengths]
    stops = np.concatenate([random.integers(STOPS) + np.cumsum(move) for move in moves]) % STOPS
    clock = np.cumsum(random.integers(0, 3, 2 * len(stops))) * 1.0
    near = abs(np.subtract.outer(np.arange(STOPS), np.arange(STOPS))) < 3
    is_station = np.arange(STOPS) % random.choice([1, 5]) == 0
    feeders = random_links(random, is_station & (random.random((ZONES, STOPS)) < 0.3))
    return {
        "first_call": np.append(0, np.cumsum(lengths)).astype(np.int32),
        "call_stop": stops.astype(np.int32),
        "arrival_minutes": clock[::2].copy(),
        "departure_minutes": clock[1::2].copy(),
        "can_board": (random.random(len(stops)) < 0.9).astype(np.uint8),
        "can_alight": (random.random(len(stops)) < 0.9).astype(np.uint8),
        "transfers": random_links(random, near & (random.random(near.shape) < 0.9)),
        "walks": random_links(random, random.random((ZONES, STOPS)) < 0.1),
        "feeders": feeders,
        "feeder_ride_minutes": feeders[2],
        "ticks_per_minute": 60.0,
    }


def row(links, index):
    first, stops, minutes = links
    part = slice(first[index], first[index + 1])
    return zip(stops[part].tolist(), minutes[part].tolist(), strict=True)


def best_over(links, journeys):
    options = ((journeys[stop][0] + minutes, journeys[stop][1]) for stop, minutes in links)
    return min(options, default=NO_JOURNEY)


def plain_search(graph, waits, starts):
    """By the stop alighted at: the minutes, and the rides from the last, ranked as ties are."""
    stop = graph["call_stop"].tolist()
    rides = [
        (direction, on, off, graph["arrival_minutes"][off] - graph["departure_minutes"][on] + wait)
        for direction, wait in enumerate(waits)
        for on, off in itertools.combinations(range(*graph["first_call"][direction:][:2]), 2)
        if graph["can_board"][on] and graph["can_alight"][off]
    ]
    alighted, before = [NO_JOURNEY] * STOPS, None
    while alighted != before:
        before = alighted.copy()
        ready = [best_over(row(graph["transfers"], to), before) for to in range(STOPS)]
        for start, minutes in starts:
            ready[start] = min(ready[start], (minutes, ()))
        for direction, on, off, minutes in rides:
            cost, earlier = ready[stop[on]]
            offer = (cost + minutes, ((stop[off], direction, -off, on), *earlier))
            alighted[stop[off]] = min(alighted[stop[off]], offer)
    return alighted


def plain_journeys(graph, waits):
    """By kind and pair."""
    searches = {
        start: [plain_search(graph, waits, list(row(graph[start], zone))) for zone in range(ZONES)]
        for start in ("walks", "feeders")
    }
    return [
        [best_over(row(graph[end], to), found) for found in searches[start] for to in range(ZONES)]
        for start, end in KINDS
    ]


@pytest.mark.parametrize("seed", range(25))
def test_journeys_are_those_of_the_whole_graph(seed):
    random = np.random.default_rng(seed)
    graph, zones = tangle(random), np.arange(ZONES + 1, dtype=np.int32)
    waits = random.choice([1, 1, 2, 9, np.inf], DIRECTIONS)
    journeys = plain_journeys(graph, waits)
    expected = np.array([[minutes for minutes, _ in kind] for kind in journeys])
    none, last, both, first = expected.copy()
    expected[1, last >= none] = expected[3, first >= none] = np.inf
    expected[2, both >= np.minimum.reduce([none, last, first])] = np.inf
    riders = random.integers(1, 1000, ZONES**2) * 1.0

    pairs = zones[:-1], zones * ZONES, np.tile(zones[:-1], ZONES)
    for engine in _core.engines():
        router, routes = _core.Router(_core.Graph(**graph), engine, *pairs), _core.Routes()
        minutes = np.empty((4, ZONES**2))
        routes.search(router, waits, True, 1, minutes, np.empty_like(minutes), ends_apart=True)
        assert minutes.tolist() == expected.tolist()
        for kind, found in enumerate(journeys):
            on_board = np.zeros(len(graph["call_stop"]))
            for pair in np.flatnonzero(np.isfinite(expected[kind])):
                for _, _, minus_off, on in found[pair][1]:
                    on_board[on:-minus_off] += riders[pair]
            loaded = routes.load(np.full(ZONES**2, kind, np.uint8), riders, riders.sum(), 1)
            assert loaded[1].tolist() == on_board.tolist()

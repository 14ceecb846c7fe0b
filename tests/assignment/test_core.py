"""The compiled core refuses any array that could lead it astray."""

import numpy as np
import pytest
from scipy.sparse import random_array
from scipy.sparse.csgraph import dijkstra

from transitopt import _core


def indices(*values):
    return np.array(values, np.int32)


def links(first, stops):
    return indices(*first), indices(*stops), np.ones(len(stops))


GRAPH = {
    "first_call": indices(0, 2),
    "call_stop": indices(0, 1),
    "arrival_minutes": np.array([0.0, 5]),
    "departure_minutes": np.array([0.0, 5]),
    "can_board": np.ones(2, np.uint8),
    "can_alight": np.ones(2, np.uint8),
    "transfers": links([0, 1, 2], [0, 1]),
    "walks": links([0, 1, 2], [0, 1]),
    "feeders": links([0, 0, 0], []),
    "feeder_ride_minutes": np.ones(0),
    "ticks_per_minute": 60.0,
}
PAIRS = {"origins": indices(0, 1), "first_pair": indices(0, 1, 1), "destination": indices(1)}


def searched(**changes):
    arguments = {
        "router": _core.Router(_core.Graph(**GRAPH), "portable", **PAIRS),
        "wait_minutes": np.array([2.0]),
        "with_feeders": True,
        "threads": 2,
        "minutes": np.empty((3, 1)),
        "feeder_minutes": np.empty((2, 1)),
    } | changes
    routes = _core.Routes()
    routes.search(**arguments)
    return routes, arguments["minutes"]


def test_the_sound_arrays_work():
    routes, minutes = searched()
    assert minutes[:, 0].tolist() == [1 + 2 + 5 + 1, np.inf, np.inf]
    assert routes.load(np.zeros(1, np.uint8), np.array([3.0]), 3, 1)[1].tolist() == [3, 0]
    for no_journey in (1, 2, 3, 255):
        assert not routes.load(np.full(1, no_journey, np.uint8), np.array([3.0]), 3, 1)[1].any()


@pytest.mark.parametrize(
    "change",
    [
        {"first_call": indices()},
        {"first_call": indices(0, 3)},
        {"first_call": indices(0, 1, 2)},
        {"first_call": indices(0, 5, 2)},
        {"call_stop": indices(0, 2)},
        {"call_stop": indices(-1, 1)},
        {"arrival_minutes": np.array([0.0])},
        {"arrival_minutes": np.array([0, np.nan])},
        {"departure_minutes": np.array([9.0, 9])},
        {"can_board": np.ones(1, np.uint8)},
        {"transfers": links([], [])},
        {"transfers": links([0, 1, 2], [0, 7])},
        {"walks": links([0, 2, 2], [1, 1])},
        {"walks": (indices(0, 1, 2), indices(0, 1), np.array([1, -1.0]))},
        {"feeders": links([0, 0], [])},
        {"feeders": links([0, 1, 1], [0])},
        {"ticks_per_minute": np.inf},
    ],
)
def test_a_bad_graph(change):
    with pytest.raises(ValueError, match="must"):
        _core.Graph(**GRAPH | change)


@pytest.mark.parametrize(
    "change",
    [
        {"origins": indices(0, 0)},
        {"origins": indices(0, 2)},
        {"origins": indices(0)},
        {"first_pair": indices(0, 1)},
        {"first_pair": indices(0, 2, 1)},
        {"destination": indices(2)},
    ],
)
def test_bad_pairs(change):
    with pytest.raises(ValueError, match="must"):
        _core.Router(_core.Graph(**GRAPH), "portable", **PAIRS | change)


@pytest.mark.parametrize(
    "change",
    [
        {"router": None},
        {"wait_minutes": np.ones(2)},
        {"wait_minutes": np.array([np.nan])},
        {"wait_minutes": np.array([-1.0])},
        {"minutes": np.empty(2)},
        {"minutes": np.empty(3, np.float32)},
        {"minutes": np.empty(6)[::2]},
        {"minutes": np.frombuffer(bytes(24))},
        {"minutes": np.zeros(25, np.uint8)[1:].view(np.float64)},
        {"feeder_minutes": np.empty(0)},
    ],
)
def test_a_bad_search(change):
    with pytest.raises((ValueError, TypeError)):
        searched(**change)


def test_bad_loading():
    kinds, one, two = np.zeros(1, np.uint8), np.ones(1), np.ones(2)
    routes, minutes = searched()
    pool = _core.JourneyPool(indices(0, 2), 1)
    for call in (
        lambda: _core.Routes().load(kinds, one, 1, 1),
        lambda: routes.load(kinds[:0], one, 1, 1),
        lambda: routes.load(kinds, two, 2, 1),
        lambda: routes.load(kinds, one * np.nan, 1, 1),
        lambda: routes.load(kinds, one * 1e9, 1, 1),
        lambda: routes.sum_along(kinds, two, two, two, one, 1, np.empty(1)),
        lambda: routes.sum_along(kinds, two, two, two, two, 1, np.empty(0)),
        lambda: pool.add(routes, indices(1), kinds, minutes, two, one),
        lambda: pool.add(routes, indices(0), kinds, minutes, two, two),
        lambda: _core.JourneyPool(indices(0, 9), 1).add(
            routes, indices(0), kinds, minutes, two, one
        ),
        lambda: _core.JourneyPool(indices(0, -2), 1),
        lambda: _core.PooledPlan(pool, np.ones(4), _core.PlanTerms()),
    ):
        with pytest.raises(ValueError, match="must"):
            call()


def test_road_paths_equal_scipys():
    roads = random_array((60, 60), density=0.04, format="csr", rng=np.random.default_rng(1))
    nodes, first, head = np.arange(60, dtype=np.int32), roads.indptr, roads.indices
    cost, length = _core.shortest_paths(first, head, roads.data, 2 * roads.data, nodes, nodes, 2)
    np.testing.assert_allclose(cost, dijkstra(roads))
    np.testing.assert_allclose(length, 2 * cost)
    with pytest.raises(ValueError, match="targets must be in range"):
        _core.shortest_paths(first, head, roads.data, roads.data, nodes, nodes + 1, 2)

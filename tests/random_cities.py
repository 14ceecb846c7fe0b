"""Small seeded cities made to be awkward, and plans for them."""

import dataclasses
import math

import numpy as np

import transitopt
from transitopt import Route
from transitopt.model.facade import problem_of
from transitopt.network.feeder_areas import FeederAreas
from transitopt.network.links import relinked
from transitopt.network.parts import Points

DEGREES_A_KM = 180 / math.pi / 6371.0088


def random_city(seed, *, zones=14, periods=2, settings=None, threads=2, engine="auto"):
    """Stops lie on a lattice and run times are whole minutes, so exact ties abound.

    Odd seeds have dwell times and stops closed to boarding or alighting. Every fourth has feeders
    to the buses, so that stations outnumber zones. The last zone is out of everything's reach.
    """
    random = np.random.default_rng(seed)
    side = 9
    lattice = [
        (east * 0.35 * (1 + east % 3), north * 0.35)
        for east in range(side)
        for north in range(side)
    ]
    stops = np.array([*lattice, lattice[0], lattice[40]]) * DEGREES_A_KM

    def wander(length, stride):
        place, visited = random.integers(side, size=2), []
        while len(visited) < length:
            place = np.clip(place + stride * random.integers(-1, 2, size=2), 0, side - 1)
            if not visited or visited[-1] != place[0] * side + place[1]:
                visited.append(int(place[0] * side + place[1]))
        return visited

    def route(name, calls, mode):
        minutes = random.integers(0, 4, size=(periods, len(calls) - 1))
        minutes[:, 0] += 1
        frequency = random.choice([2, 4, 4, 6], size=periods)
        return Route(name, calls, minutes, frequency, mode=mode, one_way=random.random() < 0.2)

    routes = [route(f"bus {n}", wander(random.integers(3, 14), 1), "bus") for n in range(7)]
    routes += [route("metro", [0, *wander(3, 4), 40], "metro"), route("twin", [81, 82], "metro")]
    routes.append(dataclasses.replace(routes[0], id="copy of bus 0"))
    places = random.integers(-4, 2 * side + 4, size=(zones, 2)) * [0.35, 0.175]
    places[-1] = 60
    km = np.linalg.norm(places[:, None] - places, axis=2) * 1.3 + 0.5
    demand = random.gamma(0.7, 120, (periods, zones, zones)) * (random.random((zones, zones)) < 0.8)
    bus = {"name": "bus", "capacity": 8, "dollars_per_hour": 188, "feeders": seed % 4 == 0}
    model = transitopt.from_arrays(
        stops=stops,
        zones=places * DEGREES_A_KM,
        routes=routes,
        period_hours={f"period {n}": 2 + n for n in range(periods)},
        demand=demand,
        drive_minutes=km * random.uniform(2, 7, (periods, zones, zones)),
        drive_km=km,
        carless_share=random.choice([0, 0.2, 1], size=zones),
        modes=[bus],
        settings=settings,
    )
    network = problem_of(model).network
    if seed % 2:
        patterns = network.patterns
        calls = len(patterns.call_stop)
        dwell = random.choice([0, 0.5], size=calls)
        patterns = dataclasses.replace(
            patterns,
            arrival_minutes=patterns.arrival_minutes + dwell.cumsum() - dwell,
            departure_minutes=patterns.departure_minutes + dwell.cumsum(),
            can_board=random.random(calls) < 0.85,
            can_alight=random.random(calls) < 0.85,
        )
        network = dataclasses.replace(network, patterns=patterns)
    return transitopt.Model(network, threads, engine)


def with_real_lines(model, seed):
    """Sequences get shares of their pattern's frequency, some of none, and some become loops."""
    random, network = np.random.default_rng(seed), problem_of(model).network
    patterns = network.patterns
    first, last = patterns.first_call[:-1], patterns.first_call[1:] - 1
    loops = (random.random(len(first)) < 0.5) & (last - first > 2)
    stops = patterns.call_stop.copy()
    stops[last[loops]] = stops[first[loops]]
    patterns = dataclasses.replace(
        patterns,
        call_stop=stops,
        variant_share=random.choice([0, 0.25, 1, 1, 1.5], (len(network.periods), len(first))),
        variant_direction=patterns.sequence_direction,
        rides_through=loops,
    )
    return transitopt.Model(relinked(dataclasses.replace(network, patterns=patterns)), 2)


def with_points(model, seed, most=3):
    random, network = np.random.default_rng(seed), problem_of(model).network
    counts = random.integers(1, most + 1, len(network.zones.ids))
    east, north = random.normal(0, 0.7 * DEGREES_A_KM, (2, counts.sum()))
    points = Points(
        first=np.cumsum([0, *counts], dtype=np.int32),
        lon=np.repeat(network.zones.lon, counts) + east,
        lat=np.repeat(network.zones.lat, counts) + north,
        weight=np.concatenate([random.dirichlet(np.full(count, 3)) for count in counts]),
    )
    return transitopt.Model(relinked(dataclasses.replace(network, points=points)), 2)


def with_areas(model, seed, count=3):
    """Zones fall into areas by lot, and some into none."""
    network = problem_of(model).network
    zone_area = np.random.default_rng(seed).integers(-1, 3 * count, len(network.zones.ids))
    zone_area = np.where(zone_area < 0, -1, zone_area % count).astype(np.int32)
    zone_area[:count] = np.arange(count)
    areas = FeederAreas(tuple(f"area {n}" for n in range(count)), zone_area)
    return transitopt.Model(relinked(dataclasses.replace(network, feeder_areas=areas)), 2)


def planning_city(seed, *, zones=9, **options):
    """With all that the planning preset brings."""
    city = random_city(seed, zones=zones, settings={"preset": "planning"}, **options)
    return with_points(with_real_lines(city, seed), seed)


def random_plans(model, seed):
    """Today's ties, removed patterns, and fleets from none through overloaded to idle."""
    random = np.random.default_rng(seed)
    fleets = len(model.period_names) * (len(model.area_names) or 1)
    for fleet in (0, 3, 60, 400, 10_000):
        x = model.baseline
        if fleet != 60:
            x *= random.choice([0, 1, 1, 2, random.uniform(0.2, 3)], size=len(x))
        x[-fleets:] = fleet * random.uniform(0.5, 1, fleets)
        if len(model.area_names) > 1:
            x[-fleets:] *= random.choice([0, 0.05, 0.3, 0.3, 1], fleets)
        yield x


def assert_same_evaluation(found, expected, tolerance):
    for field in dataclasses.fields(expected):
        np.testing.assert_allclose(
            getattr(found, field.name),
            getattr(expected, field.name),
            rtol=tolerance,
            atol=tolerance,
            err_msg=field.name,
        )

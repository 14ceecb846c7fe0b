"""The walks, feeder rides and transfers between places that are near each other."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from transitopt.network.parts import Network, Points, Stops


class Link(NamedTuple):
    minutes: float  # weighted, without any wait
    feeder_minutes: float = 0.0


Links = list[dict[int, Link]]  # for each place or stop, by the rising stop at the other end


def find_links(network: Network) -> tuple[Links, Links, Links]:
    """Walks and feeders by place, and transfers by stop."""
    rules, feeders, patterns = network.settings.journeys, network.settings.feeders, network.patterns
    stations = {
        stop
        for stop, pattern in zip(patterns.call_stop.tolist(), patterns.call_pattern, strict=True)
        if network.modes[patterns.mode[pattern]].feeders
    }
    for hub in feeders.hubs:
        labels = network.stops.ids if hub in network.stops.ids else network.stops.names
        stations |= {stop for stop, label in enumerate(labels) if label == hub}

    def walk(km: float, penalty: float) -> Link:
        return Link(penalty + rules.walk_weight * 60 * rules.circuity * km / rules.walk_kmh)

    def feeder(km: float) -> Link:
        ride = 60 * rules.circuity * feeders.detour * km / feeders.speed_kmh
        return Link(ride + rules.transfer_penalty_minutes, ride)

    def transfer(km: float, least_minutes: float) -> Link:
        minutes = max(walk(km, 0).minutes, rules.walk_weight * least_minutes)
        return Link(rules.transfer_penalty_minutes + minutes)

    transfers = [
        {stop: transfer(km, least_minutes) for stop, (km, least_minutes) in sorted(own.items())}
        for own in _changes(network)
    ]
    return (
        [
            {stop: walk(km, 0) for stop, km in near}
            for near in _stops_near(network, network.places, rules.walk_km)
        ],
        [
            {stop: feeder(km) for stop, km in near if stop in stations and km > rules.walk_km}
            if area >= 0
            else {}
            for near, area in zip(
                _stops_near(network, network.places, feeders.range_km),
                network.place_area,
                strict=True,
            )
        ],
        transfers,
    )


def _changes(network: Network) -> list[dict[int, tuple[float, float]]]:
    """For each stop, those to which riders can change, with the km and the least minutes."""
    rules, stops, given = network.settings.journeys, network.stops, network.given_transfers
    changes = [
        {stop: (km, 0.0) for stop, km in near}
        for near in _stops_near(network, stops, rules.transfer_km)
    ]
    if given is None:
        return changes
    for row in range(len(given.stop)):
        two = int(given.stop[row]), int(given.other_stop[row])
        here, there = ((math.radians(stops.lat[s]), math.radians(stops.lon[s])) for s in two)
        km = _km(*here, *there, rules.earth_radius_km)
        for start, end in (two, two[::-1]):
            changes[start][end] = km, float(given.least_minutes[row])
            if not given.is_allowed[row]:
                del changes[start][end]
    return changes


def _km(lat: float, lon: float, other_lat: float, other_lon: float, radius: float) -> float:
    across = math.cos(lat) * math.cos(other_lat) * math.sin((other_lon - lon) / 2) ** 2
    haversine = min(math.sin((other_lat - lat) / 2) ** 2 + across, 1)
    return 2 * radius * math.asin(math.sqrt(haversine))


def _stops_near(
    network: Network, places: Points | Stops, most_km: float
) -> Iterator[list[tuple[int, float]]]:
    radius = network.settings.journeys.earth_radius_km
    stops = sorted(
        (math.radians(lat), math.radians(lon), stop)
        for stop, (lon, lat) in enumerate(zip(network.stops.lon, network.stops.lat, strict=True))
    )
    band = most_km / radius + 1e-9
    for lon, lat in zip(map(math.radians, places.lon), map(math.radians, places.lat), strict=True):
        near = []
        in_band = stops[bisect_left(stops, (lat - band,)) : bisect_right(stops, (lat + band,))]
        for stop_lat, stop_lon, stop in in_band:
            if (km := _km(lat, lon, stop_lat, stop_lon, radius)) <= most_km:
                near.append((stop, km))
        yield sorted(near)

"""The walk, feeder and transfer links between places that are near each other."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from transitopt._util.types import Flags, Floats, Indices, Offsets
from transitopt.network.feeder_areas import FeederAreas
from transitopt.network.given_transfers import GivenTransfers
from transitopt.network.parts import Links, Mode, Network, Patterns, Points, Stops, Zones
from transitopt.network.stations import feeder_stops
from transitopt.network.validation import check_route_choice
from transitopt.settings import JourneySettings, Settings

EARTH_RADIUS_KM = JourneySettings.earth_radius_km  # for geometry that no setting changes


def great_circle_km(
    lon_a: ArrayLike, lat_a: ArrayLike, lon_b: ArrayLike, lat_b: ArrayLike, radius_km: float
) -> Floats:
    """The haversine distance, with NumPy's broadcasting."""
    east, north = np.radians(np.subtract(lon_b, lon_a)), np.radians(np.subtract(lat_b, lat_a))
    squeeze = np.cos(np.radians(lat_a)) * np.cos(np.radians(lat_b))
    haversine = np.sin(north / 2) ** 2 + squeeze * np.sin(east / 2) ** 2
    return np.asarray(2 * radius_km * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def unit_vectors(lon: Floats, lat: Floats) -> Floats:
    """Points on the unit sphere, where nearness needs no care for poles or the date line."""
    east, north = np.radians(lon), np.radians(lat)
    ring = np.cos(north)
    return np.column_stack((ring * np.cos(east), ring * np.sin(east), np.sin(north)))


def make_links(
    settings: Settings,
    modes: tuple[Mode, ...],
    stops: Stops,
    zones: Zones | Points,
    patterns: Patterns,
    given: GivenTransfers | None = None,
    areas: FeederAreas | None = None,
) -> dict[str, Links]:
    """The three link fields of a `Network`."""
    journeys = settings.journeys
    radius_km = journeys.earth_radius_km
    stations = feeder_stops(settings.feeders, modes, stops, patterns)
    every_stop = np.arange(len(stops.ids), dtype=np.int32)
    feeder_range = (journeys.walk_km, settings.feeders.range_km)
    transfers = _near(stops, stops, every_stop, (-1, journeys.transfer_km), radius_km)
    fed = _near(zones, stops, stations, feeder_range, radius_km)
    if areas is not None:
        in_area = areas.zone_area >= 0
        fed = _only_from(fed, in_area[zones.zone] if isinstance(zones, Points) else in_area)
    return {
        "walk_links": _near(zones, stops, every_stop, (-1, journeys.walk_km), radius_km),
        "feeder_links": fed,
        "transfer_links": _amended(transfers, given, stops, radius_km) if given else transfers,
    }


def transfer_minutes(network: Network) -> Floats:
    """The weighted minutes of each transfer link, with the penalty and without any wait."""
    journeys, links, given = (
        network.settings.journeys,
        network.transfer_links,
        network.given_transfers,
    )
    minutes = walk_minutes_per_km(journeys) * links.km
    if given:
        stop_count = len(network.stops.ids)
        places = np.searchsorted(_keys(links), _both_ways(given, given.is_allowed, stop_count))
        least = journeys.walk_weight * np.tile(given.least_minutes[given.is_allowed], 2)
        minutes[places] = np.maximum(minutes[places], least)
    return journeys.transfer_penalty_minutes + minutes


def walk_minutes_per_km(journeys: JourneySettings) -> float:
    """Weighted, for a km in a straight line."""
    return journeys.walk_weight * 60 * journeys.circuity / journeys.walk_kmh


def with_settings(network: Network, settings: Settings) -> Network:
    """The same city under other settings, with new links if they need them."""
    check_route_choice(settings, keeps_variants=network.patterns.variant_share is not None)
    before = network.settings
    network = dataclasses.replace(network, settings=settings)
    return network if _linking(before) == _linking(settings) else relinked(network)


def relinked(network: Network) -> Network:
    """The network with links that fit its settings and places."""
    links: dict[str, Any] = make_links(
        network.settings,
        network.modes,
        network.stops,
        network.places,
        network.patterns,
        network.given_transfers,
        network.feeder_areas,
    )
    return dataclasses.replace(network, **links)


def _linking(settings: Settings) -> tuple[object, ...]:
    """The settings that links depend on."""
    journeys, feeders = settings.journeys, settings.feeders
    ranges = journeys.walk_km, journeys.transfer_km, feeders.range_km
    return *ranges, journeys.earth_radius_km, feeders.hubs


def _only_from(links: Links, places: Flags) -> Links:
    counts = np.diff(links.first)
    kept = np.repeat(places, counts)
    first = np.cumsum([0, *counts * places], dtype=np.int32)
    return Links(first, links.stop[kept], links.km[kept])


def _amended(near: Links, given: GivenTransfers, stops: Stops, radius_km: float) -> Links:
    count = len(stops.ids)
    keys = np.union1d(_keys(near), _both_ways(given, given.is_allowed, count))
    start, end = np.divmod(np.setdiff1d(keys, _both_ways(given, ~given.is_allowed, count)), count)
    lon, lat = stops.lon, stops.lat
    km = great_circle_km(lon[start], lat[start], lon[end], lat[end], radius_km)
    first = np.searchsorted(start, np.arange(count + 1))
    return Links(first.astype(np.int32), end.astype(np.int32), km)


def _keys(transfers: Links) -> Offsets:
    """One number for the two stops of each link. They rise."""
    count = len(transfers.first) - 1
    return np.repeat(np.arange(count) * count, np.diff(transfers.first)) + transfers.stop


def _both_ways(given: GivenTransfers, chosen: Flags, stop_count: int) -> Offsets:
    one, other = (stops[chosen].astype(np.int64) for stops in (given.stop, given.other_stop))
    return np.append(one * stop_count + other, other * stop_count + one)


def _near(
    places: Zones | Points | Stops,
    stops: Stops,
    candidates: Indices,
    range_km: tuple[float, float],
    radius_km: float,
) -> Links:
    """Link places to the candidate stops beyond the start of the range and up to its end."""
    from scipy.spatial import cKDTree  # slow to import, and a stored network does not need it

    place_tree = cKDTree(unit_vectors(places.lon, places.lat))
    stop_tree = cKDTree(unit_vectors(stops.lon[candidates], stops.lat[candidates]))
    # A chord is shorter than its arc, so this finds every link and a few more.
    found = place_tree.sparse_distance_matrix(
        stop_tree, range_km[1] / radius_km + 1e-12, output_type="ndarray"
    )
    order = np.lexsort((found["j"], found["i"]))
    place, stop = found["i"][order], candidates[found["j"][order]]
    km = great_circle_km(
        places.lon[place], places.lat[place], stops.lon[stop], stops.lat[stop], radius_km
    )
    kept = (km > range_km[0]) & (km <= range_km[1])
    first = np.searchsorted(place[kept], np.arange(len(places.lon) + 1))
    return Links(first.astype(np.int32), stop[kept].astype(np.int32), km[kept])

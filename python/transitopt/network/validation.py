"""Checks that a network's arrays fit each other, so that no index leads outside an array."""

from collections.abc import Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from transitopt._util.checked import SettingError
from transitopt.errors import InputError
from transitopt.network.parts import Network
from transitopt.settings import Settings


def check_structure(network: Network) -> None:
    """Raise `InputError` naming the first part whose size or indices do not fit the others."""
    stops, zones = network.stops, network.zones
    stop_count, zone_count = len(stops.ids), len(zones.ids)
    _require("stops", _all_long(stop_count, stops.names, stops.lon, stops.lat))
    columns = (zones.lon, zones.lat, zones.carless_share, zones.households)
    _require("zones", _all_long(zone_count, *columns))
    if groups := network.groups:
        _require("groups", groups.members.shape == (len(groups.names), zone_count))
        _require("groups", len(groups.residents) == zone_count)
    if areas := network.feeder_areas:
        _require("feeder areas", len(areas.zone_area) == zone_count and len(areas.names) > 0)
        _require("feeder areas", _index(areas.zone_area + 1, len(areas.names) + 1))
    if basemap := network.basemap:
        _require("zone names", len(basemap.zone_names) in (0, zone_count))
        if streets := basemap.streets:
            first = streets.first_point
            _require("streets", _divides(first, len(first) - 1, len(streets.points), fewest=2))
    _check_patterns(network)
    for name, links, places in (
        ("walk links", network.walk_links, len(network.places.lon)),
        ("feeder links", network.feeder_links, len(network.places.lon)),
        ("transfer links", network.transfer_links, stop_count),
    ):
        _require(name, _divides(links.first, places, len(links.stop)))
        _require(name, _index(links.stop, stop_count) and len(links.km) == len(links.stop))
    if given := network.given_transfers:
        stated = (given.other_stop, given.is_allowed, given.least_minutes)
        _require("given transfers", _all_long(len(given.stop), *stated))
        _require("given transfers", _index(np.append(given.stop, given.other_stop), stop_count))
    _require("demand matrices", len(network.demand) == len(network.periods) > 0)
    for demand in network.demand:
        pairs = len(demand.destination)
        _require("zone pairs", _divides(demand.first, zone_count, pairs))
        _require("zone pairs", _index(demand.destination, zone_count))
        _require("trips", _all_long(pairs, demand.trips, demand.drive_minutes, demand.drive_km))


def check_route_choice(settings: Settings, *, keeps_variants: bool) -> None:
    if keeps_variants and settings.journeys.route_choice != "strategies":
        raise SettingError(
            "journeys.route_choice",
            'must be "strategies" while network.variants is "keep", since riders would wait for '
            'one variant and let the others pass; or build with network.variants = "fold"',
        )


def _check_patterns(network: Network) -> None:
    patterns = network.patterns
    count, calls, periods = len(patterns.ids), len(patterns.call_stop), len(network.periods)
    directions = len(patterns.first_call) - 1
    labels = (patterns.names, patterns.route_ids, patterns.agency_ids, patterns.route_types)
    _require("patterns", _all_long(count, *labels, patterns.mode))
    _require("modes", _index(patterns.mode, len(network.modes)))
    _require("frequencies", patterns.baseline_frequency.shape == (periods, count))
    _require("run times", patterns.run_hours.shape == (periods, count))
    _require("directions", _divides(patterns.first_sequence, count, directions, fewest=1))
    _require("calls", _divides(patterns.first_call, directions, calls, fewest=2))
    _require("calls", _index(patterns.call_stop, len(network.stops.ids)))
    _require("calls", _all_long(calls, patterns.can_board, patterns.can_alight))
    _require("arrival times", patterns.arrival_minutes.shape == (periods, calls))
    _require("departure times", patterns.departure_minutes.shape == (periods, calls))
    _require("merged routes", len(patterns.merged_route_ids) in (0, count))
    _require("variants", patterns.sequence_share.shape == (periods, directions))
    for column in (patterns.variant_direction, patterns.rides_through):
        _require("variants", column is None or (len(column) == directions and _index(column, 2)))


def _require(part: str, holds: bool) -> None:
    if not holds:
        raise InputError(f"the network's {part} do not fit its other arrays")


def _all_long(length: int, *columns: Sized) -> bool:
    return all(len(column) == length for column in columns)


def _index(indices: NDArray[Any], count: int) -> bool:
    return not indices.size or bool(indices.min() >= 0 and indices.max() < count)


def _divides(first: NDArray[Any], groups: int, items: int, fewest: int = 0) -> bool:
    """Whether the offsets `first` divide all items into groups of at least `fewest`."""
    if len(first) != groups + 1:
        return False
    return bool(first[0] == 0 and first[-1] == items and (np.diff(first) >= fewest).all())

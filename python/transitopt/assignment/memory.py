"""Refusing a model that the machine's memory cannot hold, before any of it is taken."""

import numpy as np

from transitopt._util.memory import machine_bytes
from transitopt.assignment.point_split import most_columns
from transitopt.assignment.route_choice import has_single_journeys
from transitopt.errors import InputError
from transitopt.network.parts import Network

_INTERPRETER_BYTES = 200e6


def needed_bytes(network: Network, threads: int) -> float:
    """An estimate for one evaluation at a time, from the sizes of the core's tables."""
    places, stops = len(network.places.lon), len(network.stops.ids)
    calls, stations = len(network.patterns.call_stop), len(np.unique(network.feeder_links.stop))
    stored_pairs = sum(len(demand.trips) for demand in network.demand)
    columns = [most_columns(network, demand) for demand in network.demand]
    graph = 50 * len(network.transfer_links.stop) + 150 * calls
    if has_single_journeys(network):
        fed_places = int(np.count_nonzero(np.diff(network.feeder_links.first)))
        by_source = 45 * places + 28 * min(stations, places)
        search = 110 * max(columns) + min(stations, fed_places) * by_source
        search += threads * (200 * stops + 100 * calls + 700 * places)
        graph += 20 * len(network.transfer_links.stop)
    else:
        search = 70 * max(columns) + 32 * stations * places + (places + stations) * calls
        search += threads * 2000 * calls
    if network.area_count > 1:  # four journeys for each pair, and the areas of its ends
        search += 90 * max(columns) + 8 * sum(columns)
    periods = sum(48 * count + graph for count in columns)
    return float(_INTERPRETER_BYTES + 28 * stored_pairs + periods + search)


def require_memory(network: Network, threads: int) -> None:
    needed, present = needed_bytes(network, threads), machine_bytes()
    if needed > present:
        raise InputError(
            f"this model needs about {needed / 1e9:,.1f} GB of memory, and the machine has "
            f"{present / 1e9:,.1f} GB; use fewer zones or periods, or a larger machine"
        )

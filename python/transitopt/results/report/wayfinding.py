"""The names and streets on the report's maps, which templates/wayfinding.js draws."""

from typing import Any

import numpy as np

from transitopt._util.types import Floats
from transitopt.network.basemap import UNITS_A_DEGREE
from transitopt.network.links import great_circle_km
from transitopt.network.parts import Network
from transitopt.network.stations import feeder_stops
from transitopt.results.frames import Comparison
from transitopt.results.report.charts import plain

_MOST_LANDMARKS = 1000
_LONGEST_LABEL = 24


def projected(network: Network, lon: Floats, lat: Floats) -> Floats:
    """Kilometres east and north of a stop, which is true enough across one region."""
    stops = network.stops
    east = ((lon - stops.lon[0] + 180) % 360 - 180) * np.cos(np.radians(np.median(stops.lat)))
    degrees = np.column_stack((east, lat - stops.lat[0]))
    km: Floats = np.radians(degrees) * network.settings.journeys.earth_radius_km
    return km.round(2)


def zone_names(network: Network) -> tuple[str, ...]:
    """Blank for a zone that has none."""
    given = network.basemap.zone_names if network.basemap else ()
    return given or ("",) * len(network.zones.ids)


def nearest_stop(network: Network, zone: int) -> str:
    """Its name."""
    zones, stops = network.zones, network.stops
    radius_km = network.settings.journeys.earth_radius_km
    km = great_circle_km(zones.lon[zone], zones.lat[zone], stops.lon, stops.lat, radius_km)
    return stops.names[km.argmin()]


def zone_titles(network: Network) -> list[str]:
    named = zip(network.zones.ids, zone_names(network), strict=True)
    return [f"{name} (zone {id_})" if name else f"Zone {id_}" for id_, name in named]


def wayfinding_data(network: Network, comparison: Comparison) -> dict[str, Any]:
    return {
        "zoneTitles": [plain(title) for title in zone_titles(network)],
        "zoneLabels": [_label(name) for name in zone_names(network)],
        "landmarks": _landmarks(network, comparison),
        "streets": _streets(network),
    }


def _label(name: str) -> str:
    name = " ".join(name.split())
    return plain(name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 2] + "…")


def _landmarks(network: Network, comparison: Comparison) -> list[dict[str, Any]]:
    """The named stops: stations first, and then those where most riders get on or off."""
    stops, patterns, hops = network.stops, network.patterns, comparison.hops
    previous = hops["baseline_load"].shift().where(hops["sequence"] > 1, 0)
    use = (hops["baseline_load"] - previous).abs().groupby(hops["from_stop_id"]).sum()
    stations = feeder_stops(network.settings.feeders, network.modes, stops, patterns)
    is_station = np.isin(np.arange(len(stops.ids)), stations)
    order = np.lexsort((-use.reindex(stops.ids, fill_value=0).to_numpy(), ~is_station))
    named = [stop for stop in order.tolist() if stops.names[stop] not in ("", stops.ids[stop])]
    return [{"stop": stop, "name": _label(stops.names[stop])} for stop in named[:_MOST_LANDMARKS]]


def _streets(network: Network) -> list[list[int]]:
    """Each line as steps east and north in tens of metres, which have few digits."""
    streets = network.basemap and network.basemap.streets
    if not streets:
        return []
    lon, lat = streets.points.T / UNITS_A_DEGREE
    points = np.round(100 * projected(network, lon, lat)).astype(int)
    lines = np.split(points, streets.first_point[1:-1])
    return [np.diff(line, axis=0, prepend=0).ravel().tolist() for line in lines]

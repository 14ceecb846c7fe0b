"""A model from arrays, with no files."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from transitopt._util.checked import Checked, suggestion
from transitopt._util.types import Floats
from transitopt.errors import InputError
from transitopt.inputs.area_keys import AreaInputs
from transitopt.inputs.feeder_areas import areas_of
from transitopt.inputs.modes import DEFAULT_MODES, default_mode
from transitopt.model.facade import Model
from transitopt.network.links import make_links
from transitopt.network.numbers import checked_numbers
from transitopt.network.parts import Agency, Demand, Mode, Network, Period, Stops, Zones
from transitopt.network.route import AGENCY_ID, Route, make_patterns
from transitopt.settings import Settings

_BASIC_ROUTE_TYPES = (0, 1, 2, 3, 4, 6, 7)
_BUS_ROUTE_TYPE = 3


@dataclass(frozen=True, kw_only=True)
class _Tables(Checked):
    settings: Settings
    modes: tuple[Mode, ...]
    feeder_areas: tuple[AreaInputs, ...]


def from_arrays(
    *,
    stops: ArrayLike,
    zones: ArrayLike,
    routes: Sequence[Route],
    period_hours: Mapping[str, float],
    demand: ArrayLike,
    drive_minutes: ArrayLike,
    drive_km: ArrayLike,
    carless_share: ArrayLike = 0.0,
    households: ArrayLike = 0.0,
    modes: Sequence[Mapping[str, Any]] = (),
    settings: Settings | Mapping[str, Any] | None = None,
    threads: int | None = None,
    feeder_areas: Sequence[Mapping[str, Any]] = (),
) -> Model:
    """Build a model. A wrong argument raises `InputError`, which names it.

    `stops` and `zones` have a row of longitude and latitude each, and take the row's number as id.
    `period_hours` is such as ``{"peak": 6, "offpeak": 11}``. `demand` (person trips an hour),
    `drive_minutes` and `drive_km` are [period, origin, destination], or one matrix for all periods.
    `modes` add to the default ones or replace them, each such as ``{"name": "ferry", "capacity":
    300, "dollars_per_hour": 900, "feeders": True}``. `settings` are the tables of a scenario file.
    Each of `feeder_areas` is such as ``{"name": "North", "zones": [0, 3, 4]}``.
    """
    tables = _Tables.from_table(
        {"settings": settings or {}, "modes": modes, "feeder_areas": feeder_areas}
    )
    settings = tables.settings
    periods = _periods(period_hours)
    stop_ids, stop_lon, stop_lat = _places(stops, "stops")
    zone_ids, zone_lon, zone_lat = _places(zones, "zones")
    all_stops = Stops(stop_ids, stop_ids, stop_lon, stop_lat)
    all_zones = Zones(
        zone_ids,
        zone_lon,
        zone_lat,
        checked_numbers(carless_share, "carless_share", zone_lon.shape, high=1).copy(),
        checked_numbers(households, "households", zone_lon.shape).copy(),
    )
    used_modes, route_types = _modes(routes, tables.modes)
    patterns = make_patterns(routes, used_modes, route_types, len(stop_ids), len(periods))
    shape = (len(periods), len(zone_ids), len(zone_ids))
    matrices = (
        checked_numbers(demand, "demand", shape),
        checked_numbers(drive_minutes, "drive_minutes", shape, high=np.inf),
        checked_numbers(drive_km, "drive_km", shape, high=np.inf),
    )
    areas = areas_of(tables.feeder_areas, zone_ids, _no_column)
    links = make_links(settings, used_modes, all_stops, all_zones, patterns, areas=areas)
    if not (len(links["walk_links"].stop) or len(links["feeder_links"].stop)):
        raise InputError("no zone is near a stop; both take longitude and latitude, in that order")
    network = Network(
        settings=settings,
        modes=used_modes,
        agencies=(Agency(AGENCY_ID, "Transit", "https://example.org", "Etc/UTC"),),
        periods=periods,
        stops=all_stops,
        zones=all_zones,
        patterns=patterns,
        demand=tuple(map(_demand, *matrices)),
        walk_links=links["walk_links"],
        feeder_links=links["feeder_links"],
        feeder_areas=areas,
        transfer_links=links["transfer_links"],
    )
    return Model(network, threads=threads)


def _no_column(column: str) -> Sequence[str]:
    raise InputError(f"feeder_areas: arrays have no column {column!r}; list each area's zones")


def _periods(period_hours: Mapping[str, float]) -> tuple[Period, ...]:
    """Periods that follow each other from midnight, since only their lengths are known."""
    if not isinstance(period_hours, Mapping) or not period_hours:
        raise InputError('period_hours: must name each period, as in {"peak": 6, "offpeak": 11}')
    hours = checked_numbers(list(period_hours.values()), "period_hours", (len(period_hours),))
    if not hours.all():
        raise InputError("period_hours: each period must last longer than 0 hours")
    windows = pairwise([0.0, *np.cumsum(hours * 60).tolist()])
    return tuple(Period(str(name), (w,)) for name, w in zip(period_hours, windows, strict=True))


def _places(given: ArrayLike, name: str) -> tuple[tuple[str, ...], Floats, Floats]:
    places = checked_numbers(given, name, low=-180, high=180)
    if places.ndim != 2 or places.shape[1] != 2 or len(places) < 2:
        raise InputError(f"{name}: must be two or more rows of longitude and latitude")
    lat = checked_numbers(places[:, 1], f"latitude of {name}", low=-90, high=90)
    return tuple(map(str, range(len(places)))), places[:, 0].copy(), lat.copy()


def _modes(routes: Sequence[Route], given: tuple[Mode, ...]) -> tuple[tuple[Mode, ...], list[int]]:
    """The modes that the routes use, and their GTFS route types."""
    if not routes or not all(isinstance(route, Route) for route in routes):
        raise InputError("routes: must be a list of one or more transitopt.Route")
    route_id, count = Counter(str(route.id) for route in routes).most_common(1)[0]
    if count > 1:
        raise InputError(f"routes: {count} routes have the id {route_id!r}")
    known = {mode.name: mode for mode in (*DEFAULT_MODES.values(), *given)}
    for route in routes:
        if route.mode not in known:
            cause = f"unknown mode {route.mode!r}; {suggestion(str(route.mode), known)}"
            raise InputError(f"route {route.id!r}: {cause}")
    used = tuple(known[name] for name in dict.fromkeys(route.mode for route in routes))
    route_types = {default_mode(route_type).name: route_type for route_type in _BASIC_ROUTE_TYPES}
    return used, [route_types.get(mode.name, _BUS_ROUTE_TYPE) for mode in used]


def _demand(trips: Floats, drive_minutes: Floats, drive_km: Floats) -> Demand:
    # An infinite time alone marks a pair with no road, so that its fares stay finite.
    no_road = np.isinf(drive_minutes) | np.isinf(drive_km)
    return Demand.from_matrices(
        trips, np.where(no_road, np.inf, drive_minutes), np.where(no_road, 0, drive_km)
    )

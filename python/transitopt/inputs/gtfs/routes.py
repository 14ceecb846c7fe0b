"""Each route's identity and mode, and the patterns that it runs on the day."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from transitopt._checked import SettingError, suggestion
from transitopt._types import Flags
from transitopt.inputs.gtfs.departures import count_departures, read_headways
from transitopt.inputs.gtfs.feed import Feed
from transitopt.inputs.gtfs.folding import fold
from transitopt.inputs.gtfs.geometry import EARTH_RADIUS_KM
from transitopt.inputs.gtfs.naming import join_ids, name_agencies, route_name, unused
from transitopt.inputs.gtfs.pairing import pair
from transitopt.inputs.gtfs.service import Service, measure
from transitopt.inputs.gtfs.stop_times import read_stop_times
from transitopt.inputs.gtfs.variants import variants_by_route
from transitopt.inputs.modes import ModeRule, choose_rule, default_mode
from transitopt.network.links import unit_vectors
from transitopt.network.parts import Agency, Period


@dataclass(frozen=True)
class Route:
    id: str  # unique among all the feeds
    name: str
    type: int
    agency: Agency
    feed: int


@dataclass(frozen=True)
class NamedPattern:
    id: str
    name: str
    route: Route
    service: Service


def list_routes(feeds: Sequence[Feed]) -> list[list[Route]]:
    """The routes of each feed, in the order of its table."""
    ids, agencies = join_ids(feeds, [f.routes["route_id"] for f in feeds]), name_agencies(feeds)
    return [
        [
            Route(
                id=id_,
                name=route_name(feed, row),
                type=int(feed.routes["route_type"][row]),
                agency=agencies[number][feed.routes["agency_id"][row]],
                feed=number,
            )
            for row, id_ in enumerate(ids[number])
        ]
        for number, feed in enumerate(feeds)
    ]


def assign_modes(
    routes: list[Route], rules: tuple[ModeRule, ...], remarks: list[str]
) -> dict[str, str]:
    """The name of each route's mode, by the route's id."""
    known = {
        "routes": [route.id for route in routes],
        "agencies": sorted({name for r in routes for name in (r.agency.id, r.agency.name)}),
    }
    for number, rule in enumerate(rules, 1):
        for key, names in known.items():
            for name in getattr(rule, key):
                if name not in names:
                    cause = f"{name!r} is in no feed; {suggestion(name, names)}"
                    raise SettingError(f"modes[{number}].{key}", cause)
    mode_of = {}
    for route in routes:
        chosen = choose_rule(rules, [route.id], (route.agency.id, route.agency.name), route.type)
        mode_of[route.id] = (chosen or default_mode(route.type)).name
    return mode_of


def read_patterns(
    feed: Feed,
    routes: list[Route],
    date: datetime.date,
    periods: tuple[Period, ...],
    taken_ids: set[str],
    remarks: list[str],
) -> Iterator[NamedPattern]:
    """A route's busiest pattern has the route's id, and the others ``id~2``, ``id~3`` and so on."""
    running = _running_trips(feed, date, remarks)
    headways = read_headways(feed, running, remarks)
    times = read_stop_times(feed, running, remarks)
    departures = count_departures(times, headways, periods)
    stops, period_hours = feed.stops, np.array([period.hours for period in periods])
    points = (EARTH_RADIUS_KM * unit_vectors(stops["stop_lon"], stops["stop_lat"])).tolist()
    for row, variants in variants_by_route(feed, times, departures):
        route = routes[row]
        patterns = pair(fold(variants, stops["parent_station"], points), points)
        for rank, directions in enumerate(patterns):
            service = measure(directions, stops, period_hours)
            yield NamedPattern(
                unused(route.id, taken_ids) if rank else route.id, route.name, route, service
            )


def _running_trips(feed: Feed, date: datetime.date, remarks: list[str]) -> Flags:
    services, today = feed.trips["service_id"], feed.calendar.services_on(date)
    return np.array([service in today for service in services])

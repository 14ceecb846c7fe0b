"""Service that is no fixed timetable: flexible, booked, hailed, or standing in for trains."""

from collections.abc import Iterator

import numpy as np

from transitopt._util.types import Flags
from transitopt._util.wording import counted
from transitopt.inputs.gtfs.call_rows import NO_STOP
from transitopt.inputs.gtfs.feed import Feed
from transitopt.inputs.gtfs.feed_table import Table
from transitopt.inputs.gtfs.stop_times import StopTimes
from transitopt.inputs.gtfs.values import MUST_PHONE, NOT_AVAILABLE

_DEMAND_RESPONSIVE_BUS = 715
_REPLACEMENT_TYPES = (110, 714)  # for rail


def without_flexible_calls(feed: Feed, rows: Table, remarks: list[str]) -> Table:
    """A trip that may leave its way keeps its fixed stops, if it has two."""
    flexible = rows["stop_id"] == NO_STOP
    if not flexible.any():
        return rows
    trip, count = rows["trip_id"], len(feed.trips)
    has_areas = np.bincount(trip[flexible], minlength=count) > 0
    is_lost = has_areas & (np.bincount(trip[~flexible], minlength=count) < 2)
    for what, trips in (
        ("flexible (on-demand) trips left out", is_lost),
        ("trips that keep their fixed stops, but not their flexible areas", has_areas & ~is_lost),
    ):
        if trips.any():
            remarks.append(f"{rows.label}: {what}: {_by_route(feed, trips)}.")
    return rows.take(~flexible & ~is_lost[trip])


def without_booked_trips(
    feed: Feed, times: StopTimes, is_named: Flags, remarks: list[str]
) -> StopTimes:
    """Drop trips that run only when booked, but on routes that `is_named` flags."""
    pickup = times.rows["pickup_type"].copy()
    pickup[times.last] = NOT_AVAILABLE
    must_book = pickup == MUST_PHONE
    booked = times.in_any_row(must_book) & ~times.in_any_row(~must_book & (pickup != NOT_AVAILABLE))
    route = feed.trips["route_id"][times.trips]
    booked |= feed.routes["route_type"][route] == _DEMAND_RESPONSIVE_BUS
    booked &= ~is_named[route]
    if booked.any():
        trips = _by_route(feed, np.isin(np.arange(len(feed.trips)), times.trips[booked]))
        remarks.append(
            f"{feed.archive.path}: trips left out because they run only on request: {trips}. "
            "To count a route's as running, name it in a [[modes]] table."
        )
    return times.only(~booked)


def remarks_on_service(feed: Feed, times: StopTimes) -> Iterator[str]:
    route = feed.trips["route_id"][times.trips]
    hailed = times.in_any_row(times.rows["continuous_pickup"])
    for what, trips in (
        (
            "routes that take up riders anywhere (continuous pickup), but here only at their stops",
            hailed | feed.routes["continuous_pickup"][route],
        ),
        (
            "rail replacement routes, which are counted, so the day may be no ordinary one",
            np.isin(feed.routes["route_type"][route], _REPLACEMENT_TYPES),
        ),
    ):
        if ids := feed.routes["route_id"][np.unique(route[trips])].tolist():
            yield f"{feed.archive.path}: {what}: {counted(ids)}."


def _by_route(feed: Feed, trips: Flags) -> str:
    ids = feed.routes["route_id"][np.unique(feed.trips["route_id"][trips])].tolist()
    return f"{trips.sum():,}, on routes: {counted(ids)}"

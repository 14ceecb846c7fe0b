"""Ids that stay apart when feeds are joined, and names that a planner would recognise."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain

from transitopt.inputs.gtfs.feed import Feed
from transitopt.inputs.gtfs.feed_table import Table
from transitopt.inputs.gtfs.folding import Stations
from transitopt.network.parts import Agency


def unused(wish: str, taken: set[str]) -> str:
    """Take `wish`, or else the first free one of ``wish~2``, ``wish~3`` and so on."""
    choice, number = wish, 1
    while choice in taken:
        number += 1
        choice = f"{wish}~{number}"
    taken.add(choice)
    return choice


def join_ids(feeds: Sequence[Feed], ids_by_feed: Sequence[Iterable[str]]) -> list[list[str]]:
    """Put the feed's name before each id that several feeds use."""
    uses = Counter(id_ for ids in ids_by_feed for id_ in ids)
    taken = set(uses)
    return [
        [id_ if uses[id_] == 1 else unused(f"{name}:{id_}", taken) for id_ in ids]
        for name, ids in zip(_feed_names(feeds), ids_by_feed, strict=True)
    ]


def _feed_names(feeds: Sequence[Feed]) -> list[str]:
    taken: set[str] = set()
    return [unused(feed.archive.path.resolve().stem, taken) for feed in feeds]


def name_agencies(feeds: Sequence[Feed]) -> list[list[Agency]]:
    """The agencies of each feed. One that has no id goes by its name."""
    own_ids = [
        [
            id_ or name or "agency"
            for id_, name in zip(t["agency_id"], t["agency_name"], strict=True)
        ]
        for t in (feed.agencies for feed in feeds)
    ]
    details = ("agency_name", "agency_url", "agency_timezone")
    return [
        [Agency(id_, *(feed.agencies[key][row] for key in details)) for row, id_ in enumerate(ids)]
        for feed, ids in zip(feeds, join_ids(feeds, own_ids), strict=True)
    ]


def route_name(feed: Feed, route: int) -> str:
    short, long = (feed.routes[key][route] for key in ("route_short_name", "route_long_name"))
    if f"{long} ".startswith(f"{short} "):
        short = ""
    return f"{short} {long}".strip() or str(feed.routes["route_id"][route])


def public_name(feed: Feed, route: int) -> str:
    """What riders call a route, in a form that can be compared."""
    return str(feed.routes["route_short_name"][route] or route_name(feed, route)).casefold()


def tell_apart(name: str, patterns: Sequence[Sequence[Stations]], stops: Table) -> list[str]:
    """Name a route's patterns by their ends and, if need be, by a stop of their own."""
    if len(patterns) == 1:
        return [name]

    def called(station: int) -> str:
        return str(stops["stop_name"][station] or stops["stop_id"][station])

    spans = []
    for directions in patterns:
        start, end = called(directions[0][0]), called(directions[0][-1])
        joint = " - " if len(directions) == 2 else " to "
        spans.append(f"loop from {start}" if start == end else f"{start}{joint}{end}")
    uses = Counter(station for own in patterns for station in set(chain(*own)))
    alike = Counter(spans)
    names = []
    for span, directions in zip(spans, patterns, strict=True):
        own = [station for station in chain(*directions) if uses[station] == 1]
        via = f" via {called(own[0])}" if alike[span] > 1 and own else ""
        names.append(f"{name} ({span}{via})")
    return names


def natural_order(id_: str) -> tuple[list[str], str]:
    """A sort key under which route 9 comes before route 10."""
    parts = re.split(r"([0-9]+)", id_)
    return [part.zfill(20) if place % 2 else part for place, part in enumerate(parts)], id_

"""The network's stops, to which proposals add those that nothing serves today."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from transitopt._util.checked import SettingError
from transitopt._util.wording import listed
from transitopt.inputs.gtfs.feed import Feed
from transitopt.inputs.gtfs.naming import join_ids, unused
from transitopt.inputs.gtfs.routes import why_unknown
from transitopt.network.links import EARTH_RADIUS_KM, great_circle_km
from transitopt.network.parts import Stops

_SAME_STOP_KM = 0.1


class Stop(NamedTuple):
    name: str
    lon: float
    lat: float


class StopList:
    def __init__(self, served: Stops, feeds: Sequence[Feed]) -> None:
        self._known: dict[str, Stop] = {}
        self._ids_of: dict[str, list[str]] = {}  # by the id within its own feed
        joined = join_ids(feeds, [feed.stops["stop_id"] for feed in feeds])
        for feed, ids in zip(feeds, joined, strict=True):
            columns = (feed.stops[key] for key in ("stop_id", "stop_name", "stop_lon", "stop_lat"))
            for id_, own_id, name, lon, lat in zip(ids, *columns, strict=True):
                self._known[id_] = Stop(name or id_, lon, lat)
                self._ids_of.setdefault(own_id, []).append(id_)
        self._rows = {
            id_: (feed, row) for feed, ids in enumerate(joined) for row, id_ in enumerate(ids)
        }
        self._known |= zip(served.ids, map(Stop, served.names, served.lon, served.lat), strict=True)
        self._numbers = {id_: number for number, id_ in enumerate(served.ids)}

    def number(self, id_: str, key: str) -> int:
        """Of a stop in the feeds. `key` is the setting that names it."""
        if id_ not in self._known:
            named = [own for own, stop in self._known.items() if stop.name.lower() == id_.lower()]
            if named:
                raise SettingError(key, f"{id_!r} is a stop's name; give its id: {listed(named)}")
            raise SettingError(key, why_unknown(id_, list(self._known)))
        if not (abs(self._known[id_].lon) <= 180 and abs(self._known[id_].lat) <= 90):
            raise SettingError(key, f"stop {id_!r} has no valid place in its feed")
        return self._numbers.setdefault(id_, len(self._numbers))

    def number_of_foreign(self, own_id: str, stop: Stop, prefix: str) -> int:
        """Of another file's stop, which is one of the feeds' if it has the same id and place."""
        for id_ in self._ids_of.get(own_id, ()):
            if great_circle_km(*stop[1:], *self._known[id_][1:], EARTH_RADIUS_KM) <= _SAME_STOP_KM:
                return self._numbers.setdefault(id_, len(self._numbers))
        is_free = own_id not in self._known and own_id not in self._ids_of
        id_ = own_id if is_free else unused(f"{prefix}:{own_id}", set(self._known))
        self._known[id_] = stop
        self._ids_of.setdefault(own_id, []).append(id_)
        return self._numbers.setdefault(id_, len(self._numbers))

    def numbers_by_feed_and_row(self) -> dict[tuple[int, int], int]:
        return {self._rows[id_]: n for id_, n in self._numbers.items() if id_ in self._rows}

    def as_stops(self) -> Stops:
        names, lon, lat = zip(*(self._known[id_] for id_ in self._numbers), strict=True)
        return Stops(tuple(self._numbers), names, np.array(lon), np.array(lat))

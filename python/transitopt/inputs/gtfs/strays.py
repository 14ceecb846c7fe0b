"""Stops that lie far off their line, as after a slip in a coordinate."""

from collections.abc import Iterator

import numpy as np

from transitopt._util.types import Flags, Floats
from transitopt._util.wording import counted
from transitopt.inputs.gtfs.feed import Feed
from transitopt.inputs.gtfs.lines import Line
from transitopt.inputs.modes import default_mode

_FAR_KM = 1.5
_FASTEST_KMH = 110
_FASTEST_KMH_BY_MODE = {"commuter rail": 330, "other": 1000}  # "other" has aircraft
_ROUNDING_MINUTES = 1


def warnings_of_strays(feed: Feed, lines: list[Line]) -> Iterator[str]:
    off_km: dict[int, float] = {}
    for line in lines:
        kmh = _FASTEST_KMH_BY_MODE.get(default_mode(line.routes[0].type).name, _FASTEST_KMH)
        for variant in line.variants:
            places = feed.places[variant.stops]
            km = np.linalg.norm(np.diff(places, axis=0), axis=1)
            minutes = variant.hop_minutes.sum(axis=0) / variant.trips + _ROUNDING_MINUTES
            too_fast = (km > _FAR_KM) & (60 * km > kmh * minutes)
            for call in np.flatnonzero(_strays(places, km, too_fast)):
                off_km[int(variant.stops[call])] = km[max(call - 1, 0) : call + 1].min()
    if off_km:
        stops = feed.stops
        listed = [
            f"{stops['stop_id'][stop]!r} on line {stops.lines[stop]}, {off_km[stop]:,.1f} km off"
            for stop in sorted(off_km, key=lambda stop: -off_km[stop])
        ]
        yield (
            f"{stops.label}: stops too far from their neighbours for the times given, so perhaps "
            f"misplaced: {counted(listed, str)}."
        )


def _strays(places: Floats, km: Floats, too_fast: Flags) -> Flags:
    """A spike between two stops that are near each other, or a leap at the end of short hops."""
    strays = np.zeros(len(places), dtype=np.bool_)
    direct_km = np.linalg.norm(places[2:] - places[:-2], axis=1)
    is_spike = 2 * direct_km < np.minimum(km[:-1], km[1:])
    strays[1:-1] = is_spike & too_fast[:-1] & too_fast[1:]
    if len(km) > 1:
        strays[[0, -1]] = too_fast[[0, -1]] & ~too_fast[[1, -2]] & (km[[0, -1]] > 3 * km[[1, -2]])
    return strays

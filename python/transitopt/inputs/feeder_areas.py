"""Finding the zones that each feeder area names."""

from collections.abc import Callable, Sequence

import numpy as np

from transitopt._util.checked import SettingError, suggestion
from transitopt._util.types import Indices
from transitopt.inputs.area_keys import AreaInputs
from transitopt.inputs.matrices.zone_ids import loose_key, match_zones
from transitopt.network.feeder_areas import MOST_AREAS, FeederAreas


def areas_of(
    given: Sequence[AreaInputs], zone_ids: Sequence[str], texts: Callable[[str], Sequence[str]]
) -> FeederAreas | None:
    """`texts` gives a column of the zones table. A zone in two areas would have two waits."""
    if len(given) > MOST_AREAS:
        raise SettingError("feeder_areas", f"at most {MOST_AREAS} are allowed, not {len(given):,}")
    names = tuple(area.name for area in given)
    zone_area = np.full(len(zone_ids), -1, dtype=np.int32)
    for index, area in enumerate(given):
        key = f"feeder_areas[{index + 1}]"
        if area.name in names[:index]:
            raise SettingError(f"{key}.name", f"an earlier area is also named {area.name!r}")
        if area.column is None:
            zones = _listed(area.zones, zone_ids, f"{key}.zones")
        else:
            zones = _marked(area.name, texts(area.column), f"{key}.column")
        for zone in zones[zone_area[zones] >= 0]:
            both = f"{names[zone_area[zone]]!r} and {area.name!r}"
            raise SettingError(key, f"zone {zone_ids[zone]!r} is in both {both}; leave it in one")
        zone_area[zones] = index
    return FeederAreas(names, zone_area) if given else None


def _listed(labels: Sequence[str], zone_ids: Sequence[str], key: str) -> Indices:
    zones = match_zones(labels, zone_ids)
    for place in np.flatnonzero(zones < 0).tolist():
        cause = f"no zone has the id {labels[place]!r}; {suggestion(labels[place], zone_ids)}"
        raise SettingError(f"{key}[{place + 1}]", cause)
    return zones


def _marked(name: str, cells: Sequence[str], key: str) -> Indices:
    wanted = loose_key(name)
    zones = np.flatnonzero([loose_key(cell) == wanted for cell in cells]).astype(np.int32)
    if not len(zones):
        known = sorted(set(filter(None, cells)))
        hint = suggestion(name, known) if known else "it is empty"
        raise SettingError(key, f"no zone has {name!r} in this column; {hint}")
    return zones

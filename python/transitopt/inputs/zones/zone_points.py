"""The points at which trips start and end: drawn, or from the user's table."""

from pathlib import Path

import numpy as np

from transitopt._util.types import Floats, Indices
from transitopt._util.wording import listed
from transitopt.errors import input_error
from transitopt.inputs.matrices.zone_ids import match_zones
from transitopt.inputs.remarks import Remarks
from transitopt.inputs.scenario import locate_part
from transitopt.inputs.tables.table import Table, read_table
from transitopt.inputs.zones.columns import PLACE_ALIASES, amounts, require_degrees
from transitopt.inputs.zones.zone_file import ZoneFile
from transitopt.network.links import great_circle_km
from transitopt.network.parts import Points, Zones
from transitopt.network.points import draw_points

_ALIASES = PLACE_ALIASES | dict.fromkeys(("weights", "share", "population", "pop"), "weight")
_MOST_POINTS = 500_000
_FARTHEST_KM = 200
_EARTH_RADIUS_KM = 6371


def zone_points(scenario_path: Path, zone_file: ZoneFile, remarks: Remarks) -> Points | None:
    """None where each zone's trips start at its own point."""
    inputs, zones = zone_file.inputs, zone_file.zones
    if inputs.points is not None:
        path, sheet_name = locate_part(scenario_path, inputs.points)
        required = ["zone_id", "lon", "lat"]
        table = read_table(
            path, required, aliases=_ALIASES, sheet_name=sheet_name, max_rows=_MOST_POINTS
        )
        return _given_points(table, zones, inputs.points_seed, remarks)
    if inputs.points_per_zone == 1:
        return None
    return draw_points(zones, zone_file.outlines, inputs.points_per_zone, inputs.points_seed)


def _given_points(table: Table, zones: Zones, seed: int, remarks: Remarks) -> Points:
    zone = _zone_of_rows(table, zones, remarks)
    lon, lat = table.numbers("lon"), table.numbers("lat")
    require_degrees(table, lon, lat, "point")
    km = great_circle_km(lon, lat, zones.lon[zone], zones.lat[zone], _EARTH_RADIUS_KM)
    if (is_far := (km > _FARTHEST_KM) & (zone >= 0)).any():
        row = int(is_far.argmax())
        cause = f"this point is {km[row]:,.0f} km from its zone {zones.ids[zone[row]]!r}"
        raise table.error(row, f"{cause}; its lon and lat are wrong or swapped")
    weight = _weights(table, remarks)
    kept = (zone >= 0) & (weight > 0)
    if not kept.any():
        raise input_error(table.path, "no point of a zone has a weight above 0")
    bare = np.setdiff1d(np.arange(len(zones.ids)), zone[kept])
    if len(bare):
        remarks.warnings.append(
            f"{table.path.name}: {len(bare):,} of the zones have no point with weight, and use "
            f"their own: {listed([zones.ids[index] for index in bare])}."
        )
    zone = np.concatenate((zone[kept], bare))
    order = zone.argsort(kind="stable")
    weight = np.concatenate((weight[kept], np.ones(len(bare))))
    return Points(
        first=np.searchsorted(zone[order], np.arange(len(zones.ids) + 1)).astype(np.int32),
        lon=np.concatenate((lon[kept], zones.lon[bare]))[order],
        lat=np.concatenate((lat[kept], zones.lat[bare]))[order],
        weight=(weight / np.bincount(zone, weight)[zone])[order],
        seed=seed,
    )


def _zone_of_rows(table: Table, zones: Zones, remarks: Remarks) -> Indices:
    labels = table.texts("zone_id")
    if "" in labels:
        raise table.error(labels.index(""), "zone_id is empty")
    zone = match_zones(labels, zones.ids)
    unknown = list(dict.fromkeys(labels[row] for row in np.flatnonzero(zone < 0)))
    if (zone < 0).all():
        found = f"it has {listed(unknown)}" if unknown else "it has no rows"
        cause = f"no point belongs to a zone: {found}, and the zones are {listed(zones.ids)}"
        raise input_error(table.path, cause)
    if unknown:
        remarks.warnings.append(
            f"{table.path.name}: {(zone < 0).sum():,} of the points name no known zone, and are "
            f"left out: {listed(unknown)}."
        )
    return zone


def _weights(table: Table, remarks: Remarks) -> Floats:
    if table.has("weight"):
        return amounts(table, "weight", None)
    remarks.warnings.append(f"{table.path.name} has no column weight, so points weigh the same.")
    return np.ones(len(table))

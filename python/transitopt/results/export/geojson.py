"""Routes and zones as GeoJSON, with each measure once for each period, as in `frequency_peak`."""

import json
import math
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from transitopt._util.types import Floats
from transitopt.network.source_routes import routes_of_patterns
from transitopt.results.export.paths import fitted_paths
from transitopt.results.frames import Comparison, pair_of

_AREA_COLUMNS = {"area": "feeder_area", "wait_minutes": "feeder_wait_minutes"}


def write_routes(path: Path, comparison: Comparison) -> None:
    """A line for each sequence: along the source's shape, or else from stop to stop."""
    network = pair_of(comparison).network
    stops, patterns = network.stops, network.patterns
    points = np.column_stack((stops.lon, stops.lat))[patterns.call_stop]
    lines = np.split(points, patterns.first_call[1:-1])
    for sequence, fitted in fitted_paths(network, range(len(lines))).items():
        lines[sequence] = fitted.points
    geometries = [
        {
            "type": "MultiLineString",
            "coordinates": [part for line in lines[first:end] for part in _cut(line)],
        }
        for first, end in pairwise(patterns.first_sequence)
    ]
    route_ids = [" + ".join(own) for own in routes_of_patterns(patterns)]
    table = comparison.routes.assign(route_ids=route_ids * len(network.periods))
    labels = ["pattern_id", "name", "mode", "route_id", "agency_id", "route_ids"]
    _write_features(path, geometries, table, labels)


def _cut(line: Floats) -> list[list[list[float]]]:
    """Cut a line at the antimeridian, or a map would draw it round the world."""
    parts = [[line[0].tolist()]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line.tolist()):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            share = (edge - lon) / (next_lon + 2 * edge - lon or 1)
            crossing = lat + share * (next_lat - lat)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return parts


def write_zones(path: Path, comparison: Comparison) -> None:
    network = pair_of(comparison).network
    zones, labels = network.zones, ["zone_id", "households"]
    points = np.column_stack((zones.lon, zones.lat)).tolist()
    geometries = [{"type": "Point", "coordinates": point} for point in points]
    table = comparison.zones.drop(columns=["lon", "lat"])
    if areas := network.feeder_areas:
        names = np.array([*areas.names, None])[areas.zone_area]
        table = table.assign(area=np.tile(names, len(network.periods)))
        waits = comparison.areas.query("fleet > 0")[["period", "area", "wait_minutes"]]
        table = table.merge(waits, how="left").rename(columns=_AREA_COLUMNS)
        labels.append(_AREA_COLUMNS["area"])
    _write_features(path, geometries, table, labels)


def _write_features(
    path: Path, geometries: list[dict[str, Any]], table: pd.DataFrame, labels: list[str]
) -> None:
    parts = [table[labels].head(len(geometries))]
    for period, rows in table.groupby("period", sort=False):
        measures = rows.drop(columns=["period", *labels]).reset_index(drop=True)
        parts.append(measures.add_suffix(f"_{period}"))
    # pandas writes null for the NaN and infinity that JSON lacks.
    properties = pd.concat(parts, axis="columns").to_json(orient="records", double_precision=15)
    features = [
        {"type": "Feature", "geometry": geometry, "properties": row}
        for geometry, row in zip(geometries, json.loads(properties), strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}) + "\n")

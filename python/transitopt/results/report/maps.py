"""The data behind the report's maps, which templates/maps.js draws. There are no tiles."""

from typing import Any

import numpy as np
import pandas as pd

from transitopt._util.types import Floats
from transitopt.network.parts import Network
from transitopt.results.frames import Comparison
from transitopt.results.report.charts import plain
from transitopt.results.report.report_tables import headway_text
from transitopt.results.report.wayfinding import projected, wayfinding_data

_RIDERS_OFF_EACH_SIDE = 0.002


def map_data(
    network: Network, comparison: Comparison, table: pd.DataFrame, day: pd.DataFrame
) -> dict[str, Any]:
    """Places are given once, and each period refers to them by position."""
    patterns, stops, zones = network.patterns, network.stops, network.zones
    stop_km = projected(network, stops.lon, stops.lat)
    sequences = [
        calls.tolist() for calls in np.split(patterns.call_stop, patterns.first_call[1:-1])
    ]
    spans = zip(patterns.first_sequence[:-1], patterns.first_sequence[1:], strict=True)
    zone_km = projected(network, zones.lon, zones.lat)
    extent = _extent(zone_km, (day["riders"] + day["baseline_riders"]).to_numpy())
    return {
        "stops": stop_km.tolist(),
        "extent": extent.tolist(),
        **wayfinding_data(network, comparison),
        "lines": [sequences[first:end] for first, end in spans],
        "zones": zone_km.tolist(),
        "periods": [_period(name, comparison, table) for name in comparison.periods["period"]],
        "losers": {
            "riders": _rounded(day["baseline_riders"]),
            "losers": _rounded(day["losers"]),
            "stranded": _rounded(day["stranded_riders"]),
            "kind": np.select(
                [day["cut_off"], day["hard_hit"]], ["cutOff", "hardHit"], "other"
            ).tolist(),
        },
    }


def _extent(zone_km: Floats, riders: Floats) -> Floats:
    """The corners of the zones with nearly all riders. Feeds and zones may reach far beyond."""
    weights = riders if np.count_nonzero(riders) > 1 else np.ones(len(riders))
    kept, shares = weights > 0, (_RIDERS_OFF_EACH_SIDE, 1 - _RIDERS_OFF_EACH_SIDE)
    return np.quantile(zone_km[kept], shares, axis=0, weights=weights[kept], method="inverted_cdf")


def _period(name: str, comparison: Comparison, patterns: pd.DataFrame) -> dict[str, Any]:
    patterns, zones, stops = (
        frame[frame["period"] == name].reset_index(drop=True)
        for frame in (patterns, comparison.zones, comparison.stops)
    )
    stations = stops[stops["feeder_legs"] >= 0.05]
    return {
        "frequency": patterns["frequency"].round(2).tolist(),
        "change": patterns["change"].replace("opened", "raised").tolist(),
        "labels": [_pattern_label(pattern) for pattern in patterns.itertuples()],
        "stations": stations.index.tolist(),
        "stationNames": [plain(station) for station in stations["name"]],
        "feederLegs": _rounded(stations["feeder_legs"]),
        "today": _rounded(zones["baseline_riders"]),
        "plan": _rounded(zones["riders"]),
    }


def _pattern_label(pattern: Any) -> str:
    def service(minutes: float, boardings: float) -> str:
        if np.isnan(minutes):
            return "no service"
        return f"every {headway_text(minutes)} min, {boardings:,.0f} boardings an hour"

    return (
        f"<b>{plain(pattern.name or pattern.pattern_id)}</b> ({plain(pattern.mode)})"
        f"<br>Today: {service(pattern.baseline_headway_minutes, pattern.baseline_boardings)}"
        f"<br>Plan: {service(pattern.headway_minutes, pattern.boardings)}"
    )


def _rounded(values: "pd.Series[float]") -> list[float]:
    return values.round(1).tolist()

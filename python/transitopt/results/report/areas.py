"""The report's table and map of the feeder areas."""

from typing import Any

import numpy as np

from transitopt.network.parts import Network
from transitopt.results.frames import Comparison
from transitopt.results.report.charts import plain
from transitopt.results.report.wayfinding import projected

# Those of Okabe and Ito, which colour-blind readers can tell apart. Names on the map do the rest.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")


def area_days(network: Network, comparison: Comparison) -> list[dict[str, Any]]:
    """Each area's day, with its rows of `Comparison.areas`."""
    hours, days = network.period_hours, []
    for number, (name, rows) in enumerate(comparison.areas.groupby("area", sort=False)):
        days.append(
            {
                "name": name,
                "colour": _COLOURS[number % len(_COLOURS)],
                "periods": rows.to_dict("records"),
                "vehicle_hours": float(hours @ rows["fleet"].to_numpy()),
                "legs": float(hours @ rows["feeder_legs"].to_numpy()),
                "cost": float(rows["cost"].sum()),
            }
        )
    return days


def area_map_data(network: Network, days: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """An area's name stands at its most central zone."""
    zone_km, areas = projected(network, network.zones.lon, network.zones.lat), []
    for number, day in enumerate(days):
        zones = np.flatnonzero(network.place_area[network.places.first[:-1]] == number)
        offsets = zone_km[zones] - np.median(zone_km[zones], axis=0)
        areas.append(
            {
                "name": plain(day["name"]),
                "colour": day["colour"],
                "isServed": day["vehicle_hours"] > 0,
                "zones": zones.tolist(),
                "centre": int(zones[np.hypot(*offsets.T).argmin()]),
            }
        )
    return areas

"""The figures of the feeder fleets: for each period as a whole, and by area."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from transitopt._util.types import Floats
from transitopt.assignment.evaluation import Evaluation
from transitopt.constraints.costs import unit_cost
from transitopt.network.parts import Network
from transitopt.search.pooling import pooled_day

AREA_COLUMNS = (
    "period", "area", "zones", "fleet", "wait_minutes", "utilisation", "feeder_legs", "cost"
)  # fmt: skip


def period_fleets(network: Network, x: Floats, day: Evaluation) -> dict[str, Floats]:
    """By period: all its vehicles, the mean wait of their legs, and their mean use."""
    pooled = pooled_day(network, x, day)
    return {
        "fleet": network.fleets(x).sum(axis=1),
        "wait_minutes": pooled.waits,
        "utilisation": pooled.utilisation,
    }


def area_rows(network: Network, x: Floats, day: Evaluation) -> Iterator[dict[str, Any]]:
    """One for each period and feeder area, if there are any. Legs are an hour, and costs a day."""
    if (areas := network.feeder_areas) is None:
        return
    fleets, dollars = (network.split(values)[1] for values in (x, x * unit_cost(network)))
    figures = np.column_stack((fleets, day.waits, day.utilisation, day.fleet_legs, dollars))
    for fleet, own in enumerate(figures.tolist()):
        period, area = divmod(fleet, network.area_count)
        zones = int(np.count_nonzero(areas.zone_area == area))
        labels = network.periods[period].name, areas.names[area], zones
        yield dict(zip(AREA_COLUMNS, (*labels, *own), strict=True))

"""What a plan changes, by name."""

from dataclasses import dataclass

import numpy as np

from transitopt._util.types import Floats, Offsets
from transitopt.constraints.costs import unit_cost
from transitopt.network.layout import by_area
from transitopt.network.parts import Network
from transitopt.results.holds import pattern_name

SAME_SHARE = 0.05  # a frequency within this of the baseline's counts as unchanged
KINDS = ("removed", "opened", "cut", "raised", "fleet")


@dataclass(frozen=True)
class Change:
    """Of one pattern, or of one fleet, in one period."""

    entry: int  # of x
    kind: str
    pattern_id: str | None
    name: str
    period: str
    today: float  # departures an hour, or vehicles
    plan: float
    dollars: float  # more a day


def changed_entries(baseline: Floats, x: Floats) -> Offsets:
    return np.flatnonzero((x > baseline * (1 + SAME_SHARE)) | (x < baseline * (1 - SAME_SHARE)))


def list_changes(network: Network, x: Floats) -> list[Change]:
    """In the order of `KINDS`, and then by the money moved."""
    baseline, ids = network.join(network.patterns.baseline_frequency, 0), network.patterns.ids
    dollars = (x - baseline) * unit_cost(network)
    changes = []
    for entry in changed_entries(baseline, x).tolist():
        period, pattern = divmod(entry, len(ids))
        if (fleet := entry - len(ids) * len(network.periods)) >= 0:
            period, area = divmod(fleet, network.area_count)
            kind, pattern_id, name = "fleet", None, by_area(network, "Feeder fleet")[area]
        else:
            kind = _kind(baseline[entry], x[entry])
            pattern_id, name = ids[pattern], pattern_name(network, pattern)
        amounts = (float(values[entry]) for values in (baseline, x, dollars))
        changes.append(
            Change(entry, kind, pattern_id, name, network.periods[period].name, *amounts)
        )
    return sorted(changes, key=lambda change: (KINDS.index(change.kind), -abs(change.dollars)))


def _kind(today: float, plan: float) -> str:
    if plan < today:
        return "cut" if plan else "removed"
    return "raised" if today else "opened"

"""Patterns whose riders the demand cannot know, and that no plan may therefore cut."""

import numpy as np

from transitopt._util.types import Flags
from transitopt.network.land import near_land
from transitopt.network.parts import Hold, Network

OUTSIDE_SOURCE = "network.outside_zones"
_LARGE_SHARE = 0.25  # of a pattern's stops


def holds_outside_zones(network: Network) -> tuple[Hold, ...]:
    reasons = _partly_outside(network, _runs(network))
    return tuple(Hold(own, OUTSIDE_SOURCE, reason) for own, reason in reasons.items())


def proposal_warnings(network: Network) -> list[str]:
    """A proposal has no service to hold, so unknown riders simply count against it."""
    if (runs := _runs(network)).all():
        return []
    return [
        f"The model misses some of the riders of proposal {network.patterns.ids[own]!r}: {reason}."
        for own, reason in _partly_outside(network, ~runs).items()
    ]


def _partly_outside(network: Network, among: Flags) -> dict[int, str]:
    patterns = network.patterns
    # A feeder's range does not count: it brings the zones' people to a station, but not its own.
    is_outside = ~near_land(network, network.settings.journeys.walk_km)
    is_outside[network.walk_links.stop] = False
    is_open = patterns.can_board | patterns.can_alight
    calls = np.column_stack((patterns.call_pattern, patterns.call_stop))[is_open]
    pattern, stop = np.unique(calls, axis=0).T
    stops = np.bincount(pattern, minlength=len(patterns.ids))
    outside = np.bincount(pattern[is_outside[stop]], minlength=len(patterns.ids))
    found = (outside > 0) & (outside >= _LARGE_SHARE * stops) & among
    return {
        own: f"{outside[own]} of its {stops[own]} stops lie outside the zones"
        for own in np.flatnonzero(found).tolist()
    }


def holds_of_empty_runs(network: Network) -> tuple[Hold, ...]:
    """A route of nothing but runs to the depot serves other routes, so cutting it saves nothing."""
    patterns = network.patterns
    takes_riders = np.zeros(len(patterns.ids), dtype=np.bool_)
    takes_riders[patterns.call_pattern[patterns.can_board]] = True
    return tuple(
        Hold(own, "network.variants", "its trips take up nobody", is_fixed=True)
        for own in np.flatnonzero(~takes_riders & _runs(network)).tolist()
    )


def _runs(network: Network) -> Flags:
    return np.asarray(network.patterns.baseline_frequency.any(axis=0))

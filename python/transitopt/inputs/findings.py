"""What `build` tells of a network: its size, its reach, and what looks implausible."""

from dataclasses import dataclass

import numpy as np

from transitopt._util.types import Flags, Floats, Indices
from transitopt._util.wording import listed
from transitopt.inputs.outside import proposal_warnings
from transitopt.inputs.remarks import Remarks
from transitopt.network.links import great_circle_km
from transitopt.network.parts import Demand, Links, Network, Points

_SLOWEST_KMH = 4
_FASTEST_KMH = 110
_FASTEST_RAIL_KMH = 300
_SHORTEST_HEADWAY_MINUTES = 1.5
_LONGEST_HEADWAY_MINUTES = 180


@dataclass(frozen=True)
class ModeSummary:
    name: str
    patterns: int
    stops: int
    vehicle_hours: float  # a day, with layovers
    dollars: float


@dataclass(frozen=True)
class PeriodSummary:
    name: str
    hours: float
    vehicles: float  # in service, on average
    trips: float  # an hour
    share_by_walk: float  # of the trips, with a stop in service within a walk at both ends
    share_by_walk_or_feeder: float


@dataclass(frozen=True)
class Findings:
    modes: tuple[ModeSummary, ...]
    periods: tuple[PeriodSummary, ...]
    repairs: tuple[str, ...]
    warnings: tuple[str, ...]


def summarise(network: Network, remarks: Remarks) -> Findings:
    periods = tuple(_period_summary(network, index) for index in range(len(network.periods)))
    warnings = remarks.warnings + _service_warnings(network)
    warnings += proposal_warnings(network) + _area_warnings(network)
    for period in periods:
        if not period.vehicles:
            warnings.append(f"In {period.name}, nothing runs today.")
        elif not period.trips:
            warnings.append(f"In {period.name}, there is no demand.")
        elif not period.share_by_walk:
            warnings.append(f"In {period.name}, no trip has a stop within a walk at both ends.")
    return Findings(
        modes=tuple(_mode_summary(network, index) for index in np.unique(network.patterns.mode)),
        periods=periods,
        repairs=tuple(dict.fromkeys(remarks.repairs)),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _mode_summary(network: Network, index: int) -> ModeSummary:
    patterns, mode = network.patterns, network.modes[index]
    chosen = patterns.mode == index
    hours = network.period_hours @ (patterns.baseline_frequency * network.cycle_hours)
    vehicle_hours = float(hours[chosen].sum())
    return ModeSummary(
        name=mode.name,
        patterns=int(chosen.sum()),
        stops=len(np.unique(patterns.call_stop[chosen[patterns.call_pattern]])),
        vehicle_hours=vehicle_hours,
        dollars=vehicle_hours * mode.dollars_per_hour,
    )


def _period_summary(network: Network, index: int) -> PeriodSummary:
    period, demand = network.periods[index], network.demand[index]
    patterns = network.patterns
    frequency = patterns.baseline_frequency[index]
    served_stops = patterns.call_stop[frequency[patterns.call_pattern] > 0]
    walks = _is_linked(network.walk_links, served_stops)
    is_fed = _is_linked(network.feeder_links, served_stops)
    return PeriodSummary(
        name=period.name,
        hours=period.hours,
        vehicles=float(frequency @ network.cycle_hours[index]),
        trips=float(demand.trips.sum()),
        share_by_walk=_share_between(demand, network.places, walks),
        share_by_walk_or_feeder=_share_between(demand, network.places, walks | is_fed),
    )


def _is_linked(links: Links, stops: Indices) -> Flags:
    """Which places have a link to one of the stops."""
    links_before = np.concatenate(([0], np.cumsum(np.isin(links.stop, stops))))
    return np.diff(links_before[links.first]) > 0


def _share_between(demand: Demand, places: Points, is_linked: Flags) -> float:
    zone_share = np.bincount(places.zone, places.weight * is_linked)
    reached = zone_share[demand.origin] * zone_share[demand.destination]
    return float(demand.trips @ reached / (demand.trips.sum() or 1))


def _area_warnings(network: Network) -> list[str]:
    fed = network.place_area[np.diff(network.feeder_links.first) > 0]
    return [
        f"No zone of the feeder area {name!r} has a station beyond a walk and within "
        f"{network.settings.feeders.range_km:g} km, so its fleet would carry nobody. "
        "feeders.hubs can name bus stops for it to serve."
        for area, name in enumerate(network.feeder_areas.names if network.feeder_areas else ())
        if area not in fed
    ]


def _service_warnings(network: Network) -> list[str]:
    patterns = network.patterns
    frequency = np.where(patterns.baseline_frequency > 0, patterns.baseline_frequency, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        kmh = _cycle_km(network) / patterns.run_hours
    types = patterns.route_types
    is_rail = (types == 2) | ((types >= 100) & (types < 200))
    shortest_headway = 60 / np.fmax.reduce(frequency)
    slowest, fastest = np.fmin.reduce(kmh), np.fmax.reduce(kmh)
    checks = (
        (f"a speed under {_SLOWEST_KMH} km/h", slowest < _SLOWEST_KMH, slowest),
        (
            f"a speed over {_FASTEST_KMH} km/h ({_FASTEST_RAIL_KMH} for rail)",
            fastest > np.where(is_rail, _FASTEST_RAIL_KMH, _FASTEST_KMH),
            fastest,
        ),
        (
            f"a headway under {_SHORTEST_HEADWAY_MINUTES} minutes",
            shortest_headway < _SHORTEST_HEADWAY_MINUTES,
            shortest_headway,
        ),
        (
            f"no headway within {_LONGEST_HEADWAY_MINUTES} minutes, whose waits may be overstated",
            shortest_headway > _LONGEST_HEADWAY_MINUTES,
            shortest_headway,
        ),
    )
    warnings = []
    for wording, failed, values in checks:
        if odd := [f"{patterns.ids[n]!r} at {values[n]:,.1f}" for n in np.flatnonzero(failed)]:
            warnings.append(f"Patterns with {wording} ({len(odd):,}): {listed(odd, str)}")
    return warnings


def _cycle_km(network: Network) -> Floats:
    """[period, pattern]: the mean length of a cycle, in straight lines from stop to stop."""
    patterns = network.patterns
    lon, lat = network.stops.lon[patterns.call_stop], network.stops.lat[patterns.call_stop]
    radius_km = network.settings.journeys.earth_radius_km
    hop_km = great_circle_km(lon, lat, np.roll(lon, -1), np.roll(lat, -1), radius_km)
    hop_km[patterns.first_call[1:] - 1] = 0
    shared_km = np.bincount(patterns.call_sequence, hop_km) * patterns.sequence_share
    return np.asarray(np.add.reduceat(shared_km, patterns.first_sequence[:-1], axis=1))

"""The arrays that describe a city. Nothing here depends on a plan."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from transitopt._util.checked import Checked, above, at_least
from transitopt._util.types import Flags, Floats, Indices, Offsets
from transitopt.network.appearance import Appearance
from transitopt.network.basemap import Basemap
from transitopt.network.feeder_areas import FeederAreas
from transitopt.network.fit import CountFit
from transitopt.network.given_transfers import GivenTransfers
from transitopt.network.groups import Groups
from transitopt.network.outlines import Outlines
from transitopt.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Mode(Checked):
    """A kind of vehicle. Feeders serve the stops of a mode with `feeders`."""

    name: str
    capacity: float = above(0)
    dollars_per_hour: float = at_least(0)
    feeders: bool = False


@dataclass(frozen=True)
class Period:
    """A part of the day. Windows are minutes after the service day's midnight, end excluded."""

    name: str
    windows: tuple[tuple[float, float], ...]

    @property
    def hours(self) -> float:
        return sum(end - start for start, end in self.windows) / 60


@dataclass(frozen=True, eq=False)
class Stops:
    ids: tuple[str, ...]
    names: tuple[str, ...]
    lon: Floats
    lat: Floats


@dataclass(frozen=True, eq=False)
class Zones:
    ids: tuple[str, ...]
    lon: Floats
    lat: Floats
    carless_share: Floats
    households: Floats  # all zero where the user gave none


@dataclass(frozen=True, eq=False)
class Points:
    """The places at which trips start and end, zone by zone."""

    first: Indices  # [zone + 1]; each zone has one or more
    lon: Floats
    lat: Floats
    weight: Floats  # the share of its zone's trips
    seed: int = 0  # of their drawing, and of the split of trips among them

    @cached_property
    def zone(self) -> Indices:
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int32), np.diff(self.first))


@dataclass(frozen=True, eq=False)
class Patterns:
    """A pattern is one decision. It runs one or more sequences, each of two or more calls at stops.

    A sequence is a direction, or where variants are kept, one variant of a direction. Sequences are
    numbered pattern by pattern, and calls sequence by sequence. The hop of a call leads from it to
    the next, so the last call of a sequence has none.
    """

    ids: tuple[str, ...]
    names: tuple[str, ...]
    route_ids: tuple[str, ...]
    agency_ids: tuple[str, ...]
    route_types: Indices
    mode: Indices  # into Network.modes
    baseline_frequency: Floats  # [period, pattern], departures an hour in each direction
    run_hours: Floats  # [period, pattern], the cycle time before layover
    first_sequence: Indices  # [pattern + 1]
    first_call: Indices  # [sequence + 1]
    call_stop: Indices
    arrival_minutes: Floats  # [period, call], since the sequence's first departure
    departure_minutes: Floats  # [period, call]
    can_board: Flags
    can_alight: Flags
    # Where variants are kept, and else None:
    variant_share: Floats | None = None  # [period, sequence], of the pattern's frequency
    variant_direction: Indices | None = None  # [sequence], 0 or 1
    rides_through: Flags | None = None  # [sequence], a loop on which riders stay aboard at its end
    merged_route_ids: tuple[tuple[str, ...], ...] = ()  # of each pattern, where any has several

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of release 0.1 call the sequences directions."""
        self.__dict__.update(state)
        self.__dict__.setdefault("first_sequence", state.get("first_direction"))

    @cached_property
    def sequence_share(self) -> Floats:
        """[period, sequence]: its departures for each unit of its pattern's frequency."""
        if self.variant_share is not None:
            return self.variant_share
        return np.ones((len(self.run_hours), len(self.first_call) - 1))

    @cached_property
    def sequence_direction(self) -> Indices:
        if self.variant_direction is not None:
            return self.variant_direction
        sequences = np.arange(len(self.first_call) - 1, dtype=np.int32)
        return sequences - self.first_sequence[self.sequence_pattern]

    @cached_property
    def call_sequence(self) -> Indices:
        sequences = np.arange(len(self.first_call) - 1, dtype=np.int32)
        return np.repeat(sequences, np.diff(self.first_call))

    @cached_property
    def sequence_pattern(self) -> Indices:
        return np.repeat(np.arange(len(self.ids), dtype=np.int32), np.diff(self.first_sequence))

    @cached_property
    def call_pattern(self) -> Indices:
        return np.repeat(self.sequence_pattern, np.diff(self.first_call))

    def sum_calls(self, by_call: Floats) -> Floats:
        """By pattern."""
        return np.add.reduceat(by_call, self.first_call[self.first_sequence[:-1]])


@dataclass(frozen=True, eq=False)
class Agency:
    """What a GTFS feed of the plan must say of an operator."""

    id: str
    name: str
    url: str
    timezone: str


@dataclass(frozen=True, eq=False)
class Links:
    """Place or stop i links to and from `stop[first[i]:first[i + 1]]`, which rise."""

    first: Indices
    stop: Indices
    km: Floats  # great-circle


@dataclass(frozen=True, eq=False)
class Demand:
    """One period's pairs of different zones that have trips, by origin and then by destination."""

    first: Offsets  # [zone + 1]
    destination: Indices
    trips: Floats  # an hour, by all modes
    drive_minutes: Floats  # infinite where no road joins the pair
    drive_km: Floats
    given_trips: Floats | None = None  # before a fit to counts

    @classmethod
    def from_matrices(cls, trips: Floats, drive_minutes: Floats, drive_km: Floats) -> Self:
        kept = trips > 0
        np.fill_diagonal(kept, False)
        return cls(
            first=np.concatenate(([0], np.cumsum(kept.sum(axis=1))), dtype=np.int64),
            destination=np.nonzero(kept)[1].astype(np.int32),
            trips=trips[kept].astype(np.float64),
            drive_minutes=drive_minutes[kept].astype(np.float64),
            drive_km=drive_km[kept].astype(np.float64),
        )

    @property
    def origin(self) -> Indices:
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int32), np.diff(self.first))


@dataclass(frozen=True)
class Hold:
    """A pattern whose riders the model does not know. No plan runs it less often than today."""

    pattern: int
    source: str  # the setting that holds it, as messages name it
    reason: str
    is_fixed: bool = False  # nor more often


@dataclass(frozen=True, eq=False)
class Network:
    """All that an evaluation needs beside the plan."""

    settings: Settings
    modes: tuple[Mode, ...]
    agencies: tuple[Agency, ...]
    periods: tuple[Period, ...]
    stops: Stops
    zones: Zones
    patterns: Patterns
    demand: tuple[Demand, ...]  # one for each period
    walk_links: Links  # by place
    feeder_links: Links  # by place
    transfer_links: Links  # by stop, itself included
    service_date: str = ""  # ISO 8601, where the patterns come from a timetable
    notes: tuple[str, ...] = ()  # assumptions that a report must repeat, such as estimated demand
    points: Points | None = None  # None where each zone's trips start at its own point
    holds: tuple[Hold, ...] = ()
    given_transfers: GivenTransfers | None = None
    count_fit: CountFit | None = None
    outlines: Outlines | None = None  # where the zones were given as polygons
    appearance: Appearance | None = None
    basemap: Basemap | None = None
    groups: Groups | None = None
    name: str = ""  # of the city or the study
    currency: str = "$"  # a label only: no amount is converted
    feeder_areas: FeederAreas | None = None  # None where one fleet serves all zones

    @cached_property
    def places(self) -> Points:
        """The points, or else the zones' own."""
        if self.points is not None:
            return self.points
        count = len(self.zones.ids)
        first = np.arange(count + 1, dtype=np.int32)
        return Points(first, self.zones.lon, self.zones.lat, np.ones(count))

    @property
    def period_hours(self) -> Floats:
        return np.array([period.hours for period in self.periods])

    @property
    def cycle_hours(self) -> Floats:
        """By period and pattern. Times a frequency, it is the number of vehicles in service."""
        return self.patterns.run_hours * (1 + self.settings.service.layover_share)

    @property
    def vehicle_capacity(self) -> Floats:
        return np.array([mode.capacity for mode in self.modes])[self.patterns.mode]

    @property
    def vehicle_dollars_per_hour(self) -> Floats:
        return np.array([mode.dollars_per_hour for mode in self.modes])[self.patterns.mode]

    def money(self, amount: float, digits: int = 0) -> str:
        """An amount with the currency before it, such as $1,200 or CHF 1,200."""
        sign = "-" if round(amount, digits) < 0 else ""
        return f"{sign}{self.currency}{' ' * self.currency[-1].isalpha()}{abs(amount):,.{digits}f}"

    @property
    def area_count(self) -> int:
        """The number of fleets in each period."""
        return len(self.feeder_areas.names) if self.feeder_areas else 1

    @property
    def place_area(self) -> Indices:
        """-1 for a place in no area."""
        zone = self.places.zone
        return self.feeder_areas.zone_area[zone] if self.feeder_areas else np.zeros_like(zone)

    @property
    def fleet_entries(self) -> slice:
        """Of a decision vector. They are by period, and then by area."""
        return slice(-len(self.periods) * self.area_count, None)

    def split(self, x: Floats) -> tuple[Floats, Floats]:
        """View a decision vector as frequencies by period and pattern, and its fleets."""
        fleets = self.fleet_entries
        return x[: fleets.start].reshape(len(self.periods), -1), x[fleets]

    def fleets(self, x: Floats) -> Floats:
        """View the fleets of a decision vector, or one value for each, by period and area."""
        return x[self.fleet_entries].reshape(len(self.periods), -1)

    def join(self, by_pattern: NDArray[Any], by_fleet: NDArray[Any] | float) -> Floats:
        """Lay out as a decision vector. `by_fleet` may also be one value, or one a period."""
        fleets = np.empty((len(self.periods), self.area_count))
        fleets[:] = np.reshape(by_fleet, (len(self.periods), -1)) if np.ndim(by_fleet) else by_fleet
        return np.append(by_pattern, fleets)

"""The scenario file: where the inputs are, and the settings of the model."""

import dataclasses
import datetime
import os
import re
import typing
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path

from transitopt._util.checked import Checked, SettingError, above, at_least, between, one_of
from transitopt.errors import input_error
from transitopt.inputs.area_keys import AreaInputs
from transitopt.inputs.bounds import MAX_RANGE_KM
from transitopt.inputs.gtfs import LineRules
from transitopt.inputs.modes import ModeRule
from transitopt.inputs.periods import PeriodInputs, check_periods
from transitopt.inputs.proposal_keys import Proposal
from transitopt.inputs.toml_text import read_toml
from transitopt.network.validation import check_route_choice
from transitopt.settings import Settings

FORMAT_VERSION = 1
_LONGEST_CURRENCY = 12
_VALUE_HINTS = (
    (r"number, not '-?\d*,\d+'$", "write it with a decimal point and no quotes"),
    (r"(number|false), not '(-?[\d.]+|true|false)'$", "leave out the quotes"),
    (r"must be text, not -?\d", 'put it in "quotes"'),
    (r"must be from 0 to 1, not \d", "write a share as a fraction, such as 0.25 for 25%"),
    (r"must be a table, not \[\{", "write its heading in single brackets"),
)


@dataclass(frozen=True, kw_only=True)
class NetworkInputs(Checked):
    gtfs: tuple[str, ...]
    date: datetime.date | None = None
    variants: str = one_of("fold", "keep")
    merge_routes: bool = False
    merge_groups: tuple[tuple[str, ...], ...] = ()  # route ids that are one line
    keep_apart: tuple[str, ...] = ()  # route ids that are never merged
    outside_zones: str = one_of("free", "hold")

    def __post_init__(self) -> None:
        object.__setattr__(self, "date", _as_date(self.date))
        super().__post_init__()
        if not self.gtfs:
            raise SettingError("gtfs", "needs at least one feed")

    @property
    def line_rules(self) -> LineRules:
        return LineRules(
            keep_variants=self.variants == "keep",
            merge_routes=self.merge_routes,
            merge_groups=self.merge_groups,
            keep_apart=self.keep_apart,
        )


@dataclass(frozen=True, kw_only=True)
class ZoneColumns(Checked):
    """What the zones file calls its columns, where that is not their usual name."""

    zone_id: str | None = None
    name: str | None = None
    lon: str | None = None
    lat: str | None = None
    carless_share: str | None = None
    households: str | None = None
    population: str | None = None
    jobs: str | None = None


@dataclass(frozen=True, kw_only=True)
class ZoneInputs(Checked):
    file: str
    columns: ZoneColumns = field(default_factory=ZoneColumns)
    carless_share: float = between(0, 1, default=0.0)
    omx_mapping: str | None = None
    placeholder: bool = False
    points_per_zone: int = between(1, 64, default=1)
    points_seed: int = at_least(0, default=0)
    points: str | None = None
    groups: tuple[str, ...] = ()
    groups_total: str | None = None
    groups_threshold: float = between(0, 1, default=0.1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if twice := [name for name in self.groups if self.groups.count(name) > 1]:
            raise SettingError("groups", f"names {twice[0]!r} twice")


@dataclass(frozen=True, kw_only=True)
class DrivingInputs(Checked):
    """Where drives come from when a period has no matrix of them."""

    roads: str | None = None
    speed_kmh: float = at_least(1, default=30.0)
    parking_minutes: float = at_least(0, default=0.0)
    gaps: str = one_of("refuse", "estimate", "no_road")


@dataclass(frozen=True, kw_only=True)
class GravityInputs(Checked):
    """The estimate of demand for periods with no matrix."""

    daily_trips_per_person: float = between(0, 100, default=2.0)
    decay_km: float = at_least(0.01, default=6.0)


@dataclass(frozen=True, kw_only=True)
class CalibrationInputs(Checked):
    """Today's ridership: one total of journeys or of boardings, or a table of counted boardings."""

    daily_riders: float | None = above(0, default=None)
    daily_boardings: float | None = above(0, default=None)
    counts: str | None = None
    counts_factor: float = above(0, default=1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        totals = (self.daily_riders is not None) + (self.daily_boardings is not None)
        if totals > 1 or (not totals and self.counts is None):
            raise SettingError("daily_riders", "give either this or daily_boardings, or counts")
        if self.counts is None and self.counts_factor != 1:
            raise SettingError("counts_factor", "scales a table of counts, and none is named")


@dataclass(frozen=True, kw_only=True)
class Scenario(Settings):
    """The tables of a scenario file. Its paths are as written, relative to the file."""

    format_version: int = at_least(1, default=FORMAT_VERSION)
    name: str = ""
    currency: str = "$"  # a label only: no amount is converted
    network: NetworkInputs
    zones: ZoneInputs
    periods: tuple[PeriodInputs, ...]
    modes: tuple[ModeRule, ...] = ()
    proposals: tuple[Proposal, ...] = ()
    feeder_areas: tuple[AreaInputs, ...] = ()
    driving: DrivingInputs = field(default_factory=DrivingInputs)
    gravity: GravityInputs | None = None
    calibration: CalibrationInputs | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < len(self.currency.strip()) <= _LONGEST_CURRENCY or min(self.currency) < " ":
            cause = f'must be a sign or a code such as "\u20ac" or "CHF", not {self.currency!r}'
            raise SettingError("currency", cause)
        check_periods(self.periods)
        check_route_choice(self, keeps_variants=self.network.variants == "keep")
        require_sane_ranges(self)
        for number, period in enumerate(self.periods, 1):
            if period.demand is None and self.gravity is None:
                cause = "name a matrix, or add a [gravity] table to estimate from people and jobs"
                raise SettingError(f"periods[{number}].demand", cause)

    @property
    def settings(self) -> Settings:
        tables = dataclasses.fields(Settings)
        return Settings(**{table.name: getattr(self, table.name) for table in tables})


def require_sane_ranges(settings: Settings) -> None:
    """A range that links everything to everything would exhaust the memory."""
    for key in ("journeys.walk_km", "journeys.transfer_km", "feeders.range_km"):
        if (km := attrgetter(key)(settings)) > MAX_RANGE_KM:
            raise SettingError(key, f"must be at most {MAX_RANGE_KM}; is {km:g} in metres?")


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    tables = read_toml(Path(path))
    version = tables.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        cause = (
            f"has format {version}, and this transitopt reads up to {FORMAT_VERSION}; upgrade it"
        )
        raise input_error(path, cause)
    try:
        return Scenario.from_table(tables)
    except SettingError as error:
        raise input_error(path, _with_hint(error), f"key {error.key}") from None


def locate(scenario_path: Path, written: str) -> Path:
    """The file that a scenario names. Backslashes part folders on every system."""
    if escaped := re.search("[\t\n\r\b\f]", written):
        cause = f"in {written!r}, a backslash made {escaped[0]!r}"
        raise input_error(scenario_path, f"{cause}; write paths with / or in 'single quotes'")
    if not written.strip() or "\0" in written:
        raise input_error(scenario_path, f"{written!r} is not the name of a file")
    return scenario_path.parent / os.path.expanduser(written.replace("\\", "/"))  # noqa: PTH111


def locate_part(scenario_path: Path, written: str) -> tuple[Path, str | None]:
    """Split ``file:part`` into the file and the name of its matrix, column or sheet."""
    whole = locate(scenario_path, written)
    splits = [
        (locate(scenario_path, written[:index].strip()), written[index + 1 :].strip() or None)
        for index, letter in enumerate(written)
        if letter == ":" and index > 1  # a colon after one letter marks a drive
    ]
    # File names and matrix names may both hold colons, so the file that exists decides.
    readings = [*splits, (whole, None)]
    return next((reading for reading in readings if os.path.isfile(reading[0])), readings[0])  # noqa: PTH113


def _as_date(value: object) -> datetime.date | None:
    if value is None:
        return None
    try:
        return datetime.date.fromisoformat(str(value).strip())
    except ValueError:
        raise SettingError("date", f"must be a date such as 2026-03-11, not {value}") from None


def _with_hint(error: SettingError) -> str:
    """The cause of the error, and where the key belongs or how its value is written."""
    key = error.key.rpartition(".")[2]
    if error.cause.startswith("unknown key"):
        hints = typing.get_type_hints(Scenario)
        for name, hint in hints.items():
            kind = (*typing.get_args(hint), hint)[0]
            if key in getattr(kind, "__dataclass_fields__", ()):
                heading = f"[[{name}]]" if typing.get_origin(hint) is tuple else f"[{name}]"
                return f"{error.cause} ({key} is a key of {heading})"
        if key in hints:
            return f"{error.cause} ({key} belongs at the top, above the first [table])"
    for pattern, hint in _VALUE_HINTS:
        if re.search(pattern, error.cause):
            return f"{error.cause}; {hint}"
    return error.cause

"""Every constant of the model, with its default. Each class is a table of the scenario file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from transitopt._util.checked import (
    Checked,
    SettingError,
    above,
    at_least,
    below,
    ids_as_text,
    one_of,
)
from transitopt.settings.policy import Policy
from transitopt.settings.presets import PRESETS


@dataclass(frozen=True, kw_only=True)
class JourneySettings(Checked):
    """Which links exist, and how riders weigh the parts of a journey."""

    walk_km: float = at_least(0, default=0.8)
    transfer_km: float = at_least(0, default=0.4)
    walk_kmh: float = above(0, default=4.8)
    circuity: float = above(0, default=1.3)
    walk_weight: float = at_least(0, default=2.0)
    wait_weight: float = at_least(0, default=1.5)
    wait_share_of_headway: float = at_least(0, default=0.5)
    transfer_penalty_minutes: float = at_least(0, default=5.0)
    max_minutes: float = above(0, default=20_000.0)
    earth_radius_km: float = above(0, default=6371.0088)
    route_choice: str = one_of("cheapest", "strategies")
    # At the first boarding, riders wait only this share of the headway above these minutes.
    timed_above_minutes: float | None = at_least(0, default=None)
    timed_share_of_headway: float = at_least(0, default=0.25)

    def __post_init__(self) -> None:
        given: object = self.timed_above_minutes
        if given is False or given == "off":  # TOML has no None
            object.__setattr__(self, "timed_above_minutes", None)
        super().__post_init__()
        if self.timed_above_minutes is not None:
            self.require_order("timed_share_of_headway", "wait_share_of_headway")
        for key in ("wait_weight", "wait_share_of_headway"):
            if self.route_choice == "strategies" and getattr(self, key) == 0:
                raise SettingError(key, "must be above 0 under strategies, which weigh waits")


@dataclass(frozen=True, kw_only=True)
class FeederSettings(Checked):
    """The vehicles that feed stations on demand (Eq. 10 and 11): by default, the paper's SAVs."""

    range_km: float = at_least(0, default=5.0)
    speed_kmh: float = above(0, default=30.0)
    detour: float = above(0, default=1.3)
    occupancy: float = above(0, default=1.0)
    dollars_per_hour: float = at_least(0, default=26.4)
    max_fleet: float = at_least(0, default=10_000.0)
    min_wait_minutes: float = at_least(0, default=3.0)
    max_wait_minutes: float = at_least(0, default=60.0)
    busy_utilisation: float = above(0, default=0.5)
    strained_utilisation: float = above(0, default=0.8)
    busy_slope_minutes: float = above(0, default=20.0)
    strained_slope_minutes: float = above(0, default=50.0)
    wait_tolerance_minutes: float = at_least(1e-12, default=1e-4)
    # The nearest vehicle is this times sqrt(area / fleet) away, and no wait is below that drive.
    approach_factor: float = at_least(0, default=0.0)
    hubs: tuple[str, ...] = ()  # stops that feeders serve whatever their mode, by id or by name
    name: str = "SAV"  # of the vehicle, in results

    def __post_init__(self) -> None:
        object.__setattr__(self, "hubs", ids_as_text(self.hubs))
        super().__post_init__()
        self.require_line("name")
        self.require_order("min_wait_minutes", "max_wait_minutes")
        self.require_order("busy_utilisation", "strained_utilisation")


@dataclass(frozen=True, kw_only=True)
class ChoiceSettings(Checked):
    """The logit between transit, point-to-point SAVs and driving (Eq. 4 to 7)."""

    utility_per_minute: float = below(0, default=-0.12)
    utility_per_dollar: float = -0.5
    transit_constant: float = -1.5
    transit_fare_dollars: float = 2.5
    sav_constant: float = -1.7
    sav_detour: float = above(0, default=1.3)
    sav_base_dollars: float = 4.85
    sav_dollars_per_minute: float = at_least(0, default=0.2)
    sav_dollars_per_km: float = at_least(0, default=0.5)
    drive_constant: float = 0.0
    drive_dollars_per_km: float = at_least(0, default=0.54)
    # Without the SAV, the rival of the carless is a lift: the drive, with a constant of its own.
    door_to_door_sav: bool = True
    lift_constant: float = -1.7


@dataclass(frozen=True, kw_only=True)
class ServiceSettings(Checked):
    """What the agency may run and spend.

    The budget is `budget_dollars`, or else `budget_share` of the baseline's cost, or else all of
    that cost. Text such as "90%" for `budget_dollars` sets the share.
    """

    budget_dollars: float | None = at_least(0, default=None)
    max_frequency: float = above(0, default=20.0)
    layover_share: float = at_least(0, default=0.0)
    overload: str = one_of("fullest_hop", "each_direction")
    budget_share: float | None = at_least(0, default=None)
    objective: str = one_of("riders", "benefit")

    def __post_init__(self) -> None:
        given: object = self.budget_dollars
        if isinstance(given, str):
            if not (percent := re.fullmatch(r"\s*([0-9]{1,9}(\.[0-9]+)?)\s*%\s*", given)):
                cause = f'must be a number, or a share of today\'s cost like "90%", not {given!r}'
                raise SettingError("budget_dollars", cause)
            object.__setattr__(self, "budget_dollars", None)
            object.__setattr__(self, "budget_share", float(percent[1]) / 100)
        elif given is not None:
            object.__setattr__(self, "budget_share", None)
        super().__post_init__()

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> Self:
        if None not in (table.get("budget_dollars"), table.get("budget_share")):
            raise SettingError("budget_share", "give either this or budget_dollars")
        return super().from_table(table)

    def budget(self, baseline_cost: float) -> float:
        if self.budget_dollars is not None:
            return self.budget_dollars
        return baseline_cost * (1 if self.budget_share is None else self.budget_share)


_LEFT_OUT: Any = dict  # an empty table, which the preset fills


@dataclass(frozen=True, kw_only=True)
class Settings(Checked):
    """All settings of a model.

    The `preset` gives the defaults of each table that is left out or given as a mapping. A table
    that is given as an object is complete, and stays as it is.
    """

    journeys: JourneySettings = field(default_factory=_LEFT_OUT)
    feeders: FeederSettings = field(default_factory=_LEFT_OUT)
    choice: ChoiceSettings = field(default_factory=_LEFT_OUT)
    service: ServiceSettings = field(default_factory=_LEFT_OUT)
    policy: Policy = field(default_factory=_LEFT_OUT)
    preset: str = one_of(*PRESETS)

    def __post_init__(self) -> None:
        for name, defaults in PRESETS.get(str(self.preset), {}).items():
            if isinstance(given := getattr(self, name, None), Mapping):
                object.__setattr__(self, name, {**defaults, **given})
        super().__post_init__()
        if self.service.objective == "benefit" and self.choice.utility_per_dollar >= 0:
            cause = '"benefit" is in money, so it needs a choice.utility_per_dollar below 0'
            raise SettingError("service.objective", cause)
        least, most = self.feeders.min_wait_minutes, self.policy.max_feeder_wait_minutes
        if most is not None and most < least:
            cause = f"no fleet can keep this, since feeders.min_wait_minutes is {least:g}"
            raise SettingError("policy.max_feeder_wait_minutes", cause)

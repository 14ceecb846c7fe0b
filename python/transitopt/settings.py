"""Every constant of the model, with its default. Each class is a table of the scenario file."""

from dataclasses import dataclass, field

from transitopt._checked import Checked, above, at_least, below
from transitopt.policy import Policy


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


@dataclass(frozen=True, kw_only=True)
class FeederSettings(Checked):
    """The fleet of shared autonomous vehicles that feeds stations (Eq. 10 and 11)."""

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

    def __post_init__(self) -> None:
        super().__post_init__()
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


@dataclass(frozen=True, kw_only=True)
class ServiceSettings(Checked):
    """What the agency may run and spend. With no `budget_dollars`, it is the baseline's cost."""

    budget_dollars: float | None = at_least(0, default=None)
    max_frequency: float = above(0, default=20.0)
    layover_share: float = at_least(0, default=0.0)


@dataclass(frozen=True, kw_only=True)
class Settings(Checked):
    """All settings of a model."""

    journeys: JourneySettings = field(default_factory=JourneySettings)
    feeders: FeederSettings = field(default_factory=FeederSettings)
    choice: ChoiceSettings = field(default_factory=ChoiceSettings)
    service: ServiceSettings = field(default_factory=ServiceSettings)
    policy: Policy = field(default_factory=Policy)

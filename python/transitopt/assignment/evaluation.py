"""What an evaluation finds."""

from dataclasses import dataclass, field

import numpy as np

from transitopt._util.types import Floats, Indices


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A plan's outcome. The first three fields are for a day; flows in the others are an hour.

    Fleets are in the order of a plan: one for each period, or by period and then by feeder area.
    """

    served: float
    cost: float
    vehicle_hours: float  # of transit, without the feeders

    riders: Floats  # [period], who choose transit, before rejections
    feeder_riders: Floats  # [period], those of them who take a feeder at either end
    waits: Floats  # [fleet], minutes for a feeder; zero with no fleet
    utilisation: Floats  # [fleet], Eq. 11; zero with no fleet

    boardings: Floats  # [period, pattern]
    loads: Floats  # [period, pattern], on the fullest hop
    feeder_legs: Floats  # [period, pattern], to and from the pattern
    transit_rejections: Floats  # [period, pattern], Eq. 12
    feeder_rejections: Floats  # [period, pattern], Eq. 13
    rejections: Floats  # [period, pattern], the greater of the two

    hop_loads: Floats  # [period, call], on board after each call of each direction
    stop_feeder_legs: Floats  # [period, stop], to and from the stop

    fleet_legs: Floats = field(kw_only=True, default_factory=lambda: np.empty(0))  # [fleet]

    def __setstate__(self, state: dict[str, object]) -> None:
        """Pickles of release 0.1 have no `fleet_legs`, and one fleet in each period."""
        self.__dict__.update(state)
        self.__dict__.setdefault("fleet_legs", self.feeder_legs.sum(axis=1))

    @property
    def value(self) -> float:
        """What searches maximise, and `fast_evaluate` gives."""
        return self.served


@dataclass(frozen=True, eq=False)
class BenefitEvaluation(Evaluation):
    """A plan's outcome where `service.objective` is "benefit"."""

    benefit: float  # in money a day, against having no transit

    @property
    def value(self) -> float:
        return self.benefit


@dataclass(frozen=True, eq=False)
class PlaceOutcome:
    """One period's flows an hour, for each pair of points. All plans have the same pairs."""

    pair: Indices  # of `Network.demand`
    minutes: Floats
    riders: Floats
    carless_riders: Floats


@dataclass(frozen=True, eq=False)
class PairOutcome:
    """One period's flows an hour, for each pair of `Network.demand`."""

    minutes: Floats  # weighted; infinite where there is no journey
    riders: Floats
    carless_riders: Floats  # those of the riders who have no car
    sav_riders: Floats  # by point-to-point SAV
    drivers: Floats
    by_place: PlaceOutcome


@dataclass(frozen=True, eq=False)
class PatternDemand:
    """The reference demand of the local problem (Eq. 24 and 25), an hour.

    The last axis of each array is the number of feeder legs in the journey: 0, 1 or 2.
    """

    evaluation: Evaluation
    riders: Floats  # [period, 3], each counted once
    feeder_hours: Floats  # [period, 3], each rider counted once
    pattern_riders: Floats  # [period, pattern, 3], counted at each boarding
    pattern_feeder_hours: Floats  # [period, pattern, 3], of the journeys that board the pattern
    pattern_feeder_legs: Floats  # [period, pattern, 3], that lead to or from the pattern

"""The epochs of the ascent: climb on while that gains, and else begin again near the best plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from transitopt._util.checked import SettingError
from transitopt._util.types import Floats
from transitopt.constraints.outcomes import outcome_sources
from transitopt.model.problem import Problem
from transitopt.search.ascent.climb import Climbed, Climber, climb
from transitopt.search.ascent.fleet_trials import with_fleets
from transitopt.search.ascent.route_picking import with_picked_routes
from transitopt.search.ascent.starts import shaken, with_new_patterns
from transitopt.search.method import (
    DivisibleTask,
    Executor,
    Recorder,
    SearchSetup,
    State,
    Task,
    TimeIsUp,
    in_turn,
)
from transitopt.search.relief import relieved

_STEPS, _STEPS_BEFORE_FLEETS = 12, 2
# With more pairs than this, the first epoch is short, so that a plan is soon shown and saved.
_LARGE_CITY_PAIRS, _FIRST_STEPS = 500_000, 3
_FIRST_RATE, _SHAKEN_RATE, _PROPOSED_RATE = 0.3, 0.15, 0.06
# Money is left over unless it wins this share of the riders that today's average dollar does.
_LEAST_YIELD = 0.02
_LEAST_GAIN = 1e-4
_FLEET_TRIAL_CHANCE = _SHAKING_CHANCE = 0.3


@dataclass(frozen=True, eq=False)
class _FleetTrials:
    around: Floats
    x: Floats
    dollar_price: float

    def run(self, problem: Problem, time_is_up: TimeIsUp) -> tuple[Floats, int]:
        return with_fleets(problem.around(self.around), self.x, self.dollar_price, time_is_up)


@dataclass(frozen=True, eq=False)
class _Relief:
    """Steps along many of the rules on outcomes seldom keep them all at once."""

    climbed: Climbed
    least_price: float

    def run(self, problem: Problem, time_is_up: TimeIsUp) -> Climbed:
        climbed = self.climbed
        try:
            x, day, evaluations = relieved(problem, climbed.climber.x, time_is_up)
        except SettingError:
            return climbed
        if (worth := day.value - self.least_price * day.cost) > climbed.worth:
            climbed = replace(climbed, best=x, served=day.value, worth=worth)
        climber = climbed.climber._replace(x=x)
        return replace(climbed, climber=climber, evaluations=climbed.evaluations + evaluations)


@dataclass(frozen=True, eq=False)
class ClimbTask(DivisibleTask[Climbed]):
    climber: Climber
    least_price: float
    tries_fleets: bool
    steps: int = _STEPS

    keeps_threads_busy = True

    def lead(self, problem: Problem, time_is_up: TimeIsUp, execute: Executor) -> Climbed:
        climbed = self._climbed(problem.around(self.climber.x), execute)
        if not outcome_sources(problem.limits):
            return climbed
        return next(execute([_Relief(climbed, self.least_price)])) or climbed

    def _climbed(self, problem: Problem, execute: Executor) -> Climbed:
        if not self.tries_fleets:
            return climb(problem, self.climber, self.steps, self.least_price, execute)
        first = climb(problem, self.climber, _STEPS_BEFORE_FLEETS, self.least_price, execute)
        [tried] = execute([_FleetTrials(self.climber.x, first.climber.x, first.dollar_price)])
        if tried is None:
            return first
        x, periods = tried
        rest = climb(problem, first.climber._replace(x=x), self.steps, self.least_price, execute)
        count = first.evaluations + periods // len(problem.network.periods) + rest.evaluations
        better = max(rest, first, key=lambda climbed: climbed.worth)
        return replace(better, climber=rest.climber, evaluations=count)


@dataclass(frozen=True, eq=False)
class PickingTask:
    """A climb that first picks the routes that may change."""

    near: Floats
    least_price: float
    random: np.random.Generator | None

    def run(self, problem: Problem, time_is_up: TimeIsUp) -> Climbed:
        changes, random = problem.limits.route_changes, self.random
        assert changes is not None
        x = with_picked_routes(problem, changes, self.near, self.least_price, random)
        if random is not None and random.random() < _SHAKING_CHANCE:
            x = shaken(problem.around(x), x, random)
        task = ClimbTask(Climber.at(problem, x, _FIRST_RATE), self.least_price, tries_fleets=True)
        climbed = task.lead(problem, time_is_up, in_turn(problem, time_is_up))
        return replace(climbed, evaluations=climbed.evaluations + 1)


class Ascent:
    """Each particle is a climber of its own. All begin again from the best plan of any."""

    solver = None
    default_epochs = None

    def __init__(self, setup: SearchSetup) -> None:
        self._setup, self._problem = setup, setup.problem
        limits = setup.problem.limits
        dollars = limits.cost(setup.start) or limits.budget or 1.0
        self._least_price = _LEAST_YIELD * max(abs(setup.start_served), 1e-9) / dollars
        self._best, self._served = setup.start, setup.start_served
        self._dry_epochs = 0
        # By particle: where it is, unless it is to begin again, and the best that it has reached.
        self._climbers: list[Climber | None] = [None] * (setup.particles or 1)
        self._reached = np.full(len(self._climbers), -np.inf)
        self._is_first = True

    @property
    def converged(self) -> bool:
        # A small city's epochs are quick, and each of its choices is a large one.
        patience = min(max(600 // len(self._best), 4), 15)
        return self._dry_epochs >= patience * (20 if self._setup.has_limit else 1)

    def propose(self, x: Floats) -> None:
        """A good plan from elsewhere, from which the first particle climbs next."""
        self._climbers[0], self._reached[0] = Climber.at(self._problem, x, _PROPOSED_RATE), -np.inf
        self._is_first = False

    def ask(self, epoch: int) -> list[Task[Climbed]]:
        return [
            ClimbTask(climber, self._least_price, tries_fleets=False)
            if climber
            else self._beginning(particle, self._setup.random(epoch, particle))
            for particle, climber in enumerate(self._climbers)
        ]

    def _beginning(self, particle: int, random: np.random.Generator) -> Task[Climbed]:
        problem = self._problem
        if problem.limits.route_changes is not None:
            is_plain = self._is_first and particle == 0
            return PickingTask(self._best, self._least_price, None if is_plain else random)
        x = with_new_patterns(problem, self._best) if self._is_first else self._best
        if particle > 0 or not self._is_first:
            x = shaken(problem, x, random)
        climber = Climber.at(problem, x, _FIRST_RATE if self._is_first else _SHAKEN_RATE)
        tries_fleets = self._is_first or random.random() < _FLEET_TRIAL_CHANCE
        is_large = sum(len(each.trips) for each in problem.network.demand) > _LARGE_CITY_PAIRS
        steps = _FIRST_STEPS if self._is_first and is_large else _STEPS
        return ClimbTask(climber, self._least_price, tries_fleets, steps)

    def tell(self, outcomes: Iterator[Climbed | None], recorder: Recorder) -> None:
        before, self._is_first = self._worth, False
        least_gain = _LEAST_GAIN * abs(before)
        for particle, climbed in enumerate(outcomes):
            if climbed is None:
                continue
            if climbed.worth > self._worth:
                self._best, self._served = climbed.best, climbed.served
            recorder.report(particle, self._best, self._served, climbed.evaluations)
            if climbed.worth == -np.inf:
                self._climbers[particle], self._reached[particle] = None, -np.inf
                continue
            # It goes on if a like gain would make a new best plan.
            gain = climbed.worth - max(self._reached[particle], climbed.worth - 20 * least_gain)
            goes_on = climbed.worth + gain > self._worth + least_gain
            self._climbers[particle] = climbed.climber if goes_on else None
            self._reached[particle] = climbed.worth if goes_on else -np.inf
        self._dry_epochs = 0 if self._worth > before + least_gain else self._dry_epochs + 1

    @property
    def _worth(self) -> float:
        return self._served - self._least_price * self._problem.limits.cost(self._best)

    def state(self) -> State:
        idle = np.zeros((len(Climber._fields), len(self._best)))
        return {
            "best": self._best,
            "served": np.array(self._served),
            "dry_epochs": np.array(self._dry_epochs),
            "is_first": np.array(self._is_first),
            "reached": self._reached.copy(),
            "climbers": np.array([climber or idle for climber in self._climbers]),
        }

    def restore(self, state: State) -> None:
        self._best, self._served = state["best"], float(state["served"])
        self._dry_epochs, self._is_first = int(state["dry_epochs"]), bool(state["is_first"])
        self._reached = state["reached"]
        self._climbers = [Climber(*rows) if rows[1].any() else None for rows in state["climbers"]]

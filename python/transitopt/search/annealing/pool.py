"""A sample of one period's pairs, and the journeys that they take under plans near one plan."""

import math
import weakref
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from transitopt import _core
from transitopt._util.types import Floats, Indices
from transitopt.assignment.graph import pattern_waits
from transitopt.assignment.market import Market
from transitopt.assignment.period import Assignment, PeriodFlows, PeriodModel

# Pairs are drawn by their riders now, and in this part by the riders that a plan might win.
_POTENTIAL_SHARE = 0.25

# By period, with the highest frequencies that they were found for. Every task needs the same.
_POTENTIALS: "weakref.WeakKeyDictionary[PeriodModel, tuple[Floats, Floats]]" = (
    weakref.WeakKeyDictionary()
)


def potential_riders(
    work: Assignment, period: PeriodModel, highest: Floats, threads: int
) -> Floats:
    """By pair, if every pattern ran often and feeders came soon."""
    known = _POTENTIALS.get(period)
    if known is not None and np.array_equal(known[0], highest):
        return known[1]
    feeders = period.settings.feeders
    work.route(period, highest / 2, feeders.max_fleet > 0, threads)
    work.choose(feeders.min_wait_minutes if feeders.max_fleet > 0 else None)
    riders = np.array(work.riders)
    _POTENTIALS[period] = highest, riders
    return riders


@dataclass(frozen=True, eq=False)
class Sample:
    columns: Indices  # of the period's market
    market: Market  # whose pairs stand for all
    weights: Floats  # by which a thinner sample is drawn from this one

    @classmethod
    def drawn(
        cls,
        work: Assignment,
        random: np.random.Generator,
        size: int = 0,
        potential: Floats | None = None,
    ) -> Self:
        """About `size` pairs given the `potential_riders`, and else all. `work` must be settled."""
        whole, weights = work.period.market, work.riders
        if potential is None:
            columns, market = np.arange(len(weights)), whole
        else:
            scale = _POTENTIAL_SHARE * (weights.sum() or 1) / (potential.sum() or 1)
            weights = weights + scale * potential
            columns, market = whole.sample(weights, size, random.random())
        own_trips = np.maximum(whole.table[:2, columns].sum(axis=0), 1e-300)
        stands_for = market.table[:2].sum(axis=0) / own_trips
        return cls(columns.astype(np.int32), market, weights[columns] * stands_for)


class Pool:
    """It only reads the `known` journeys, so others may share them. New ones go to `found`."""

    def __init__(
        self,
        work: Assignment,
        period: PeriodModel,
        threads: int,
        random: np.random.Generator,
        sample: Sample,
        known: tuple[_core.JourneyPool, ...] = (),
    ) -> None:
        self._work, self._period, self._threads, self._random = work, period, threads, random
        self._feeders = period.settings.feeders
        self.sample, self._known = sample, known
        self._own_columns = np.arange(len(sample.columns), dtype=np.int32)
        patterns = period.network.patterns
        first_call = patterns.first_call[patterns.first_sequence]
        self.found = _core.JourneyPool(first_call, len(sample.columns))

    @cached_property
    def _sampled(self) -> PeriodModel:
        is_whole = self.sample.market is self._period.market
        return self._period if is_whole else self._period.for_market(self.sample.market)

    def add_plan(self, frequency: Floats, wait: float | None) -> None:
        """Search the sample under a plan. Keep what wins at feeder waits around `wait`."""
        self._work.route(self._sampled, frequency, self._feeders.max_fleet > 0, self._threads)
        self._keep_around(self._own_columns, wait, any_fleet=len(frequency) < 50)

    def add_start(self, wait: float | None) -> None:
        """As `add_plan` for any fleet, of the whole period's search, which must have feeders."""
        self._keep_around(self.sample.columns, wait, any_fleet=True)

    def _keep_around(self, columns: Indices, wait: float | None, any_fleet: bool) -> None:
        least = self._feeders.min_wait_minutes
        centre = least if wait is None else wait
        waits = {max(centre * 0.7, least), centre * 1.2 + 2} | (
            {least, math.inf} if any_fleet else set()
        )
        for trial in sorted(waits) if self._feeders.max_fleet > 0 else [math.inf]:
            self._work.choose(trial if trial < math.inf else None)
            self._keep(columns)

    def add_crossing(self, frequency: Floats, donor: Floats, wait: float | None) -> None:
        """Add a plan that takes each frequency from the `donor` or the other by lot."""
        self.add_plan(np.where(self._random.random(len(donor)) < 0.5, frequency, donor), wait)

    def add_evaluated(self) -> None:
        """Add the journeys of the plan of the whole period that was settled last."""
        self._keep(self.sample.columns)

    def _keep(self, columns: Indices) -> None:
        work = self._work
        waits = pattern_waits(work.period.settings.journeys, work.frequency)
        self.found.add(
            work.scratch.routes, columns, work.kinds, work.minutes, work.feeder_minutes, waits
        )

    def plan(
        self,
        terms: _core.PlanTerms,
        frequency: Floats,
        fleet: float,
        flows: PeriodFlows,
        size: float = math.inf,
    ) -> _core.PooledPlan:
        """A pooled plan of about `size` pairs at most, which starts from an evaluated one."""
        market, weights = self.sample.market, self.sample.weights
        table = market.table
        if size < len(weights):
            columns, thinned = market.sample(weights, int(size), self._random.random())
            table = np.zeros_like(table)
            table[:, columns] = thinned.table
        has_trips = (table[0] + table[1] > 0).astype(np.uint8)
        journeys = _core.JourneyPool.joined([*self._known, self.found], has_trips)
        plan = _core.PooledPlan(journeys, table, terms)
        # A fleet with time to spare does no more than the least that gives the shortest wait.
        utilisation = max(flows.utilisation, terms.corner_utilisations[0])
        plan.set(frequency, utilisation if fleet > 0 else 0)
        plan.match(flows.hop_loads, flows.feeder_legs, flows.feeder_minutes)
        return plan

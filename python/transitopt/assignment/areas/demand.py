"""The demand for each area's feeders as a function of all areas' waits."""

import math
from dataclasses import dataclass

import numpy as np

from transitopt._util.threads import map_chunks
from transitopt._util.types import Floats
from transitopt.assignment.areas import kernels
from transitopt.assignment.areas.kernels import Tables
from transitopt.assignment.feeder_demand import REACH_UTILITY
from transitopt.assignment.period import LARGE_MARKET, Assignment

_ORDERS = np.arange(kernels.ORDERS)
_FACTORIALS = np.array([math.factorial(order) for order in _ORDERS])
_FEW_COLUMNS = 2000
_NO_MINUTES = 1e-9
_NARROWING = 4  # An expansion is worth making if its reach is this many times less.
MOST_CHUNKS = 16  # since each has sums for every two areas


@dataclass(frozen=True, eq=False)
class _Expansion:
    """Of those pairs that a `wider` one left switching, or else of all."""

    leg_minutes: Floats
    reach: float
    series: Floats
    switching: Tables
    wider: "_Expansion | None"

    def change(self, leg_minutes: Floats) -> Floats:
        """By area, and zero with no fleet."""
        change, running = np.zeros(len(leg_minutes)), np.isfinite(leg_minutes)
        return np.subtract(leg_minutes, self.leg_minutes, out=change, where=running)

    def covers(self, leg_minutes: Floats, reach: float) -> bool:
        return bool(np.abs(self.change(leg_minutes)).max() + reach <= self.reach)

    def steady_minutes(self, leg_minutes: Floats, steepness: float, area: int) -> float:
        change = self.change(leg_minutes)
        utility = -steepness * (change[area] + change)
        own = float((self.series[area] * utility[:, None] ** _ORDERS).sum())
        return own + (self.wider.steady_minutes(leg_minutes, steepness, area) if self.wider else 0)


class AreaDemand:
    """Riders' minutes in one area's feeders. The areas with no fleet must stay the same.

    As in `FeederDemand`, a large market is gone through once, for a series and a list of the pairs
    that may switch. As the waits settle, that list is narrowed in the same way.
    """

    def __init__(self, work: Assignment, tables: Tables) -> None:
        self._tables, self._steepness, self._threads = tables, work.period.steepness, work.threads
        self._factors = np.ones(work.period.network.area_count)
        self._expansions: list[_Expansion] = []

    def __call__(self, leg_minutes: Floats, area: int) -> float:
        steady, switching = 0.0, self._tables
        if switching.ways.shape[1] > LARGE_MARKET:
            found = self._covering(leg_minutes, 0)
            found = found or self._expand(leg_minutes, REACH_UTILITY / self._steepness, None)
            steady = found.steady_minutes(leg_minutes, self._steepness, area)
            switching = found.switching
        minutes = kernels.minutes_in_feeders(
            switching, self._steepness, leg_minutes, area, 0, switching.ways.shape[1]
        )
        return (steady + float(minutes[area])) * float(self._factors[area])

    def of_all_areas(self, leg_minutes: Floats) -> Floats:
        """From a pass over all pairs."""
        chunks = map_chunks(
            lambda begin, end: kernels.minutes_in_feeders(
                self._tables, self._steepness, leg_minutes, -1, begin, end
            ),
            self._tables.ways.shape[1],
            self._threads,
        )
        return np.asarray(np.sum(chunks, axis=0)[:-1])

    def match(self, whole: "AreaDemand", leg_minutes: Floats) -> None:
        """Scale a sample's demand in each area to that of the whole market at these waits."""
        own = self.of_all_areas(leg_minutes)
        np.divide(whole.of_all_areas(leg_minutes), own, out=self._factors, where=own > _NO_MINUTES)

    def narrow(self, leg_minutes: Floats, reach: float) -> None:
        """Make ready for many calls within `reach` of these waits."""
        wider = self._covering(leg_minutes, reach)
        is_long = wider is not None and wider.switching.ways.shape[1] > _FEW_COLUMNS
        if wider and is_long and _NARROWING * reach < wider.reach:
            self._expand(leg_minutes, reach, wider)

    def _covering(self, leg_minutes: Floats, reach: float) -> _Expansion | None:
        return next((e for e in reversed(self._expansions) if e.covers(leg_minutes, reach)), None)

    def _expand(self, leg_minutes: Floats, reach: float, wider: _Expansion | None) -> _Expansion:
        tables = wider.switching if wider else self._tables
        chunks = map_chunks(
            lambda begin, end: kernels.expand(
                tables, self._steepness, leg_minutes, reach, begin, end
            ),
            tables.ways.shape[1],
            self._threads,
            MOST_CHUNKS,
        )
        series = np.sum([sums for sums, _ in chunks], axis=0) / _FACTORIALS
        switching = tables.take(np.concatenate([columns for _, columns in chunks]))
        self._expansions.append(_Expansion(leg_minutes.copy(), reach, series, switching, wider))
        return self._expansions[-1]

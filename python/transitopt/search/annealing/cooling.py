"""One run of the annealer, from bold moves at soft limits to fine ones at hard limits."""

from collections.abc import Sequence

import numpy as np

from transitopt import _core
from transitopt._util.types import Floats
from transitopt.search.method import TimeIsUp

# Using a limit's whole size again would raise its price by this many times.
_STIFFNESS = 3.0
_SOFTNESS_DEPARTURES = 1.0
_REFINING_SOFTNESS_DEPARTURES = 0.3
# How much harder the limits are in each of the last sweeps, and how far those reach.
_FINISH = ((1, 0.05), (4, 0.02), (20, 0.007), (100, 0.002))
_HARDENINGS = 12
_SLACK = 1e-5
_EXCHANGES = 150


class Cooling:
    """Holds the prices of a period's limits, in riders a dollar or a vehicle, from run to run."""

    def __init__(
        self,
        terms: _core.PlanTerms,
        riders: float,
        prices: Floats,
        random: np.random.Generator,
        time_is_up: TimeIsUp,
    ) -> None:
        self._limits = np.array(terms.limits)
        self._sizes = np.maximum(self._limits, 1e-6)
        self._least_prices = 0.1 * max(riders, 1e-9) / self._sizes
        self._patterns = len(terms.capacity)
        # A kick's stakes are a pattern's riders, and a city of many patterns affords few mistakes.
        self._temperature = riders / self._patterns**2
        self._random, self._time_is_up = random, time_is_up
        self.prices = np.zeros(len(self._limits))
        self.prices[: len(prices)] = prices  # those of the other limits may be left out

    def run(self, plan: _core.PooledPlan, stages: int, heat: float, is_final: bool) -> None:
        for left in np.linspace(1, 0, stages, endpoint=False):
            plan.set_softness(_SOFTNESS_DEPARTURES * min(heat, 1) * left)
            self.prices = self._sweep(plan, self.prices, 1, 0.05 + 0.3 * left)
            self._kick(plan, self._temperature * heat * left * left)
        plan.set_softness(0)
        self._finish(plan, _FINISH if is_final else _FINISH[:2])

    def refine(self, plan: _core.PooledPlan, donor: Floats) -> None:
        """Make only moves that gain, among them grafts from the `donor`'s frequencies."""
        plan.set_softness(_REFINING_SOFTNESS_DEPARTURES)
        self.prices = self._sweep(plan, self.prices, 1, 0.15)
        if not self._time_is_up():
            plan.graft(self._seed(), donor)
        self._kick(plan, 0)
        self.prices = self._sweep(plan, self.prices, 1, 0.1)
        plan.set_softness(0)
        self._finish(plan, _FINISH[1:])

    def enforce(self, plan: _core.PooledPlan) -> None:
        """Harden the limits until they hold, for a plan that cannot be scaled into them."""
        for step in range(_HARDENINGS):
            # With no price left on money, what is unspent gets used.
            plan.set_prices(self.prices * (step < 2), self._stiffness(30 * 4.0**step))
            plan.sweep(self._seed(), 0.1)
            if step >= 2 and (np.array(plan.usage()) <= self._limits * (1 + _SLACK)).all():
                break
        if not self._time_is_up():
            plan.set_prices(self.prices * 0, self._stiffness(30 * 4.0**_HARDENINGS))
            plan.exchange(self._seed(), _EXCHANGES)

    def _kick(self, plan: _core.PooledPlan, temperature: float) -> None:
        for _ in range(4):
            if not self._time_is_up():
                plan.kick(self._seed(), max(self._patterns // 4, 2), temperature)

    def _finish(self, plan: _core.PooledPlan, steps: Sequence[tuple[float, float]]) -> None:
        prices = self.prices
        for hardness, reach in steps:
            prices = self._sweep(plan, prices, hardness, reach)

    def _sweep(
        self, plan: _core.PooledPlan, prices: Floats, hardness: float, reach: float
    ) -> Floats:
        """Sweep at these prices, and return those that would have kept the limits."""
        if self._time_is_up():
            return prices
        stiffness = self._stiffness(hardness)
        plan.set_prices(prices, stiffness)
        plan.sweep(self._seed(), reach)
        excess = np.array(plan.usage()) - self._limits
        return np.asarray(np.maximum(prices + stiffness * excess, 0))

    def _stiffness(self, hardness: float) -> Floats:
        prices = np.maximum(self.prices, self._least_prices)
        return np.asarray(hardness * _STIFFNESS * prices / self._sizes)

    def _seed(self) -> int:
        return int(self._random.integers(1 << 63))

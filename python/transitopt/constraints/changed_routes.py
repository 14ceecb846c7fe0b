"""The rule that only a few routes may differ from today's service."""

from collections.abc import Callable

import numpy as np

from transitopt._util.checked import SettingError
from transitopt._util.types import Flags, Floats, Offsets
from transitopt.constraints.requirements import Requirements
from transitopt.constraints.rules import TOLERANCE

CHANGES_SOURCE = "policy.max_changed_routes"
_SAME = 1e-6  # A spreadsheet rounds the numbers that it saves, which is no change.


class RouteChanges:
    """A route is all the patterns of one route id, in all periods. A fleet is no route."""

    def __init__(self, limits: Requirements, most: int) -> None:
        self._limits, self.most = limits, most
        ids, self._of_pattern = np.unique(limits.network.patterns.route_ids, return_inverse=True)
        self.ids: list[str] = ids.tolist()
        today = limits.baseline
        self._barred = (today < limits.floor(limits.network.split(today)[0] > 0)) | (
            today > limits.upper
        )
        self.forced = self.sums(self._barred) > 0  # since a rule forbids today's service

    def sums(self, by_entry: Floats | Flags) -> Floats:
        by_pattern = self._limits.network.split(np.asarray(by_entry, float))[0].sum(axis=0)
        return np.asarray(np.bincount(self._of_pattern, by_pattern, len(self.ids)), float)

    def entries(self, routes: Flags, fleets: bool = True) -> Flags:
        """Those of a plan that belong to `routes`."""
        by_pattern = np.tile(routes[self._of_pattern], (len(self._limits.network.periods), 1))
        return self._limits.join(by_pattern, float(fleets)) > 0

    def changed(self, x: Floats) -> Flags:
        return self.sums(~np.isclose(x, self._limits.baseline, rtol=_SAME, atol=0)) > 0

    def by_money_moved(self, x: Floats) -> Offsets:
        """The routes that `x` changes, the largest change first."""
        moved = self.sums(np.abs(x - self._limits.baseline) * self._limits.unit_cost)
        order = np.argsort(-moved, kind="stable")
        return order[self.changed(x)[order]]

    def first(self, *orders: Offsets) -> Flags:
        """The routes that must change, and then those of `orders` while there is room."""
        routes = self.forced.copy()
        for route in np.concatenate(orders):
            routes[route] |= routes.sum() < self.most
        return routes

    def needed(self, least_plan: Floats, require: Callable[[Flags], object]) -> Offsets:
        """Routes whose change lets all rules hold, as `require` confirms. Else `InputError`."""
        limits, routes, order = self._limits, self.forced.copy(), []
        if routes.sum() > self.most:
            raise SettingError("policy", f"these rules cannot all hold: {self._too_many_forced()}")

        def shortfall(routes: Flags) -> float:
            plan = np.where(self.entries(routes), least_plan, limits.baseline)
            excess = np.append(limits.capped_vehicles(plan), limits.cost(plan))
            allowed = np.append(limits.most_vehicles, limits.budget)
            shares = (excess - allowed) / np.maximum(allowed, 1)
            if (coverage := limits.coverage) is not None:
                covered = coverage.covered(limits.network.split(plan)[0] > 0)
                missing = (coverage.least_households - covered) / coverage.households.sum()
                shares = np.append(shares, missing)
            return float(np.maximum(shares, 0).sum())

        each = np.arange(len(routes))

        def add_routes(most: int) -> None:
            while routes.sum() < min(most, len(routes)) and shortfall(routes) > 0:
                best = min(each[~routes], key=lambda route: shortfall(routes | (each == route)))
                order.append(best)
                routes[best] = True

        add_routes(self.most)
        try:
            require(routes)
        except SettingError as error:
            add_routes(len(routes))  # With all of them it is `least_plan`, which keeps the rules.
            advice = f"{CHANGES_SOURCE} = {routes.sum()} would do"
            raise SettingError(error.key, f"{error.cause}. {advice}") from None
        return np.array(order, dtype=np.int64)

    def broken(self, x: Floats) -> list[str]:
        count = self.changed(x).sum()
        excess = f"{count} routes differ from today, but {CHANGES_SOURCE} allows {self.most}"
        return [excess] if count > self.most else []

    def _too_many_forced(self) -> str:
        rules, split = self._limits.rules, self._limits.network.split
        today = split(self._limits.baseline)[0]
        source = np.select(
            [today > rules.highest.frequency, today < rules.lowest.frequency * (1 - TOLERANCE)],
            [rules.highest.source, rules.lowest.source],
            rules.lowest_running.source,
        )
        sources = " and ".join(
            sorted(set(source[split(self._barred.astype(np.float64))[0] > 0]) - {""})
        )
        return (
            f"{self.forced.sum()} of the routes must change by {sources}, but {CHANGES_SOURCE} "
            f"allows {self.most}"
        )

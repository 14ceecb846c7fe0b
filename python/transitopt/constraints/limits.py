"""The plans that a network allows, and what is wrong with one that it does not."""

import contextlib
from collections.abc import Iterator

import numpy as np

from transitopt._util.checked import SettingError
from transitopt._util.types import Flags, Floats
from transitopt.constraints.changed_routes import CHANGES_SOURCE, RouteChanges
from transitopt.constraints.least_service import least_service
from transitopt.constraints.requirements import Requirements
from transitopt.constraints.rules import TOLERANCE, Rules
from transitopt.network.layout import fleet_place
from transitopt.network.parts import Network


class Limits(Requirements):
    """Requirements that can all be met, as the cheap `least_plan` shows. Else `InputError`."""

    def __init__(
        self, network: Network, rules: Rules | None = None, *, counts_changes: bool = True
    ) -> None:
        super().__init__(network, rules)
        self.least_plan = least_service(self)
        self.route_changes: RouteChanges | None = None
        if counts_changes and (most := network.settings.policy.max_changed_routes) is not None:
            self.route_changes = changes = RouteChanges(self, most)
            self._needed_routes = changes.needed(
                self.least_plan, lambda routes: self._changing(changes.entries(routes))
            )
            self.least_plan = self.around(self.baseline).least_plan
        self.least_plan.flags.writeable = False

    def around(self, x: Floats) -> "Limits":
        """Limits whose bounds alone keep `max_changed_routes`: the largest changes of `x` are free.

        They give way, one by one, to routes without whose change the other rules cannot hold.
        """
        if (changes := self.route_changes) is None:
            return self
        wished, needed = changes.by_money_moved(x), self._needed_routes
        for count in range(len(needed) + 1):
            with contextlib.suppress(SettingError):
                return self._changing(changes.entries(changes.first(needed[:count], wished)))
        return self._changing(changes.entries(changes.first(needed)))

    def _changing(self, free: Flags) -> "Limits":
        lowest, highest = (
            self.network.split(np.where(free, bound, self.baseline))[0] for bound in (0, np.inf)
        )
        rules = self.rules.narrowed(CHANGES_SOURCE, lowest, highest)
        return Limits(self.network, rules, counts_changes=False)

    @property
    def has_whole_fleets(self) -> bool:
        """Whether a search's plan must count its feeders one by one."""
        settings = self.network.settings
        return settings.preset == "planning" or settings.feeders.approach_factor > 0

    def violations(self, x: Floats, whole_vehicles: bool = False) -> list[str]:
        """A sentence for each way in which `x` breaks the budget, a bound or a rule."""
        frequency, fleet = self.network.split(x)
        return [
            *self._broken_budget(self.cost(x, whole_vehicles)),
            *self._broken_frequencies(frequency),
            *self._broken_fleets(fleet, whole_vehicles),
            *self.broken_caps(x, whole_vehicles),
            *self.broken_coverage(frequency > 0),
            *(self.route_changes.broken(x) if self.route_changes else ()),
        ]

    def _broken_budget(self, cost: float) -> Iterator[str]:
        if cost > self.budget * (1 + TOLERANCE):
            dollars, excess, budget = (
                self.network.money(amount, 2) for amount in (cost, cost - self.budget, self.budget)
            )
            yield f"the plan costs {dollars} a day, {excess} over the budget of {budget}"

    def _broken_frequencies(self, frequency: Floats) -> Iterator[str]:
        rules = self.rules
        too_high = frequency > rules.highest.frequency * (1 + TOLERANCE)
        too_low = frequency < rules.lowest.frequency * (1 - TOLERANCE)
        too_rare = (frequency > 0) & (frequency < rules.lowest_running.frequency * (1 - TOLERANCE))
        for broken, bound, wording in (
            (too_high, rules.highest, "allows at most"),
            (too_low, rules.lowest, "needs at least"),
            (too_rare & ~too_low, rules.lowest_running, "needs none or at least"),
        ):
            for period, pattern in np.argwhere(broken):
                yield (
                    f"{rules.place(period, pattern)} has {frequency[period, pattern]:g} "
                    f"departures an hour, but {bound.source[period, pattern]} {wording} "
                    f"{bound.frequency[period, pattern]:g}"
                )

    def _broken_fleets(self, fleet: Floats, whole_vehicles: bool) -> Iterator[str]:
        most = self.network.settings.feeders.max_fleet
        for index, size in enumerate(fleet):
            described = f"the fleet {fleet_place(self.network, index)} is {size:,g}"
            if size > most * (1 + TOLERANCE):
                yield f"{described}, but feeders.max_fleet allows at most {most:,g}"
            if whole_vehicles and size != round(size):
                yield f"{described}, which is not a whole number"

"""The bounds, budget, vehicle caps and coverage that a network's settings ask of a plan."""

from collections.abc import Iterator

import numpy as np

from transitopt._util.types import Flags, Floats
from transitopt.constraints.costs import unit_cost, unit_vehicles, vehicle_cost
from transitopt.constraints.coverage import coverage_source, required_coverage
from transitopt.constraints.rules import COVERAGE_SOURCE, TOLERANCE, Rules
from transitopt.network.parts import Network


class Requirements:
    """What is asked of a plan, whether or not any plan can give it all.

    The arrays `lower`, `upper`, `baseline`, `unit_cost` and `min_running` are laid out as a
    decision vector, and are read-only.
    """

    def __init__(self, network: Network, rules: Rules | None = None) -> None:
        self.network, self.join = network, network.join
        self.rules = rules or Rules(network)
        self.cycle_hours = network.cycle_hours
        self._vehicle_cost = vehicle_cost(network)
        self._unit_vehicles = unit_vehicles(network)
        self.unit_cost = unit_cost(network)
        self.baseline = self.join(network.patterns.baseline_frequency, 0)
        self.lower = self.join(self.rules.lowest.frequency, 0)
        self.upper = self.join(self.rules.highest.frequency, network.settings.feeders.max_fleet)
        self.min_running = self.join(self.rules.lowest_running.frequency, 0)
        self.budget = network.settings.service.budget(self.cost(self.baseline))
        self.vehicle_caps = tuple(self.rules.caps)
        self.cap_vehicles = self._cap_vehicles()  # [cap, entry], for one unit of the entry
        self.most_vehicles = np.array([cap.most_vehicles for cap in self.vehicle_caps])
        self.coverage = required_coverage(network)
        for array in (self.lower, self.upper, self.baseline, self.unit_cost, self.min_running):
            array.flags.writeable = False

    @property
    def service_sources(self) -> list[str]:
        """The settings that make patterns run, and that say how often at the least."""
        rules = self.rules
        required, allowed = rules.lowest.frequency > 0, rules.highest.frequency > 0
        sources = {*rules.lowest.source[required], *rules.required_by[required]}
        if self.coverage is None:
            return sorted(sources)
        sources |= {*rules.lowest_running.source[allowed]}
        return [coverage_source(self.network), *sorted(sources - {COVERAGE_SOURCE, ""})]

    def vehicles(self, x: Floats, whole_vehicles: bool = False) -> Floats:
        """The vehicles in service for each entry of `x`."""
        vehicles = x * self._unit_vehicles
        return np.ceil(vehicles * (1 - TOLERANCE)) if whole_vehicles else vehicles

    def dollars(self, x: Floats, whole_vehicles: bool = False) -> Floats:
        """Dollars a day for each entry of `x`."""
        if whole_vehicles and self.network.settings.policy.pay_for_whole_vehicles:
            return self._dollars_with_standing_time(x)
        return x * self.unit_cost

    def cost(self, x: Floats, whole_vehicles: bool = False) -> float:
        """Dollars a day. NumPy's sum, unlike a BLAS product, gives the same bits everywhere."""
        return float(self.dollars(x, whole_vehicles).sum())

    def cost_with_standing_time(self, x: Floats) -> float:
        """Dollars a day if each whole vehicle is paid for throughout its period."""
        return float(self._dollars_with_standing_time(x).sum())

    def spending(self, x: Floats, whole_vehicles: bool = False) -> Floats:
        """Dollars a day in each period."""
        shape = self.cycle_hours.shape
        period = self.join(np.indices(shape)[0], np.arange(shape[0], dtype=np.float64))
        return np.array([self.cost(x * (period == k), whole_vehicles) for k in range(shape[0])])

    def capped_vehicles(self, x: Floats) -> Floats:
        """The vehicles that count against each cap."""
        return np.asarray((self.cap_vehicles * x).sum(axis=1))

    def affords(self, x: Floats) -> bool:
        """Whether the budget and the vehicle caps suffice for `x`."""
        within_caps = self.capped_vehicles(x) <= self.most_vehicles * (1 + TOLERANCE / 2)
        return self.cost(x) <= self.budget and bool(within_caps.all())

    def floor(self, running: Flags) -> Floats:
        """The least plan in which the patterns `running`, by period, still run."""
        return np.maximum(self.lower, self.min_running * self.join(running, 0))

    def cover(self, running: Flags) -> Flags:
        """Add patterns to those `running` until the coverage rule holds."""
        if self.coverage is None:
            return running
        dollars, _ = self.network.split(self.min_running * self.unit_cost)
        return self.coverage.extend(running, self.rules.highest.frequency > 0, dollars)

    def broken_caps(self, x: Floats, whole_vehicles: bool = False) -> Iterator[str]:
        vehicles, _ = self.network.split(self.vehicles(x, whole_vehicles))
        for (period, mask, most), source in zip(
            self.vehicle_caps, self.rules.cap_sources, strict=True
        ):
            if (needed := vehicles[period, mask].sum()) > most * (1 + TOLERANCE):
                yield (
                    f"{needed:,g} vehicles are needed in {self.network.periods[period].name!r}, "
                    f"but {source} allows {most:,g}"
                )

    def broken_coverage(self, running: Flags) -> Iterator[str]:
        if self.coverage is None:
            return
        households, _, least = self.coverage
        covered = self.coverage.covered(running)
        for period in np.flatnonzero(covered < least):
            yield (
                f"{covered[period] / households.sum():.2%} of households have service within a "
                f"walk in {self.network.periods[period].name!r}, but "
                f"{least[period] / households.sum():.2%} must by {coverage_source(self.network)}"
            )

    def _dollars_with_standing_time(self, x: Floats) -> Floats:
        return self.vehicles(x, whole_vehicles=True) * self._vehicle_cost

    def _cap_vehicles(self) -> Floats:
        weights = np.zeros((len(self.vehicle_caps), len(self.baseline)))
        for row, (period, mask, _) in zip(weights, self.vehicle_caps, strict=True):
            self.network.split(row)[0][period] = mask * self.cycle_hours[period]
        return weights

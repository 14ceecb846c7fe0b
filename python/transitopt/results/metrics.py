"""The figures that sum up a plan, after the paper's Table 4, for the terminal and the report."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from transitopt._util.types import Floats
from transitopt.assignment.evaluation import Evaluation
from transitopt.constraints.costs import unit_cost
from transitopt.network.parts import Network
from transitopt.results.fleets import period_fleets

NOT_APPLICABLE = "-"


@dataclass(frozen=True)
class Metric:
    """One row of a table. The value is NaN where it does not apply."""

    label: str
    value: float
    layout: str = "{:,.0f}"
    is_part: bool = False  # of the row above
    is_detail: bool = False  # too fine for the terminal

    @property
    def text(self) -> str:
        return written(self.layout, self.value)

    def change_from(self, before: "Metric") -> str:
        change = share(self.value - before.value, before.value)
        if not math.isfinite(change):
            return NOT_APPLICABLE
        return "0.0%" if abs(change) < 0.0005 else f"{change:+,.1%}"


@dataclass(frozen=True)
class Section:
    title: str
    metrics: list[Metric]


def written(layout: str, value: float) -> str:
    return layout.format(value) if math.isfinite(value) else NOT_APPLICABLE


def share(part: float, whole: float) -> float:
    return part / whole if whole > 0 else math.nan


def money_sign(network: Network) -> str:
    """What goes before an amount, fit for a `Metric.layout`."""
    return network.money(0).removesuffix("0").replace("{", "{{").replace("}", "}}")


def money_change(network: Network, amount: float) -> str:
    return "+" * (round(amount) > 0) + network.money(amount)


def feeders_label(network: Network) -> str:
    return f"{network.settings.feeders.name} feeders"


def pattern_dollars(network: Network, x: Floats) -> Floats:
    """Dollars a day, by period and pattern."""
    return network.split(x * unit_cost(network))[0]


def fleet_dollars(network: Network, x: Floats) -> Floats:
    """Dollars a day, by period."""
    return np.asarray(network.fleets(x * unit_cost(network)).sum(axis=1))


def summarise(network: Network, x: Floats, evaluation: Evaluation) -> list[Section]:
    """The day, then each period. Every plan of a network gives the same rows."""
    sections = [Section("Whole day", _day_metrics(network, x, evaluation))]
    for index, period in enumerate(network.periods):
        metrics = _period_metrics(network, x, evaluation, index)
        sections.append(Section(f"{period.name} ({period.hours:.3g} h)", metrics))
    return sections


def _day_metrics(network: Network, x: Floats, evaluation: Evaluation) -> list[Metric]:
    running = network.split(x)[0].any(axis=0).astype(float)
    rejected = network.period_hours @ evaluation.rejections.sum(axis=1)
    dollars = pattern_dollars(network, x).sum(axis=0)
    sign = money_sign(network)
    benefit = [Metric("Riders' benefit", evaluation.value, sign + "{:,.0f}")]
    return [
        *(benefit if network.settings.service.objective == "benefit" else []),
        Metric("Riders served", evaluation.served),
        Metric("Riders turned away", rejected),
        Metric("Cost", evaluation.cost, sign + "{:,.0f}"),
        *_by_mode(network, dollars, np.sum, sign + "{:,.0f}", is_detail=False),
        Metric(
            feeders_label(network), fleet_dollars(network, x).sum(), sign + "{:,.0f}", is_part=True
        ),
        Metric("Cost a rider", share(evaluation.cost, evaluation.served), sign + "{:,.2f}"),
        Metric("Transit vehicle-hours", evaluation.vehicle_hours),
        Metric("Patterns running", running.sum()),
        *_by_mode(network, running, np.sum, "{:,.0f}"),
    ]


def _period_metrics(
    network: Network, x: Floats, evaluation: Evaluation, period: int
) -> list[Metric]:
    frequency, fleets = network.split(x)[0][period], period_fleets(network, x, evaluation)
    fleet = fleets["fleet"][period]
    riders, rejections = evaluation.riders[period], evaluation.rejections[period]
    running = (frequency > 0).astype(float)
    # Eq. 1 counts the greater of a pattern's two rejections, so that is the cause named here.
    crowded = evaluation.transit_rejections[period] >= evaluation.feeder_rejections[period]
    wait, utilisation, feeder_share = (
        value if fleet > 0 else math.nan
        for value in (
            fleets["wait_minutes"][period],
            fleets["utilisation"][period],
            share(evaluation.feeder_riders[period], riders),
        )
    )
    return [
        Metric("Riders served an hour", riders - rejections.sum()),
        Metric("Riders turned away an hour", rejections.sum()),
        Metric("by full vehicles", rejections[crowded].sum(), is_part=True, is_detail=True),
        Metric("by busy feeders", rejections[~crowded].sum(), is_part=True, is_detail=True),
        Metric("Patterns running", running.sum()),
        Metric("Total frequency, an hour", frequency.sum(), "{:,.1f}"),
        *_by_mode(network, frequency, np.sum, "{:,.1f}"),
        Metric("Median frequency, an hour", _median_running(frequency), "{:,.1f}", is_detail=True),
        *_by_mode(network, frequency, _median_running, "{:,.1f}"),
        Metric(f"{network.settings.feeders.name} feeder fleet", fleet),
        *_by_area(network, x, period, "{:,.0f}"),
        Metric("Feeder wait, minutes", wait, "{:,.1f}"),
        *_by_area(
            network, np.where(network.split(x)[1] > 0, evaluation.waits, np.nan), period, "{:,.1f}"
        ),
        Metric("Feeder fleet in use", utilisation, "{:,.1%}", is_detail=True),
        Metric("Riders who take a feeder", feeder_share, "{:.1%}"),
    ]


def _by_area(network: Network, by_fleet: Floats, period: int, layout: str) -> list[Metric]:
    names = network.feeder_areas.names if network.feeder_areas and network.area_count > 1 else ()
    values = network.fleets(by_fleet)[period]
    return [Metric(name, values[area], layout, is_part=True) for area, name in enumerate(names)]


def _median_running(frequency: Floats) -> float:
    return float(np.median(frequency[frequency > 0])) if frequency.any() else math.nan


def _by_mode(
    network: Network,
    values: Floats,
    reduce: Callable[[Floats], float],
    layout: str,
    is_detail: bool = True,
) -> list[Metric]:
    modes = network.patterns.mode
    return [
        Metric(network.modes[mode].name, reduce(values[modes == mode]), layout, True, is_detail)
        for mode in np.unique(modes)
    ]

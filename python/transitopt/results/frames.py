"""A plan beside the baseline, as data frames."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from transitopt._util.html_table import html_table
from transitopt._util.types import Floats
from transitopt.assignment.evaluation import Evaluation
from transitopt.model.facade import Model, problem_of
from transitopt.network.layout import checked_plans
from transitopt.results.equity import group_shares
from transitopt.results.fleets import AREA_COLUMNS, area_rows, period_fleets
from transitopt.results.losers import zone_flows
from transitopt.results.metrics import fleet_dollars, pattern_dollars, summarise
from transitopt.results.plan_pair import PlanPair

_Measures = Callable[[Floats, Evaluation], dict[str, Floats]]


class Comparison:
    """The results of the plan `x` as pandas data frames, each made when first asked for.

    Every frame has a `period` column. Flows are an hour, and costs are dollars a day. A column that
    depends on the plan has a twin for the baseline, such as `baseline_riders` beside `riders`.
    """

    def __init__(self, model: Model, x: ArrayLike) -> None:
        self._model, self._network = model, problem_of(model).network
        self._x = checked_plans(problem_of(model).network, x)

    @cached_property
    def _pair(self) -> PlanPair:  # Pickles of release 0.1 come without it.
        return PlanPair(self._model, self._x)

    @cached_property
    def periods(self) -> pd.DataFrame:
        """One row for each period."""
        network = self._network

        def measures(x: Floats, found: Evaluation) -> dict[str, Floats]:
            return {
                "served": found.riders - found.rejections.sum(axis=1),
                "riders": found.riders,
                "rejections": found.rejections.sum(axis=1),
                "feeder_riders": found.feeder_riders,
                **period_fleets(network, x, found),
                "cost": pattern_dollars(network, x).sum(axis=1) + fleet_dollars(network, x),
            }

        labels = {"period": self._model.period_names, "hours": network.period_hours}
        return pd.DataFrame({**labels, **self._with_baseline(measures)})

    @cached_property
    def routes(self) -> pd.DataFrame:
        """One row for each period and pattern."""
        network, patterns = self._network, self._network.patterns

        def measures(x: Floats, found: Evaluation) -> dict[str, Floats]:
            frequency = network.split(x)[0]
            return {
                "frequency": frequency,
                "headway_minutes": _ratio(60, frequency),
                "vehicles": frequency * network.cycle_hours,
                "boardings": found.boardings,
                "peak_load": found.loads,
                "load_factor": _ratio(found.loads, frequency * network.vehicle_capacity),
                "rejections": found.rejections,
                "feeder_legs": found.feeder_legs,
                "cost": pattern_dollars(network, x),
            }

        labels = {
            "pattern_id": patterns.ids,
            "name": patterns.names,
            "mode": [network.modes[mode].name for mode in patterns.mode],
            "route_id": patterns.route_ids,
            "agency_id": patterns.agency_ids,
        }
        return self._by_period(pd.DataFrame(labels), measures)

    @cached_property
    def hops(self) -> pd.DataFrame:
        """One row for each period and hop between two stops of a pattern."""
        network, patterns = self._network, self._network.patterns
        call = np.delete(np.arange(len(patterns.call_stop)), patterns.first_call[1:] - 1)
        sequence, pattern = patterns.call_sequence[call], patterns.call_pattern[call]

        def measures(x: Floats, found: Evaluation) -> dict[str, Floats]:
            frequency = network.split(x)[0][:, pattern] * patterns.sequence_share[:, sequence]
            capacity = frequency * network.vehicle_capacity[pattern]
            load = found.hop_loads[:, call]
            return {
                "load": load,
                "capacity": capacity,
                "load_factor": _ratio(load, capacity),
                "frequency": frequency,
            }

        labels = {
            "pattern_id": np.array(patterns.ids, dtype=object)[pattern],
            "direction": patterns.sequence_direction[sequence],
            "variant": sequence - patterns.first_sequence[pattern],
            "sequence": call - patterns.first_call[sequence] + 1,
        }
        for end, stop in (("from", patterns.call_stop[call]), ("to", patterns.call_stop[call + 1])):
            labels[f"{end}_stop_id"] = np.array(network.stops.ids, dtype=object)[stop]
            labels[f"{end}_stop_name"] = np.array(network.stops.names, dtype=object)[stop]
        return self._by_period(pd.DataFrame(labels), measures)

    @cached_property
    def stops(self) -> pd.DataFrame:
        """One row for each period and stop."""
        stops = self._network.stops
        labels = {"stop_id": stops.ids, "name": stops.names, "lon": stops.lon, "lat": stops.lat}
        return self._by_period(
            pd.DataFrame(labels), lambda _, found: {"feeder_legs": found.stop_feeder_legs}
        )

    @cached_property
    def zones(self) -> pd.DataFrame:
        """One row for each period and zone, about the trips that start there."""
        zones = self._network.zones
        labels = {
            "zone_id": zones.ids,
            "lon": zones.lon,
            "lat": zones.lat,
            "households": zones.households,
        }
        frames = [
            pd.DataFrame({"period": name, **labels, **zone_flows(self._model, self._x, period)})
            for period, name in enumerate(self._model.period_names)
        ]
        return pd.concat(frames, ignore_index=True)

    @cached_property
    def areas(self) -> pd.DataFrame:
        """One row for each period and feeder area. The baseline has no fleets, so no twins."""
        rows = list(area_rows(self._network, self._x, self._pair.plan))
        return pd.DataFrame(rows, columns=AREA_COLUMNS)

    @cached_property
    def groups(self) -> pd.DataFrame:
        """One row for each of `[zones] groups`: over the whole day, and then in each period.

        Its trips are those of all the hours, not of one.
        """
        return group_shares(self._network, self.zones)

    def _repr_html_(self) -> str:
        pair = self._pair
        today = summarise(self._network, self._model.baseline, pair.baseline)[0]
        plan = summarise(self._network, self._x, pair.plan)[0]
        rows = [
            ["\N{EM SPACE}" * old.is_part + old.label, old.text, new.text, new.change_from(old)]
            for old, new in zip(today.metrics, plan.metrics, strict=True)
            if not old.is_detail
        ]
        return html_table([self._network.name or today.title, "Today", "Plan", "Change"], rows)

    def _with_baseline(self, measures: _Measures) -> dict[str, Floats]:
        baseline = measures(self._model.baseline, self._pair.baseline)
        columns = {}
        for name, values in measures(self._x, self._pair.plan).items():
            columns[name], columns[f"baseline_{name}"] = values.ravel(), baseline[name].ravel()
        return columns

    def _by_period(self, labels: pd.DataFrame, measures: _Measures) -> pd.DataFrame:
        periods = pd.DataFrame({"period": self._model.period_names})
        return periods.merge(labels, how="cross").assign(**self._with_baseline(measures))


def pair_of(comparison: Comparison) -> PlanPair:
    """For the package's own use: a function, so that it is no attribute for users to rely on."""
    return comparison._pair  # noqa: SLF001


def _ratio(top: Floats | float, bottom: Floats) -> Floats:
    """NaN where a pattern does not run."""
    with np.errstate(over="ignore"):
        return top / np.where(bottom > 0, bottom, np.nan)

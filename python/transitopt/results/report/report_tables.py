"""The report's tables, as data."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from transitopt._util.types import Floats
from transitopt.model.facade import problem_of
from transitopt.network.parts import Network
from transitopt.results.changes import SAME_SHARE
from transitopt.results.frames import Comparison, pair_of
from transitopt.results.metrics import (
    NOT_APPLICABLE,
    Section,
    feeders_label,
    fleet_dollars,
    summarise,
)
from transitopt.results.report.wayfinding import nearest_stop, zone_names
from transitopt.results.run_record import Run

_ZONES_LISTED = 12


def headway_text(minutes: float) -> str:
    if not np.isfinite(minutes):
        return NOT_APPLICABLE
    if minutes > 9999:  # a solver's trace of a frequency would fill the table with digits
        return "9,999+"
    return f"{minutes:,.0f}" if minutes >= 100 else f"{minutes:.1f}".removesuffix(".0")


def summaries(run: Run) -> dict[str, list[Section]]:
    """The columns of the paper's Table 4, by heading."""
    model, pair = run.model, pair_of(run.answer)
    plans = {"Today": (model.baseline, pair.baseline)}
    if run.search.first_epoch_x != run.search.x:
        first_epoch_x = np.array(run.search.first_epoch_x)
        plans["First epoch"] = (first_epoch_x, model.evaluate(first_epoch_x))
    plans["Plan"] = (pair.x, pair.plan)
    return {name: summarise(problem_of(model).network, *plan) for name, plan in plans.items()}


def patterns(run: Run) -> pd.DataFrame:
    """The answer's patterns, with a word for each one's change, and the other plan's headway."""
    table = run.answer.routes
    before, after = table["baseline_frequency"], table["frequency"]
    changes = {
        "idle": (before == 0) & (after == 0),
        "removed": after == 0,
        "opened": before == 0,
        "raised": after > before * (1 + SAME_SHARE),
        "cut": after < before * (1 - SAME_SHARE),
    }
    table = table.assign(change=np.select(list(changes.values()), list(changes), "same"))
    if run.clockface_x is not None:
        other_x = run.x if run.answer_is_clockface else run.clockface_x
        table["other_minutes"] = 60 / pd.Series(other_x[: len(table)])
        vehicles = problem_of(run.model).limits.vehicles(run.clockface_x, whole_vehicles=True)
        table["clockface_vehicles"] = vehicles[: len(table)]
    return table


def modes(network: Network, patterns: pd.DataFrame) -> pd.DataFrame:
    """Sums for each mode and period, with the modes in the network's order."""
    sums = ["vehicles", "boardings", "rejections", "cost"]
    columns = sums + [f"baseline_{name}" for name in sums]
    order = np.argsort(np.tile(network.patterns.mode, len(network.periods)), kind="stable")
    return patterns.iloc[order].groupby(["mode", "period"], sort=False)[columns].sum().reset_index()


def budget(network: Network, x: Floats, modes: pd.DataFrame) -> list[tuple[str, float, float]]:
    """Each mode and the feeders, with dollars a day today and in the plan."""
    by_mode = modes.groupby("mode", sort=False)[["baseline_cost", "cost"]].sum()
    feeders = (feeders_label(network), 0.0, float(fleet_dollars(network, x).sum()))
    return [*by_mode.itertuples(name=None), feeders]


def zones_by_day(network: Network, comparison: Comparison) -> pd.DataFrame:
    """Trips a day from each zone. It is hard hit, or cut off, if it is so in any period."""
    table = comparison.zones
    flags, labels = ["hard_hit", "cut_off"], ["zone_id", "lon", "lat", "households"]
    flows = table.drop(columns=["period", *flags, *labels])
    zone = table.index % len(network.zones.ids)
    hours = np.repeat(network.period_hours, len(network.zones.ids))
    parts = [
        table[labels].groupby(zone).first(),
        table[flags].groupby(zone).any(),
        flows.mul(hours, axis="index").groupby(zone).sum(),
    ]
    day = pd.concat(parts, axis="columns")
    return day.assign(losers=day["worse_riders"] + day["stranded_riders"])


def totals(network: Network, comparison: Comparison, day: pd.DataFrame) -> list[dict[str, Any]]:
    """Sums over zones: for the whole day, then for all the hours of each period."""
    rows = [_zone_sums("Whole day", day, 1)]
    for period in network.periods:
        zones = comparison.zones[comparison.zones["period"] == period.name]
        rows.append(_zone_sums(period.name, zones, period.hours))
    return rows


def _zone_sums(name: str, zones: pd.DataFrame, hours: float) -> dict[str, Any]:
    flows = zones.filter(regex="trips|riders|drivers").sum() * hours
    sums: dict[str, Any] = {"name": name, **{str(key): flow for key, flow in flows.items()}}
    for flag in ("hard_hit", "cut_off"):
        sums[f"{flag}_zones"] = int(zones[flag].sum())
        sums[f"{flag}_households"] = zones["households"][zones[flag]].sum()
    return sums


def hardest_hit(network: Network, day: pd.DataFrame) -> pd.DataFrame:
    """The zones with most losers, each with its nearest stop, since a zone id tells few people."""
    zones = day[day["losers"] >= 0.5].nlargest(_ZONES_LISTED, "losers")
    names = np.array(zone_names(network), dtype=object)[zones.index]
    return zones.assign(name=names, stop=[nearest_stop(network, zone) for zone in zones.index])


def settings(network: Network) -> dict[str, list[tuple[str, str]]]:
    """The keys that are set, by table of the scenario file."""
    tables = dataclasses.asdict(network.settings)
    tables = {"top level": {"preset": tables.pop("preset")}, **tables}
    return {name: list(_flattened(table)) for name, table in tables.items()}


def _flattened(table: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        items = value if isinstance(value, tuple) else (value,)
        if value is None or value in ("", ()) or (key, value) == ("fixed", False):
            continue
        if isinstance(items[0], dict):
            for item in items:
                yield key, "; ".join(f"{name} {text}" for name, text in _flattened(item))
        else:
            yield key, ", ".join(map(_setting_text, items))


def _setting_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)

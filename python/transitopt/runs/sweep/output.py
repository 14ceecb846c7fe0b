"""A sweep's table and plot."""

import csv
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from transitopt._util.files import replacing
from transitopt._util.types import Floats
from transitopt.model.facade import Model, problem_of
from transitopt.results.export.spreadsheets import write_csv
from transitopt.results.safe_text import plot_label
from transitopt.runs.sweep.cuts import cuts_in_order
from transitopt.runs.sweep.setting import setting_label, value_text
from transitopt.runs.sweep.sweep_record import Sweep
from transitopt.settings.changes import BUDGET

TABLE = "sweep.csv"
PLOT = "sweep.png"
CUTS = "cuts.csv"


def write_outputs(folder: Path, model: Model, sweep: Sweep) -> None:
    fleets = np.array(
        [problem_of(model).network.fleets(np.array(point.x)).sum(axis=1) for point in sweep.points]
    )
    _write_table(folder / TABLE, model, sweep, fleets)
    if sweep.setting == BUDGET:
        with replacing(folder / CUTS) as scratch:
            write_csv(scratch, cuts_in_order(model, sweep))
    with replacing(folder / PLOT) as scratch:
        _plot(model, sweep, fleets).savefig(scratch, format="png", dpi=150)


def _write_table(path: Path, model: Model, sweep: Sweep, fleets: Floats) -> None:
    figures = ["benefit", "baseline_benefit"] if sweep.is_by_benefit else []
    figures += ["served", "baseline_served", "cost", "budget"]
    fleet_columns = [f"fleet_{name}" for name in model.period_names]
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["setting", "value", *figures, *fleet_columns, "run"])
        for point, fleet in zip(sweep.points, fleets.tolist(), strict=True):
            numbers = [value_text(point.value), *(getattr(point, name) for name in figures), *fleet]
            writer.writerow([sweep.setting, *numbers, sweep.run_name(point.value)])


def _plot(model: Model, sweep: Sweep, fleets: Floats) -> Figure:
    """A figure of its own needs no display, and leaves pyplot's state alone."""
    curves = {"Riders served a day": [(p.served, p.baseline_served) for p in sweep.points]}
    if sweep.is_by_benefit:
        title = plot_label(f"Benefit, {problem_of(model).network.currency} a day")
        curves = {title: [point.judged for point in sweep.points]} | curves
    figure = Figure(figsize=(7.5, 4.5 + 1.5 * len(curves)), layout="constrained")
    heights = [2.2] + [1] * len(curves)
    *panels, fleet = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    values = [point.value for point in sweep.points]
    for axes, (title, pairs) in zip(panels, curves.items(), strict=True):
        plan, today = zip(*pairs, strict=True)
        axes.plot(values, plan, "o-", color="#0b6e8a", linewidth=2, label="Best plan found")
        axes.plot(values, today, "|--", color="#6b7280", label="Today's service")
        _finish(axes, title)
    for number, (name, sizes) in enumerate(zip(model.period_names, fleets.T, strict=True), 1):
        fleet.plot(values, sizes, "o-", color=f"C{number}", markersize=4, label=plot_label(name))
    fleet.set_ylim(0, max(1.15 * fleets.max(), 1))
    _finish(fleet, "Feeder fleet, vehicles")
    fleet.set_xlabel(plot_label(setting_label(sweep.setting, problem_of(model).network.currency)))
    return figure


def _finish(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left", fontweight="bold")
    axes.legend(frameon=False, ncols=4, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    axes.grid(axis="y", color="#e5e7eb")
    axes.spines[["top", "right"]].set_visible(False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=(1, 2, 2.5, 5, 10)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,.10g}"))

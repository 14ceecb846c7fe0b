"""Starting or resuming a sweep, and running its searches one after another."""

import dataclasses
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import numpy as np

from transitopt._util.interrupts import catching_interrupts
from transitopt._util.types import Floats
from transitopt.errors import InputError, input_error, notices
from transitopt.model.facade import Model, problem_of
from transitopt.network.store import fingerprint
from transitopt.runs.job import run_job
from transitopt.runs.names import CHECKPOINT, RECORD
from transitopt.runs.sweep.folder import has_begun
from transitopt.runs.sweep.output import write_outputs
from transitopt.runs.sweep.setting import (
    in_search_order,
    parse_values,
    setting_key,
    settings_at,
    value_text,
)
from transitopt.runs.sweep.sweep_record import Point, Sweep, write_sweep
from transitopt.runs.what_if import other_assignments, warn_of_tiny_budget
from transitopt.search.options import Options
from transitopt.search.result import Result
from transitopt.settings.changes import BUDGET

Progress = Callable[[Options], AbstractContextManager[Callable[[Result], None]]]

_DEFAULT_SETTING = "budget"
_DEFAULT_VALUES = "50%:150%:5"


def plan_sweep(
    folder: Path,
    model: Model,
    earlier: Sweep | None,
    setting: str | None,
    values: str | None,
    choices: Mapping[str, Any],
    assignments: tuple[str, ...],
) -> Sweep:
    """What is not given comes from the `earlier` sweep, and values are added to its own."""
    key = setting_key(setting or (earlier.setting if earlier else _DEFAULT_SETTING))
    # A sweep that was refused at its first search has nothing to keep faith with.
    is_binding = earlier is not None and has_begun(folder, earlier)
    all_values: list[float] = []
    if earlier is not None and (is_binding or (values is None and key == earlier.setting)):
        all_values += earlier.values
    if values is not None:
        all_values += parse_values(values, model, key)
    elif not all_values:
        all_values += _default_values(model, key)
    saved_choices = dataclasses.asdict(earlier.options) if earlier else {}
    sweep = Sweep(
        network=fingerprint(problem_of(model).network),
        setting=key,
        values=tuple(in_search_order(all_values, key)),
        options=Options(**{**saved_choices, **choices}),
        points=earlier.points if earlier else (),
        assignments=assignments,
    )
    if earlier is not None and is_binding:
        _require_same(folder, earlier, sweep, len(model.baseline))
    if key == BUDGET:
        warn_of_tiny_budget(model, max(sweep.values))
    for value in sweep.values:
        settings_at(model, key, value)  # so that the last value does not fail after hours
    return sweep


def _default_values(model: Model, key: str) -> list[float]:
    """The user did not choose these, so one that the policy forbids is only left out."""
    values = []
    for value in in_search_order(parse_values(_DEFAULT_VALUES, model, key), key):
        try:
            settings_at(model, key, value)
            values.append(value)
        except InputError as error:
            notices.info("A default value is left out. %s", error)
    if not values:
        raise InputError("--values: none of the default values will do; name some")
    return values


def run_sweep(folder: Path, model: Model, sweep: Sweep, progress: Progress) -> Sweep:
    """Search at each value that is not done. After Ctrl-C, some are still not."""
    with catching_interrupts():  # A request between two searches stops the second.
        _save(folder, model, sweep)
        return _search_the_rest(folder, model, sweep, progress)


def _search_the_rest(folder: Path, model: Model, sweep: Sweep, progress: Progress) -> Sweep:
    done = {point.value: point for point in sweep.points}
    neighbour: Floats | None = None
    for number, value in enumerate(sweep.values, 1):
        if value not in done:
            notices.info(
                "%s = %s (%d of %d)", sweep.setting, value_text(value), number, len(sweep.values)
            )
            varied = model.with_settings(settings_at(model, sweep.setting, value))
            run = folder / sweep.run_name(value)
            result = _search(run, varied, sweep.options, neighbour, progress)
            if result.stop_reason == "interrupted":
                break
            if not result.epochs:
                notices.warning("Time ran out in the first epoch, so this point may be too low.")
            done[value] = _point(value, varied, result)
            sweep = dataclasses.replace(sweep, points=tuple(done[key] for key in sorted(done)))
            _save(folder, model, sweep)
        neighbour = np.array(done[value].x)
    return sweep


def _point(value: float, model: Model, result: Result) -> Point:
    problem, by_benefit = problem_of(model), model.settings.service.objective == "benefit"
    return Point(
        value=value,
        served=result.served,
        baseline_served=result.baseline_served,
        cost=result.cost,
        budget=result.budget,
        x=tuple(result.x),
        benefit=problem.value(result.x) if by_benefit else None,
        baseline_benefit=problem.value(model.baseline) if by_benefit else None,
    )


def _search(
    run: Path, model: Model, options: Options, neighbour: Floats | None, progress: Progress
) -> Result:
    begun = (run / CHECKPOINT).exists()
    start = None if begun else neighbour  # a checkpoint knows its start
    with progress(options) as show:
        return run_job(
            run, model, options, start=start, resume=begun, overwrite=not begun, callback=show
        )


def _save(folder: Path, model: Model, sweep: Sweep) -> None:
    write_sweep(folder, sweep)
    if sweep.points:
        write_outputs(folder, model, sweep)


def _require_same(folder: Path, earlier: Sweep, sweep: Sweep, plan_length: int) -> None:
    if earlier.network != sweep.network:
        cause = other_assignments(earlier.assignments, sweep.assignments)
        cause = cause or "is of another network or settings"
        raise input_error(folder, f"cannot resume: this sweep {cause}")
    if any(len(point.x) != plan_length for point in earlier.points):
        raise input_error(folder / RECORD, "damaged, as its plans do not fit the network")
    compared = {"setting": (earlier.setting, sweep.setting)}
    for name in ("method", "seed", "particles", "solver"):
        compared[name] = getattr(earlier.options, name), getattr(sweep.options, name)
    if earlier.options.solver is None:  # The one that worked then may have to be named now.
        del compared["solver"]
    for name, (before, now) in compared.items():
        if before != now:
            before = "the default" if before is None else before
            raise input_error(folder, f"cannot resume: this sweep's {name} is {before}, not {now}")

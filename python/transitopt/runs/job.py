"""A whole run: search, round to clock-face headways, and write the run folder."""

import dataclasses
from collections.abc import Callable
from pathlib import Path

from transitopt._util.compiled import working_seconds
from transitopt._util.interrupts import catching_interrupts
from transitopt._util.locks import holding_file, holding_folder, is_empty
from transitopt._util.types import Floats
from transitopt.errors import InputError, input_error, notices
from transitopt.model.facade import Model, problem_of
from transitopt.results.run_record import Run
from transitopt.runs.checkpointer import Checkpointer
from transitopt.runs.folder import make_room, write_run
from transitopt.runs.names import CHECKPOINT
from transitopt.search.clockface import clockface_plan
from transitopt.search.driver import search
from transitopt.search.options import Options
from transitopt.search.result import Result

_CLOCKFACE_SHARE = 0.1  # of the time limit


def run_job(
    folder: Path,
    model: Model,
    options: Options,
    *,
    start: Floats | None = None,
    assignments: tuple[str, ...] = (),
    resume: bool = False,
    overwrite: bool = False,
    callback: Callable[[Result], object] = lambda result: None,
    when_written: Callable[[Run], object] = lambda run: None,
) -> Result:
    """Fill `folder`. After Ctrl-C or SIGTERM it holds the best plan so far; see `stop_reason`.

    With `resume`, a folder that is missing or empty starts a new search. The checkpoint keeps
    the `assignments` of `--set` that made `model`.
    """
    problem, began, limit = problem_of(model), working_seconds(), options.time_limit
    if limit is not None:
        options = dataclasses.replace(options, time_limit=limit * (1 - _CLOCKFACE_SHARE))

    def observe(result: Result) -> bool:
        callback(result)
        return False

    with (
        catching_interrupts() as interrupt,
        holding_folder(folder),
        holding_file(folder / CHECKPOINT),
    ):
        _require_room(folder, resume, overwrite)
        checkpointer = Checkpointer(
            folder / CHECKPOINT, resume, lambda: make_room(folder, problem.network), assignments
        )
        result = search(problem, options, start, observe, checkpointer)
        clockface_x = None
        seconds_left = None if limit is None else max(0.0, began + limit - working_seconds())
        try:
            with interrupt.raising():
                clockface_x = clockface_or_none(model, result, seconds_left)
        except KeyboardInterrupt:
            result = dataclasses.replace(result, stop_reason="interrupted")
        when_written(write_run(folder, model, result, clockface_x))
    return result


def clockface_or_none(model: Model, result: Result, seconds: float | None) -> Floats | None:
    try:
        return clockface_plan(problem_of(model), result.x, result.seed, seconds)
    except InputError as error:
        notices.warning("there is no clock-face plan: %s", error)
        return None


def require_free_folder(folder: Path, resume: bool, overwrite: bool) -> None:
    """Refuse now, before a model is built, a folder that `run_job` would refuse."""
    if folder.exists() and not folder.is_dir():
        raise input_error(folder, "is a file, and a run needs a folder")
    with holding_folder(folder):
        _require_room(folder, resume, overwrite)


def _require_room(folder: Path, resume: bool, overwrite: bool) -> None:
    can_resume = (folder / CHECKPOINT).exists()
    if is_empty(folder) or overwrite or (resume and can_resume):
        return
    if can_resume:
        cause = "holds a run already; carry on with --resume, or replace it with --overwrite"
    elif resume:
        cause = f"has no {CHECKPOINT} to resume from, and is not empty; name another folder"
    else:
        cause = "is not empty; name another folder, or write into this one with --overwrite"
    raise input_error(folder, cause)

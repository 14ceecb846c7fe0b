"""Run folders from Python: `transitopt.save_run` and `transitopt.RunFolder`."""

import math
import os
from pathlib import Path

import numpy as np

from transitopt._util.locks import holding_file, holding_folder, is_empty
from transitopt.errors import InputError, input_error
from transitopt.model.facade import Model
from transitopt.results.comparing.difference import Difference
from transitopt.results.explaining.explanation import Explanation
from transitopt.results.frames import Comparison
from transitopt.runs.checkpoint import read_checkpoint
from transitopt.runs.exporting import export_run
from transitopt.runs.folder import read_run, write_run
from transitopt.runs.job import clockface_or_none
from transitopt.runs.names import CHECKPOINT, REPORT
from transitopt.runs.reporting import report_run
from transitopt.search.result import Result

_Path = str | os.PathLike[str]


class RunFolder:
    """A finished run. Each method reads the folder anew, so edits to its plans count."""

    def __init__(self, path: _Path) -> None:
        self.path = Path(path)
        self.model = read_run(self.path).model

    def comparison(self) -> Comparison:
        """Data frames of the plan that the report shows."""
        return read_run(self.path).answer

    def report(self, *, stress: bool | None = None) -> Path:
        """Write report.html again. By default the planning preset's plans get their stress test."""
        run = read_run(self.path)
        report_run(
            self.path, run, run.model.settings.preset == "planning" if stress is None else stress
        )
        return self.path / REPORT

    def export(
        self,
        *,
        gtfs: _Path | None = None,
        routes: _Path | None = None,
        zones: _Path | None = None,
        omx: _Path | None = None,
        loads: _Path | None = None,
        table: _Path | None = None,
        areas: _Path | None = None,
        clockface: bool = False,
        timetable: bool = False,
    ) -> None:
        """As `transitopt export`, with an argument for each of its flags."""
        named = dict(gtfs=gtfs, routes=routes, zones=zones, omx=omx, loads=loads)  # noqa: C408
        named |= {"table": table, "areas": areas}
        paths = {kind: Path(path) for kind, path in named.items() if path is not None}
        if timetable and gtfs is None:
            raise InputError("timetable is a form of gtfs, so name a file as gtfs")
        if not paths:
            raise InputError(f"name a file to write, as {' or '.join(named)}")
        export_run(self.path, paths, clockface, timetable)

    def explain(self, route: str) -> Explanation:
        """Why the plan changes this route, which is given by its id, a pattern's id or its name."""
        return Explanation(read_run(self.path), str(route))

    def compare(self, other: "RunFolder | _Path") -> Difference:
        """This run's plan as A, and the other's as B."""
        return compare_runs(self.path, other.path if isinstance(other, RunFolder) else Path(other))

    def __repr__(self) -> str:
        return f"transitopt.RunFolder({str(self.path)!r})"

    def _repr_html_(self) -> str:
        return self.comparison()._repr_html_()


def compare_runs(first: Path, second: Path) -> Difference:
    runs = read_run(first), read_run(second)
    try:
        return Difference(runs, (str(first), str(second)))
    except InputError as error:
        raise InputError(f"{first} and {second} cannot be compared: {error}") from None


def save_run(
    folder: _Path,
    model: Model,
    result: Result,
    *,
    time_limit: float | None = None,
    overwrite: bool = False,
) -> RunFolder:
    """Write the folder that `transitopt optimize` would, with its clock-face plan and report.

    `time_limit` is in seconds, for the clock-face plan. Only with `overwrite` may the folder hold
    anything already; plans that were edited there are kept.
    """
    path = Path(folder)
    fits = len(result.x) == len(model.baseline) and result.budget == model.budget
    if not (fits and math.isclose(model.evaluate(result.x).served, result.served, rel_tol=1e-6)):
        raise InputError("this result is not of this model; pass the model that was optimised")
    if path.exists() and not path.is_dir():
        raise input_error(path, "is a file, and a run needs a folder")
    with holding_folder(path), holding_file(path / CHECKPOINT):
        if not (overwrite or is_empty(path)):
            raise input_error(path, "is not empty; name another folder, or pass overwrite=True")
        clockface_x = clockface_or_none(model, result, time_limit)
        if not _is_checkpoint_of(path / CHECKPOINT, result):
            (path / CHECKPOINT).unlink(missing_ok=True)
        write_run(path, model, result, clockface_x)
    return RunFolder(path)


def _is_checkpoint_of(path: Path, result: Result) -> bool:
    try:
        saved = read_checkpoint(path)
    except (InputError, OSError):
        return False
    return any(np.array_equal(x, result.x) for x in (saved.best_x, saved.log["x"]))

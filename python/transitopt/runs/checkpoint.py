"""The state of a search after a whole epoch, in one NumPy archive of plain arrays and JSON."""

import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from transitopt._util.files import replacing
from transitopt._util.types import Floats
from transitopt.errors import InputError, input_error
from transitopt.search.method import State
from transitopt.search.search_log import SearchLog

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Checkpoint:
    identity: Mapping[str, Any]  # all that a resumed search must have in common with this one
    planned_epochs: int | None
    log: State
    method: State  # empty before the first epoch
    # The best plan seen, which may come from an epoch that was cut short and must be run again.
    best_x: Floats
    best_served: float  # by the objective
    assignments: tuple[str, ...] = ()  # of --set and --budget, as KEY=VALUE

    @property
    def options(self) -> dict[str, Any]:
        """The `Options` that carry on with this search."""
        kept = {name: self.identity[name] for name in ("method", "seed", "particles", "solver")}
        return kept | {"epochs": self.planned_epochs}


def write_checkpoint(path: Path, checkpoint: Checkpoint) -> None:
    header = {
        "format_version": FORMAT_VERSION,
        "identity": checkpoint.identity,
        "planned_epochs": checkpoint.planned_epochs,
        "best_served": checkpoint.best_served,
        "assignments": checkpoint.assignments,
    }
    arrays: dict[str, Any] = {"header": np.array(json.dumps(header)), "best_x": checkpoint.best_x}
    arrays |= {f"tally.{name}": array for name, array in checkpoint.log.items()}
    arrays |= {f"strategy.{name}": array for name, array in checkpoint.method.items()}
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays)


def read_checkpoint(path: Path) -> Checkpoint:
    with path.open("rb") as file:
        try:
            with np.load(file, allow_pickle=False) as archive:
                return _parse(path, dict(archive))
        except InputError:
            raise
        except (
            zipfile.BadZipFile,
            EOFError,
            KeyError,
            OSError,
            RuntimeError,
            TypeError,
            ValueError,
        ) as error:
            raise input_error(path, "this checkpoint is damaged, or is no checkpoint") from error


def _parse(path: Path, arrays: State) -> Checkpoint:
    def group(prefix: str) -> State:
        return {n.removeprefix(prefix): a for n, a in arrays.items() if n.startswith(prefix)}

    header = json.loads(str(arrays["header"]))
    if header["format_version"] > FORMAT_VERSION:
        raise input_error(
            path,
            f"this checkpoint has format {header['format_version']}, and this transitopt reads "
            f"up to {FORMAT_VERSION}; upgrade transitopt to resume it",
        )
    log = group("tally.")
    SearchLog.from_arrays(log)  # so that a missing array is met here, where the file can be named
    return Checkpoint(
        identity=header["identity"],
        planned_epochs=header["planned_epochs"],
        log=log,
        method=group("strategy."),
        best_x=arrays["best_x"],
        best_served=header["best_served"],
        assignments=tuple(map(str, header.get("assignments", ()))),
    )

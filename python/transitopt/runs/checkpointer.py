"""When a search's checkpoint is written, and when a search may carry on from it."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from transitopt._util.files import remove_unfinished
from transitopt._util.types import Floats
from transitopt.errors import InputError, input_error, notices
from transitopt.network.parts import Network
from transitopt.network.store import fingerprint, stored_settings
from transitopt.runs.checkpoint import Checkpoint, read_checkpoint, write_checkpoint
from transitopt.runs.what_if import other_assignments
from transitopt.search.method import State
from transitopt.search.options import Options
from transitopt.search.search_log import SearchLog
from transitopt.settings import Settings


class Checkpointer:
    """Keeps the last whole epoch, and the best plan seen, in the file at `path`.

    The caller holds the lock of that file. `before_first` runs before a new search first writes it.
    """

    _checkpoint: Checkpoint

    def __init__(
        self,
        path: Path,
        resume: bool,
        before_first: Callable[[], None] = lambda: None,
        assignments: tuple[str, ...] = (),
    ) -> None:
        self._path, self._before_first, self._assignments = path, before_first, assignments
        self._saved = read_checkpoint(path) if resume and path.exists() else None
        self._is_behind = False
        if resume and self._saved is None:
            notices.info("%s does not exist yet, so the search starts from the beginning", path)

    @property
    def best(self) -> tuple[Floats, float]:
        return self._checkpoint.best_x, self._checkpoint.best_served

    def take_up(
        self, network: Network, options: Options, start: Floats | None
    ) -> Checkpoint | None:
        """Return the checkpoint to carry on from, if any. Refuse one of another search."""
        self._identity, self._planned_epochs = _identify(network, options), options.epochs
        saved = self._saved
        if saved is not None:
            self._require_same_identity()
            if start is not None and not np.array_equal(start, saved.log["start"]):
                raise self._refusal("this search began with another start plan")
            if options.epochs is not None and options.epochs < saved.log["epochs"]:
                done = saved.log["epochs"]
                raise self._refusal(f"{done} epochs are done, which is over {options.epochs}")
        return saved

    def require_solver(self, solver: str | None) -> None:
        self._identity["solver"] = solver
        self._require_same_identity()

    def begin(self, log: SearchLog) -> None:
        """Unlike a later failure to write, one before any work is done ends the search."""
        path = self._path
        remove_unfinished(path)
        if self._saved is None:
            self._before_first()
        fresh = Checkpoint(
            self._identity, None, log.to_arrays(), {}, log.x, log.value, self._assignments
        )
        self._checkpoint = dataclasses.replace(
            self._saved or fresh, planned_epochs=self._planned_epochs
        )
        write_checkpoint(path, self._checkpoint)

    def save_epoch(self, log: SearchLog, state: State) -> None:
        copied = {name: np.array(array) for name, array in state.items()}
        self._checkpoint = dataclasses.replace(self._checkpoint, log=log.to_arrays(), method=copied)
        self._take_best(log)
        self._write()

    def save_best(self, log: SearchLog) -> None:
        if self._take_best(log) or self._is_behind:
            self._write()

    def _take_best(self, log: SearchLog) -> bool:
        is_better = log.value > self._checkpoint.best_served
        if is_better:
            self._checkpoint = dataclasses.replace(
                self._checkpoint, best_x=log.x, best_served=log.value
            )
        return is_better

    def _write(self) -> None:
        """The search goes on when the disk is full: there may be room again by its end."""
        try:
            write_checkpoint(self._path, self._checkpoint)
            self._is_behind = False
        except OSError as error:
            if not self._is_behind:
                notices.warning("%s: %s; it stays as it was", self._path, error.strerror)
            self._is_behind = True

    def _require_same_identity(self) -> None:
        if self._saved is None:
            return
        if self._saved.identity.get("network") != self._identity["network"] and (
            cause := other_assignments(self._saved.assignments, self._assignments)
        ):
            raise self._refusal(f"this search {cause}")
        # Settings that are newer than the checkpoint's format are stored only off their defaults.
        defaults = dict(_flatten(dataclasses.asdict(Settings())))
        then, now = defaults | dict(self._saved.identity), defaults | self._identity
        for key in now:
            if key != "network" and then.get(key) != now[key]:
                was = f"{key} was {_shown(then.get(key))} in this search"
                raise self._refusal(f"{was}, and is {_shown(now[key])}")
        if then.get("network") != now["network"]:
            raise self._refusal("this search was made on another network")

    def _refusal(self, cause: str) -> InputError:
        return input_error(self._path, f"cannot resume: {cause}")


def _identify(network: Network, options: Options) -> dict[str, Any]:
    """What decides a search's course. The fingerprint covers the settings, but cannot name one."""
    return {
        "method": options.method,
        "seed": options.seed,
        "particles": options.particles,
        **dict(_flatten(stored_settings(network.settings))),
        "network": fingerprint(network),
    }


def _flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _shown(value: Any) -> str:
    return "not set" if value is None else repr(value)

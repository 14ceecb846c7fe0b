"""How the Numba kernels are compiled, and a clock that stands still meanwhile."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from transitopt._util.files import private_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets them be vectorised. Infinities keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk if there is anywhere to write."""
    compiled = numba.njit(**_OPTIONS)(function)
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        try:
            compiled.enable_caching()
        except RuntimeError:  # Neither the install nor the home folder can be written to.
            _cache_in_temporary_folder(compiled)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """For a part of a kernel's loop. The cache watches only the kernel's file, so touch that."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """As a stored network's arrays are. Numba would compile once more for writable ones."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def working_seconds() -> float:
    """Like `time.monotonic`, less the time that this process has spent compiling."""
    compiled_seconds, since = _compiling.state
    return (time.monotonic() if since is None else since) - compiled_seconds


def _cache_in_temporary_folder(compiled: Any) -> None:
    chosen = numba.config.CACHE_DIR
    with suppress(OSError, RuntimeError):
        numba.config.CACHE_DIR = str(private_folder("kernels"))
        compiled.enable_caching()
    numba.config.CACHE_DIR = chosen


class _Compiling(event.Listener):  # type: ignore[misc]
    """Numba compiles under one lock, so events nest but never overlap."""

    def __init__(self) -> None:
        self._depth = 0
        self.state: tuple[float, float | None] = 0.0, None  # one value, for other threads to read

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self.state = self.state[0], time.monotonic()

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        seconds, since = self.state
        if self._depth == 0 and since is not None:
            self.state = seconds + time.monotonic() - since, None


_compiling = _Compiling()
event.register("numba:compile", _compiling)

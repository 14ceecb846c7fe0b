"""Checks on the numbers that a caller passes in place of files."""

import numpy as np
from numpy.typing import ArrayLike

from transitopt._types import Floats
from transitopt.errors import InputError

_LARGEST = float(np.finfo(np.float64).max)


def checked_numbers(
    given: ArrayLike,
    name: str,
    shape: tuple[int, ...] | None = None,
    low: float = 0,
    high: float = _LARGEST,
) -> Floats:
    """The numbers, repeated along any leading axes of `shape` that they lack."""
    try:
        values = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: must be numbers, in rows of equal length") from error
    wrong = ~((values >= low) & (values <= high))
    if wrong.any():
        at = np.argwhere(wrong)[0].tolist()
        wanted = f"from {low:g} to {high:g}" if high < _LARGEST else f"at least {low:g}"
        finite = "finite and " if high == _LARGEST else ""
        raise InputError(f"{name}{at or ''}: must be {finite}{wanted}, not {values[tuple(at)]:g}")
    if shape is None:
        return values
    # NumPy alone would also stretch a row that is one entry long, which hides a mistake.
    shapes = [shape[axis:] for axis in range(len(shape) + 1)]
    if values.shape not in shapes:
        wanted = " or ".join(map(str, shapes[:-1]))
        raise InputError(f"{name}: must have the shape {wanted}, not {values.shape}")
    return np.broadcast_to(values, shape)

"""The error for faults in users' files, and the channel for notices."""

import logging
import os

notices = logging.getLogger("transitopt")
"""Carries what users should know but need not mend. The command line prints it to stderr."""


class InputError(ValueError):
    """A fault in a user's file or settings. The message names the file, the place and the cause."""


def input_error(file: str | os.PathLike[str], cause: str, place: str | None = None) -> InputError:
    """Make the error ``file, place: cause``, where a place is such as ``line 7``."""
    where = os.fspath(file) if place is None else f"{os.fspath(file)}, {place}"
    return InputError(f"{where}: {cause}")

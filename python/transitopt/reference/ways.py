"""What either route choice finds for a pair of places."""

from collections.abc import Mapping
from typing import NamedTuple

# What a rider does at a call: "board", ride its "hop", or take a feeder for the "first" mile to it
# or the "last" from it.
Use = tuple[str, int]


TIE_MINUTES = 1 / 1024


class Way(NamedTuple):
    minutes: float  # weighted, without the feeder waits
    feeder_minutes: tuple[float | None, float | None]  # at the start and at the end, if by feeder
    uses: Mapping[Use, float]  # expected, of one rider


class Options(NamedTuple):
    """The best way of each kind, if there is any."""

    walk: Way | None
    last_mile: Way | None
    first_mile: Way | None
    both: Way | None

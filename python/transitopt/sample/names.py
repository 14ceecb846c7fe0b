"""Names for the places of a made-up city."""

from collections.abc import Iterator
from itertools import count, product

import numpy as np

_STEMS = (
    "Alder Ash Bay Birch Bram Cedar Clay Crow Deer Elm Fair Fern Fox Glen Green Haw Hazel Heath "
    "High Holly Iron King Lark Lin Maple Marsh Mill Moss Oak Pine Raven Red Rose Rye Sand Stone "
    "Thorn West Willow Wren"
)
_ENDINGS = (
    "bank borough bridge brook bury dale field ford gate haven hurst mont stead ton view wood"
)
_STREET_KINDS = "Road Park Avenue Square"
_COLOURS = "Red Blue Green Orange Purple Gold Silver Brown Pink Teal"


def place_names(random: np.random.Generator) -> Iterator[str]:
    """Different names, without end."""
    names = ["".join(parts) for parts in product(_STEMS.split(), _ENDINGS.split())]
    shuffled = [names[index] for index in random.permutation(len(names))]
    streets = [f"{name} {kind}" for kind in _STREET_KINDS.split() for name in shuffled]
    return _numbered(shuffled + streets)


def colour_names() -> Iterator[str]:
    return _numbered(_COLOURS.split())


def _numbered(names: list[str]) -> Iterator[str]:
    yield from names
    for number in count(2):
        yield from (f"{name} {number}" for name in names)

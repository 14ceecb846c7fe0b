"""Parts of the region that each have a fleet of feeders, and so a wait, of their own."""

from dataclasses import dataclass

from transitopt._util.types import Indices

MOST_AREAS = 100  # An evaluation keeps sums for every two areas.


@dataclass(frozen=True, eq=False)
class FeederAreas:
    names: tuple[str, ...]
    zone_area: Indices  # -1 for a zone without feeders

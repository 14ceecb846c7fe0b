"""What users should know of the routes that were merged, and of what folding misplaces."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from transitopt._util.types import Floats
from transitopt._util.wording import counted
from transitopt.inputs.gtfs.lines import Merges
from transitopt.inputs.gtfs.patterns import NamedPattern

_IDS_OF_A_GROUP = 3
_NOTABLE_SHARE = 0.01


def remarks_on_lines(
    patterns: list[NamedPattern], merges: Merges, period_hours: Floats
) -> Iterator[str]:
    if merges.made:
        yield (
            f"Lines made of several route ids, each under its first: {_groups(merges.made)}. "
            "network.keep_apart forbids a merge."
        )
    if merges.doubtful:
        yield (
            f"Routes that may be one line, but are left apart: {_groups(merges.doubtful)}. "
            "network.merge_groups joins them."
        )
    mends = []
    if (share := _misplaced_share(patterns, period_hours)) >= _NOTABLE_SHARE:
        mends.append(f"put back the {share:.0%} of departures that folding variants misplaces")
    if merges.possible:
        mends.append(f"merge the route ids that are one line: {_groups(merges.possible)}")
    if mends:
        yield f'The planning preset (preset = "planning") would {", and ".join(mends)}.'


def _groups(groups: list[list[str]]) -> str:
    texts = []
    for ids in groups:
        more = [f"{len(ids) - _IDS_OF_A_GROUP:,} more"] if len(ids) > _IDS_OF_A_GROUP else []
        texts.append(" + ".join([*map(repr, ids[:_IDS_OF_A_GROUP]), *more]))
    return counted(texts, str)


def _misplaced_share(patterns: list[NamedPattern], period_hours: Floats) -> float:
    """The gaps between the model's departures from stop to stop and the timetable's, over these."""
    if patterns[0].service.kept:
        return 0
    gaps: dict[tuple[int, ...], Floats] = defaultdict(lambda: np.zeros_like(period_hours))
    total = 0.0
    for line in dict.fromkeys(pattern.line for pattern in patterns):
        for variant in line.variants:
            total += variant.departures[:-1].sum() * (len(variant.stops) - 1)
            for hop in pairwise(variant.stops.tolist()):
                gaps[line.routes[0].feed, *hop] += variant.departures[:-1]
    for pattern in patterns:
        departures = pattern.service.frequency * period_hours
        for calls in pattern.service.sequences:
            for hop in pairwise(calls.stops.tolist()):
                gaps[pattern.route.feed, *hop] -= departures
    return float(np.abs(list(gaps.values())).sum() / total)

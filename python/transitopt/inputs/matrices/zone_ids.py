"""Matching a matrix's labels to the zones, by id and never by position."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from transitopt._util.types import Indices

_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:[.,]0{1,2})?")
_TOTAL = re.compile(r"\W*((grand[\W_]+)?totals?|sum|all)\W*", re.IGNORECASE)
_ROUND_NUMBER = re.compile(r"([1-9])e\+(\d\d)")  # as R writes 100000


def match_zones(labels: Sequence[str], zone_ids: Sequence[str]) -> Indices:
    """The index of each label's zone, or -1.

    OMX files and spreadsheets turn the id 007 into 7 or 7.0. So a label that is no zone's id
    matches the one zone that differs only in that way, or in letter case, unless that zone's own
    id is a label too.
    """
    exact = {zone_id: index for index, zone_id in enumerate(zone_ids)}
    present = set(labels)
    keys = [loose_key(zone_id) for zone_id in zone_ids]
    uses = Counter(keys)
    loose = {
        key: index
        for index, key in enumerate(keys)
        if uses[key] == 1 and zone_ids[index] not in present
    }
    matches = [exact.get(label, loose.get(loose_key(label), -1)) for label in labels]
    return np.array(matches, dtype=np.int32)


def is_total(label: str, zone_ids: Sequence[str]) -> bool:
    return _TOTAL.fullmatch(label) is not None and label not in zone_ids


def loose_key(label: str) -> str:
    """The same for labels that differ only in letter case, or in how they were saved."""
    label = unicodedata.normalize("NFKC", label).casefold()
    if number := _WHOLE_NUMBER.fullmatch(label):
        return number[1]
    if number := _ROUND_NUMBER.fullmatch(label):
        return number[1] + "0" * int(number[2])
    return label

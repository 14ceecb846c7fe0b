"""The stops that feeders serve."""

import numpy as np

from transitopt._util.checked import SettingError, suggestion
from transitopt._util.types import Indices
from transitopt.network.parts import Mode, Patterns, Stops
from transitopt.settings import FeederSettings


def feeder_stops(
    feeders: FeederSettings, modes: tuple[Mode, ...], stops: Stops, patterns: Patterns
) -> Indices:
    """Those of the modes with feeders, and the hubs. They rise."""
    fed_patterns = np.array([mode.feeders for mode in modes])[patterns.mode]
    stations = patterns.call_stop[fed_patterns[patterns.call_pattern]]
    hubs = (_hub(stops, hub, number) for number, hub in enumerate(feeders.hubs, 1))
    return np.unique(np.concatenate([stations, *hubs]))


def _hub(stops: Stops, hub: str, number: int) -> Indices:
    """The stop with this id, or else all that have this name, as the bays of a hub often do."""
    for labels in (stops.ids, stops.names):
        if hub in labels:
            return np.flatnonzero(np.array(labels, dtype=object) == hub).astype(np.int32)
    if qualified := [repr(id_) for id_ in stops.ids if id_.endswith(f":{hub}")]:
        cause = f"several feeds have a stop {hub!r}; write {' or '.join(qualified)}"
    else:
        nearest = suggestion(hub, dict.fromkeys((*stops.names, *stops.ids)))
        cause = f"no route calls at a stop with the id or the name {hub!r}; {nearest}"
    raise SettingError(f"feeders.hubs[{number}]", cause)

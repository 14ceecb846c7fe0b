"""Opening a model from a network file or a scenario file."""

import os
from pathlib import Path

from transitopt.errors import InputError, input_error
from transitopt.model.facade import Model
from transitopt.model.problem import Source
from transitopt.network.parts import Network
from transitopt.network.store import fingerprint, read_network


def load(path: str | os.PathLike[str], threads: int | None = None, engine: str = "auto") -> Model:
    """Open a network file (`.h5`), or build a scenario file (`.toml`).

    `threads` defaults to the usable cores. `engine` is "avx512", "avx2", "portable" or "dijkstra";
    all give the same bits, and "auto" takes the fastest that the CPU can run.
    """
    file = Path(path)
    # A feed is no scenario either, but that reader says how to begin one.
    is_scenario = file.suffix.lower() in (".toml", ".zip")
    read = network_of_scenario if is_scenario else read_network
    network = read(file)
    try:
        return Model(network, threads, engine, Source(read, file.resolve(), fingerprint(network)))
    except InputError as error:
        raise input_error(file, str(error)) from None


def network_of_scenario(scenario: Path) -> Network:
    from transitopt.model.building import build  # The readers are slow to import.

    return build(scenario)[0]

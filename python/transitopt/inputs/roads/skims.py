"""The quickest drives between zones."""

from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from transitopt._core import shortest_paths
from transitopt._util.types import Floats, Offsets
from transitopt._util.wording import listed
from transitopt.errors import input_error
from transitopt.inputs.bounds import MAX_ROAD_BYTES
from transitopt.inputs.remarks import Remarks
from transitopt.inputs.roads.road_graph import RoadGraph
from transitopt.inputs.scenario import Scenario
from transitopt.inputs.tables.decoding import open_unpacked
from transitopt.inputs.zones.nearest import nearest_km
from transitopt.network.parts import Zones

_FARTHEST_JUNCTION_KM = 3


def road_skims(
    path: Path, graph: RoadGraph, zones: Zones, scenario: Scenario, remarks: Remarks, threads: int
) -> tuple[Floats, Floats]:
    """Free-flow minutes and km by origin and destination, infinite for zones off the map."""
    radius_km = scenario.journeys.earth_radius_km
    entries = _entry_nodes(path, graph)
    nearest, gap_km = nearest_km(
        zones.lon, zones.lat, graph.lon[entries], graph.lat[entries], radius_km
    )
    off_map = gap_km > _FARTHEST_JUNCTION_KM
    if off_map.all():
        cause = f"has no road near any zone: the nearest junction is {gap_km.min():,.0f} km away"
        raise input_error(path, cause)
    if far := [zones.ids[zone] for zone in np.flatnonzero(off_map)]:
        remarks.warnings.append(
            f"{path.name} has no junction within {_FARTHEST_JUNCTION_KM} km of {len(far):,} of "
            f"the zones ({listed(far)}). Their drives are estimated from straight-line distance."
        )
    remarks.assumptions.append(
        f"Where no matrix gives them, drives follow the roads of {path.name} "
        "(© OpenStreetMap contributors) at the speed limits, slowed by each period's congestion."
    )
    minutes, km = _quickest(graph, entries[nearest], threads)
    approach_km = np.where(off_map, np.inf, scenario.journeys.circuity * gap_km)
    both_ends_km = approach_km[:, None] + approach_km
    return minutes + 60 * both_ends_km / scenario.driving.speed_kmh, km + both_ends_km


def read_roads(path: Path, radius_km: float) -> RoadGraph:
    with open_unpacked(path, MAX_ROAD_BYTES) as stream:
        try:
            from transitopt.inputs.roads.extract import read_extract
            from transitopt.inputs.roads.graphml import read_graphml
        except ModuleNotFoundError:
            cause = "reading roads needs transitopt's osm extra: pip install osmium networkx"
            raise input_error(path, cause) from None
        is_graphml = b"<graphml" in stream.read(4096).replace(b"\0", b"")
        stream.seek(0)
        if is_graphml or ".graphml" in path.name.lower():
            return read_graphml(path, stream)
        return read_extract(path, stream, radius_km)


def _entry_nodes(path: Path, graph: RoadGraph) -> Offsets:
    """The junctions where a drive may start: off motorways, and able to reach each other.

    An extract's edge and its car parks leave scraps of road that would strand a zone.
    """
    if len(graph.tail):
        shape = (len(graph.lon),) * 2
        arcs = coo_array((np.ones(len(graph.tail)), (graph.tail, graph.head)), shape=shape)
        _, component = connected_components(arcs, connection="strong")
        main = np.flatnonzero(component == np.bincount(component).argmax())
        if len(main) > 1:
            streets = np.concatenate((graph.tail, graph.head))[~np.tile(graph.is_motorway, 2)]
            entries = np.intersect1d(main, streets)
            return entries if len(entries) else main
    raise input_error(path, "holds no connected roads that are open to cars")


def _quickest(graph: RoadGraph, nodes: Offsets, threads: int) -> tuple[Floats, Floats]:
    order = np.argsort(graph.tail, kind="stable")
    first = np.searchsorted(graph.tail[order], np.arange(len(graph.lon) + 1)).astype(np.int32)
    km, ends = graph.km[order], nodes.astype(np.int32)
    head = graph.head[order].astype(np.int32)
    return shortest_paths(first, head, 60 * km / graph.kmh[order], km, ends, ends, threads)

"""From a scenario's files to a network."""

import dataclasses
import os
from pathlib import Path

from transitopt._util.checked import SettingError
from transitopt.errors import input_error
from transitopt.inputs.basemap import read_basemap
from transitopt.inputs.bounds import require_memory
from transitopt.inputs.demand import read_demand
from transitopt.inputs.drives import Drives
from transitopt.inputs.feeder_areas import areas_of
from transitopt.inputs.findings import Findings, summarise
from transitopt.inputs.gtfs import read_gtfs
from transitopt.inputs.outside import holds_of_empty_runs, holds_outside_zones
from transitopt.inputs.proposals.adding import with_proposals
from transitopt.inputs.remarks import Remarks
from transitopt.inputs.scenario import locate, locate_part, read_scenario
from transitopt.inputs.zones.group_columns import read_groups
from transitopt.inputs.zones.zone_file import read_zones
from transitopt.inputs.zones.zone_points import zone_points
from transitopt.network.links import make_links
from transitopt.network.parts import Network
from transitopt.network.stations import feeder_stops

_WORKING_BYTES_A_PAIR = 80  # about ten dense matrices are alive at the peak
_STORED_BYTES_A_PAIR = 28


def build_network(
    scenario_path: str | os.PathLike[str], threads: int = 1
) -> tuple[Network, Findings]:
    path = Path(scenario_path)
    scenario, remarks = read_scenario(path), Remarks()
    zone_path, sheet_name = locate_part(path, scenario.zones.file)
    area_columns = [area.column for area in scenario.feeder_areas if area.column]
    zone_file = read_zones(zone_path, sheet_name, scenario.zones, remarks.repairs, area_columns)
    zones, groups = zone_file.zones, read_groups(zone_file, remarks.repairs)
    periods = tuple(inputs.period for inputs in scenario.periods)
    bytes_a_pair = _WORKING_BYTES_A_PAIR + _STORED_BYTES_A_PAIR * len(periods)
    require_memory(zone_path, len(zones.ids) ** 2 * bytes_a_pair)
    if scenario.zones.placeholder:
        remarks.assumptions.append(
            "The zones are a placeholder, with invented people and jobs. "
            "The results show how the method works, and say nothing about the city."
        )

    feeds = [locate(path, feed) for feed in scenario.network.gtfs]
    try:
        areas = areas_of(scenario.feeder_areas, zones.ids, zone_file.texts)
        proposed_ids = [proposal.id for proposal in scenario.proposals]
        date, rules = scenario.network.date, scenario.network.line_rules
        timetable = read_gtfs(feeds, date, periods, scenario.modes, rules, proposed_ids)
        timetable = with_proposals(timetable, path, scenario)
        feeder_stops(scenario.feeders, timetable.modes, timetable.stops, timetable.patterns)
    except SettingError as error:  # the scenario names what no file has
        raise input_error(path, error.cause, f"key {error.key}") from None
    remarks.repairs.extend(timetable.remarks)
    remarks.warnings.extend(timetable.warnings)
    zone_file.require_near(timetable.stops, scenario.journeys.earth_radius_km)

    settings = scenario.settings
    drives = Drives(path, scenario, zones, remarks, threads)
    demand = read_demand(path, scenario, zone_file, remarks, drives)
    basemap = read_basemap(zone_file.names, drives)
    del drives  # It holds the roads and several dense matrices.
    points = zone_points(path, zone_file, remarks)
    places = points or zones
    links = make_links(
        settings,
        timetable.modes,
        timetable.stops,
        places,
        timetable.patterns,
        timetable.transfers,
        areas,
    )
    network = Network(
        settings=settings,
        modes=timetable.modes,
        agencies=timetable.agencies,
        periods=periods,
        stops=timetable.stops,
        zones=zones,
        patterns=timetable.patterns,
        demand=demand,
        walk_links=links["walk_links"],
        feeder_links=links["feeder_links"],
        transfer_links=links["transfer_links"],
        service_date=str(timetable.service_date),
        notes=tuple(remarks.assumptions),
        points=points,
        given_transfers=timetable.transfers,
        outlines=zone_file.outlines,
        appearance=timetable.appearance,
        basemap=basemap,
        groups=groups,
        name=scenario.name,
        currency=scenario.currency.strip(),
        feeder_areas=areas,
    )
    holds = holds_outside_zones(network) if scenario.network.outside_zones == "hold" else ()
    if scenario.network.variants == "keep":
        holds += holds_of_empty_runs(network)
    network = dataclasses.replace(network, holds=holds)
    return network, summarise(network, remarks)

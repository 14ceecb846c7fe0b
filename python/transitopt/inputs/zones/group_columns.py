"""The columns of the zones file that count groups of people."""

import numpy as np

from transitopt._util.types import Floats
from transitopt.errors import input_error
from transitopt.inputs.zones.zone_file import ZoneFile, noted_amounts
from transitopt.network.groups import Groups


def read_groups(zone_file: ZoneFile, remarks: list[str]) -> Groups | None:
    inputs, table = zone_file.inputs, zone_file.table
    if not inputs.groups:
        return None
    total = inputs.groups_total or _usual_total(zone_file, remarks)
    residents = noted_amounts(table, zone_file.own_name(total), remarks)
    members = [_members(zone_file, name, total, residents, remarks) for name in inputs.groups]
    return Groups(inputs.groups, np.array(members), residents, total, inputs.groups_threshold)


def _usual_total(zone_file: ZoneFile, remarks: list[str]) -> str:
    columns, table = zone_file.inputs.columns, zone_file.table
    if columns.population or table.has("population"):
        return columns.population or "population"
    households = columns.households or "households"
    if not table.has(households):
        cause = "groups need a column 'population' to be a share of; groups_total can name another"
        raise input_error(table.path, cause)
    remarks.append(f"{table.path.name} has no population, so groups are taken to count households.")
    return households


def _members(
    zone_file: ZoneFile, name: str, total: str, residents: Floats, remarks: list[str]
) -> Floats:
    table = zone_file.table
    members = noted_amounts(table, zone_file.own_name(name), remarks)
    if not members.any():
        raise input_error(table.path, f"the group {name!r} is 0 in every zone")
    if members.max() <= 1 < residents.max() and (members % 1).any():
        cause = f"the group {name!r} holds shares; it must hold counts, as {total} does"
        raise input_error(table.path, cause)
    if (excess := members > residents).any():
        row = int(excess.argmax())
        cause = (
            f"{name} is {members[row]:.10g}, more than the zone's {total} of "
            f"{residents[row]:.10g}; groups_total names the column that groups are a part of"
        )
        raise table.error(row, cause)
    return members

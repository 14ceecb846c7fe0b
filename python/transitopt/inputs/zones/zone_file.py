"""The zones file: a table or a map."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from transitopt._util.types import Floats
from transitopt._util.wording import listed
from transitopt.errors import input_error
from transitopt.inputs.bounds import MAX_ZONES
from transitopt.inputs.matrices.zone_ids import is_total
from transitopt.inputs.scenario import ZoneInputs
from transitopt.inputs.tables.table import Table, column_key, read_table
from transitopt.inputs.zones.columns import MOST_IN_A_ZONE, PLACE_ALIASES, amounts, require_degrees
from transitopt.inputs.zones.map_files import read_map
from transitopt.inputs.zones.nearest import nearest_km
from transitopt.network.outlines import Outlines
from transitopt.network.parts import Stops, Zones

_ALIASES = {
    **PLACE_ALIASES,
    **dict.fromkeys(("people", "pop"), "population"),
    "employment": "jobs",
    "zone_name": "name",
    # A shapefile cuts names to ten letters.
    **dict.fromkeys(("carlessshare", "carless_sh", "carlesssha"), "carless_share"),
}
_SOME_ZONE_WITHIN_KM = 10
_EVERY_ZONE_WITHIN_KM = 1000


@dataclass(frozen=True, eq=False)
class ZoneFile:
    """The zones, with the table that they came from, for its other columns and its lines."""

    zones: Zones
    table: Table
    inputs: ZoneInputs
    outlines: Outlines | None

    @property
    def names(self) -> tuple[str, ...]:
        """Empty if the table gives none, or only repeats the ids."""
        column = self.inputs.columns.name
        if column is None and self.table.keys.count("name") != 1:
            return ()
        names = tuple(self.table.texts(column or "name"))
        return names if any(names) and names != self.zones.ids else ()

    def own_name(self, written: str) -> str:
        """The table knows a column such as ``pop`` only by its usual name."""
        if self.table.has(written):
            return written
        keys = dict(zip(map(column_key, self.table.header), self.table.keys, strict=True))
        return keys.get(column_key(written), written)

    def texts(self, column: str) -> Sequence[str]:
        return self.table.texts(self.own_name(column))

    def counts(self, name: str, remarks: list[str]) -> Floats:
        """The column of people or of jobs, which an estimate of demand cannot do without."""
        column = getattr(self.inputs.columns, name) or name
        if not self.table.has(column):
            cause = f"an estimate of demand needs a column {column!r}; [zones.columns] can name it"
            raise input_error(self.table.path, cause)
        counts = noted_amounts(self.table, column, remarks)
        if not counts.any():
            raise input_error(self.table.path, f"{column} is 0 everywhere, so nobody would travel")
        return counts

    def require_near(self, stops: Stops, radius_km: float) -> None:
        """Refuse coordinates that cannot be meant, such as swapped ones."""
        lon, lat = self.zones.lon, self.zones.lat
        km = nearest_km(lon, lat, stops.lon, stops.lat, radius_km)[1]
        if km.min() > _SOME_ZONE_WITHIN_KM:
            swapped_km = nearest_km(lat, lon, stops.lon, stops.lat, radius_km)[1].min()
            reason = (
                "lon and lat are swapped"
                if swapped_km <= _SOME_ZONE_WITHIN_KM
                else f"the stops lie around lon {np.median(stops.lon):.2f}, "
                f"lat {np.median(stops.lat):.2f}"
            )
            cause = f"no zone is near a stop (the nearest is {km.min():,.0f} km away): {reason}"
            raise input_error(self.table.path, cause)
        row = int(km.argmax())
        if km[row] > _EVERY_ZONE_WITHIN_KM:
            cause = f"is {km[row]:,.0f} km from any stop; its lon and lat are wrong or swapped"
            raise self.table.error(row, f"zone {self.zones.ids[row]!r} {cause}")


def read_zones(
    path: Path,
    sheet_name: str | None,
    inputs: ZoneInputs,
    remarks: list[str],
    also_used: Sequence[str] = (),
) -> ZoneFile:
    named = {name: given for name, given in dataclasses.asdict(inputs.columns).items() if given}
    columns = {name: named.get(name, name) for name in dataclasses.asdict(inputs.columns)}
    counted = [column for column in (*inputs.groups, inputs.groups_total) if column]
    taken = {column_key(given) for given in named.values()}
    aliases = {alias: name for alias, name in _ALIASES.items() if alias not in taken}
    if found := read_map(path, sheet_name):
        table, outlines = found.table.with_aliases(aliases), found.outlines
        lon, lat = found.centres.T.copy()
    else:
        outlines = None
        required = [columns["zone_id"], columns["lon"], columns["lat"]]
        table = read_table(
            path, required, aliases=aliases, sheet_name=sheet_name, max_rows=MAX_ZONES
        )
        table = _without_total(table, columns["zone_id"], columns["lon"], remarks)
        lon, lat = table.numbers(columns["lon"]), table.numbers(columns["lat"])
    ids = _unique_ids(table, columns["zone_id"])
    require_degrees(table, lon, lat)

    def optional(name: str, default: float, most: float) -> Floats:
        if name in named or table.has(name):
            return noted_amounts(table, columns[name], remarks, default, most)
        return np.full(len(table), default)

    carless_share = optional("carless_share", inputs.carless_share, 1)
    zones = Zones(ids, lon, lat, carless_share, optional("households", 0.0, MOST_IN_A_ZONE))
    known = {column_key(column) for column in (*columns.values(), *counted, *also_used)}
    unused = [name for name, key in zip(table.header, table.keys, strict=True) if key not in known]
    if any(unused):
        remarks.append(f"{path.name}: these columns are not used: {listed(unused)}.")
    return ZoneFile(zones, table, inputs, outlines)


def _without_total(table: Table, id_column: str, lon_column: str, remarks: list[str]) -> Table:
    """A last row that is called a total is one, unless it has a place of its own."""
    if len(table) < 2 or not is_total(table.texts(id_column)[-1], ()):
        return table
    lon = table.numbers(lon_column, np.nan)
    if np.isfinite(lon[-1]) and not np.isclose(lon[-1], lon[:-1].sum(), rtol=1e-3):
        return table
    remarks.append(f"{table.path.name}: its last row is a total, and no zone.")
    return table.take(np.arange(len(table)) < len(table) - 1)


def _unique_ids(table: Table, column: str) -> tuple[str, ...]:
    rows: dict[str, int] = {}
    for row, zone_id in enumerate(table.texts(column)):
        if not zone_id:
            raise table.error(row, f"{column} is empty")
        if rows.setdefault(zone_id, row) != row:
            earlier = table.place(int(table.lines[rows[zone_id]]))
            raise table.error(row, f"duplicate zone id {zone_id!r}, first seen at {earlier}")
    if len(rows) < 2:
        raise input_error(table.path, f"needs at least two zones, and has {len(rows)}")
    return tuple(rows)


def noted_amounts(
    table: Table, column: str, remarks: list[str], blank: float = 0.0, most: float = MOST_IN_A_ZONE
) -> Floats:
    values = amounts(table, column, blank, most)
    if blanks := table.texts(column).count(""):
        remarks.append(
            f"{table.path.name}: {column} is empty in {blanks:,} of the zones, "
            f"and taken as {blank:g}."
        )
    return values

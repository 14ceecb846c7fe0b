"""Matrices of any format, put in the order of the zones."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from transitopt._util.types import Floats, Indices
from transitopt._util.wording import listed
from transitopt.errors import InputError, input_error
from transitopt.inputs.bounds import MAX_MATRIX_BYTES
from transitopt.inputs.matrices.labelled import LabelledMatrix, trips_fault
from transitopt.inputs.matrices.matrix_tables import read_matrix_table
from transitopt.inputs.matrices.omx import read_omx
from transitopt.inputs.matrices.zone_ids import match_zones
from transitopt.inputs.remarks import Remarks
from transitopt.inputs.tables.decoding import open_unpacked
from transitopt.inputs.tables.sheets import sheets_in


@dataclass(frozen=True, eq=False)
class Matrix:
    """A file's matrix, with the zone of each of its rows and columns, or -1."""

    path: Path
    name: str  # for remarks
    zone_ids: Sequence[str]
    labelled: LabelledMatrix
    row_zone: Indices
    column_zone: Indices

    def by_zone(self, blank: float) -> Floats:
        """The values by origin and destination zone, with `blank` where the file has none."""
        rows, columns = self.row_zone >= 0, self.column_zone >= 0
        known = np.where(self.labelled.given, self.labelled.values, blank)[np.ix_(rows, columns)]
        values = np.full((len(self.zone_ids),) * 2, blank, dtype=np.float64)
        values[np.ix_(self.row_zone[rows], self.column_zone[columns])] = known
        return values

    def pair_error(self, origin: int, destination: int, cause: str) -> InputError:
        rows = np.flatnonzero(self.row_zone == origin)
        columns = np.flatnonzero(self.column_zone == destination)
        is_given = len(rows) and len(columns)
        place = self.labelled.place(rows[0], columns[0]) if is_given else None
        pair = f"from {self.zone_ids[origin]!r} to {self.zone_ids[destination]!r}"
        return input_error(self.path, f"{pair}, {cause}", place)


def read_matrix(
    path: Path,
    part: str | None,
    zone_ids: Sequence[str],
    omx_mapping: str | None = None,
    *,
    is_demand: bool = False,
) -> Matrix:
    with open_unpacked(path, MAX_MATRIX_BYTES) as stream:
        is_omx = stream.read(4) == b"\x89HDF" or path.suffix.lower() == ".omx"
        stream.seek(0)
        if is_omx:
            labelled = read_omx(path, stream, part, omx_mapping, zone_ids)
        else:
            with sheets_in(stream, path) as sheets:
                labelled = read_matrix_table(path, sheets, part, zone_ids, is_demand=is_demand)
    row_zone = _zones_of(path, labelled.origins, zone_ids)
    column_zone = _zones_of(path, labelled.destinations, zone_ids)
    name = path.name if part is None else f"{path.name}:{part}"
    return Matrix(path, name, zone_ids, labelled, row_zone, column_zone)


def _zones_of(path: Path, labels: list[str], zone_ids: Sequence[str]) -> Indices:
    if not labels:
        raise input_error(path, "has a header but no rows")
    zones = match_zones(labels, zone_ids)
    if zones.max() < 0:
        cause = f"none of its zones ({listed(labels)}) is in the zones file ({listed(zone_ids)})"
        raise input_error(path, cause)
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise input_error(path, f"duplicate zone id {label!r}")
    uses = np.bincount(zones[zones >= 0])
    if uses.max() > 1:
        twins = [labels[index] for index in np.flatnonzero(zones == uses.argmax())]
        raise input_error(path, f"duplicate zone id: {listed(twins)} are the same zone")
    return zones


def trips_by_zone(matrix: Matrix, remarks: Remarks) -> Floats:
    """A matrix as demand. An empty cell or an absent pair has no trips."""
    labelled = matrix.labelled
    if fault := trips_fault(labelled.values):
        row, column = divmod(fault[0], labelled.values.shape[1])
        pair = f"from {labelled.origins[row]!r} to {labelled.destinations[column]!r}"
        raise input_error(matrix.path, f"demand {pair} {fault[1]}", labelled.place(row, column))
    trips = matrix.by_zone(0.0)
    remarks.warnings.extend(_unmatched(matrix, float(trips.sum())))
    if labelled.empty_cells:
        remarks.repairs.append(
            f"{matrix.name}: empty cells taken as no trips: {labelled.empty_cells:,}."
        )
    return trips


def _unmatched(matrix: Matrix, kept_trips: float) -> list[str]:
    labelled, findings = matrix.labelled, []
    labels = labelled.origins + labelled.destinations
    zones = np.concatenate((matrix.row_zone, matrix.column_zone))
    if unknown := list(dict.fromkeys(labels[index] for index in np.flatnonzero(zones < 0))):
        total = float(labelled.values.sum())
        lost = max(total - kept_trips, 0)
        findings.append(
            f"{matrix.name}: the zones file lacks {len(unknown):,} of its zones "
            f"({listed(unknown)}). Their {lost:,.1f} trips ({lost / (total or 1):.1%} of the "
            "demand) are left out."
        )
    if absent := [matrix.zone_ids[n] for n in np.setdiff1d(range(len(matrix.zone_ids)), zones)]:
        findings.append(
            f"{matrix.name} lacks {len(absent):,} of the zones ({listed(absent)}), "
            "which so have no trips."
        )
    return findings

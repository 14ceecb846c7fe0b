"""Matrices in CSV or .xlsx: long, with a row for each pair, or square, with ids on two sides."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from transitopt._util.wording import listed
from transitopt.errors import input_error
from transitopt.inputs.matrices.labelled import LabelledMatrix
from transitopt.inputs.matrices.long_table import is_long, long_matrix
from transitopt.inputs.matrices.zone_ids import is_total, match_zones
from transitopt.inputs.tables.sheets import Sheet
from transitopt.inputs.tables.table import Table, table_among


def read_matrix_table(
    path: Path, sheets: list[Sheet], part: str | None, zone_ids: Sequence[str], *, is_demand: bool
) -> LabelledMatrix:
    """Read a matrix. Its `part` is a sheet, a column, or both as ``sheet:column``."""
    sheet_name, _, column = (part or "").partition(":")
    if sheet_name not in [sheet.name for sheet in sheets]:
        sheet_name, column = "", part or ""

    def is_square(cells: list[str]) -> bool:
        # A title may hold a number that is some zone's id, so one match is not enough.
        return len(cells) > 2 and int((match_zones(cells[1:], zone_ids) >= 0).sum()) >= 2

    table = table_among(sheets, is_long, sheet_name=sheet_name or None)
    if table is not None:
        return long_matrix(table, column, zone_ids, is_demand=is_demand)
    table = table_among(sheets, is_square, sheet_name=sheet_name or None)
    if table is None:
        cause = "needs a header with the columns origin, destination and a value, or for a square"
        raise input_error(
            path, f"{cause} matrix, with a corner cell and the ids {listed(zone_ids)}"
        )
    if column:
        raise input_error(path, f"this is a square matrix, with no column or sheet {column!r}")
    return _square_matrix(table, zone_ids)


def _square_matrix(table: Table, zone_ids: Sequence[str]) -> LabelledMatrix:
    # A sheet may have empty columns to the left of the table.
    filled = np.column_stack([cells.filled for cells in table.cells])
    side = int(np.argmax(filled.any(axis=0) | (np.array(table.header) != "")))
    labels = table.cells[side].tolist()
    if "" in labels:
        raise table.error(labels.index(""), "the origin's id is missing from the first column")
    columns = [
        n for n, name in enumerate(table.header) if n > side and not is_total(name, zone_ids)
    ]
    rows = [n for n, label in enumerate(labels) if not is_total(label, zone_ids)]
    origins, destinations = [labels[n] for n in rows], [table.header[n] for n in columns]
    # Where ids are numbers, a row of values can pass for the header. Real labels agree.
    zones_of = [set(match_zones(ids, zone_ids).tolist()) - {-1} for ids in (origins, destinations)]
    agree = 2 * len(zones_of[0] & zones_of[1]) >= min(map(len, zones_of))
    if not agree or table.header[side] in zone_ids:
        cause = "needs a header: origin, destination and a value, or for a square matrix a corner"
        raise input_error(table.path, f"{cause} cell and the zone ids that its first column has")
    values = np.zeros((len(rows), len(columns)))
    for index, column in enumerate(columns):
        values[:, index] = table.numbers_at(column, blank=0)[rows]
    given = filled[np.ix_(rows, columns)]
    lines, wording = table.lines[rows], table.place
    return LabelledMatrix(
        origins,
        destinations,
        values,
        given,
        int((~given).sum()),
        lambda i, _: wording(int(lines[i])),
    )

"""Matrices with a row for each pair."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from transitopt._util.types import Indices
from transitopt._util.wording import listed
from transitopt.errors import input_error
from transitopt.inputs.bounds import MAX_MATRIX_SIDE, require_memory
from transitopt.inputs.matrices.labelled import LabelledMatrix, trips_fault
from transitopt.inputs.matrices.lodes import ALL_JOBS, HOME_AND_WORK, zones_of_blocks
from transitopt.inputs.matrices.zone_ids import is_total
from transitopt.inputs.tables.table import Table, header_keys

_ALIASES = {
    stem + ending: name
    for name, stems in (
        ("origin", ("origin", "orig", "from", "o")),
        ("destination", ("destination", "dest", "to", "d")),
    )
    for stem in stems
    for ending in ("", "_id", "_zone", "_zone_id", "_taz", "taz")
} | HOME_AND_WORK
_NUMERAL = re.compile(r"[-+.,]?\d")

_Side = tuple[list[str], Indices]  # the labels, and the index among them of each row's


def is_long(header: list[str]) -> bool:
    return {"origin", "destination"} <= set(header_keys(header, _ALIASES))


def long_matrix(
    table: Table, column: str, zone_ids: Sequence[str], *, is_demand: bool
) -> LabelledMatrix:
    written_keys, table = table.keys, _without_totals(table.with_aliases(_ALIASES), zone_ids)
    is_lodes = is_demand and set(HOME_AND_WORK) <= set(written_keys) - set(table.keys)
    column = column or (ALL_JOBS if is_lodes and table.has(ALL_JOBS) else _only_value_column(table))
    (origins, row), (destinations, col) = _side(table, "origin"), _side(table, "destination")
    amounts = table.numbers(column, blank=0)
    filled = table.cells[table.column(column)].filled
    _refuse_repeats(table, (origins, row), (destinations, col))
    if is_lodes:
        if fault := trips_fault(amounts):  # which a sum would hide
            raise table.error(fault[0], f"{column} {fault[1]}")
        origins, row = _by_zone((origins, row), zone_ids)
        destinations, col = _by_zone((destinations, col), zone_ids)
    shape = len(origins), len(destinations)
    if max(shape) > MAX_MATRIX_SIDE:
        cause = f"has {max(shape):,} zones, and the limit is {MAX_MATRIX_SIDE:,}"
        raise input_error(table.path, cause)
    require_memory(table.path, 24 * shape[0] * shape[1])
    pair = row.astype(np.int64) * shape[1] + col
    values = np.bincount(pair, amounts, shape[0] * shape[1]).astype(np.float64, copy=False)
    given = np.zeros(len(values), dtype=bool)
    given[pair[filled]] = True
    lines, wording = table.lines, table.place  # the cells need not outlive this function

    def place(i: int, j: int) -> str:
        rows = np.flatnonzero(pair == i * shape[1] + j)
        return wording(int(lines[rows[0]])) if len(rows) else f"column {column}"

    empty_cells = int((~filled).sum())
    values, given = values.reshape(shape), given.reshape(shape)
    return LabelledMatrix(origins, destinations, values, given, empty_cells, place, is_lodes)


def _without_totals(table: Table, zone_ids: Sequence[str]) -> Table:
    totals = np.zeros(len(table), dtype=bool)
    for name in ("origin", "destination"):
        cells = table.cells[table.column(name)]
        words = np.flatnonzero(~np.strings.isdigit(cells.texts))
        found = [label for label in set(cells.texts[words].tolist()) if is_total(label, zone_ids)]
        for label in found:
            totals |= (cells.texts == label)[cells.choice]
    return table.take(~totals) if totals.any() else table


def _only_value_column(table: Table) -> str:
    # pandas and R add a nameless index, and people a column of remarks.
    others = [n for n, key in enumerate(table.keys) if key not in ("origin", "destination", "")]
    numeric = [n for n in others if any(map(_NUMERAL.match, table.cells[n].texts))]
    names = [table.header[n] for n in numeric or others]
    if len(names) != 1:
        cause = f"has the value columns {listed(names)}, so write {table.path.name}:COLUMN"
        raise input_error(table.path, cause if names else "has no column of values")
    return names[0]


def _side(table: Table, name: str) -> _Side:
    labels, index = table.cells[table.column(name)].distinct()
    if "" in labels:
        raise table.error(int(np.argmax(index == labels.index(""))), f"{name} is empty")
    return labels, index


def _by_zone(blocks: _Side, zone_ids: Sequence[str]) -> _Side:
    zone, labels = pd.factorize(np.array(zones_of_blocks(blocks[0], zone_ids), dtype=object))
    return labels.tolist(), zone.astype(np.int32)[blocks[1]]


def _refuse_repeats(table: Table, origins: _Side, destinations: _Side) -> None:
    pair = origins[1].astype(np.int64) * len(destinations[0]) + destinations[1]
    ordered = np.sort(pair)
    if len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        first, second = np.flatnonzero(pair == repeated[0])[:2]
        start, end = (labels[index[first]] for labels, index in (origins, destinations))
        earlier = table.place(int(table.lines[first]))
        raise table.error(
            second, f"duplicate pair from {start!r} to {end!r}, first seen at {earlier}"
        )

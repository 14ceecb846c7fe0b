"""Reading the wanted columns of one GTFS table, with the line of every row.

The general table reader holds each cell as text. Here cells become numbers a few hundred rows at a
time, so that a stop time costs some 40 bytes.
"""

import csv
from array import array
from collections.abc import Callable, Iterator, Mapping, MutableSequence, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from transitopt.errors import InputError, input_error
from transitopt.inputs.gtfs import limits
from transitopt.inputs.gtfs.archive import Archive
from transitopt.inputs.gtfs.lines import count_line_ends, read_lines

_BATCH_ROWS = 512
_REMEMBERED_CELLS = 200_000
_LINES_BEFORE_HEADER = 20

Rows = list[list[str]]


@dataclass(frozen=True)
class Column:
    """`parse` gets a trimmed cell, and raises a ValueError that says what is wrong with it."""

    parse: Callable[[str], object] = str
    typecode: str = ""  # of the `array` module; none for Python objects
    required: bool = True  # else a missing column reads as blank cells


@dataclass(frozen=True)
class Table:
    label: str
    lines: NDArray[np.int32]
    columns: dict[str, NDArray[Any]]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.columns[column]

    def take(self, rows: NDArray[Any]) -> "Table":
        columns = {name: values[rows] for name, values in self.columns.items()}
        return Table(self.label, self.lines[rows], columns)

    def error(self, row: int | np.integer, cause: str) -> InputError:
        return input_error(self.label, cause, f"line {self.lines[row]}")

    def keyed(self, *keys: str) -> "Table":
        """Sort by `keys` and drop repeated rows. Rows that share the keys must agree."""
        table = self.take(np.lexsort([self[key] for key in reversed(keys)]))
        same_keys = np.logical_and.reduce([table[key][1:] == table[key][:-1] for key in keys])
        repeats = np.flatnonzero(same_keys) + 1
        for name, values in table.columns.items():
            this, last = values[repeats], values[repeats - 1]
            both_blank = (this != this) & (last != last)
            for row in repeats[(this != last) & ~both_blank]:
                shown = [f"{k} {table[k][row]!r}" if table[k].dtype == object else k for k in keys]
                cause = f"has the same {' and '.join(shown)} as line {table.lines[row - 1]}"
                raise table.error(row, f"{cause}, but another {name}")
        return table.take(np.append(True, ~same_keys)) if len(repeats) else table


class _Cells(dict[str, object]):
    """Parses each distinct cell once: a timetable repeats the same times and ids endlessly."""

    def __init__(self, column: Column) -> None:
        self.parse = column.parse
        self.parsed: MutableSequence[Any] = array(column.typecode) if column.typecode else []

    def __missing__(self, cell: str) -> object:
        if len(self) > _REMEMBERED_CELLS:
            self.clear()
        value = self[cell] = self.parse(cell.strip())
        return value

    def as_array(self) -> NDArray[Any]:
        return np.asarray(self.parsed, dtype=None if isinstance(self.parsed, array) else object)


def read_table(
    archive: Archive, name: str, columns: Mapping[str, Column], *, required: bool = True
) -> Table:
    label = archive.label(name)
    cells = {key: _Cells(column) for key, column in columns.items()}
    lines = array("i")
    if name in archive:
        _check_size(archive, name)
        with archive.open(name) as stream:
            text = read_lines(stream, label)
            needed = [key for key, column in columns.items() if column.required]
            header, delimiter, header_line = _find_header(text, label, needed, list(columns))
            for rows, numbers in _batches(text, label, delimiter, len(header), header_line):
                for key, column in cells.items():
                    if key in header:
                        _parse(column, rows, header.index(key), numbers, label, key)
                lines.extend(numbers)
    if required and not lines:
        raise input_error(label, "has no rows" if name in archive else "this table is missing")
    arrays = {key: column.as_array() for key, column in cells.items()}
    for key, values in arrays.items():
        if len(values) < len(lines):
            arrays[key] = np.full(len(lines), cells[key][""], values.dtype)
    return Table(label, np.asarray(lines, dtype=np.int32), arrays)


def _check_size(archive: Archive, name: str) -> None:
    most_rows = limits.STOP_TIME_ROWS if name == "stop_times.txt" else limits.OTHER_ROWS
    if archive.size(name) > most_rows:
        with archive.open(name) as stream:
            if count_line_ends(stream, most_rows + 1) > most_rows + 1:
                raise input_error(
                    archive.label(name), f"has more rows than the limit of {most_rows:,}"
                )


def _find_header(
    text: Iterator[str], label: str, needed: list[str], wanted: list[str]
) -> tuple[list[str], str, int]:
    """The column names, the delimiter and the header's line. A blank table has no names."""
    best: tuple[int, int, list[str]] | None = None
    number = 0
    for number, line in enumerate(islice(text, _LINES_BEFORE_HEADER), 1):
        delimiter = max(",;\t|", key=line.count)
        cells = next(
            csv.reader([line.lstrip("\ufeff")], delimiter=delimiter, skipinitialspace=True)
        )
        header = [cell.strip().lower() for cell in cells]
        missing = [key for key in needed if key not in header]
        if not missing:
            for key in wanted:
                if header.count(key) > 1:
                    raise input_error(label, f"has two columns named {key}", f"line {number}")
            return header, delimiter, number
        if any(header) and (best is None or len(missing) < best[0]):
            best = (len(missing), number, missing)
    if best is not None:
        raise input_error(label, f"the header lacks {', '.join(best[2])}", f"line {best[1]}")
    return [], ",", number


def _batches(
    text: Iterator[str], label: str, delimiter: str, width: int, header_line: int
) -> Iterator[tuple[Rows, Sequence[int]]]:
    """Rows of `width` cells, and the lines on which they start."""
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    while True:
        first_line = header_line + reader.line_num + 1
        rows: Rows = []
        try:
            rows.extend(islice(reader, _BATCH_ROWS))
        except csv.Error:  # a cell grew past the module's limit
            line = first_line + sum(1 + "".join(row).count("\n") for row in rows)
            raise input_error(label, "a quotation mark is never closed", f"line {line}") from None
        if not rows:
            return
        lines = range(first_line, header_line + reader.line_num + 1)
        if len(rows) == len(lines) and set(map(len, rows)) == {width} and all(map(any, rows)):
            yield rows, lines
        else:
            yield _tidy(rows, label, delimiter, width, first_line)


def _tidy(rows: Rows, label: str, delimiter: str, width: int, line: int) -> tuple[Rows, list[int]]:
    """Drop empty rows and fill short ones. Refuse those whose cells have slipped."""
    kept, lines = [], []
    for row in rows:
        content = "".join(row)
        # A cell may hold a line break, but one that holds a whole row has swallowed it.
        if "\n" in content and any("\n" in c and c.count(delimiter) >= width - 1 for c in row):
            raise input_error(label, "a quotation mark is never closed", f"line {line}")
        if "".join(row[width:]).strip():
            cause = f"has {len(row)} cells, but the header has {width}"
            raise input_error(
                label, f"{cause}; quote text that holds {delimiter!r}", f"line {line}"
            )
        if content.strip(" \t\n\x1a"):  # 1A ends the text files of DOS
            kept.append(row[:width] + [""] * (width - len(row)))
            lines.append(line)
        line += 1 + content.count("\n")
    return kept, lines


def _parse(
    cells: _Cells, rows: Rows, place: int, lines: Sequence[int], label: str, key: str
) -> None:
    before = len(cells.parsed)
    try:
        cells.parsed.extend(map(cells.__getitem__, map(itemgetter(place), rows)))
    except ValueError as error:
        row = len(cells.parsed) - before
        cell = rows[row][place].strip()
        cause = f"{key} {cell[:80]!r} {error}" if cell else f"{key} is blank"
        raise input_error(label, cause, f"line {lines[row]}") from None

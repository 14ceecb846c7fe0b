"""plan.csv: a row for each fleet and each pattern, and a column for each period."""

import csv
import os
import re
import unicodedata
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from transitopt._util.checked import suggestion
from transitopt._util.files import replacing
from transitopt._util.types import Floats
from transitopt._util.wording import listed
from transitopt.errors import input_error, notices
from transitopt.inputs.tables.table import Table, column_key, read_table
from transitopt.model.facade import Model, problem_of
from transitopt.network.layout import by_area, checked_plans
from transitopt.results.safe_text import without_conversion, without_formula

FORMAT_VERSION = 1
_MOST = 1_000_000_000  # departures or vehicles; far more would overflow a cost
_FLEET = "SAV fleet"
_LABELS = ("pattern_id", "name", "mode")
_OTHER_NETWORK = "is the plan for another network?"


def write_plan(path: str | os.PathLike[str], model: Model, x: ArrayLike) -> None:
    """Write the plan `x` as a CSV file, from which `read_plan` gets exactly `x` again."""
    network = problem_of(model).network
    x = checked_plans(network, x)
    names = [*by_area(network, "Feeder vehicles"), *map(without_formula, network.patterns.names)]
    modes = [""] * network.area_count
    modes += (without_formula(network.modes[mode].name) for mode in network.patterns.mode)
    rows = zip(_row_ids(model), names, modes, _as_rows(model, x), _today(model), strict=True)
    # Without a byte-order mark, Excel misreads names that are not ASCII.
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*_LABELS, *_columns(model, "plan"), *_columns(model, "today"), "format"])
        for *labels, planned, today in rows:
            numbers = [
                repr(value).removesuffix(".0") for value in planned.tolist() + today.tolist()
            ]
            writer.writerow([*labels, *numbers, f"transitopt plan {FORMAT_VERSION}"])


def read_plan(path: str | os.PathLike[str], model: Model) -> Floats:
    """Read a plan from a CSV or .xlsx file, matching patterns by id and periods by name.

    The plan is not repaired, so it may break the budget or a rule.
    """
    columns = _columns(model, "plan")
    bare_names = {
        column_key(period): column_key(column)
        for period, column in zip(model.period_names, columns, strict=True)
        if column_key(period) not in (*_LABELS, "format", "")
    }
    table = read_table(Path(path), ["pattern_id"], aliases=bare_names)
    _check_version(table)
    _check_periods(table, columns)
    rows = _match_rows(table, model)
    values = np.array([_amounts(table, column)[rows] for column in columns])
    _compare_today(table, model, rows)
    network = problem_of(model).network
    return network.join(values[:, network.area_count :], values[:, : network.area_count])


def _row_ids(model: Model) -> list[str]:
    """The fleets, then the patterns. An apostrophe tells a pattern of a fleet's name from it."""
    fleets = by_area(problem_of(model).network, _FLEET)
    ids = (f"'{text}" if text in fleets else without_conversion(text) for text in model.pattern_ids)
    return [*fleets, *ids]


def _as_rows(model: Model, x: Floats) -> Floats:
    network = problem_of(model).network
    return np.vstack((network.fleets(x).T, network.split(x)[0].T))


def _today(model: Model) -> Floats:
    return _as_rows(model, model.baseline)


def _columns(model: Model, prefix: str) -> list[str]:
    columns = [f"{prefix}_{name}" for name in model.period_names]
    if len(set(map(column_key, columns))) == len(columns):
        return columns
    # Headers are read without their case and punctuation, which is all that parts these names.
    return [f"{prefix}_{number}_{name}" for number, name in enumerate(model.period_names, 1)]


def _check_version(table: Table) -> None:
    for row, text in enumerate(table.texts("format") if table.has("format") else []):
        found = re.fullmatch(r"transitopt\s+plan\s+([0-9]{1,9})", text, re.IGNORECASE)
        if text and not found:
            raise table.error(row, f"format is {text!r}, not 'transitopt plan {FORMAT_VERSION}'")
        if found and int(found[1]) > FORMAT_VERSION:
            cause = f"format version {found[1]} is newer than {FORMAT_VERSION}; upgrade transitopt"
            raise table.error(row, cause)


def _check_periods(table: Table, columns: list[str]) -> None:
    wanted = f"this network's periods need the columns {', '.join(columns)}; {_OTHER_NETWORK}"
    for column in columns:
        if not table.has(column):
            raise input_error(table.path, f"no column {column!r}; {wanted}", "header")
    for name, key in zip(table.header, table.keys, strict=True):
        if key.startswith("plan_") and key not in map(column_key, columns):
            raise input_error(table.path, f"column {name!r} is no period; {wanted}", "header")


def _match_rows(table: Table, model: Model) -> list[int]:
    """The table's row for each of `_row_ids`."""
    written, network = _row_ids(model), problem_of(model).network
    # An id may be typed without its apostrophe. Later spellings win, so the written ones do.
    spellings = [
        *(
            (text, area)
            for fleet in (_FLEET, _FLEET.lower(), _FLEET.upper(), "SAV Fleet")
            for area, text in enumerate(by_area(network, fleet))
        ),
        *([(_FLEET, 0)] if network.area_count == 1 else []),
        *((text.strip(), n) for n, text in enumerate(model.pattern_ids, network.area_count)),
        *((text.strip(), index) for index, text in enumerate(written)),
    ]
    # Editors differ in whether an accent is part of its letter or follows it.
    known = {
        unicodedata.normalize(form, text): index
        for form in ("NFC", "NFD")
        for text, index in spellings
    } | dict(spellings)
    rows: dict[int, int] = {}
    for row, text in enumerate(table.texts("pattern_id")):
        if not text:
            raise table.error(row, "pattern_id is empty")
        if text not in known:
            kind = "fleet" if text.startswith(_FLEET) else "pattern"
            cause = f"the network has no {kind} {text!r}; {_OTHER_NETWORK}"
            raise table.error(row, f"{cause} If not, {suggestion(text, written)}")
        if (earlier := rows.setdefault(known[text], row)) != row:
            raise table.error(row, f"{text!r} is also in {table.place(int(table.lines[earlier]))}")
    if missing := [text for index, text in enumerate(written) if index not in rows]:
        advice = f"{_OTHER_NETWORK} If not, keep each row and write 0 for none"
        cause = f"no row for {listed(missing, str)}; {advice}"
        raise input_error(table.path, cause)
    return [rows[index] for index in range(len(written))]


def _amounts(table: Table, column: str) -> Floats:
    values = table.numbers(column)
    for row in np.flatnonzero(~((values >= 0) & (values <= _MOST))).tolist():
        cause = f"{column} must be a number from 0 to {_MOST:,}, not {table.texts(column)[row]}"
        raise table.error(row, cause)
    return values


def _compare_today(table: Table, model: Model, rows: list[int]) -> None:
    """Another network may have the same ids. That is allowed, to try a plan on a new timetable."""
    for column, today in zip(_columns(model, "today"), _today(model).T, strict=True):
        if table.has(column):
            stated = table.numbers(column, blank=np.nan)[rows]
            if (abs(stated - today) > 0.05).any():
                notices.warning(
                    "%s: column %s is not this network's baseline, so the plan was made for "
                    "another timetable, or that column was edited. Only the plan columns count.",
                    table.path,
                    column,
                )
                return

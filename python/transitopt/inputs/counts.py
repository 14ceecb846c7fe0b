"""The table of counted boardings, matched to the network's calls."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from transitopt._util.types import Indices
from transitopt._util.wording import listed
from transitopt.errors import input_error
from transitopt.inputs.count_subjects import Directory, Subject, UnknownNameError, directories
from transitopt.inputs.count_table import COLUMNS, read_count_table
from transitopt.inputs.gtfs.feed import Feed, read_feeds
from transitopt.inputs.scenario import Scenario, locate
from transitopt.inputs.tables.table import Table
from transitopt.network.fit import Counts
from transitopt.network.parts import Network

_TOTALS = ("total", "totals", "grand total", "system total", "sum")
_MOST_BOARDINGS = 1e9


def feeds_of(scenario_path: Path, scenario: Scenario) -> Sequence[Feed]:
    return read_feeds([locate(scenario_path, feed) for feed in scenario.network.gtfs])


def read_counts(
    source: tuple[Path, str | None],
    factor: float,
    feeds: Sequence[Feed],
    network: Network,
    warnings: list[str],
) -> Counts:
    """`source` is a file and perhaps its sheet. The feeds give more names than the network has."""
    table = read_count_table(*source, warnings)
    subjects = _subjects(table, directories(feeds, network))
    boardings = table.numbers("boardings", blank=np.nan)
    blank = np.array([not text for text in table.texts("boardings")], dtype=bool)
    for row in np.flatnonzero(
        ~blank & ~((boardings >= 0) & (boardings <= _MOST_BOARDINGS))
    ).tolist():
        given = table.texts("boardings")[row]
        raise table.error(row, f"boardings must be from 0 to {_MOST_BOARDINGS:,.0f}, not {given}")

    running = np.any(network.patterns.baseline_frequency, axis=0).ravel()[
        network.patterns.call_pattern
    ]
    skipped: dict[str, list[str]] = {}
    rows_by_calls: dict[tuple[str, bytes], list[int]] = {}
    for row, subject in subjects.items():
        if blank[row]:
            skipped.setdefault("have no figure", []).append(subject.label)
        elif not running[subject.calls].any():
            skipped.setdefault("have no service in the periods", []).append(subject.label)
        else:
            rows_by_calls.setdefault((subject.kind, subject.calls.tobytes()), []).append(row)
    for cause, labels in skipped.items():
        warnings.append(f"{table.path}: counts left out, as they {cause}: {listed(labels, str)}.")

    # The route ids of one merged pattern share its calls, so their counts add up.
    groups = [[subjects[row] for row in rows] for rows in rows_by_calls.values()]
    totals = np.array([boardings[rows].sum() for rows in rows_by_calls.values()])
    if not totals.any():
        raise input_error(table.path, "no row counts any boardings on service in the periods")
    _warn_of_parts(table, groups, warnings)
    calls: list[Indices] = [group[0].calls for group in groups]
    return Counts(
        labels=tuple(" + ".join(subject.label for subject in group) for group in groups),
        names=tuple(group[0].name for group in groups),
        kinds=tuple(group[0].kind for group in groups),
        boardings=totals * factor,
        first=np.cumsum([0, *map(len, calls)], dtype=np.int32),
        call=np.concatenate(calls),
    )


def _subjects(table: Table, known: dict[str, Directory]) -> dict[int, Subject]:
    """What each row counts, by row. A row of totals counts nothing of its own."""
    columns = {kind: table.texts(name) for kind, name in COLUMNS.items() if table.has(name)}
    subjects: dict[int, Subject] = {}
    first_rows: dict[tuple[str, ...], int] = {}
    faults: list[tuple[int, str]] = []
    for row in range(len(table)):
        cells = {kind: texts[row] for kind, texts in columns.items() if texts[row]}
        if any(
            text.casefold().rstrip(":") in _TOTALS and not known[kind].has(text)
            for kind, text in cells.items()
        ):
            continue
        try:
            subjects[row] = subject = _subject(cells, known)
        except UnknownNameError as error:
            faults.append((row, str(error) if faults else error.with_advice()))
            continue
        for key in subject.keys:
            if (earlier := first_rows.setdefault(key, row)) != row:
                place = table.place(int(table.lines[earlier]))
                cause = f"{key[-1]!r} is also counted in {place}; keep one row, with the whole day"
                raise table.error(row, cause)
    if faults:
        others = [f"{table.place(int(table.lines[row]))} ({cause})" for row, cause in faults[1:]]
        also = f" Other rows to mend: {listed(others, str)}" if others else ""
        raise table.error(faults[0][0], faults[0][1] + also)
    return subjects


def _subject(cells: dict[str, str], known: dict[str, Directory]) -> Subject:
    """Beside a route or a stop, an agency only tells apart those of one name."""
    if not cells:
        raise UnknownNameError("this row names no route, stop or agency")
    agency = cells.get("agency", "")
    owners = known["agency"].ids_of(agency)
    found = [known[kind].find(cells[kind], owners) for kind in ("route", "stop") if kind in cells]
    if len(found) < 2:
        return found[0] if found else known["agency"].find(agency, owners)
    route, stop = found
    return Subject(
        kind="stop",
        label=f"{route.label} at {stop.label}",
        name=f"{route.name} at {stop.name}",
        calls=np.intersect1d(route.calls, stop.calls),
        keys=tuple(("call", f"{a[-1]} at {b[-1]}") for a in route.keys for b in stop.keys),
    )


def _warn_of_parts(table: Table, groups: list[list[Subject]], warnings: list[str]) -> None:
    for group in groups:
        named = {key[-1] for subject in group for key in subject.keys}
        if missing := sorted(group[0].merged_ids - named):
            warnings.append(
                f"{table.path}: the count of {group[0].label} stands for its whole pattern, which "
                f"also runs {listed(missing, str)}. If it leaves those out, add their rows."
            )

"""Writing the files that `export` was asked for: all of them, or none."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from transitopt._util.files import replacing
from transitopt.errors import input_error
from transitopt.results.export.geojson import write_routes, write_zones
from transitopt.results.export.gtfs import write_gtfs
from transitopt.results.export.loads import write_loads
from transitopt.results.export.skim_matrices import write_omx
from transitopt.results.export.spreadsheets import write_table
from transitopt.results.frames import Comparison

_WRITERS: dict[str, Callable[[Path, Comparison], None]] = {
    "gtfs": write_gtfs,
    "routes": write_routes,
    "zones": write_zones,
    "omx": write_omx,
    "loads": write_loads,
}


def write_exports(
    comparison: Comparison, paths: Mapping[str, Path], timetable: bool = False
) -> None:
    """With `timetable`, the GTFS feed has every trip in place of headways."""
    writers = _WRITERS.copy()
    writers["gtfs"] = partial(write_gtfs, timetable=timetable)
    with ExitStack() as written:
        for kind, path in paths.items():
            scratch = written.enter_context(replacing(path))
            if kind == "table":
                write_table(scratch, comparison.routes, path.suffix)
            elif kind == "areas":
                if comparison.areas.empty:
                    raise input_error(path, "this run's scenario has no [[feeder_areas]]")
                write_table(scratch, comparison.areas, path.suffix)
            else:
                writers[kind](scratch, comparison)


def check_paths(paths: Mapping[str, Path]) -> None:
    taken = set()
    for kind, path in paths.items():
        if kind in ("table", "areas") and path.suffix.lower() not in (".csv", ".xlsx"):
            raise input_error(path, "a table's name must end in .csv or .xlsx")
        if path.resolve() in taken:
            raise input_error(path, "this file is named for two exports; choose another name")
        if not path.parent.is_dir():
            raise input_error(path, f"there is no folder {path.parent}")
        taken.add(path.resolve())

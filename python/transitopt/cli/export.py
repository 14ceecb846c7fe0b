"""`transitopt export`: a run's plan in the formats of other software."""

from pathlib import Path

import click

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("export")
@click.argument("folder", metavar="RUN", type=click.Path(path_type=Path))
@click.option("--gtfs", type=_FILE, help="The plan as a GTFS feed (.zip).")
@click.option("--timetable", is_flag=True, help="With --gtfs: every trip, with its block_id.")
@click.option("--routes", type=_FILE, help="Routes, before and after, as GeoJSON.")
@click.option("--zones", type=_FILE, help="Zones, with riders gained and lost, as GeoJSON.")
@click.option("--omx", type=_FILE, help="Journey costs and transit riders between zones, as OMX.")
@click.option("--loads", type=_FILE, help="Loads on each hop, as CSV.")
@click.option("--table", type=_FILE, help="Routes, before and after, as .csv or .xlsx.")
@click.option("--areas", type=_FILE, help="Fleets and waits by feeder area, as .csv or .xlsx.")
@click.option("--clockface", is_flag=True, help="Export RUN/clockface.csv, not RUN/plan.csv.")
def command(
    folder: Path,
    gtfs: Path | None,
    timetable: bool,
    routes: Path | None,
    zones: Path | None,
    omx: Path | None,
    loads: Path | None,
    table: Path | None,
    areas: Path | None,
    clockface: bool,
) -> None:
    """Export a run's plan for other software.

    The plan is RUN/plan.csv as it stands, edits included. Name one file or several.
    """
    named = {
        "gtfs": gtfs,
        "routes": routes,
        "zones": zones,
        "omx": omx,
        "loads": loads,
        "table": table,
        "areas": areas,
    }
    paths = {kind: path for kind, path in named.items() if path is not None}
    if timetable and gtfs is None:
        raise click.UsageError("--timetable is a form of --gtfs, so name a file with --gtfs.")
    if not paths:
        raise click.UsageError(f"Name a file to write, with --{' or --'.join(named)}.")

    from transitopt.runs.exporting import export_run

    export_run(folder, paths, clockface, timetable)
    for path in paths.values():
        click.echo(f"Wrote {click.format_filename(path)}")

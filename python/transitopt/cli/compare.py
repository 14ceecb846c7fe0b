"""`transitopt compare`: the plans of two runs side by side."""

from pathlib import Path

import click

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("compare")
@click.argument("folders", metavar="RUN RUN", nargs=2, type=click.Path(path_type=Path))
@click.option("-o", "--output", "page", type=_FILE, help="Also write a page (.html).")
@click.option("--table", type=_FILE, help="Also write every route, as .csv or .xlsx.")
def command(folders: tuple[Path, Path], page: Path | None, table: Path | None) -> None:
    """Show two plans side by side.

    Each is the plan in its run's report. Runs on different networks are matched by route id.
    """
    from transitopt._util.files import replacing
    from transitopt.results.comparing.difference import require_page_name
    from transitopt.results.export.spreadsheets import write_table
    from transitopt.results.export.writing import check_paths
    from transitopt.runs.guard import refuse_run_files
    from transitopt.runs.saved import compare_runs

    paths = {kind: path for kind, path in (("page", page), ("table", table)) if path is not None}
    refuse_run_files(paths.values())
    check_paths(paths)
    if page is not None:
        require_page_name(page)
    difference = compare_runs(*folders)
    click.echo(str(difference))
    if page is not None:
        difference.write_page(page)
    if table is not None:
        with replacing(table) as scratch:
            write_table(scratch, difference.routes, table.suffix)
    for path in paths.values():
        click.echo(f"Wrote {click.format_filename(path)}")

"""`transitopt optimize`: search for a plan, and write the run folder."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from transitopt.cli.options import Duration, all_assignments, load_changed, what_if_options
from transitopt.search.options import METHODS, SOLVERS, Options

if TYPE_CHECKING:
    from transitopt.results.run_record import Run

_FILE = click.Path(path_type=Path)
_COUNT = click.IntRange(min=1)


@click.command("optimize")
@click.argument("model_path", metavar="MODEL", type=_FILE)
@click.option(
    "-o", "--output", "folder", metavar="RUN", type=_FILE, required=True, help="The run folder."
)
@click.option(
    "--method",
    type=click.Choice(list(METHODS)),
    help="'paper' is PSO with a local NLP, 'pso' is PSO alone, and 'ga' and 'de' take the place "
    "of PSO in the paper's method.",
)
@click.option("--particles", type=_COUNT, help="Plans kept side by side.  [paper: 40]")
@click.option("--epochs", type=_COUNT, help="Times that each plan is moved.  [paper: 30]")
@click.option("--seed", type=click.IntRange(min=0), help="Of all random choices.  [default: 0]")
@click.option(
    "--time-limit",
    metavar="TIME",
    type=Duration(),
    help="Seconds, or such as 10m. Stop the search by then, with the best plan so far.",
)
@click.option("--start", "start_path", metavar="PLAN", type=_FILE, help="A plan to begin with.")
@click.option(
    "--solver",
    type=click.Choice(SOLVERS),
    help="For the local NLP.  [default: the first that works]",
)
@click.option("--threads", type=_COUNT, help="Threads to use in all.  [default: all cores]")
@click.option("--workers", type=_COUNT, help="Share the threads among this many processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@click.option("--resume", is_flag=True, help="Carry on with the search in RUN.")
@click.option("--overwrite", is_flag=True, help="Replace the run in RUN.")
@what_if_options
def command(
    model_path: Path,
    folder: Path,
    start_path: Path | None,
    threads: int | None,
    resume: bool,
    overwrite: bool,
    budget: str | None,
    assignments: tuple[str, ...],
    **choices: Any,  # click passes exactly the fields of Options
) -> None:
    """Search for the plan that serves the most riders.

    MODEL is a .h5 file or a scenario file. Ctrl-C or SIGTERM ends the search and keeps its best
    plan.
    """
    if resume and overwrite:
        raise click.UsageError("--resume and --overwrite exclude each other.")

    from transitopt.cli.progress import search_progress
    from transitopt.cli.run_summary import print_run
    from transitopt.results.plan import read_plan
    from transitopt.runs.checkpoint import read_checkpoint
    from transitopt.runs.job import require_free_folder, run_job
    from transitopt.runs.names import CHECKPOINT

    require_free_folder(folder, resume, overwrite)  # before a build that may take a while
    given = {name: value for name, value in choices.items() if value is not None}
    checkpoint = folder / CHECKPOINT
    saved = read_checkpoint(checkpoint) if resume and checkpoint.exists() else None
    options = Options(**((saved.options if saved else {}) | given))
    assignments = all_assignments(budget, assignments, saved.assignments if saved else ())
    model, _ = load_changed(model_path, threads, assignments)
    start = None if start_path is None else read_plan(start_path, model)
    runs: list[Run] = []
    with search_progress(options) as show:
        run_job(
            folder,
            model,
            options,
            start=start,
            assignments=assignments,
            resume=resume,
            overwrite=overwrite,
            callback=show,
            when_written=runs.append,
        )
    print_run(folder, runs[0], options.time_limit)

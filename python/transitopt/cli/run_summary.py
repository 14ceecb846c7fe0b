"""What `optimize` and `demo` print of a finished run."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from transitopt._util.compiled import working_seconds
from transitopt.cli.comparison import print_comparison
from transitopt.cli.equity import print_groups
from transitopt.cli.soundness import print_held, print_range, say
from transitopt.cli.tables import print_table
from transitopt.model.facade import problem_of
from transitopt.results.metrics import money_change
from transitopt.results.run_record import Run
from transitopt.results.stress.trials import evaluations_needed
from transitopt.runs.names import CLOCKFACE, PLAN, REPORT
from transitopt.runs.reporting import report_run

_INTERRUPTED_EXIT_CODE = 130  # as shells report Ctrl-C
# The stress test follows the search unasked if it takes no more than either of these.
_STRESS_SECONDS, _STRESS_SHARE_OF_LIMIT = 15.0, 0.15

_ENDINGS = {
    "epochs": "ran all its epochs",
    "converged": "stopped when gains dried up",
    "time_limit": "stopped at the time limit",
    "interrupted": "was interrupted",
}


def print_run(folder: Path, run: Run, time_limit: float | None) -> None:
    """Print the plan beside the baseline, and how it was found. Exit if it was interrupted."""
    search, network = run.search, problem_of(run.model).network
    print_comparison(run.comparison)
    if run.answer_is_clockface:
        figures = run.answer_figures
        benefit = ""
        if "benefit" in figures:
            more = money_change(network, figures["benefit"] - figures["baseline_benefit"])
            benefit = f"a benefit of {network.money(figures['benefit'])} ({more}) and "
        click.echo(
            f"On clock-face headways ({CLOCKFACE}): {benefit}{figures['served']:,.0f} riders for "
            f"{network.money(figures['cost'])} a day"
        )
    if run.left_over:
        say(f"Left over: {network.money(run.left_over)} a day")
    _print_ranking(run)
    print_groups(run.answer, "the clock-face plan" if run.answer_is_clockface else "the plan")
    print_held(run.assessment.held)
    if run.assessment.faults:
        say(f"The model of today fails a check of `transitopt validate`. {run.assessment.verdict}")
    click.echo(
        f"Search: method {search.method}, seed {search.seed}; it "
        f"{_ENDINGS[str(search.stop_reason)]} ({search.epochs:,} whole epochs, "
        f"{search.evaluations:,} evaluations, {search.seconds:,.0f} s)"
    )
    if search.solver is not None:
        click.echo(f"Solver: {search.solver} ({search.failed_solves:,} failed solves)")
    click.echo(f"Plan:   {folder / PLAN}\nReport: {folder / REPORT}")
    if search.stop_reason == "interrupted":
        click.echo("To carry on, run `transitopt optimize` on this folder with --resume.", err=True)
        raise click.exceptions.Exit(_INTERRUPTED_EXIT_CODE)
    if network.settings.preset == "planning":
        _add_range(folder, run, time_limit)


def _print_ranking(run: Run) -> None:
    if run.ranking is None or run.ranking.empty:
        return
    money = partial(money_change, problem_of(run.model).network)
    columns: dict[str, tuple[str, Callable[[Any], str]]] = {
        "name": ("Changes, each against leaving it out", str),
        "change": ("", str),
        "benefit": ("Benefit a day", money),
        "served": ("Riders a day", "{:+z,.0f}".format),
        "cost": ("Cost a day", money),
    }
    shown = [(key, *column) for key, column in columns.items() if key in run.ranking]
    print_table(
        [heading for _, heading, _ in shown],
        ([text(row[key]) for key, _, text in shown] for row in run.ranking.to_dict("records")),
    )
    click.echo()


def _add_range(folder: Path, run: Run, time_limit: float | None) -> None:
    began = working_seconds()
    run.model.fast_evaluate(run.answer_x)
    seconds = (working_seconds() - began) * evaluations_needed(problem_of(run.model).network)
    if seconds > max(_STRESS_SECONDS, _STRESS_SHARE_OF_LIMIT * (time_limit or math.inf)):
        click.echo(
            f"For the range of the gain, run `transitopt report` on this folder "
            f"(about {seconds:,.0f} s)."
        )
    elif (stress := report_run(folder, run)) is not None:
        print_range(stress)

"""`transitopt sweep`: optimise over a range of one setting."""

import dataclasses
import signal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from transitopt._util.locks import holding_folder
from transitopt.cli import optimize
from transitopt.cli.options import all_assignments, load_changed, what_if_options
from transitopt.errors import input_error
from transitopt.search.options import Options

if TYPE_CHECKING:
    from transitopt.model.facade import Model
    from transitopt.runs.sweep.sweep_record import Point, Sweep

_FILE = click.Path(path_type=Path)
_MOST_NAMED = 5


@click.command("sweep")
@click.argument("model_path", metavar="MODEL", type=_FILE)
@click.option(
    "-o", "--output", "folder", metavar="DIR", type=_FILE, required=True, help="The sweep's folder."
)
@click.option(
    "--setting",
    metavar="NAME",
    help="budget, sav-cost, fleet-cap, or a scenario key such as choice.transit_fare_dollars.  "
    "[default: budget]",
)
@click.option(
    "--values",
    metavar="LIST",
    help="Such as 15,20,30, or FIRST:LAST:COUNT. With %, a share of the model's own value.  "
    "[default: 50%:150%:5]",
)
@click.option("--resume", is_flag=True, help="Carry on with the sweep in DIR, or add values to it.")
@click.option("--overwrite", is_flag=True, help="Replace the sweep in DIR.")
@what_if_options
def command(
    model_path: Path,
    folder: Path,
    setting: str | None,
    values: str | None,
    threads: int | None,
    resume: bool,
    overwrite: bool,
    budget: str | None,
    assignments: tuple[str, ...],
    **choices: Any,  # click passes exactly the fields of Options
) -> None:
    """Optimise over a range of one setting.

    MODEL is a .h5 file or a scenario file. Each search starts from its neighbour's plan, and
    has the whole time limit.
    """
    if resume and overwrite:
        raise click.UsageError("--resume and --overwrite exclude each other.")
    if folder.exists() and not folder.is_dir():
        raise input_error(folder, "is a file, and a sweep needs a folder")

    from transitopt.cli.progress import search_progress
    from transitopt.runs.sweep.folder import earlier_sweep, remove_sweep
    from transitopt.runs.sweep.running import plan_sweep, run_sweep

    given = {name: value for name, value in choices.items() if value is not None}
    with holding_folder(folder):
        earlier = None if overwrite else earlier_sweep(folder, resume)  # before a slow build
        kept = earlier.assignments if earlier and resume else ()
        assignments = all_assignments(budget, assignments, kept)
        model, _ = load_changed(model_path, threads, assignments)
        sweep = plan_sweep(folder, model, earlier, setting, values, given, assignments)
        if overwrite:
            remove_sweep(folder)
        sweep = run_sweep(folder, model, sweep, search_progress)
    if sweep.points:
        _print_sweep(folder, model, sweep)
    if len(sweep.points) < len(sweep.values):
        click.echo("To carry on, run `transitopt sweep` on this folder with --resume.", err=True)
        raise click.exceptions.Exit(128 + signal.SIGINT)


_SEARCH_CHOICES = {"threads", *(field.name for field in dataclasses.fields(Options))}
command.params += [option for option in optimize.command.params if option.name in _SEARCH_CHOICES]


def _print_sweep(folder: Path, model: "Model", sweep: "Sweep") -> None:
    from transitopt.model.facade import problem_of
    from transitopt.results.safe_text import printable
    from transitopt.runs.sweep.output import CUTS, PLOT, TABLE
    from transitopt.runs.sweep.setting import setting_label
    from transitopt.settings.changes import BUDGET

    currency = printable(problem_of(model).network.currency)
    headings = [setting_label(sweep.setting, currency)]
    if sweep.is_by_benefit:
        headings += [f"Benefit, {currency} a day", "Against today", "Riders a day"]
    else:
        headings += ["Riders a day", "Against today"]
    headings.append(f"Cost, {currency} a day")
    click.echo("   ".join(headings))
    for point in sweep.points:
        cells = [
            f"{point.value:,.0f}" if abs(point.value) >= 1e4 else f"{point.value:,g}",
            f"{point.judged[0]:,.0f}",
            _gain(point),
            *([f"{point.served:,.0f}"] if sweep.is_by_benefit else []),
            f"{point.cost:,.0f}",
        ]
        click.echo("   ".join(map(str.rjust, cells, map(len, headings))))
    if sweep.setting == BUDGET:
        _print_cuts(model, sweep)
        click.echo(f"Cuts:  {folder / CUTS}")
    else:
        click.echo()
    click.echo(f"Table: {folder / TABLE}\nPlot:  {folder / PLOT}")


def _gain(point: "Point") -> str:
    plan, today = point.judged
    return f"{plan / today - 1:+z.1%}" if today > 0 else "-"


def _print_cuts(model: "Model", sweep: "Sweep") -> None:
    from transitopt.model.facade import problem_of
    from transitopt.results.safe_text import printable
    from transitopt.runs.sweep.cuts import CUT_SHARE, cuts_in_order

    money, today = problem_of(model).network.money, model.cost(model.baseline)
    cuts = cuts_in_order(model, sweep)
    if len(cuts):
        click.echo(f"\nWhat goes first (cut by {CUT_SHARE:.0%} or more from that budget down)")
    for budget in cuts["first_cut_at"].unique():
        new = cuts[cuts["first_cut_at"] == budget]
        point = next(point for point in sweep.points if point.budget == budget)
        effect = f"{'benefit' if sweep.is_by_benefit else 'riders'} {_gain(point)}"
        click.echo(f"At {money(budget)}, {budget / today:.0%} of today's cost ({effect}):")
        for cut in new.head(_MOST_NAMED).to_dict("records"):
            less = f"{cut['saving'] / cut['baseline_cost']:.0%} less"
            click.echo(printable(f"  {cut['name']}: {less}, saving {money(cut['saving'])} a day"))
        if len(rest := new["saving"][_MOST_NAMED:]):
            click.echo(f"  and {len(rest):,} more, saving {money(rest.sum())} a day")
    click.echo()

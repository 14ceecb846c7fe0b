"""`transitopt evaluate`: the figures of the baseline or of a plan."""

import json
from pathlib import Path

import click

from transitopt.cli.options import all_assignments, load_changed, what_if_options


@click.command("evaluate")
@click.argument("model_path", metavar="MODEL", type=click.Path(path_type=Path))
@click.option(
    "--plan",
    "plan_path",
    type=click.Path(path_type=Path),
    help="A plan.csv to compare with the baseline.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
@click.option("--threads", type=click.IntRange(min=1), help="Threads to use.  [default: all cores]")
@what_if_options
def command(
    model_path: Path,
    plan_path: Path | None,
    as_json: bool,
    threads: int | None,
    budget: str | None,
    assignments: tuple[str, ...],
) -> None:
    """Evaluate the baseline or a plan.

    MODEL is a .h5 file or a scenario file. A plan that breaks the budget or a rule is evaluated
    all the same, and flagged.
    """
    from transitopt.model.facade import problem_of
    from transitopt.results.frames import Comparison
    from transitopt.results.plan import read_plan
    from transitopt.results.safe_text import printable
    from transitopt.results.summary import group_figures, plan_figures

    model, unchanged = load_changed(model_path, threads, all_assignments(budget, assignments))
    x = model.baseline if plan_path is None else read_plan(plan_path, model)
    comparison = Comparison(model, x)
    if as_json:
        baseline = model.evaluate(model.baseline)
        plan = baseline if plan_path is None else model.evaluate(x)
        figures = plan_figures(model, x, plan, baseline)
        if plan_path is not None:
            figures |= group_figures(comparison)
        if unchanged is not None:
            figures["served_without_changes"] = problem_of(unchanged).served(x)
        click.echo(json.dumps(figures, indent=2))
        return

    from transitopt.cli.comparison import print_comparison
    from transitopt.cli.equity import print_groups
    from transitopt.results.benefit import benefits_of
    from transitopt.results.metrics import Metric, money_sign

    print_comparison(comparison)
    name = "baseline" if plan_path is None else "plan"
    if unchanged is not None:
        before, after = (Metric("", problem_of(each).served(x)) for each in (unchanged, model))
        click.echo(
            f"The changed settings take the {name} from {before.text} to {after.text} riders a "
            f"day ({after.change_from(before)})."
        )
        if model.settings.service.objective == "benefit":
            layout = money_sign(problem_of(model).network) + "{:,.0f}"
            before, after = (
                Metric("", benefits_of(problem_of(each), x)[0], layout)
                for each in (unchanged, model)
            )
            click.echo(printable(f"Its benefit goes from {before.text} to {after.text} a day."))
    if violations := problem_of(model).violations(x):
        click.secho(f"Warning: the {name} breaks the budget or a rule:", fg="red", bold=True)
        for violation in violations:
            click.echo(f"  - {printable(violation)}")
    else:
        click.echo(f"The {name} keeps the budget and every rule.")
    if plan_path is not None:
        print_groups(comparison)

"""The printed judgement of a model, and of a plan's gain."""

import shutil
import textwrap

import click
import numpy as np

from transitopt._util.wording import listed
from transitopt.cli.tables import print_table
from transitopt.network.parts import Network
from transitopt.results.changes import list_changes
from transitopt.results.holds import HeldPattern
from transitopt.results.metrics import written
from transitopt.results.safe_text import printable
from transitopt.results.soundness.assessment import Assessment
from transitopt.results.soundness.count_errors import STAGE_LABELS, CountErrors
from transitopt.results.stress.outcomes import CaseOutcome, Stress


def say(text: str, indent: str = "") -> None:
    width = min(shutil.get_terminal_size().columns, 100)
    lines = textwrap.fill(printable(text), width, subsequent_indent=indent, break_on_hyphens=False)
    click.echo(lines)


def print_assessment(network: Network, assessment: Assessment) -> None:
    say(
        f"{network.name or 'Today'}: {assessment.riders:,.0f} riders and "
        f"{assessment.boardings:,.0f} boardings a day in the model."
    )
    for note in network.notes:
        say(f"- {note}", "  ")
    if assessment.counts is not None:
        _print_counts(assessment.counts)
    print_table(
        ("Figure", "Model", "Usual", ""),
        [(c.usual.label, c.text, c.usual.text, c.word) for c in assessment.checks],
    )
    shares = (
        f"{name.replace('_', ' ').replace('sav', 'SAV')} {written('{:.1%}', value)}"
        for name, value in assessment.mode_shares.items()
    )
    click.echo()
    say(f"Trips between zones: {', '.join(shares)}.")
    if assessment.empty_patterns:
        say(f"Empty: {listed(list(assessment.empty_patterns.values()), str)}.", "  ")
    print_held(assessment.held)
    click.echo("\nSources of the ranges:")
    for check in assessment.checks:
        say(f"- {check.usual.label}: {check.usual.source}.", "  ")
    click.echo()
    say(assessment.verdict)
    for check in assessment.faults:
        say(f"- {check.sentence}", "  ")


def print_held(held: list[HeldPattern]) -> None:
    if held:
        share = written("{:.1%}", sum(each.budget_share for each in held))
        names = listed([each.name for each in held], str)
        say(
            f"Held, as the model does not know their riders ({share} of the budget): {names}.", "  "
        )


def _print_counts(errors: CountErrors) -> None:
    print_table(
        ("Counts", "", "Total", "r", "RMSE", "Scaled"),
        [
            (
                "" if number else f"{name} ({rows.sum():,})",
                STAGE_LABELS[stage].lower(),
                written("{:+z.0%}", found.ratio - 1),
                written("{:.2f}", found.r),
                written("{:.0%}", found.rmse),
                written("{:.0%}", found.scaled_rmse),
            )
            for name, rows in errors.groups.items()
            for number, (stage, found) in enumerate(errors.agreements(rows).items())
        ],
    )
    click.echo("\nRMSE is a share of the mean count, and Scaled is the RMSE once the totals agree.")
    if errors.fit is not None:
        say(
            f"The fit moved {errors.fit.moved_share:.0%} of the riders. The error on counts left "
            "out of it tells what to expect where nobody counted."
        )
    stages = {stage: values for stage, values in errors.stages.items() if stage != "left_out"}
    print_table(
        ("Largest misses", "Counted", *(STAGE_LABELS[stage] for stage in stages)),
        [
            (
                errors.name(row),
                *(f"{v[row]:,.0f}" for v in (errors.counts.boardings, *stages.values())),
            )
            for row in errors.worst
        ],
    )


def print_range(stress: Stress) -> None:
    low, high = stress.gain_range
    measure = "Benefit" if stress.is_by_benefit else "Riders"
    say(
        f"{measure} against today: {stress.cases[0].gain:+z.1%}, and from {low:+z.1%} to "
        f"{high:+z.1%} in {len(stress.cases)} cases. Of {len(stress.changes):,} changes, "
        f"{stress.always_holds.sum():,} hold in every case."
    )


def _case_row(network: Network, case: CaseOutcome) -> list[str]:
    riders = f"{case.rider_gain:+z.1%}"
    if case.benefit is None or case.baseline_benefit is None:
        return [case.name, f"{case.baseline_served:,.0f}", f"{case.served:,.0f}", riders]
    benefits = map(network.money, (case.baseline_benefit, case.benefit))
    return [case.name, *benefits, f"{case.gain:+z.1%}", riders]


def print_stress(network: Network, stress: Stress) -> None:
    by_benefit = ("Case", "Benefit today", "Plan", "Gain", "Riders")
    print_table(
        by_benefit if stress.is_by_benefit else ("Case", "Today", "Plan", "Gain"),
        [_case_row(network, case) for case in stress.cases],
    )
    click.echo()
    for skipped in stress.skipped:
        say(f"Not tried. {skipped}.", "  ")
    print_range(stress)
    cases_held, total = stress.cases_held, len(stress.cases)
    changes = list_changes(network, np.array(stress.x))
    changes.sort(key=lambda change: -abs(change.dollars))
    for heading, holds in (("Largest changes that hold", True), ("Largest in doubt", False)):
        rows = [
            (
                change.name,
                change.period,
                change.kind,
                network.money(change.dollars),
                f"{cases_held[change.entry]} of {total}",
            )
            for change in changes
            if (cases_held[change.entry] == total) == holds
        ]
        if rows:
            print_table((heading, "Period", "Change", "Cost a day", "Holds in"), rows[:10])

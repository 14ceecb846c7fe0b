"""Options that several commands share."""

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from transitopt.model.facade import Model

_Command = TypeVar("_Command", bound=Callable[..., Any])

_NUMBER = r"([0-9]+\.?[0-9]*|\.[0-9]+)\s*"
_WITH_UNITS = re.compile(rf"(?:{_NUMBER}h\s*)?(?:{_NUMBER}m(?:in)?\s*)?(?:{_NUMBER}s)?")


class Duration(click.FloatRange):
    """Seconds, given as a number or as 90s, 10m or 1h30m."""

    name = "duration"

    def __init__(self) -> None:
        super().__init__(min=0, min_open=True)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if found := _WITH_UNITS.fullmatch(str(value).strip().lower()):
            hours, minutes, seconds = (float(part or 0) for part in found.groups())
            value = 3600 * hours + 60 * minutes + seconds
        try:
            seconds = float(value)
        except ValueError:
            seconds = math.nan
        if not math.isfinite(seconds):
            self.fail(f"{value!r} is no duration. Write seconds, or such as 10m or 1h30m.", param)
        return super().convert(seconds, param, ctx)


def what_if_options(command: _Command) -> _Command:
    budget = click.option(
        "--budget", metavar="AMOUNT", help="A day's budget, or a share of today's cost, like 90%."
    )
    changes = click.option(
        "--set",
        "assignments",
        metavar="KEY=VALUE",
        multiple=True,
        help="Change a setting, such as choice.transit_fare_dollars=3, and keep the calibration.",
    )
    return budget(changes(command))


def all_assignments(
    budget: str | None, assignments: Sequence[str], earlier: Sequence[str] = ()
) -> tuple[str, ...]:
    """The `what_if_options` as KEY=VALUE, with those of an `earlier` search that they leave out."""
    from transitopt.errors import notices
    from transitopt.settings.changes import BUDGET

    given = _by_key([*([] if budget is None else [f"{BUDGET}={budget}"]), *assignments])
    kept = {key: text for key, text in _by_key(earlier).items() if key not in given}
    for key, text in kept.items():
        notices.info("As before, %s = %s", key, text)
    return tuple(f"{key}={text}" for key, text in (kept | given).items())


def _by_key(assignments: Sequence[str]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise click.BadParameter(f"{assignment!r} is not KEY=VALUE.", param_hint="--set")
        if key in texts:
            raise click.BadParameter(f"{key} is given twice.", param_hint="--set")
        texts[key] = text
    return texts


def load_changed(
    path: Path, threads: int | None, assignments: Sequence[str]
) -> tuple["Model", "Model | None"]:
    """The model under `all_assignments`; and as it was, if today's riders change with them."""
    from transitopt.errors import notices
    from transitopt.model.opening import load
    from transitopt.runs.what_if import read_value, what_if

    changes = {key: read_value(text) for key, text in _by_key(assignments).items()}
    model = load(path, threads=threads)
    changed, note = what_if(model, changes) if changes else (model, None)
    if note is None:
        return changed, None
    notices.info(note)
    return changed, model

"""A model under changed settings. Its calibration stays, or that would cancel the change."""

import dataclasses
import tomllib
import typing
from collections.abc import Mapping, Sequence
from typing import Any

from transitopt._util.checked import SettingError
from transitopt.errors import notices
from transitopt.inputs.scenario import Scenario, require_sane_ranges
from transitopt.model.facade import Model, problem_of
from transitopt.settings import Settings
from transitopt.settings.changes import by_key, shown_value, with_changes

# What an agency decides. Today's riders do not depend on it.
_DECISIONS = ("service.budget_", "service.max_frequency", "service.objective", "policy.")
_WORDS = {"true": True, "false": False, "none": None}
_TINY_BUDGET_SHARE = 0.01


def read_value(text: str) -> Any:
    """A value as a scenario file would have it, but text needs no quotes, and "none" unsets."""
    if (word := text.strip().lower()) in _WORDS:
        return _WORDS[word]
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        try:
            return float(text)  # such as .5
        except ValueError:
            return text.strip()


def other_assignments(earlier: Sequence[str], now: Sequence[str]) -> str | None:
    """Ends the refusal to resume with another --set or --budget, if one of `now` is new."""
    for assignment in (each for each in now if each not in earlier):
        key = assignment.partition("=")[0]
        was = [each for each in earlier if each.startswith(f"{key}=")]
        made = f"with {was[0]}, not {assignment}" if was else f"without {assignment}"
        return f"was made {made}. Leave that out to carry on, or name another folder"
    return None


def changed_settings(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    built = typing.get_type_hints(Scenario).keys() - {key.split(".")[0] for key in by_key(settings)}
    for key in changes:
        if key.split(".")[0] in built:
            cause = "this is fixed when the network is built; change the scenario and build again"
            raise SettingError(key, cause)
    try:
        changed = with_changes(settings, changes)
    except SettingError as error:
        if not error.key.startswith("policy.rules"):
            raise
        example = "rules are TOML, with text in quotes: [{routes='12', fixed=true}]"
        raise SettingError(error.key, f"{error.cause}; {example}") from None
    if any(key.endswith("_km") for key in changes):
        require_sane_ranges(changed)
    return changed


def warn_of_tiny_budget(model: Model, amount: float | None) -> None:
    """90 or 0.9 is more likely to mean 90%."""
    today = model.cost(model.baseline)
    if amount and amount < _TINY_BUDGET_SHARE * today:
        money = problem_of(model).network.money
        notices.warning(
            "The budget is only %s a day, against %s today. A share is written as in 90%%.",
            money(amount, 2),
            money(today),
        )


def what_if(model: Model, changes: Mapping[str, Any]) -> tuple[Model, str | None]:
    """The changed model, and where today's riders change too, a note on that which it carries."""
    settings = changed_settings(model.settings, changes)
    warn_of_tiny_budget(model, settings.service.budget_dollars)
    changed = model.with_settings(settings)
    before, after = by_key(model.settings), by_key(changed.settings)
    described = [
        f"{key} is {shown_value(after[key])}, not {shown_value(before[key])}"
        for key in after
        if after[key] != before[key] and not key.startswith(_DECISIONS)
    ]
    if not described:
        return changed, None
    served = problem_of(model).served(model.baseline)
    note = (
        f"This is a what-if, with the calibration kept: {'; '.join(described)}. That holds for "
        f"today's service too, which without it serves {served:,.0f} "
        "riders a day."
    )
    problem = problem_of(changed)
    network = dataclasses.replace(problem.network, notes=(*problem.network.notes, note))
    return Model(network, problem.given_threads, problem.given_engine), note

"""The setting that a sweep varies, and the values that it takes."""

import dataclasses
import math
import re
from collections.abc import Sequence

from transitopt._util.checked import SettingError, suggestion
from transitopt.constraints.limits import Limits
from transitopt.errors import InputError
from transitopt.model.facade import Model, problem_of
from transitopt.runs.what_if import changed_settings
from transitopt.settings import Settings
from transitopt.settings.changes import BUDGET, by_key

_SAV_COST, _FLEET_CAP = "feeders.dollars_per_hour", "feeders.max_fleet"
_SHORT_NAMES = {"budget": BUDGET, "sav-cost": _SAV_COST, "fleet-cap": _FLEET_CAP}
_LABELS = {
    BUDGET: "Budget, {} a day",
    _SAV_COST: "Cost of a feeder, {} an hour",
    _FLEET_CAP: "Fleet cap, vehicles",
}

# Enough to tell values apart, and few enough that 110% of 26.4 is 29.04.
_DIGITS = 12


def setting_label(key: str, currency: str) -> str:
    return _LABELS.get(key, key).format(currency)


def numeric_keys() -> list[str]:
    return [key for key, value in by_key(Settings()).items() if not isinstance(value, tuple | str)]


def setting_key(name: str) -> str:
    """The dotted key of a numeric setting, given that key or a short name."""
    keys = numeric_keys()
    key = _SHORT_NAMES.get(name.replace("_", "-"), name)
    if key not in keys:
        hint = suggestion(name, [*_SHORT_NAMES, *keys])
        raise InputError(f"--setting: {name!r} is no numeric setting; {hint}")
    return key


def parse_values(text: str, model: Model, key: str) -> list[float]:
    """Read ``1,2,5`` or ``FIRST:LAST:COUNT``. A value with % is a share of the model's own."""
    own = model.budget if key == BUDGET else by_key(model.settings)[key]
    if ":" not in text:
        return [_parse_value(item, own) for item in text.split(",")]
    found = re.fullmatch(r"([^:]+):([^:]+):\s*([0-9]{1,3})\s*", text)
    if not found or int(found[3]) < 2:
        raise InputError("--values: a range is FIRST:LAST:COUNT, with a COUNT from 2 to 999")
    first, last, steps = _parse_value(found[1], own), _parse_value(found[2], own), int(found[3]) - 1
    return [first + (last - first) * step / steps for step in range(steps + 1)]


def in_search_order(values: Sequence[float], key: str) -> list[float]:
    """The most restrictive first, so that each run can afford the plan of the run before it."""
    return sorted({float(value_text(value)) for value in values}, reverse=key == _SAV_COST)


def value_text(value: float) -> str:
    return f"{value:z.{_DIGITS}g}"


def settings_at(model: Model, key: str, value: float) -> Settings:
    """The model's settings with one changed, which must be in range and fit the policy."""
    # Today's cost in fewer digits could fall just short of today's service.
    if key == BUDGET and value_text(value) == value_text(model.budget):
        value = model.budget
    try:
        given = int(value) if float(value).is_integer() else value  # some settings are counts
        settings = changed_settings(model.settings, {key: given})
        Limits(dataclasses.replace(problem_of(model).network, settings=settings))
    except SettingError as error:
        raise InputError(f"--values, at {value_text(value)}: {error}") from None
    return settings


def _parse_value(text: str, own: float | None) -> float:
    text = text.strip()
    try:
        value = float(text.removesuffix("%"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or re.match(r"0[0-9]", text):  # such as the end of 5,000
        raise InputError(
            f"--values: {text!r} is not a value. Write 20,26.4,30 or 80%:120%:5, "
            "with no separator of thousands"
        )
    if not text.endswith("%"):
        return value
    if own is None:
        raise InputError(f"--values: {text!r} is a share of a setting that this model has not set")
    return own * value / 100

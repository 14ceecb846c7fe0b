"""Settings by their dotted keys, such as ``choice.transit_fare_dollars``."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from transitopt._util.checked import SettingError, suggestion
from transitopt.settings.tables import Settings

BUDGET = "service.budget_dollars"


def by_key(settings: Settings) -> dict[str, Any]:
    """Every setting of every table. The preset is in no table."""
    tables = {field.name: getattr(settings, field.name) for field in dataclasses.fields(settings)}
    return {
        f"{name}.{field.name}": getattr(table, field.name)
        for name, table in tables.items()
        if dataclasses.is_dataclass(table)
        for field in dataclasses.fields(table)
    }


def with_changes(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """A table's changes are made together, since one may be in range only with another."""
    known = by_key(settings)
    tables: dict[str, dict[str, Any]] = {}
    for key, value in changes.items():
        if key not in known:
            in_full = [each for each in known if each.endswith(f".{key}")]
            in_full = in_full or [each for each in known if key in each]
            raise SettingError(key, f"unknown setting; {suggestion(key, in_full or known)}")
        name, field = key.split(".")
        tables.setdefault(name, {})[field] = value
    if "service.budget_share" in changes:
        tables["service"].setdefault("budget_dollars", None)
    changed: dict[str, Any] = {}
    for name, values in tables.items():
        try:
            changed[name] = dataclasses.replace(getattr(settings, name), **values)
        except SettingError as error:
            raise SettingError(f"{name}.{error.key}", error.cause) from None
    return dataclasses.replace(settings, **changed)


def shown_value(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(shown_value, value)) or "none"
    if dataclasses.is_dataclass(value):  # a rule
        given = [f for f in dataclasses.fields(value) if getattr(value, f.name) != f.default]
        return f"({'; '.join(f'{f.name} {shown_value(getattr(value, f.name))}' for f in given)})"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:,.10g}"
    return "not set" if value is None else str(value)

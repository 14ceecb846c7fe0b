"""Frozen settings that check their own values, and their making from nested tables."""

import dataclasses
import difflib
import numbers
import types
import typing
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

from transitopt._util.wording import listed
from transitopt.errors import InputError

_LARGEST: Any = 1e308  # a larger whole number would overflow a float


class SettingError(InputError):
    """A wrong setting. `key` is its dotted path, such as ``feeders.max_fleet``."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key, self.cause = key, cause

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}"


def _limited(holds: Callable[[float], bool], wording: str, default: Any) -> Any:
    return dataclasses.field(default=default, metadata={"holds": holds, "wording": wording})


def at_least(limit: float, default: Any = dataclasses.MISSING) -> Any:
    return _limited(lambda value: value >= limit, f"at least {limit:g}", default)


def above(limit: float, default: Any = dataclasses.MISSING) -> Any:
    return _limited(lambda value: value > limit, f"above {limit:g}", default)


def below(limit: float, default: Any = dataclasses.MISSING) -> Any:
    return _limited(lambda value: value < limit, f"below {limit:g}", default)


def between(low: float, high: float, default: Any = dataclasses.MISSING) -> Any:
    return _limited(lambda value: low <= value <= high, f"from {low:g} to {high:g}", default)


def one_of(default: str, *others: str) -> Any:
    return dataclasses.field(default=default, metadata={"choices": (default, *others)})


def suggestion(word: str, known: Iterable[str]) -> str:
    """End a message about an unknown `word` with the nearest known one, or else with all."""
    choices = list(known)
    nearest = difflib.get_close_matches(word, choices, n=1, cutoff=0.5)
    if nearest:
        return f"did you mean {nearest[0]!r}?"
    return f"the known ones are {listed(choices, str, most=20)}"


def ids_as_text(ids: Any) -> list[Any]:
    """A list of ids, of which the whole numbers may have been written without quotes."""
    listed = ids if isinstance(ids, Iterable) and not isinstance(ids, str | Mapping) else [ids]
    return [
        str(id_) if isinstance(id_, numbers.Integral) and not isinstance(id_, bool) else id_
        for id_ in listed
    ]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Checked:
    """A dataclass whose fields are converted to their annotated types and held to their limits."""

    def __post_init__(self) -> None:
        hints = typing.get_type_hints(type(self))
        for field in dataclasses.fields(self):
            value = _convert(getattr(self, field.name), hints[field.name], field.name)
            object.__setattr__(self, field.name, value)
            if value is None or not field.metadata:
                continue
            if (choices := field.metadata.get("choices")) is not None:
                if value not in choices:
                    cause = f"cannot be {value!r}; {suggestion(value, choices)}"
                    raise SettingError(field.name, cause)
                continue
            for item in value if isinstance(value, tuple) else (value,):
                if not field.metadata["holds"](item):
                    cause = f"must be {field.metadata['wording']}, not {item:g}"
                    raise SettingError(field.name, cause)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle may be older than some of the fields."""
        for field in dataclasses.fields(self):
            if field.default_factory is not dataclasses.MISSING:
                self.__dict__[field.name] = field.default_factory()
        self.__dict__.update(state)

    def require_order(self, lesser: str, greater: str) -> None:
        low, high = getattr(self, lesser), getattr(self, greater)
        if low is not None and high is not None and low > high:
            raise SettingError(lesser, f"{low:g} is above {greater}, which is {high:g}")

    def require_line(self, key: str) -> None:
        text = getattr(self, key)
        if text is not None and (not text or text != text.strip() or min(text) < " "):
            cause = f"must be a line of text with no space at its ends, not {text!r}"
            raise SettingError(key, cause)

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> Self:
        """Make the settings from nested tables, as TOML and JSON give them."""
        fields = {field.name: field for field in dataclasses.fields(cls)}
        for key in table:
            if key not in fields:
                raise SettingError(key, f"unknown key; {suggestion(key, fields)}")
        for key, field in fields.items():
            if key not in table and field.default is field.default_factory is dataclasses.MISSING:
                raise SettingError(key, "this key is required")
        return cls(**table)


def _convert(value: Any, kind: Any, key: str) -> Any:
    if isinstance(kind, types.UnionType):  # always `something | None`
        return None if value is None else _convert(value, typing.get_args(kind)[0], key)
    if typing.get_origin(kind) is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        inner = typing.get_args(kind)[0]
        return tuple(_convert(item, inner, f"{key}[{n}]") for n, item in enumerate(items, 1))
    if issubclass(kind, Checked) and isinstance(value, Mapping):
        try:
            return kind.from_table(value)
        except SettingError as error:
            raise SettingError(f"{key}.{error.key}", error.cause) from None
    if kind in (float, int):
        number = numbers.Real if kind is float else numbers.Integral
        if isinstance(value, number) and not isinstance(value, bool) and abs(value) < _LARGEST:
            return kind(value)
    elif isinstance(value, kind):
        return value
    wordings = {float: "a finite number", int: "a whole number", str: "text", bool: "true or false"}
    wanted = "a table" if issubclass(kind, Checked) else wordings.get(kind, f"a {kind.__name__}")
    raise SettingError(key, f"must be {wanted}, not {value!r}")

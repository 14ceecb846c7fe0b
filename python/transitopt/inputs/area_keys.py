"""The scenario's `[[feeder_areas]]` tables."""

from dataclasses import dataclass

from transitopt._util.checked import Checked, SettingError, ids_as_text


@dataclass(frozen=True, kw_only=True)
class AreaInputs(Checked):
    """The zones listed, or else those that have the area's name in a column of the zones table."""

    name: str
    zones: tuple[str, ...] = ()
    column: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "zones", ids_as_text(self.zones))
        super().__post_init__()
        self.require_line("name")
        if bool(self.zones) == (self.column is not None):
            cause = "give either a list of zone ids here, or a column of the zones table as column"
            raise SettingError("zones", cause)

"""What the readers have to say of inputs that they accept."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Remarks:
    assumptions: list[str] = field(default_factory=list)  # stored, for reports to repeat
    repairs: list[str] = field(default_factory=list)  # what was chosen, filled in or dropped
    warnings: list[str] = field(default_factory=list)  # what may be a mistake

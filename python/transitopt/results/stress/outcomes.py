"""What a stress test found."""

from dataclasses import dataclass

import numpy as np

from transitopt._util.checked import Checked, SettingError
from transitopt._util.types import Flags
from transitopt.results.metrics import share


@dataclass(frozen=True, kw_only=True)
class CaseOutcome(Checked):
    """Today's service and the plan, both under one case."""

    kind: str
    name: str
    baseline_served: float
    served: float
    failing: tuple[int, ...]  # the entries of x whose change does not pay here
    # Where the objective is the benefit.
    baseline_benefit: float | None = None
    benefit: float | None = None

    @property
    def rider_gain(self) -> float:
        return share(self.served - self.baseline_served, self.baseline_served)

    @property
    def gain(self) -> float:
        """By the objective."""
        if self.benefit is None or self.baseline_benefit is None:
            return self.rider_gain
        return share(self.benefit - self.baseline_benefit, self.baseline_benefit)


@dataclass(frozen=True, kw_only=True)
class Stress(Checked):
    network: str  # its fingerprint
    x: tuple[float, ...]
    changes: tuple[int, ...]  # the entries of x that differ from today's
    cases: tuple[CaseOutcome, ...]  # the first is the model as it is
    skipped: tuple[str, ...] = ()  # each with its cause

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.cases or min(case.baseline_served for case in self.cases) <= 0:
            raise SettingError("cases", "needs one or more, each with riders today")
        entries = {*self.changes, *(entry for case in self.cases for entry in case.failing)}
        if not entries <= set(range(len(self.x))):
            raise SettingError("changes", "these are not entries of x")

    @property
    def is_by_benefit(self) -> bool:
        return all(None not in (case.benefit, case.baseline_benefit) for case in self.cases)

    @property
    def gain_range(self) -> tuple[float, float]:
        gains = [case.gain for case in self.cases]
        return min(gains), max(gains)

    @property
    def cases_held(self) -> list[int]:
        """For each entry of x, the number of cases in which it does not fail."""
        failures = [entry for case in self.cases for entry in case.failing]
        counted = np.bincount(np.array(failures, dtype=np.int64), minlength=len(self.x))
        return [len(self.cases) - int(count) for count in counted]

    @property
    def always_holds(self) -> Flags:
        """For each of the changes."""
        return np.isin(self.changes, [e for case in self.cases for e in case.failing], invert=True)

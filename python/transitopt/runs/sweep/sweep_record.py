"""sweep.json: what is being swept, and the values that are done."""

import dataclasses
import json
from dataclasses import dataclass
from pathlib import Path

from transitopt._util.checked import Checked
from transitopt._util.files import replacing
from transitopt.results.benefit import as_json
from transitopt.runs.names import RECORD
from transitopt.runs.sweep.setting import value_text
from transitopt.runs.versioned import read_versioned
from transitopt.search.options import Options

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Point(Checked):
    """The best plan at one value. Riders and dollars are for a day."""

    value: float
    served: float
    baseline_served: float
    cost: float
    budget: float
    x: tuple[float, ...]
    # Where the objective is the benefit.
    benefit: float | None = None
    baseline_benefit: float | None = None

    @property
    def judged(self) -> tuple[float, float]:
        """The objective of the plan, and of today's service."""
        if self.benefit is None or self.baseline_benefit is None:
            return self.served, self.baseline_served
        return self.benefit, self.baseline_benefit


@dataclass(frozen=True, kw_only=True)
class Sweep(Checked):
    format_version: int = FORMAT_VERSION
    network: str  # its fingerprint
    setting: str
    values: tuple[float, ...]  # in the order of the searches
    options: Options
    points: tuple[Point, ...] = ()
    assignments: tuple[str, ...] = ()  # of --set and --budget, as KEY=VALUE

    @property
    def is_by_benefit(self) -> bool:
        return any(point.benefit is not None for point in self.points)

    def run_name(self, value: float) -> str:
        return f"{self.setting.partition('.')[2]}-{value_text(value)}"


def write_sweep(folder: Path, sweep: Sweep) -> None:
    with replacing(folder / RECORD) as scratch:
        scratch.write_text(json.dumps(as_json(sweep)) + "\n")


def read_sweep(folder: Path) -> Sweep:
    sweep = read_versioned(folder / RECORD, Sweep, FORMAT_VERSION, "the record of a sweep")
    # Where the searches run is no part of the sweep, so it is chosen anew each time.
    options = dataclasses.replace(sweep.options, workers=None, scheduler=None)
    return dataclasses.replace(sweep, options=options)

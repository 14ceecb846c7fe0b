"""What a run folder holds, once read."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from transitopt._checked import Checked
from transitopt._types import Floats
from transitopt.evaluation.model import Model


@dataclass(frozen=True, kw_only=True)
class SearchRecord(Checked):
    """What summary.json says of the search."""

    version: str
    method: str
    seed: int
    solver: str | None
    failed_solves: int
    evaluations: int
    epochs: int
    seconds: float
    stop_reason: str | None
    served: float
    x: tuple[float, ...]
    first_epoch_x: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Run:
    """The plans are those of plan.csv and clockface.csv as they stand, edits included."""

    model: Model
    x: Floats
    clockface_x: Floats | None
    search: SearchRecord
    history: pd.DataFrame

    @property
    def is_edited(self) -> bool:
        # A spreadsheet rounds the numbers that it saves, which is no edit.
        return not np.allclose(self.x, self.search.x, rtol=1e-6, atol=1e-8)

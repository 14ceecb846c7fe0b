"""Loads on each hop, as CSV."""

from pathlib import Path

from transitopt._types import Floats
from transitopt.evaluation.model import Model
from transitopt.results.frames import Comparison
from transitopt.results.text import without_formula


def write_loads(path: Path, model: Model, x: Floats) -> None:
    hops = Comparison(model, x).hops
    for column in hops.select_dtypes(exclude="number"):
        hops[column] = hops[column].map(without_formula)
    hops.to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")

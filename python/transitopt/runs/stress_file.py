"""A run's stress.json."""

import dataclasses
import json
from pathlib import Path
from typing import Any

from transitopt._util.files import replacing
from transitopt.model.facade import problem_of
from transitopt.network.store import fingerprint
from transitopt.results.benefit import as_json
from transitopt.results.changes import list_changes
from transitopt.results.run_record import Run
from transitopt.results.stress.outcomes import Stress
from transitopt.runs.names import STRESS
from transitopt.runs.versioned import read_versioned

FORMAT_VERSION = 1


def read_stress(folder: Path, run: Run) -> Stress | None:
    """The stored test, if it is of this plan and this network. `InputError` if it is damaged."""
    if not (folder / STRESS).exists():
        return None
    stress = read_versioned(folder / STRESS, Stress, FORMAT_VERSION, "a stress test")
    is_current = stress.network == fingerprint(problem_of(run.model).network)
    return stress if is_current and stress.x == tuple(run.answer_x.tolist()) else None


def write_stress(folder: Path, run: Run, stress: Stress) -> None:
    with replacing(folder / STRESS) as scratch:
        scratch.write_text(json.dumps(stress_json(run, stress), indent=2) + "\n")


def stress_json(run: Run, stress: Stress) -> dict[str, Any]:
    """The record, and what follows from it for scripts."""
    cases_held = stress.cases_held
    return {
        "format_version": FORMAT_VERSION,
        "gain": stress.cases[0].gain,
        "gain_range": stress.gain_range,
        "gains": {case.name: case.gain for case in stress.cases},
        "named_changes": [
            {**dataclasses.asdict(change), "cases_held": cases_held[change.entry]}
            for change in list_changes(problem_of(run.model).network, run.answer_x)
        ],
        **as_json(stress),
    }

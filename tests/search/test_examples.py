import json
import runpy
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def run_script(monkeypatch, script, *arguments):
    monkeypatch.setattr(sys, "argv", [script, *map(str, arguments)])
    monkeypatch.syspath_prepend((ROOT / script).parent)
    runpy.run_path(str(ROOT / script), run_name="__main__")


@pytest.mark.parametrize("name", ["scipy_fleet", "scipy_gradient", "pymoo_genetic"])
def test_an_example_beats_the_baseline(town_file, monkeypatch, capsys, name):
    run_script(monkeypatch, f"examples/{name}.py", town_file)

    printed = dict(line.split(": ") for line in capsys.readouterr().out.splitlines())
    assert float(printed["served"]) > float(printed["baseline"])


def test_the_search_benchmark_writes_its_record_and_its_plot(tmp_path, monkeypatch):
    flags = ["--scale", 0.1, "--methods", "pso", "default", "--seeds", 1, 2, "--seconds", 0.2]
    run_script(monkeypatch, "benchmarks/search.py", "-o", tmp_path / "search", *flags)

    record = json.loads((tmp_path / "search.json").read_text())
    runs = [(run["method"], run["seed"]) for run in record["runs"]]
    assert runs == [("pso", 1), ("default", 1), ("pso", 2), ("default", 2)]
    assert (tmp_path / "search.png").read_bytes().startswith(b"\x89PNG")


# A second of its own, three parts of two seconds side by side, and then one of three.
@pytest.mark.parametrize(("workers", "seconds"), [(1, 10), (2, 8), (3, 6), (9, 6)])
def test_the_projection_replays_a_task_on_more_workers(workers, seconds):
    times = runpy.run_path(str(ROOT / "benchmarks/task_times.py"))
    *first, last = map(times["Part"], (2.0, 2.0, 2.0, 3.0))
    course = times["Course"]([1.0, first, *first, [last], last], is_divisible=True)
    assert times["epoch_seconds"]([course], workers, lambda megabytes: 0) == seconds

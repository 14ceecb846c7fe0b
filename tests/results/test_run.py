import json

import numpy as np
import pytest
from pytest import approx

from results.town import (
    BASELINE_COST,
    CUTS,
    CUTS_COST,
    WITH_FLEET,
    command,
    make_run,
    make_town,
    renamed,
)
from transitopt import reference, write_plan


def test_the_report_names_only_the_first_broken_rules(tmp_path):
    hours = {f"hour {number}": 1 for number in range(6)}
    model = make_town(period_hours=hours, frequencies=(6, 4))
    too_often = np.array([30.0] * 12 + [0] * 6)  # twelve frequencies, and the budget
    page = (make_run(tmp_path, model, too_often) / "report.html").read_text(encoding="utf-8")
    assert page.count("allows at most") == 4 and "And 8 more" in page


def test_summary(town, run):
    summary = json.loads((run / "summary.json").read_text())
    served = reference.evaluate(town, WITH_FLEET).served
    assert summary["served"] == approx(served)
    assert summary["baseline_served"] == approx(reference.evaluate(town, town.baseline).served)
    assert summary["cost"] == approx(7 * 2033 + 8 * 188 + 25 * 26.4)
    assert summary["budget"] == approx(BASELINE_COST)
    assert (summary["x"], summary["pattern_ids"]) == (WITH_FLEET.tolist(), ["M", "B"])
    search = [summary[key] for key in ("method", "seed", "solver", "failed_solves", "evaluations")]
    assert search == ["paper", 42, "ipopt", 2, 120]
    clockface = summary["clockface"]
    assert clockface["cost"] == approx(6 * 2033 + 8 * 188 + 24 * 26.4)
    assert clockface["loss"] == approx(1 - reference.evaluate(town, clockface["x"]).served / served)


def test_a_moved_run_gives_the_same_report(run):
    before = (run / "report.html").read_bytes()
    (run / "report.html").unlink()
    result = command("report", run)
    assert (result.exit_code, result.stderr) == (0, "")
    assert (run / "report.html").read_bytes() == before


def test_an_edited_plan_is_reported_as_it_stands(town, run):
    write_plan(run / "plan.csv", town, CUTS)
    assert "was edited after the search" in command("report", run).stderr
    page = (run / "report.html").read_text()
    assert "This plan was edited" in page
    assert f'id="cost">${CUTS_COST:,.0f}<' in page


def test_rounding_by_a_spreadsheet_is_no_edit(town, run):
    write_plan(run / "plan.csv", town, WITH_FLEET * (1 - 1e-9))
    assert command("report", run).stderr == ""


def test_an_earlier_clockface_plan_does_not_outlive_its_run(town, run):
    make_run(run, town, CUTS)
    assert not (run / "clockface.csv").exists()
    assert json.loads((run / "summary.json").read_text())["clockface"] is None


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("summary.json", b'"format_version": 1', b'"format_version": 2', "2 is newer"),
        ("summary.json", b"}\n", b"", "not JSON"),
        ("summary.json", b'"seed": 42', b'"seed": "x"', "key seed"),
        ("summary.json", b'\n  "x": [', b'\n  "x": [1,', "do not fit"),
        ("history.csv", b"0.5", b"soon", "damaged"),
        ("plan.csv", b"5.5", b"lots", "line 3"),
        ("network.h5", b"HDF", b"PDF", ""),
    ],
)
def test_damage_is_named_and_the_report_is_kept(run, name, old, new, message):
    before = (run / "report.html").read_bytes()
    (run / name).write_bytes((run / name).read_bytes().replace(old, new))
    result = command("report", run)
    assert result.exit_code == 2
    assert name in result.stderr and message in result.stderr
    assert (run / "report.html").read_bytes() == before


@pytest.mark.parametrize("name", ["summary.json", "history.csv", "plan.csv", "network.h5"])
def test_a_missing_file_is_named(run, name):
    (run / name).unlink()
    result = command("report", run)
    assert result.exit_code == 2 and name in result.stderr


def test_evaluate_gives_the_baseline_as_json(town, run):
    figures = json.loads(command("evaluate", run / "network.h5", "--json").stdout)
    assert figures["served"] == approx(reference.evaluate(town, town.baseline).served)
    assert (figures["cost"], figures["vehicle_hours"]) == approx((BASELINE_COST, 16))
    assert figures["violations"] == []


def test_evaluate_shows_the_difference(town, run):
    write_plan(run / "cuts.csv", town, CUTS)
    lines = command("evaluate", run / "network.h5", "--plan", run / "cuts.csv").stdout.splitlines()
    assert ["Cost", "$17,768", "$11,595", "-34.7%"] in [line.split() for line in lines]
    assert lines[-1] == "The plan keeps the budget and every rule."


def test_evaluate_flags_the_budget_and_a_rule(tmp_path):
    rule = {"name": "keep the bus", "modes": ["bus"], "min_frequency": 1}
    model = make_town(settings={"policy": {"rules": [rule]}})
    model.save(tmp_path / "town.h5")
    write_plan(tmp_path / "plan.csv", model, [12, 4, 3, 0, 0, 0])
    arguments = ("evaluate", tmp_path / "town.h5", "--plan", tmp_path / "plan.csv")
    result = command(*arguments)
    assert result.exit_code == 0
    assert "$7,380.00 over the budget" in result.stdout  # 4 metro hours more, 4 bus hours fewer
    assert "keep the bus" in result.stdout
    assert len(json.loads(command(*arguments, "--json").stdout)["violations"]) == 2


def test_evaluate_refuses_a_plan_for_another_network(run):
    write_plan(run / "other.csv", make_town(("X", "Y")), CUTS)
    result = command("evaluate", run / "network.h5", "--plan", run / "other.csv")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "other.csv, line 3" in result.stderr


def test_names_stay_text_in_the_terminal(town, tmp_path):
    renamed(town, "[/bold]:smile:\x1b[2J").save(tmp_path / "town.h5")
    printed = command("evaluate", tmp_path / "town.h5").stdout
    assert "[/bold]:smile:\ufffd[2Jmetro" in printed

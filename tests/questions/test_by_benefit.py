"""Under the objective "benefit", each answer gives the benefit and judges by it."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import transitopt
from results.town import CLOCKFACE, CUTS, WITH_FLEET, command, make_run, make_town
from transitopt import reference

BENEFIT = {"service": {"objective": "benefit"}}


@pytest.fixture(scope="module")
def town():
    return make_town(settings=BENEFIT)


def benefit(town, x):
    return reference.evaluate(town, np.array(x, dtype=float)).benefit


def words(text):
    return " ".join(text.split())


def test_the_report_and_its_range_are_of_the_benefit(town, tmp_path):
    run = make_run(tmp_path, town, WITH_FLEET, CLOCKFACE)
    today, plan = benefit(town, town.baseline), benefit(town, CLOCKFACE)
    rider_gain = town.evaluate(CLOCKFACE).served / town.evaluate(town.baseline).served - 1
    assert abs(plan / today - 1 - rider_gain) > 1e-3

    printed = words(command("stress", run).stdout)

    stress = json.loads((run / "stress.json").read_text())
    assert stress["gain"] == approx(plan / today - 1, rel=1e-5)
    assert f"${today:,.0f} ${plan:,.0f} {plan / today - 1:+.1%} {rider_gain:+.1%}" in printed
    assert f"Benefit against today: {plan / today - 1:+.1%}" in printed
    assert json.loads((run / "summary.json").read_text())["clockface"]["benefit"] == approx(plan)
    headline = f"<h1> The plan gives riders ${today - plan:,.0f} a day less benefit than today"
    assert headline in words((run / "report.html").read_text(encoding="utf-8"))


def test_explain_gives_the_benefit_of_restoring_a_route(town, tmp_path):
    explanation = transitopt.RunFolder(make_run(tmp_path, town, CUTS)).explain("B")
    more = benefit(town, [2, 4, 3, 2, 0, 0]) - benefit(town, CUTS)
    restoring = explanation.to_dict()["restoring"]
    assert restoring["benefit"] == approx(more, rel=1e-5)
    assert restoring["benefit_at_equal_cost"] < restoring["benefit"]
    assert f"would give ${more:,.0f} more benefit and serve" in str(explanation)
    assert f"${more / 752:.2f} of benefit for each $1." in str(explanation)


def test_a_run_for_riders_is_compared_by_its_benefit_too(town, tmp_path):
    first = make_run(tmp_path / "a", make_town(), CUTS)
    second = make_run(tmp_path / "b", town, CLOCKFACE)
    row = f"Riders' benefit ${benefit(town, CUTS):,.0f} ${benefit(town, CLOCKFACE):,.0f}"
    assert row in words(command("compare", first, second).stdout)
    assert "benefit" not in command("compare", first, first).stdout.replace(str(first), "")


def test_a_sweep_gives_the_benefit_under_each_value(town, tmp_path):
    town.save(tmp_path / "town.h5")
    fares = ("--setting", "choice.transit_fare_dollars", "--values", 4, "--epochs", 1)
    printed = command("sweep", tmp_path / "town.h5", "-o", tmp_path / "fares", *fares).stdout
    dearer = make_town(settings=BENEFIT | {"choice": {"transit_fare_dollars": 4}})
    (point,) = json.loads((tmp_path / "fares/sweep.json").read_text())["points"]
    plan, today = benefit(dearer, point["x"]), benefit(dearer, town.baseline)
    row = pd.read_csv(tmp_path / "fares/sweep.csv").iloc[0]
    assert (row.benefit, row.baseline_benefit) == approx((plan, today), rel=1e-5)
    assert f"{plan:,.0f} {plan / today - 1:+.1%} {row.served:,.0f}" in words(printed)

    fare = ("--set", "choice.transit_fare_dollars=4")
    change = f"from ${benefit(town, town.baseline):,.0f} to ${today:,.0f} a day"
    assert change in command("evaluate", tmp_path / "town.h5", *fare).stdout

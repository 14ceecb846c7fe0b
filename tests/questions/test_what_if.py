import json

import pytest

import transitopt
from results.town import command
from three_routes import BUDGET, three_routes
from tiny_feeds import tables, trip, write_feed
from transitopt.cli.options import Duration
from transitopt.sample import write_city

QUICK = ("--method", "pso", "--particles", 2, "--epochs", 1)
FARE = "choice.transit_fare_dollars"


@pytest.fixture
def city(tmp_path):
    three_routes().save(tmp_path / "city.h5")
    return tmp_path / "city.h5"


def evaluated(*arguments):
    return json.loads(command("evaluate", *arguments, "--json").stdout)


def test_a_share_of_todays_cost_is_stored_as_a_share_and_can_be_replaced(tmp_path):
    path = tmp_path / "city.h5"
    three_routes(budget="90%").save(path)
    assert transitopt.load(path).budget == pytest.approx(0.9 * BUDGET)
    for flags, budget in [
        (["--budget", "80 %"], 0.8 * BUDGET),  # of today's cost, not of the model's budget
        (["--budget", "1e4"], 10_000),
        (["--set", "service.layover_share=0.5"], 0.9 * 1.5 * BUDGET),
    ]:
        assert evaluated(path, *flags)["budget"] == pytest.approx(budget)


def test_none_lifts_a_setting_of_the_scenario(tmp_path):
    three_routes(budget=30_000).save(tmp_path / "city.h5")
    lifted = evaluated(tmp_path / "city.h5", "--set", "service.budget_dollars=none")
    assert lifted["budget"] == pytest.approx(BUDGET)


def test_a_share_without_its_sign_gets_a_notice(city, tmp_path):
    assert "only $0.90 a day" in command("evaluate", city, "--budget", 0.9).stderr
    assert "only" not in command("evaluate", city, "--budget", "90%").stderr
    swept = command("sweep", city, "-o", tmp_path / "budgets", "--values", 90, *QUICK)
    assert "only $90.00 a day" in swept.stderr


def test_a_feed_in_place_of_a_model_says_to_run_init(tmp_path):
    write_feed(tmp_path / "feed.zip", tables(trip("AB", 420)))
    assert "transitopt init" in command("evaluate", tmp_path / "feed.zip").stderr


def test_a_budget_is_given_one_way():
    with pytest.raises(transitopt.InputError, match="either this or budget_dollars"):
        transitopt.Settings(service={"budget_dollars": 5, "budget_share": 0.5})


def test_a_fare_rise_keeps_the_calibration_in_evaluate_and_in_a_sweep(tmp_path):
    scenario = write_city(tmp_path, scale=0.1)
    scenario.write_text(scenario.read_text() + "\n[calibration]\ndaily_riders = 1000\n")
    model = transitopt.load(scenario)
    choice = {"transit_constant": model.settings.choice.transit_constant, "transit_fare_dollars": 4}
    by_hand = model.with_settings(transitopt.Settings(choice=choice))
    expected = transitopt.reference.evaluate(by_hand, model.baseline).served

    figures = evaluated(scenario, "--set", f"{FARE}=4")
    command("sweep", scenario, "-o", tmp_path / "fares", "--setting", FARE, "--values", 4, *QUICK)

    assert figures["served_without_changes"] == pytest.approx(1000)
    assert figures["served"] == pytest.approx(expected) and expected < 600
    (point,) = json.loads((tmp_path / "fares" / "sweep.json").read_text())["points"]
    assert point["baseline_served"] == pytest.approx(expected)


def test_a_run_keeps_its_what_if_and_resumes_with_it_alone(city, tmp_path):
    run, rules = tmp_path / "run", "policy.rules=[{routes='R', fixed=true}]"
    changes = ("--set", f"{FARE}=3", "--set", rules, "--budget", "95%")
    assert command("optimise", city, "-o", run, *changes, *QUICK, "--workers", 1).exit_code == 0

    summary = json.loads((run / "summary.json").read_text())
    assert summary["cost"] <= summary["budget"] == pytest.approx(0.95 * BUDGET)
    assert (summary["x"][0], summary["x"][3]) == (4, 2)
    assert f"{FARE} is 3, not 2.5" in (run / "report.html").read_text()
    assert_resumes_as_before("optimize", city, "-o", run, "--resume", "--epochs", 2)
    assert json.loads((run / "summary.json").read_text())["budget"] == summary["budget"]


def test_a_sweep_resumes_with_its_what_if_alone(city, tmp_path):
    sweep = ("sweep", city, "-o", tmp_path / "caps", "--setting", "fleet-cap", *QUICK)
    command(*sweep, "--values", 0, "--set", f"{FARE}=3", "--budget", "95%")
    assert_resumes_as_before(*sweep, "--resume", "--values", 10)
    points = json.loads((tmp_path / "caps/sweep.json").read_text())["points"]
    assert [point["budget"] for point in points] == pytest.approx([0.95 * BUDGET] * 2)


def assert_resumes_as_before(*resuming):
    for flags, words in [
        (["--budget", "90%"], "with service.budget_dollars=95%, not service.budget_dollars=90%"),
        (["--set", "feeders.range_km=2"], "was made without feeders.range_km=2"),
    ]:
        refused = command(*resuming, *flags)
        assert refused.exit_code == 2 and words in refused.stderr
    assert f"As before, {FARE} = 3" in command(*resuming).stderr
    assert command(*resuming, "--set", f"{FARE}=3.0").exit_code == 0


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--set", "fare"], "is not KEY=VALUE"),
        (["--set", "transit_fare_dollars=3"], f"did you mean '{FARE}'"),
        (["--set", "fare=3"], FARE),
        (["--set", "policy.rules=[{routes=R, fixed=true}]"], "text in quotes"),
        (["--set", f"{FARE}=none"], "must be a finite number"),
        (["--set", f"{FARE}=2,5"], f"{FARE}: must be a finite number, not '2,5'"),
        (["--set", f"{FARE}=nan"], "must be a finite number"),
        (["--set", "zones.points_per_zone=2"], "build again"),
        (["--set", "preset=planning"], "build again"),
        (["--set", "journeys.walk_km=800"], "in metres?"),
        (["--budget", "-5%"], 'like "90%"'),
        (["--budget", "5", "--set", "service.budget_dollars=6"], "given twice"),
        (["--budget", "40%", "--set", "policy.min_share_of_today=.5"], "policy.min_share_of_today"),
    ],
)
def test_bad_changes_are_refused_before_anything_is_written(city, tmp_path, flags, words):
    refused = command("optimize", city, "-o", tmp_path / "run", *flags)
    assert refused.exit_code == 2 and words in refused.stderr
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("1e2", 100), (15, 15), ("90s", 90), ("10m", 600), ("1H 30min", 5400), (".5h1s", 1801)],
)
def test_a_time_limit_may_have_units(text, seconds):
    assert Duration().convert(text, None, None) == seconds


@pytest.mark.parametrize("text", ["", "0m", "-1m", "10ms", "1h30", "nan", "inf"])
def test_other_time_limits_are_refused(city, tmp_path, text):
    assert command("optimize", city, "-o", tmp_path / "run", "--time-limit", text).exit_code == 2

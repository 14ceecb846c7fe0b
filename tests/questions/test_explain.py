import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import transitopt
from results.town import CUTS, command, make_run, make_town, renamed, transit_share
from three_routes import three_routes
from transitopt import Route
from transitopt.model.facade import problem_of
from transitopt.results.explaining.binding import binding_rules
from transitopt.results.explaining.lookup import patterns_of_route


@pytest.fixture(autouse=True)
def no_report(monkeypatch):
    monkeypatch.setattr("transitopt.runs.folder.write_report", lambda *_: None)


def explained(folder, model, x, route, clockface_x=None):
    make_run(folder, model, np.array(x, dtype=float), clockface_x)
    return json.loads(command("explain", folder, "--route", route, "--json").stdout)


def test_restoring_a_closed_bus_by_hand(tmp_path):
    found = explained(tmp_path, make_town(), CUTS, "B")

    # Four hours off-peak, with a wait of 1.5 x 15 minutes for the bus and 1.5 x 10 for the metro.
    direct = 4 * 100 * (transit_share(37.5) + transit_share(37.5, has_car=False)) / 2
    by_metro = 4 * 200 * transit_share(15 + 10 + 5 + 37.5)
    restoring = found["restoring"]
    assert restoring["served"] == approx(direct + by_metro, rel=1e-5)
    assert restoring["cost"] == approx(4 * 188)
    assert restoring["boardings"] == approx({"M": by_metro, "B": direct + by_metro}, rel=1e-5)
    assert restoring["zone_riders"] == approx({"0": by_metro, "1": direct}, rel=1e-5)
    assert restoring["drivers"] + restoring["sav_riders"] == approx(-restoring["served"])
    offpeak = found["service"][1]
    assert (offpeak["frequency"], offpeak["baseline_frequency"], offpeak["cost"]) == (0, 2, 0)
    assert offpeak["baseline_boardings"] == approx(direct + by_metro, rel=1e-5)

    text = command("explain", tmp_path, "--route", "B").stdout
    assert f"would serve {direct + by_metro:,.0f} more riders a day, and cost $752 more" in text
    assert "Zone 1, near " in text
    assert "30 → none" in text and "No rule holds this route" in text


def test_at_equal_cost_the_others_pay_in_proportion(tmp_path):
    model, x = three_routes(), [4, 6, 0, 2, 4, 0, 0, 0]
    kept = (47_800 - 1800) / 47_800
    balanced = [4 * kept, 6 * kept, 2, 2 * kept, 4 * kept, 0, 0, 0]
    before, after = (transitopt.reference.evaluate(model, plan).served for plan in (x, balanced))
    found = explained(tmp_path, model, x, "B")["restoring"]
    assert found["served_at_equal_cost"] == approx(after - before, rel=1e-4)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"routes": "B", "max_frequency": 1, "name": "roadworks"}, "policy.rules[1] (roadworks)"),
        ({"routes": ["R", "A"], "fixed": True}, "the least budget"),
        ({"routes": "A", "max_frequency": 5}, "breaks a rule already"),
    ],
)
def test_a_restoring_that_cannot_be_done_names_its_obstacle(tmp_path, rule, words):
    found = explained(tmp_path, three_routes(rule), [4, 6, 0, 2, 4, 0, 0, 0], "B")["restoring"]
    assert found["served_at_equal_cost"] is None and words in found["obstacle"]
    assert found["cost"] == approx(1800)


def test_the_plan_is_the_reports(tmp_path):
    model = three_routes()
    found = explained(tmp_path, model, [4, 7.1, 0, 2, 4, 0, 0, 0], "A", model.baseline)
    assert (found["plan"], found["restoring"]) == ("the clock-face plan", None)
    transitopt.write_plan(tmp_path / "plan.csv", model, [4, 12, 0, 2, 4, 0, 0, 0])
    edited = transitopt.RunFolder(tmp_path).explain("A")
    assert "the edited plan" in str(edited) and "$1,800 less" in str(edited)


@pytest.mark.parametrize(
    ("rule", "policy", "is_clockface", "words"),
    [
        ({"min_frequency": 5.9}, {}, False, []),
        ({"min_frequency": 5.9}, {}, True, ["cannot run less: policy.rules[1] needs 5.9"]),
        ({"max_frequency": 7}, {}, False, []),
        ({"max_frequency": 7}, {}, True, ["cannot run more: policy.rules[1] allows 7"]),
        ({"fixed": True}, {}, False, ["cannot run less", "cannot run more"]),
        ({"max_vehicles": 3}, {}, False, ["only if others run less"]),
        ({"min_running_frequency": 6}, {"min_coverage": 0.3}, False, ["without closing"]),
        ({"min_running_frequency": 6}, {"min_coverage": 0.6}, False, ["closing", "households"]),
    ],
)
def test_a_rule_binds_where_it_forbids_the_next_step(rule, policy, is_clockface, words):
    model = three_routes({"routes": "A", "periods": "peak", **rule}, policy=policy)
    found = binding_rules(problem_of(model).limits, model.baseline, np.array([1]), is_clockface)
    in_peak = [sentence for sentence in found if "'peak'" in sentence]
    assert len(in_peak) == len(words) and all(map(str.__contains__, in_peak, words))


def test_riders_of_a_closed_route_move_to_its_neighbour(tmp_path):
    routes = [Route("slow", [0, 1], 20, 6), Route("fast", [0, 1], 10, 6)]
    model = make_town(routes=routes, period_hours={"day": 1})
    found = explained(tmp_path, model, [6, 0, 0], "fast")["restoring"]["boardings"]
    fast, slow = (1000 * transit_share(7.5 + minutes) for minutes in (10, 20))
    assert found == approx({"fast": fast, "slow": -slow}, rel=1e-5)


def test_a_route_is_found_by_its_number_unless_two_have_it():
    network = problem_of(three_routes()).network
    labels = {"route_ids": ("x", "x", "y"), "names": ("9 North", "9 South", "10 East")}
    network = replace(network, patterns=replace(network.patterns, **labels))
    found = [patterns_of_route(network, text).tolist() for text in ("A", "x", "9", "10 east")]
    assert found == [[1], [0, 1], [0, 1], [2]]
    twice = replace(network, patterns=replace(network.patterns, names=("9", "9", "9 East")))
    with pytest.raises(transitopt.InputError, match="give one of x, y"):
        patterns_of_route(twice, "9")


def test_an_unknown_route_is_refused_and_names_stay_text(tmp_path):
    run = make_run(tmp_path, renamed(make_town(), "<b>\x1b[31m"), CUTS)
    refused = command("explain", run, "--route", "<b>[31m1")
    assert refused.exit_code == 2 and "did you mean" in refused.stderr
    explanation = transitopt.RunFolder(run).explain("<B>\x1b[31m1")
    assert "\x1b" not in str(explanation) and "<b>" not in explanation._repr_html_()


def test_a_proposal_that_stays_closed_is_tried_at_three_headways(tmp_path):
    town = make_town(frequencies=([6, 3], [0, 0]), settings={"policy": {"max_changed_routes": 0}})
    half_hourly = explained(tmp_path, town, town.baseline, "B")["opening"][1]

    direct = 6 * 100 * (transit_share(37.5) + transit_share(37.5, has_car=False)) / 2
    by_metro = 200 * (2 * transit_share(7.5 + 52.5) + 4 * transit_share(15 + 52.5))
    expected = {"headway_minutes": 30, "served": direct + by_metro, "cost": 6 * 188}
    assert half_hourly == approx(expected, rel=1e-5)
    text = command("explain", tmp_path, "--route", "B").stdout
    assert f"${6 * 188 / (direct + by_metro):.2f}" in text
    assert "The route can change only in place of another" in text


def test_only_the_users_own_rules_are_named_by_number(tmp_path):
    model = three_routes({"routes": "A", "min_frequency": 8}, budget="120%")
    obstacle = explained(tmp_path, model, [4, 8, 2, 2, 8, 0, 0, 0], "A")["restoring"]["obstacle"]
    assert "by policy.rules[1], and at most 6 by this route as today" in obstacle


def test_a_plan_over_its_budget_is_said_to_be(tmp_path):
    make_run(tmp_path, three_routes(), np.array([4.0, 7, 2, 2, 4, 0, 0, 0]))
    assert "the plan is $300 over it." in command("explain", tmp_path, "--route", "A").stdout

"""`policy.max_changed_routes`. The costs by hand are those of `three_routes`."""

import itertools

import numpy as np
import pandas as pd
import pytest

import transitopt
from results.town import command, make_town
from small_cities import small_city
from three_routes import BUDGET, three_routes
from transitopt.model.facade import problem_of
from transitopt.search.clockface import clockface_plan
from transitopt.settings.changes import with_changes

MODELS = list(itertools.product(["paper", "planning"], ["cheapest", "strategies"]))


def changed_routes(model, x):
    ids = problem_of(model).network.patterns.route_ids
    differs = (x != model.baseline)[: -len(model.period_names)].reshape(-1, len(ids)).any(axis=0)
    return {ids[pattern] for pattern in np.flatnonzero(differs)}


def test_repair_keeps_the_change_that_moves_most_money():
    model = three_routes(policy={"max_changed_routes": 1}, budget=BUDGET + 900)
    wish = np.array([4, 7, 4, 2, 4, 0, 0, 0])  # 300 more on A, and 1,800 on B
    assert problem_of(model).limits.violations(wish)[-1] == (
        "2 routes differ from today, but policy.max_changed_routes allows 1"
    )
    np.testing.assert_allclose(model.repair(wish), [4, 6, 3, 2, 4, 0, 0, 0])


def test_a_wish_gives_way_to_the_only_route_that_can_pay_for_a_cut():
    model = three_routes(policy={"max_changed_routes": 1}, budget=BUDGET - 11_000)
    np.testing.assert_allclose(model.repair([4, 1, 2, 2, 1, 0, 0, 0]), [3, 6, 2, 1.5, 4, 0, 0, 0])


@pytest.mark.parametrize("coverage", [0, 0.7])
def test_any_repaired_plan_keeps_all_rules_and_stays(coverage):
    cap = {"modes": "bus", "max_vehicles": 4}
    model = three_routes(cap, policy={"max_changed_routes": 2, "min_coverage": coverage})
    for wish in np.random.default_rng(0).choice([0, 1, 2, 4, 6, 30.0], (40, 8)):
        x = model.repair(wish)
        assert problem_of(model).limits.violations(x) == []
        assert len(changed_routes(model, x)) <= 2
        np.testing.assert_allclose(model.repair(x), x)


def test_impossible_requests_name_the_rules():
    buses = {"name": "often", "modes": "bus", "min_frequency": 8}
    with pytest.raises(transitopt.InputError, match=r"2 of .*\(often\).*max_changed_routes allows"):
        three_routes(buses, policy={"max_changed_routes": 1})
    # Halving R saves 22,000 of 49,600.
    with pytest.raises(transitopt.InputError, match=r"max_changed_routes.*min_share.*27,600"):
        three_routes(policy={"max_changed_routes": 1, "min_share_of_today": 0.5}, budget=27_000)


@pytest.mark.parametrize(("preset", "choice"), MODELS)
def test_the_search_and_the_clock_face_plan_change_few_routes_and_gain(preset, choice):
    policy, journeys = {"max_changed_routes": 3}, {"route_choice": choice}
    model = small_city(1, 12, 2, preset=preset, journeys=journeys, policy=policy)
    result = transitopt.optimize(model, epochs=3)
    for x in (result.x, clockface_plan(problem_of(model), result.x, 0, None)):
        assert 0 < len(changed_routes(model, x)) <= 3
        assert problem_of(model).limits.violations(x) == []
        assert model.fast_evaluate(x) > result.baseline_served


def test_the_search_finds_the_best_pair_of_routes():
    model = small_city(0, 6, 1, preset="planning", feeders={"max_fleet": 0})
    ids = sorted(set(problem_of(model).network.patterns.route_ids))

    def best(changes, epochs):
        changed = model.with_settings(with_changes(model.settings, changes))
        return transitopt.optimize(changed, epochs=epochs).served

    by_trying_all = max(
        best({"policy.rules": [{"routes": sorted({*ids} - {*pair}), "fixed": True}]}, 1)
        for pair in itertools.combinations(ids, 2)
    )
    today = model.fast_evaluate(model.baseline)
    assert best({"policy.max_changed_routes": 2}, 12) - today >= 0.97 * (by_trying_all - today)


@pytest.mark.parametrize("method", ["pso", "paper"])
def test_other_methods_keep_the_rule(method):
    model = three_routes(policy={"max_changed_routes": 1})
    result = transitopt.optimize(model, method=method, particles=3, epochs=2)
    assert len(changed_routes(model, result.x)) <= 1


def test_a_run_ranks_its_changes(tmp_path):
    town = make_town(settings={"policy": {"max_changed_routes": 1}, "feeders": {"max_fleet": 0}})
    town.save(tmp_path / "town.h5")
    run = tmp_path / "run"
    done = command("optimize", tmp_path / "town.h5", "-o", run, "--epochs", 3, "--budget", "150%")
    (row,) = pd.read_csv(run / "changes.csv").to_dict("records")
    x = transitopt.read_plan(run / "clockface.csv", town)
    plan, today = (transitopt.reference.evaluate(town, each) for each in (x, town.baseline))
    assert {row["route_id"]} == changed_routes(town, x)
    assert row["served"] == pytest.approx(plan.served - today.served)
    assert row["cost"] == pytest.approx(plan.cost - today.cost)
    assert f"{row['served']:+,.0f}" in done.stdout
    (unchanged,) = {"M", "B"} - {row["route_id"]}
    assert "in place of another" in command("explain", run, "--route", unchanged).stdout


def test_a_sweep_can_vary_the_number_of_changes(tmp_path):
    make_town().save(tmp_path / "town.h5")
    setting = ("--setting", "policy.max_changed_routes", "--values", "0,1", "--epochs", 1)
    assert command("sweep", tmp_path / "town.h5", "-o", tmp_path / "s", *setting).exit_code == 0


@pytest.mark.parametrize(("budget", "enough"), [(30_000, 1), (26_000, 2), (25_000, 3)])
def test_too_few_changes_for_a_cut_say_how_many_would_do(budget, enough):
    """Halving R, A and B in turn leaves 27,600, 25,700 and 24,800."""

    def with_changes_of(routes):
        policy = {"max_changed_routes": routes, "min_share_of_today": 0.5}
        return three_routes(budget=budget, policy=policy)

    with pytest.raises(transitopt.InputError, match=f"max_changed_routes = {enough} would do"):
        with_changes_of(0)
    assert with_changes_of(enough).budget == budget

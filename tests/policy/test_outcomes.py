"""The rules on load factors and feeder waits."""

import itertools
import json

import numpy as np
import pytest

import transitopt
from results.town import WITH_FLEET, command, make_run, make_town, transit_share
from small_cities import small_city
from transitopt.model.facade import problem_of
from transitopt.search.clockface import clockface_plan
from transitopt.search.relief import relieved
from transitopt.settings.changes import with_changes

MODELS = list(itertools.product(["paper", "planning"], ["cheapest", "strategies"]))


def bus_town(budget=None, **policy):
    """1,000 trips an hour by a bus of 10 places, which takes 15 minutes, 4 times an hour."""
    demand = np.zeros((4, 4))
    demand[1, 2] = 1000
    return make_town(
        demand=demand,
        carless_share=0,
        period_hours={"day": 1},
        frequencies=([6], [4]),
        modes=[{"name": "bus", "capacity": 10, "dollars_per_hour": 100}],
        settings={"policy": policy, "service": {"budget_dollars": budget}},
    )


def worst(model, x):
    """The largest load factor and the longest wait."""
    day, network = model.evaluate(x), problem_of(model).network
    places = network.split(x)[0] * network.vehicle_capacity
    return (day.loads[places > 0] / places[places > 0]).max(), day.waits.max()


def test_evaluate_names_a_full_pattern(tmp_path):
    bus_town(max_load_factor=0.8).save(tmp_path / "town.h5")
    factor = 1000 * transit_share(15 + 1.5 * 7.5) / 40
    fault = f"pattern 'B' in 'day' has a load factor of {factor:.4g}, but policy.max_load_factor"
    assert fault in command("evaluate", tmp_path / "town.h5").stdout
    figures = json.loads(command("evaluate", tmp_path / "town.h5", "--json").stdout)
    assert figures["violations"] == [f"{fault} allows 0.8"]


def test_a_long_wait_is_named_but_not_a_period_without_feeders():
    town = make_town(settings={"policy": {"max_feeder_wait_minutes": 3}})
    x = np.append(0.5 * WITH_FLEET[:4], [1, 0])
    wait = transitopt.reference.evaluate(town, x).waits[0]
    assert problem_of(town).violations(x) == [
        f"the wait for a feeder in 'peak' is {wait:.4g} minutes, but "
        "policy.max_feeder_wait_minutes allows 3"
    ]


@pytest.mark.parametrize(("preset", "choice"), MODELS)
def test_the_search_and_the_clock_face_plan_keep_rules_that_bind(preset, choice):
    tables = {"journeys": {"route_choice": choice}, "feeders": {"dollars_per_hour": 5}}
    free = small_city(1, 8, 2, preset=preset, **tables)
    load, wait = 0.8 * np.array(worst(free, transitopt.optimize(free, epochs=2).x))
    wait = max(wait, 3)
    rules = {"policy.max_load_factor": load, "policy.max_feeder_wait_minutes": wait}
    model = free.with_settings(with_changes(free.settings, rules))
    result = transitopt.optimize(model, epochs=5)
    for x in (result.x, clockface_plan(problem_of(model), result.x, 0, None)):
        assert (worst(model, x) <= (1 + 1e-6) * np.array([load, wait])).all()
        assert problem_of(model).limits.violations(x) == []
        assert model.fast_evaluate(x) > result.history[0].served


def test_a_full_route_takes_one_of_the_few_changes():
    town = bus_town("200%", max_load_factor=4, max_changed_routes=1, min_share_of_today=0.5)
    x = transitopt.optimize(town, epochs=1).x
    assert x[0] == 6
    assert 1000 * transit_share(15 + 45 / x[1]) <= 4 * 10 * x[1]


@pytest.mark.parametrize(
    ("policy", "budget", "obstacle"),
    [
        ({"rules": [{"name": "depot", "routes": "B", "fixed": True}]}, None, r"\(depot\)"),
        ({"min_share_of_today": 1}, None, r"min_share_of_today.*service\.budget_dollars"),
        ({"min_share_of_today": 1, "max_changed_routes": 0}, "200%", "max_changed_routes"),
    ],
)
def test_an_impossible_request_names_the_rules_in_conflict(policy, budget, obstacle):
    with pytest.raises(transitopt.InputError, match=f"'B'.*max_load_factor.*{obstacle}"):
        transitopt.optimize(bus_town(budget, max_load_factor=4, **policy), epochs=1)


def test_a_fleet_is_not_cut_again_and_again_for_a_bus_that_it_does_not_feed(monkeypatch):
    rules = [{"routes": "B", "fixed": True}]
    problem = problem_of(bus_town("200%", max_load_factor=4, rules=rules))
    fleets, evaluate = [], type(problem).evaluate
    monkeypatch.setattr(
        type(problem), "evaluate", lambda self, x: fleets.append(x[-1]) or evaluate(self, x)
    )
    with pytest.raises(transitopt.InputError, match="max_load_factor"):
        relieved(problem, np.array([6.0, 4.0, 10.0]))
    assert fleets == pytest.approx([10, 8.5, 0])


def test_what_cannot_keep_the_rules_refuses():
    with pytest.raises(transitopt.InputError, match=r"cannot honour policy\.max_load_factor"):
        transitopt.optimize(bus_town(max_load_factor=1), method="paper")
    with pytest.raises(transitopt.InputError, match=r"max_feeder_wait.*min_wait_minutes is 3"):
        bus_town(max_feeder_wait_minutes=2)


def test_rounding_keeps_the_load_where_a_shorter_headway_draws_a_crowd():
    model = small_city(4, 40, 2, preset="planning", policy={"max_load_factor": 1.18})
    x = transitopt.optimize(model, epochs=3).x
    assert worst(model, clockface_plan(problem_of(model), x, 0, 0))[0] <= 1.18


@pytest.mark.parametrize(("slack", "binds"), [(1.001, True), (1.2, False)])
def test_explain_names_a_load_factor_that_binds(slack, binds, tmp_path):
    town = bus_town(max_load_factor=slack * 1000 * transit_share(15 + 1.5 * 7.5) / 40)
    said = command("explain", make_run(tmp_path / "run", town, town.baseline), "--route", "B")
    assert ("policy.max_load_factor" in said.stdout) == binds

"""The default search where the annealer does not apply."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import transitopt
from random_cities import DEGREES_A_KM, planning_city, random_city
from transitopt import Route
from transitopt.constraints.repair import fitted
from transitopt.model.facade import problem_of
from transitopt.sample import generate_network
from transitopt.search.ascent.fleet_trials import with_fleets
from transitopt.settings import Settings

STRATEGIES = {"journeys": {"route_choice": "strategies"}}


def two_corridors(trips=(900, 300), settings=None, capacity=1000):
    """Two lines that share nothing, so a plan is one number: how the budget is split."""
    places = [(km * DEGREES_A_KM, north) for north in (0, 1) for km in (0, 8)]
    demand = np.zeros((4, 4))
    demand[0, 1], demand[2, 3] = trips
    return transitopt.from_arrays(
        stops=places,
        zones=places,
        routes=[Route("busy", [0, 1], 20, 4), Route("quiet", [2, 3], 20, 4)],
        period_hours={"day": 10},
        demand=demand,
        drive_minutes=np.full((4, 4), 25.0),
        drive_km=np.full((4, 4), 10.0),
        modes=[{"name": "bus", "capacity": capacity, "dollars_per_hour": 100}],
        settings={"preset": "planning"} | (settings or {}),
    )


@pytest.mark.parametrize("capacity", [1000, 25])
def test_it_finds_the_best_split_of_the_budget(capacity):
    model = two_corridors(capacity=capacity)
    splits = [[busy, 8 - busy, 0] for busy in np.linspace(2, 6, 801)]
    served = model.fast_evaluate(splits)
    assert served.max() > 1.002 * model.fast_evaluate(model.baseline)
    result = transitopt.optimize(model, seed=1)
    assert result.served >= served.max() * (1 - 2e-4)
    assert result.x == approx(splits[served.argmax()], abs=0.1)


def test_money_that_buys_nothing_is_left_over():
    model = two_corridors(trips=(900, 0), settings={"service": {"budget_dollars": 100_000}})
    result = transitopt.optimize(model, seed=1)
    assert result.x == approx([20, 2, 0])  # the most allowed, and half of today's
    assert result.cost == approx(22 * 40 / 60 * 100 * 10)


def test_a_cap_on_vehicles_is_spent_where_it_wins_most():
    cap = {"policy": {"rules": [{"max_vehicles": 4}]}}  # six departures an hour in all
    model = two_corridors(settings=cap)
    served = model.fast_evaluate([[busy, 6 - busy, 0] for busy in np.linspace(2, 4, 401)])
    assert transitopt.optimize(model, seed=1).served == approx(served.max(), rel=2e-4)


@pytest.mark.parametrize("seed", range(3))
def test_plans_gain_keep_the_rules_and_have_whole_fleets(seed):
    model = planning_city(seed)
    result = transitopt.optimize(model, seed=seed, epochs=2)
    assert problem_of(model).limits.violations(result.x) == []
    assert (result.x[-2:] == np.round(result.x[-2:])).all()
    assert result.served == model.fast_evaluate(result.x)
    assert result.served > result.baseline_served + 0.02 * abs(result.baseline_served)


def test_a_fleet_starts_smaller_if_the_routes_cannot_spare_its_cost():
    settings = Settings(preset="planning", feeders={"dollars_per_hour": 77})
    model = transitopt.Model(generate_network(1, 0.2, settings=settings))
    problem = problem_of(model)
    x, _ = with_fleets(problem, model.baseline, dollar_price=0, time_is_up=lambda: False)
    # Free money asks for the largest size: half of what no rule binds, for 16 hours.
    largest = model.baseline
    largest[-2:] = (model.budget - model.cost(problem.limits.least_plan)) / 2 / (77 * 16) // 1
    assert 0 < x[-2:].min() < largest[-1] / 2
    assert problem.served(x) > problem.served(fitted(problem.limits, largest))


def test_under_strategies_it_beats_the_plan_for_cheapest_journeys():
    cheapest = random_city(1)
    journeys = replace(cheapest.settings.journeys, route_choice="strategies")
    model = cheapest.with_settings(replace(cheapest.settings, journeys=journeys))
    annealed = transitopt.optimize(cheapest, seed=1, epochs=5).x
    assert transitopt.optimize(model, seed=1, epochs=9).served > model.fast_evaluate(annealed)


@pytest.mark.parametrize(
    "make", [planning_city, lambda seed: random_city(seed, settings=STRATEGIES)]
)
def test_resuming_and_workers_change_nothing(make, tmp_path, monkeypatch):
    # A worker more than the particles, so that their periods are read side by side.
    monkeypatch.setattr("transitopt.search.executors.local.usable_cores", lambda: 3)
    model, options = make(2), {"seed": 3, "particles": 2}
    whole = transitopt.optimize(model, epochs=6, **options)
    checkpoint = tmp_path / "checkpoint.npz"
    for epochs in (1, 3):
        transitopt.optimize(
            model, epochs=epochs, checkpoint=checkpoint, resume=epochs > 1, **options
        )
    resumed = transitopt.optimize(
        model, epochs=6, checkpoint=checkpoint, resume=True, workers=3, **options
    )
    assert resumed.x.tolist() == whole.x.tolist()
    assert resumed.evaluations == whole.evaluations


@pytest.mark.parametrize("method", ["paper", "pso"])
def test_the_papers_method_works_under_planning(method):
    model = planning_city(1, periods=1)
    result = transitopt.optimize(model, method=method, particles=5, epochs=2, seed=1)
    assert problem_of(model).limits.violations(result.x) == []
    assert result.served > result.baseline_served

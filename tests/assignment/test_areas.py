"""Fleets by area: by hand, against the reference, and against finite differences."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from pytest import approx

import transitopt
from random_cities import (
    DEGREES_A_KM,
    assert_same_evaluation,
    planning_city,
    random_city,
    random_plans,
    with_areas,
)
from transitopt import Route, _core, reference
from transitopt._util import threads
from transitopt.assignment import period, strategies
from transitopt.assignment.areas import assignment, demand
from transitopt.assignment.feeder_wait import wait_at
from transitopt.constraints.outcomes import Outcomes
from transitopt.model.facade import problem_of
from transitopt.network.feeder_areas import FeederAreas
from transitopt.network.links import relinked

RIDE = 60 * 1.3 * 1.3 / 30  # minutes in a feeder for a km
WEST_AND_EAST = [{"name": "West", "zones": [0]}, {"name": "East", "zones": [1]}]


def strategies_city(seed, **options):
    return random_city(seed, settings={"journeys": {"route_choice": "strategies"}}, **options)


def corridor(areas, route_choice, mode="metro", **feeders):
    """600 trips an hour with no road, so all ride. They are 2 km and 3 km from the line's ends."""
    return transitopt.from_arrays(
        stops=np.array([[0, 0], [20, 0]]) * DEGREES_A_KM,
        zones=np.array([[-2, 0], [23, 0]]) * DEGREES_A_KM,
        routes=[Route("M", [0, 1], [20], 12, mode=mode)],
        period_hours={"day": 1},
        demand=[[0, 600], [0, 0]],
        drive_minutes=np.full((2, 2), np.inf),
        drive_km=np.ones((2, 2)),
        settings={"journeys": {"route_choice": route_choice}, "feeders": feeders},
        feeder_areas=areas,
    )


@pytest.fixture(params=["cheapest", "strategies"])
def route_choice(request):
    return request.param


def test_each_leg_belongs_to_the_area_of_its_zone(route_choice):
    model, x = corridor(WEST_AND_EAST, route_choice), [12, 100, 80]
    west, east = 600 * 2 * RIDE / 60 / 100, 600 * 3 * RIDE / 60 / 80
    waits = [3 + 20 * (west - 0.5), 3 + 20 * 0.3 + 50 * (east - 0.8)]
    for found in (model.evaluate(x), reference.evaluate(model, x)):
        assert found.utilisation == approx([west, east])
        assert found.waits == approx(waits)
        assert found.fleet_legs == approx([600, 600])
        assert found.served == approx(600 / east)  # only the East's fleet turns riders away
        assert found.cost == approx(12 * 40 / 60 * 2033 + 180 * 26.4)
    minutes = 5 * RIDE + 2 * 5 + 1.5 * sum(waits) + 45 / 12 + 20
    assert model.journey_minutes(x, 0)[0, 1] == approx(minutes)


def test_a_zone_with_no_fleet_or_in_no_area_has_no_feeders(route_choice):
    assert corridor(WEST_AND_EAST, route_choice).fast_evaluate([12, 500, 0]) == 0
    assert corridor(WEST_AND_EAST[:1], route_choice).fast_evaluate([12, 500]) == 0
    assert corridor([], route_choice).fast_evaluate([12, 500]) == approx(600)


def two_lines(route_choice, **policy):
    """One line starts at the origin's door, and a slower one ends at the destination's."""
    return transitopt.from_arrays(
        stops=np.array([[0, 0], [20, 2], [0, -2], [20, 0]]) * DEGREES_A_KM,
        zones=np.array([[0, 0], [20, 0]]) * DEGREES_A_KM,
        routes=[
            Route("A", [0, 1], [20], 12, mode="metro"),
            Route("B", [2, 3], [23], 12, mode="metro"),
        ],
        period_hours={"day": 1},
        demand=[[0, 600], [0, 0]],
        drive_minutes=np.full((2, 2), np.inf),
        drive_km=np.ones((2, 2)),
        settings={"journeys": {"route_choice": route_choice}, "policy": policy},
        feeder_areas=WEST_AND_EAST,
    )


def test_riders_take_the_feeder_at_the_end_that_waits_less(route_choice):
    model = two_lines(route_choice)
    assert model.evaluate([12, 12, 999, 999]).fleet_legs == approx([0, 600])
    # With them the East would wait 6.5 minutes. At 5, the slower line is as good.
    found = model.evaluate([12, 12, 999, 100])
    assert found.fleet_legs == approx([600, 0])
    assert found.waits == approx([3, 5], abs=1e-3)
    assert found.boardings[0] == approx([0, 600])
    # Each area would pass the riders to the other, until the West can keep them at its true wait.
    for found in (model.evaluate([12, 12, 100, 70]), reference.evaluate(model, [12, 12, 100, 70])):
        west = 3 + 20 * (600 * 2 * RIDE / 60 / 100 - 0.5)
        assert found.fleet_legs == approx([600, 0])
        assert found.waits == approx([west, west + 2], abs=1e-3)


def test_a_wait_at_a_jump_is_not_taken_for_the_drive_to_the_rider():
    """The wait of 5 minutes stands for a utilisation of 0.6, and the rule allows 0.55."""
    model, x = two_lines("cheapest", max_feeder_wait_minutes=4), np.array([12.0, 12, 999, 100])
    needed = Outcomes(problem_of(model).limits, x, model.evaluate(x)).needed(0)
    assert needed[-1] == approx(100 * 0.6 / 0.55, rel=1e-4)


def test_the_least_wait_follows_each_areas_land_and_fleet():
    model = with_areas(random_city(2, periods=1, settings={"feeders": {"approach_factor": 500}}), 2)
    x = model.baseline
    x[-3:] = 9000
    waits = model.evaluate(x).waits
    assert waits.min() > 3
    x[-1] /= 4
    assert model.evaluate(x).waits == approx(waits * [1, 1, 2])


def test_feeders_serve_named_hubs(route_choice):
    assert corridor([], route_choice, "bus", hubs=["0"]).fast_evaluate([12, 500]) == 0
    model = corridor([], route_choice, "bus", hubs=[0, 1])
    assert model.fast_evaluate([12, 500]) == approx(600)
    assert reference.evaluate(model, [12, 500]).served == approx(600)


@pytest.mark.parametrize("city", [random_city, strategies_city, planning_city])
def test_one_area_over_all_zones_is_the_model_without_areas(city):
    model = city(3)
    network = problem_of(model).network
    areas = FeederAreas(("all",), np.zeros(len(model.zone_ids), np.int32))
    one = transitopt.Model(relinked(dataclasses.replace(network, feeder_areas=areas)))
    for x in random_plans(model, 3):
        assert_same_evaluation(one.evaluate(x), model.evaluate(x), 0)
        assert one.value_and_gradient(x)[1].tolist() == model.value_and_gradient(x)[1].tolist()


def assert_agrees(model, x, tolerance=1e-6, engines=("auto",)):
    expected, minutes = reference.evaluate(model, x), reference.journey_minutes(model, x, 0)
    for engine in engines:
        fast = transitopt.Model(problem_of(model).network, 2, engine)
        assert_same_evaluation(fast.evaluate(x), expected, tolerance)
        np.testing.assert_allclose(fast.journey_minutes(x, 0), minutes, rtol=tolerance)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("city", [random_city, strategies_city, planning_city])
def test_the_reference_agrees(city, seed):
    model = with_areas(city(seed, zones=9, periods=1 + (seed == 0)), seed, 2 + seed % 2)
    for x in random_plans(model, seed):
        assert_agrees(model, x, engines=_core.engines() if city is random_city else ["auto"])


@pytest.mark.parametrize("city", [random_city, strategies_city])
def test_the_way_of_large_cities_agrees_at_any_thread_count(city, monkeypatch):
    model = with_areas(city(1, zones=40, periods=1), 1, 4)
    plans = list(random_plans(model, 1))
    expected = [model.evaluate(x) for x in plans]
    for module in (assignment, demand):
        monkeypatch.setattr(module, "LARGE_MARKET", 300)
    monkeypatch.setattr(period, "_SAMPLE_PAIRS", 200)
    monkeypatch.setattr(demand, "_FEW_COLUMNS", 0)
    monkeypatch.setattr(threads, "_CHUNK_PAIRS", 100)
    alone, shared = (transitopt.Model(problem_of(model).network, count) for count in (1, 3))
    for x, whole in zip(plans, expected, strict=True):
        assert_same_evaluation(alone.evaluate(x), whole, 1e-4)
        assert_same_evaluation(shared.evaluate(x), alone.evaluate(x), 0)


def test_single_precision_agrees(monkeypatch):
    monkeypatch.setattr(strategies, "SMALL_SEARCH", 0)
    model = with_areas(planning_city(1, periods=1), 1)
    for x in random_plans(model, 1):
        assert_agrees(model, x, 2e-4, _core.engines())


@pytest.mark.parametrize("objective", ["riders", "benefit"])
@pytest.mark.parametrize("fleets", [[2, 50, 0], [15, 15, 15], [50, 4, 3000], [60, 60, 60]])
@pytest.mark.parametrize("city", [random_city, planning_city])
def test_the_gradient_against_finite_differences(city, fleets, objective):
    checked = 0
    for seed in range(5):
        model = with_areas(city(seed, periods=1), seed)
        settings = model.settings
        settings = dataclasses.replace(
            settings,
            feeders=dataclasses.replace(settings.feeders, wait_tolerance_minutes=1e-11),
            service=dataclasses.replace(settings.service, objective=objective),
        )
        model = model.with_settings(settings)
        x = model.baseline * np.random.default_rng(seed).uniform(0.3, 3, len(model.baseline))
        x[-3:] = fleets
        found, least = model.evaluate(x), problem_of(model).evaluator.periods(1)[0].approach_minutes
        # At a jump, the wait is set by a change of route, which the gradient omits.
        if not all(
            math.isclose(wait, max(wait_at(used, settings.feeders), least(fleets[area], area)))
            for area, (wait, used) in enumerate(zip(found.waits, found.utilisation, strict=True))
            if fleets[area]
        ):
            continue
        value, gradient = model.value_and_gradient(x)
        assert value == found.value
        steps = np.diag(x * 1e-6)
        differences = (model.fast_evaluate(x + steps) - model.fast_evaluate(x - steps)) / 2e-6
        assert gradient * x == approx(differences, rel=1e-4, abs=1e-6 * abs(value))
        checked += 1
    assert checked


def test_the_plan_has_fleets_by_period_and_then_by_area(tmp_path):
    model = with_areas(random_city(2), 2)
    model.save(tmp_path / "city.h5")
    model = pickle.loads(pickle.dumps(transitopt.load(tmp_path / "city.h5")))
    assert model.area_names == ["area 0", "area 1", "area 2"]
    x, incremental = model.baseline, model.incremental()
    assert len(x) == 2 * (len(model.pattern_ids) + 3)
    x[-2] = 40
    assert np.flatnonzero(model.evaluate(x).waits).tolist() == [4]
    assert model.cost(x) == approx(model.budget + 3 * 40 * 26.4)
    assert model.repair(x)[-6:].tolist() == [0, 0, 0, 0, 40, 0]
    for fleet in (0, 1e-300, 25, 0):
        x[-4] = x[-3] = fleet
        assert incremental(x) == model.fast_evaluate(x) == model.value_and_gradient(x)[0]
    x[-2] = -1
    with pytest.raises(ValueError, match="the fleet of 'area 1' in 'period 1'"):
        model.fast_evaluate(x)
    with pytest.raises(ValueError, match="3 fleets for each of 2 periods"):
        model.fast_evaluate(x[1:])

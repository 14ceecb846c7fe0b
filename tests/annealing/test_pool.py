"""The annealer's own copies of the logit, wait curve, rejections and cost equal the model's."""

import pickle

import numpy as np
import pytest
from pytest import approx

import transitopt
from random_cities import random_city
from transitopt import _core
from transitopt.model.facade import problem_of
from transitopt.reference.choice import feeder_wait
from transitopt.search.annealing.pool import Pool, Sample
from transitopt.search.annealing.terms import plan_terms
from transitopt.search.annealing.variations import variations

HOURS = 2  # of the random city's first period


def plan_with(model, utilisation, random):
    """Uneven frequencies, so that no journeys tie, and about the fleet for this utilisation."""
    x = model.baseline * random.uniform(0.5, 2, len(model.baseline))
    if utilisation == 0:
        return x
    x[-1] = 100
    for _ in range(30):
        x[-1] *= (model.evaluate(x).utilisation[0] / utilisation) ** 0.2
    while True:  # Where a pair is about to change its journey, the wait lies off the curve.
        day = model.evaluate(x)
        if day.waits[0] == approx(
            feeder_wait(model.settings.feeders, day.utilisation[0]), abs=1e-3
        ):
            return x
        x[-1] *= 1.005


def pooled(model, start, others, random):
    """A pooled plan at `start`, which knows the journeys of the `others` too."""
    problem = problem_of(model)
    terms = plan_terms(problem.limits, 0, model.budget)
    waits = [model.evaluate(x).waits[0] for x in others]
    with problem.evaluator.settled(start, 0, 1) as (work, flows):
        pool = Pool(work, work.period, 1, random, Sample.drawn(work, random))
        pool.add_evaluated()
        for x, wait in zip(others, waits, strict=True):
            work.route(work.period, x[:-1], x[-1] > 0, 1)
            work.choose(wait if x[-1] > 0 else None)
            pool.add_evaluated()
        return pool.plan(terms, start[:-1], start[-1], flows)


# No fleet; each part of the wait curve; too few feeders; and beyond the longest wait.
@pytest.mark.parametrize("utilisation", [0, 0.3, 0.65, 0.9, 1.2, 3])
def test_a_pooled_plan_has_the_references_riders_fleet_and_cost(utilisation):
    settings = {
        "feeders": {"max_wait_minutes": 32, "occupancy": 1.5, "busy_slope_minutes": 10},
        "journeys": {"wait_weight": 0.4},
        "service": {"layover_share": 0.1},
    }
    model, random = random_city(4, periods=1, settings=settings), np.random.default_rng(0)
    start, x = plan_with(model, 0, random), plan_with(model, utilisation, random)
    expected = transitopt.reference.evaluate(model, x)
    assert expected.utilisation[0] == approx(utilisation, rel=0.05)
    both = np.minimum(expected.transit_rejections, expected.feeder_rejections)
    assert (both.sum() > 0.01 * abs(expected.served) / HOURS) == (utilisation > 1)

    plan = pooled(model, start, [x], random)
    plan.set(x[:-1], expected.utilisation[0])
    assert plan.served() == approx(expected.served / HOURS, rel=1e-4)
    assert plan.usage() == approx([expected.cost / HOURS, x[-1]], rel=1e-4)


@pytest.mark.parametrize("softness", [0, 1])
@pytest.mark.parametrize("utilisation", [0, 0.7, 1.5])
def test_a_sweep_gains_by_the_worth_that_it_only_forecasts(utilisation, softness):
    model, random = random_city(4, periods=1), np.random.default_rng(1)
    start, *others = (plan_with(model, utilisation, random) for _ in range(4))
    plan = pooled(model, start, others, random)
    plan.set_prices(np.array([0.02, 0]), np.array([1e-6, 1e-6]))
    plan.set_softness(softness)
    worths = [plan.worth()]
    for seed in range(60):
        plan.sweep(seed, 0.3 * 0.93**seed)
        worths.append(plan.worth())
    assert worths[-1] > worths[0] + 1
    assert np.diff(worths).min() > -1e-3


def test_the_pool_predicts_a_plan_that_it_never_saw():
    model = random_city(2, periods=1)
    random, x = np.random.default_rng(0), model.baseline
    x[:-1] *= random.uniform(0.5, 2, len(x) - 1)
    x[-1] = 10_000
    terms = plan_terms(problem_of(model).limits, 0, model.budget)
    with problem_of(model).evaluator.settled(x, 0, 1) as (work, flows):
        pool = Pool(work, work.period, 1, random, Sample.drawn(work, random))
        for frequency in variations(x[:-1], np.array(terms.highest), 100, random):
            pool.add_plan(frequency, 3)
        plan = pool.plan(terms, x[:-1], x[-1], flows)
    plan.set_prices(np.array([0.2, 0]), np.array([1e-9, 1e-9]))
    plan.sweep(1, 0.3)
    plan.kick(2, 30, 0)
    moved = np.append(plan.frequencies(), plan.usage()[1])
    assert np.abs(moved - x)[:-1].max() > 1
    assert plan.served() == approx(transitopt.reference.evaluate(model, moved).served / 2, rel=0.01)
    assert plan.usage()[0] == approx(model.cost(moved) / 2)


def test_journeys_found_apart_and_sent_serve_as_those_found_together():
    model, random = random_city(4, periods=1), np.random.default_rng(0)
    start, *others = (plan_with(model, 0, random) for _ in range(3))
    terms = plan_terms(problem_of(model).limits, 0, model.budget)
    with problem_of(model).evaluator.settled(start, 0, 1) as (work, flows):
        period, sample = work.period, Sample.drawn(work, random)
        together, *apart = (Pool(work, period, 1, random, sample) for _ in range(3))
        for x, pool in zip(others, apart, strict=True):
            together.add_plan(x[:-1], 3)
            pool.add_plan(x[:-1], 3)
        sent = pickle.loads(pickle.dumps(tuple(pool.found for pool in apart)))
        pools = together, Pool(work, period, 1, random, sample, sent), apart[0]
        plans = [pool.plan(terms, start[:-1], 0, flows) for pool in pools]
    for plan in plans:
        plan.set(others[1][:-1], 0.7)
    assert plans[0].served() == plans[1].served() != plans[2].served()


# One pair on patterns of two calls each: its journeys, and then ticks, feeder minutes, shape, ride.
@pytest.mark.parametrize(
    "words",
    [[], [65], [1, 9, 0, 1 << 16, 0], [1, 9, 0, 6 << 16, 0, 1], [1, 9, 0, 3 + (1 << 16), 0, 1]]
    + [[1, 9, 0, 1 << 16, *ride] for ride in ([0, 4], [0, 3])],
)
def test_damaged_journeys_are_refused(words):
    def unpickle(words):
        pool = _core.JourneyPool.__new__(_core.JourneyPool)
        pool.__setstate__(([0, 2, 4], 1, np.array(words, np.uint32)))
        return pool.__getstate__()[2].tolist()

    assert unpickle([1, 9, 0, 1 << 16, 2, 3]) == [1, 9, 0, 1 << 16, 2, 3]
    with pytest.raises(ValueError, match="must"):
        unpickle(words)


def test_every_pattern_has_a_turn_to_stop_or_to_run():
    frequency = np.repeat([5.0, 0], 100)
    plans = variations(frequency, np.full(200, 20.0), 8, np.random.default_rng(0))
    assert ((np.array(plans) > 0) != (frequency > 0)).any(axis=0).all()

"""The epochs that leave a local optimum: shaken plans, pinned patterns and grafts."""

import numpy as np
import pytest
from pytest import approx

import transitopt
from search.helpers import course
from three_routes import three_routes
from transitopt import Route
from transitopt.model.facade import problem_of
from transitopt.sample import generate_network
from transitopt.search.annealing.effort import MOST_ROUGH_EPOCHS, Effort
from transitopt.search.annealing.period_search import PeriodSearch, Scout, Step
from transitopt.search.annealing.pool import Pool, Sample
from transitopt.search.annealing.scouting import shaken
from transitopt.search.annealing.terms import plan_terms


def twin_routes():
    """A slow route and a quick one between the same two stops, at the same cost a departure."""
    places = [(0.0, 0.0), (0.1, 0.0)]
    return transitopt.from_arrays(
        stops=places,
        zones=places,
        routes=[Route("slow", [0, 1], 20, [10]), Route("quick", [0, 1], 10, [0], mode="express")],
        period_hours={"day": 1},
        demand=100,
        drive_minutes=30,
        drive_km=15,
        modes=[
            {"name": "bus", "capacity": 70, "dollars_per_hour": 100},
            {"name": "express", "capacity": 70, "dollars_per_hour": 200},
        ],
        settings={"feeders": {"max_fleet": 0}},
    )


@pytest.mark.parametrize(
    ("start", "donor"), [([10.0, 0], [0.0, 10]), ([0.0, 10], [10.0, 0])], ids=["better", "worse"]
)
def test_a_graft_takes_a_group_of_patterns_only_if_that_gains(start, donor):
    model, start, donor = twin_routes(), np.array(start), np.array(donor)
    terms = plan_terms(problem_of(model).limits, 0, model.budget)
    with problem_of(model).evaluator.settled(np.append(start, 0), 0, 1) as (work, flows):
        random = np.random.default_rng(0)
        pool = Pool(work, work.period, 1, random, Sample.drawn(work, random))
        pool.add_evaluated()
        pool.add_plan(donor, None)
        plan = pool.plan(terms, start, 0, flows)
    # The budget is so hard that neither half of the swap gains alone.
    plan.set_prices(np.zeros(2), np.array([1e3, 1]))
    plan.graft(1, donor)
    assert plan.frequencies() == approx([0, 10])


@pytest.mark.parametrize(("pinned", "runs"), [([0, 0], [0, 1]), ([0, 1], [1, 0]), ([1, 0], [1, 1])])
def test_a_pinned_pattern_stays_as_it_starts(pinned, runs):
    model = twin_routes()
    problem, start, random = problem_of(model), np.array([4.0, 0]), np.random.default_rng(1)
    scout = Scout(start, 0, Effort(0, 10, variations=8, rounds=2, heat=0.1))

    def send(search: PeriodSearch):
        home = search.begin(np.where(pinned, 4 - start, start), 0, sample_pairs=10)
        return search.scout(scout, home.plan)

    step = Step(send, 0, model.budget, None, np.array([0.01]), random)
    found = step.run(problem, lambda: False).reached
    assert (found.plan.frequency > 0).tolist() == runs


def test_shaking_keeps_the_policy_and_suspects_what_turns_riders_away():
    model, random = three_routes({"routes": ["R"], "fixed": True}), np.random.default_rng(0)
    rejections = np.array([[0.0, 50, 0], [0, 0, 0]])
    plans = [shaken(problem_of(model), model.baseline, rejections, random) for _ in range(200)]
    assert not any(map(problem_of(model).limits.violations, plans))
    # By chance alone, A goes in one plan of four. In the peak, its blame adds a half.
    stopped_at_peak, stopped_off_peak = (np.array(plans)[:, [1, 4]] == 0).mean(axis=0)
    assert (stopped_at_peak, stopped_off_peak) == approx((0.75, 0.25), abs=0.1)


def test_scouted_epochs_are_the_same_resumed_and_however_their_steps_are_shared(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("transitopt.search.executors.local.usable_cores", lambda: 3)
    network = generate_network(3, 0.2, zone_count=25)
    model = transitopt.Model(network, threads=1)
    whole = transitopt.optimize(model, seed=1, epochs=MOST_ROUGH_EPOCHS + 3)

    search = {"seed": 1, "checkpoint": tmp_path / "search.npz", "resume": True}
    in_threads = transitopt.Model(network, threads=5)
    transitopt.optimize(in_threads, epochs=MOST_ROUGH_EPOCHS + 1, **search)
    resumed = transitopt.optimize(model, epochs=MOST_ROUGH_EPOCHS + 3, workers=3, **search)
    assert course(resumed) == course(whole)

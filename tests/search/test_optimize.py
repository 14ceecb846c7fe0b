import os
import signal

import numpy as np
import pytest

import transitopt
from search.helpers import assert_sound, course, wait_until
from transitopt.model.facade import model_of, problem_of
from transitopt.search.annealing.task import PeriodTask
from transitopt.search.options import METHODS

SWARM = {"method": "pso", "particles": 4}


def test_the_result_describes_its_plan_and_its_search(town):
    result = transitopt.optimize(town, seed=5, **SWARM)

    assert_sound(town, result)
    assert (result.method, result.seed, result.stop_reason) == ("pso", 5, "epochs")
    assert result.epochs == 30  # the paper's
    assert result.baseline_served == town.fast_evaluate(town.baseline)
    assert (result.cost, result.budget) == (town.cost(result.x), town.budget)
    first_epoch = max(step.served for step in result.history if step.epoch <= 1)
    assert town.fast_evaluate(result.first_epoch_x) == first_epoch
    steps = [(step.epoch, step.particle) for step in result.history]
    assert steps == [(0, 0), *((epoch, n) for epoch in range(1, 31) for n in range(4))]


def test_the_seed_decides_the_course(town):
    one, again, other = (transitopt.optimize(town, seed=n, epochs=3, **SWARM) for n in (1, 1, 2))
    assert course(one) == course(again) != course(other)


def test_the_result_is_never_worse_than_the_start(town, one_solve_a_particle):
    good = transitopt.optimize(town, method="paper", particles=1, epochs=1)
    for limit in ({"epochs": 2}, {"time_limit": 1e-9}):
        assert transitopt.optimize(town, start=good.x, **limit, **SWARM).served >= good.served


def test_a_start_over_budget_is_repaired(town):
    result = transitopt.optimize(town, start=list(town.bounds[1] * 2), time_limit=1e-9, **SWARM)
    assert_sound(town, result)
    assert (result.stop_reason, result.epochs) == ("time_limit", 0)


def test_the_callback_sees_every_step_and_cannot_spoil_the_plan(town):
    seen = []

    def callback(result):
        seen.append((len(result.history), result.epochs, result.stop_reason))
        result.x[:] = 0
        return True

    result = transitopt.optimize(town, method="pso", particles=2, epochs=2, callback=callback)

    steps_and_epochs = [(1, 0), (2, 0), (3, 0), (3, 1), (4, 1), (5, 1), (5, 2)]
    assert seen == [(*pair, None) for pair in steps_and_epochs]
    assert_sound(town, result)


def test_a_stopping_rule_ends_the_search(town):
    result = transitopt.optimize(town, stop=lambda result: result.epochs == 2, **SWARM)
    assert (result.stop_reason, result.epochs) == ("stop_rule", 2)


def test_ctrl_c_returns_the_best_so_far_and_a_second_one_raises(town):
    def press(times):
        def callback(result):
            for _ in range(times if len(result.history) == 7 else 0):
                os.kill(os.getpid(), signal.SIGINT)

        return callback

    result = transitopt.optimize(town, callback=press(1), **SWARM)
    assert result.stop_reason == "interrupted" and result.epochs <= 2
    assert_sound(town, result)

    with pytest.raises(KeyboardInterrupt):
        transitopt.optimize(town, callback=press(2), **SWARM)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "papr"}, "method: 'papr' is unknown; did you mean 'paper'"),
        ({"solver": "IPOPT"}, "solver: 'IPOPT' is unknown"),
        ({"seed": -1}, "seed: must be at least 0"),
        ({"epochs": 1.5}, "epochs: must be a whole number"),
        ({"time_limit": np.nan}, "time_limit: must be a finite number"),
        ({"method": "de", "particles": 3}, "particles: this method needs at least 4"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "give one of the two"),
        ({"scheduler": ""}, "scheduler: is empty"),
        ({"resume": True}, "resume: needs the checkpoint"),
    ],
)
def test_wrong_arguments_are_named(town, arguments, message):
    with pytest.raises(transitopt.InputError, match=message):
        transitopt.optimize(town, **arguments)


@pytest.mark.parametrize("method", METHODS)
def test_a_search_climbs_from_negative_riders(method, one_solve_a_particle):
    """Eq. 1 takes a rider off once for each full vehicle, and here each journey has three."""
    places = [(0.1 * n, 0) for n in range(4)]
    model = transitopt.from_arrays(
        stops=places,
        zones=places,
        routes=[transitopt.Route(str(n), [n, n + 1], 3, 10) for n in range(3)],
        period_hours={"peak": 2, "offpeak": 3},
        demand=5000 * np.eye(4, k=3),
        drive_minutes=60,
        drive_km=40,
        modes=[{"name": "bus", "capacity": 5, "dollars_per_hour": 100}],
    )
    result = transitopt.optimize(model, method=method, particles=4, epochs=2)
    assert_sound(model, result)
    assert result.baseline_served < 0 and result.served > result.baseline_served + 1000


def test_a_first_epoch_that_is_cut_keeps_the_period_that_was_finished(town, monkeypatch):
    lead, outcomes = PeriodTask.lead, []

    def run_only_the_first(task, problem, time_is_up, execute):
        if outcomes:
            os.kill(os.getpid(), signal.SIGINT)
            wait_until(time_is_up)
            return None  # as the executor does for a task that never starts
        outcomes.append(lead(task, problem, time_is_up, execute))
        return outcomes[0]

    monkeypatch.setattr(PeriodTask, "lead", run_only_the_first)
    result = transitopt.optimize(model_of(problem_of(town).with_threads(1)))
    assert (result.stop_reason, result.epochs) == ("interrupted", 0)
    assert result.x[-2] > 0 and result.x[-1] == 0  # The second period never got its fleet.
    assert result.served > 1.1 * result.baseline_served

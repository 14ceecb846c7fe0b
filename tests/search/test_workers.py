import psutil
import pytest

import transitopt
from search.helpers import course, with_tables
from search.probes import Describe, Die, Divided, Endless, Meet
from transitopt.model.facade import model_of, problem_of
from transitopt.search.executors import local as executors
from transitopt.search.executors.local import open_executor
from transitopt.search.options import Options


def never():
    return False


@pytest.mark.parametrize("method", ["default", "paper"])
def test_the_result_is_the_same_with_any_threads_or_workers(town, one_solve_a_particle, method):
    model = with_tables(town, feeders={"dollars_per_hour": 20})  # which has no file yet
    search = {"method": method, "particles": 2, "epochs": 2, "seed": 3}

    expected = course(transitopt.optimize(model_of(problem_of(model).with_threads(1)), **search))

    assert course(transitopt.optimize(model, workers=2, **search)) == expected


def test_workers_share_the_file_and_the_cores_and_end_with_the_search(
    town, town_file, monkeypatch, caplog
):
    monkeypatch.setattr(executors, "usable_cores", lambda: 2)
    caplog.set_level("INFO", "transitopt")
    with open_executor(problem_of(town), Options(workers=50), never) as execute:
        pids, threads, paths = map(set, zip(*execute([Describe()] * 6), strict=True))
        [(_, threads_alone, _)] = execute([Describe()])

    assert (len(pids), threads, paths, threads_alone) == (2, {1}, {town_file}, 2)
    assert "using 2 worker" in caplog.text
    assert not any(map(psutil.pid_exists, pids))


def test_tasks_that_would_not_fit_in_memory_together_take_turns(town, monkeypatch):
    with open_executor(problem_of(town), Options(), never) as execute:
        assert [threads for _, threads, _ in execute([Describe()] * 2)] == [1, 1]

    monkeypatch.setattr(executors, "machine_bytes", lambda: 300e6)  # Python alone needs 200 MB
    with open_executor(problem_of(town), Options(), never) as execute:
        assert [threads for _, threads, _ in execute([Describe()] * 2)] == [2, 2]


def test_a_worker_refuses_a_file_that_was_replaced_after_loading(town, tmp_path):
    town.save(tmp_path / "city.h5")
    model = transitopt.load(tmp_path / "city.h5")
    with_tables(town, feeders={"dollars_per_hour": 20}).save(tmp_path / "city.h5")

    with pytest.raises(transitopt.InputError, match=r"city\.h5: it has changed"):
        transitopt.optimize(model, method="pso", particles=1, workers=1)


def test_the_task_of_a_killed_worker_is_run_again_but_not_for_ever(town, tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "_ATTEMPTS", 2)
    with open_executor(problem_of(town), Options(workers=1), never) as execute:
        assert list(execute([Die(tmp_path, times=1)])) == [1]
        with pytest.raises(ChildProcessError, match="died 2 times"):
            list(execute([Die(tmp_path, times=99)]))


@pytest.mark.parametrize("workers", [None, 1])
def test_when_time_is_up_a_task_winds_up_and_no_other_starts(town, tmp_path, workers):
    started = tmp_path / "started"
    with open_executor(
        problem_of(town).with_threads(1), Options(workers=workers), started.exists
    ) as execute:
        assert list(execute([Endless(started)] * 3)) == ["best so far", None, None]


@pytest.mark.parametrize("workers", [None, 2])
def test_a_worker_without_a_task_takes_a_part_of_one(town, tmp_path, monkeypatch, workers):
    monkeypatch.setattr(executors, "usable_cores", lambda: 2)
    task = Divided([Meet(tmp_path, name, 2) for name in "ab"])
    with open_executor(problem_of(town), Options(workers=workers), never) as execute:
        assert list(execute([task])) == [["a", "b"]]


def test_a_thread_that_has_ended_its_task_helps_with_another(town, tmp_path):
    tasks = [Divided([Meet(tmp_path, name, 2) for name in "ab"]), Divided([])]
    with open_executor(problem_of(town), Options(), never) as execute:
        assert list(execute(tasks)) == [["a", "b"], []]

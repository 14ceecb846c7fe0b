"""A real scheduler and real workers on loopback, started as the manual says."""

import json
import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import psutil
import pytest

import transitopt
from search.helpers import assert_sound, course, wait_until, with_tables
from search.probes import Describe, Divided, Endless, Meet
from transitopt.model.facade import problem_of
from transitopt.search.annealing.effort import MOST_ROUGH_EPOCHS
from transitopt.search.executors.local import open_executor
from transitopt.search.options import Options

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self._stack = folder, stack
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().strip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = distributed.Client(self.address, set_as_default=False)
        stack.callback(self.client.close)

    def add_worker(self, *flags):
        place = ["--local-directory", self.folder]
        return self._start("worker", self.address, "--nthreads", "1", *place, *flags)

    def _start(self, *arguments):
        process = psutil.Popen(
            [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            cwd=self.folder,
            stderr=subprocess.DEVNULL,
        )
        self._stack.callback(kill_with_children, process)
        return process


def kill_with_children(process):
    with suppress(psutil.NoSuchProcess):
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        cluster = Cluster(tmp_path_factory.mktemp("cluster"), stack)
        cluster.add_worker()
        cluster.client.wait_for_workers(1, timeout=120)
        yield cluster


def test_a_worker_killed_within_an_epoch_changes_nothing(town, cluster, one_solve_a_particle):
    model = with_tables(town, feeders={"dollars_per_hour": 20})  # which is on no disk
    search = {"method": "paper", "particles": 4, "epochs": 2, "seed": 3}
    victim = cluster.add_worker("--no-nanny")
    cluster.client.wait_for_workers(2, timeout=120)

    with ThreadPoolExecutor() as pool:
        running = pool.submit(transitopt.optimize, model, scheduler=cluster.address, **search)
        wait_until(victim.children)  # its first task is now starting a solver
        assert not running.done()
        victim.kill()
        result = running.result()

    assert course(result) == course(transitopt.optimize(model, **search))


def test_spare_workers_take_parts_of_tasks_and_the_plan_is_the_same(town, cluster, tmp_path):
    search = {"epochs": MOST_ROUGH_EPOCHS + 1}
    spare = cluster.add_worker("--no-nanny", "--nthreads", "2")
    wait_until(lambda: sum(cluster.client.nthreads().values()) == 3)
    options = Options(scheduler=cluster.address)
    with open_executor(problem_of(town), options, lambda: False) as execute:
        task = Divided([Meet(tmp_path, name, 3) for name in "abc"])
        assert list(execute([task])) == [["a", "b", "c"]]
    on_cluster = transitopt.optimize(town, scheduler=cluster.address, **search)
    spare.kill()
    wait_until(lambda: len(cluster.client.nthreads()) == 1)

    assert course(on_cluster) == course(transitopt.optimize(town, **search))


def test_a_worker_keeps_no_file_and_gives_each_task_one_thread(town, cluster):
    options = Options(scheduler=cluster.address)
    with open_executor(problem_of(town), options, lambda: False) as execute:
        assert [threads for _, threads, _ in execute([Describe()])] == [1]
    assert not list(cluster.folder.rglob("*.h5"))


def test_workers_get_the_network_as_it_was_loaded_and_check_it(
    town, cluster, tmp_path, monkeypatch
):
    town.save(tmp_path / "city.h5")
    model = transitopt.load(tmp_path / "city.h5")
    with_tables(town, choice={"transit_fare_dollars": 0}).save(tmp_path / "city.h5")
    search = {"method": "pso", "particles": 2, "epochs": 1}

    on_cluster = transitopt.optimize(model, scheduler=cluster.address, **search)
    assert course(on_cluster) == course(transitopt.optimize(town, **search))

    monkeypatch.setattr("transitopt.search.executors.cluster.fingerprint", lambda _: "another")
    with pytest.raises(transitopt.InputError, match="not the network of the search"):
        transitopt.optimize(model, scheduler=cluster.address, **search)


def test_when_time_is_up_a_task_winds_up_and_no_other_starts(town, cluster, tmp_path):
    started = tmp_path / "started"
    with open_executor(
        problem_of(town), Options(scheduler=cluster.address), started.exists
    ) as execute:
        assert list(execute([Endless(started)] * 3)) == ["best so far", None, None]


def test_a_scheduler_without_workers_and_its_loss(town, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("transitopt.search.executors.cluster.CONNECT_SECONDS", 2)
    caplog.set_level("INFO", "transitopt")
    with ExitStack() as stack:
        cluster = Cluster(tmp_path, stack)
        cluster.client.close()
        search = {"method": "pso", "scheduler": cluster.address}
        result = transitopt.optimize(town, time_limit=0.5, **search)
        assert result.stop_reason == "time_limit" and "waiting for workers" in caplog.text
        assert_sound(town, result)

        with pytest.raises(ConnectionError, match="lost the Dask scheduler"):
            transitopt.optimize(town, callback=lambda _: cluster.scheduler.kill(), **search)


def test_a_scheduler_that_ends_along_with_the_search_is_no_error(town, tmp_path, monkeypatch):
    monkeypatch.setattr("transitopt.search.executors.cluster.CONNECT_SECONDS", 2)
    with ExitStack() as stack:
        cluster = Cluster(tmp_path, stack)
        cluster.client.close()
        options = Options(scheduler=cluster.address)
        with open_executor(problem_of(town), options, lambda: True) as execute:
            cluster.scheduler.kill()
            assert list(execute([Describe()] * 2)) == [None, None]


@pytest.mark.parametrize("scheme", ["tcp", "tls", "tpc"])
def test_an_unreachable_scheduler_is_named_and_nothing_is_written(
    town, tmp_path, monkeypatch, scheme
):
    monkeypatch.setattr("transitopt.search.executors.cluster.CONNECT_SECONDS", 0.5)
    threads_before = set(threading.enumerate())
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # it never listens, and nobody else can take the port
        address = f"{scheme}://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(transitopt.InputError, match=f"cannot reach .* at {address}"):
            transitopt.optimize(town, method="pso", scheduler=address, checkpoint=tmp_path / "c")
    assert not list(tmp_path.iterdir())
    if scheme != "tcp":  # There Dask closes the client itself, and leaves its thread idle.
        assert "IO loop" not in [each.name for each in set(threading.enumerate()) - threads_before]

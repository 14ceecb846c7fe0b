"""What a second worker gains, locally and on Dask, and a projection for more.

python benchmarks/cluster.py city.h5 --epochs 3    (without a file, a generated city)

Every worker has one thread, and so has the command. The projection replays the measured tasks.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
from distributed import LocalCluster

import transitopt
from echo_task import Echo
from task_times import Stopwatch, epoch_seconds
from transitopt.model.facade import Model, problem_of
from transitopt.sample import generate_network
from transitopt.search.executors.local import open_executor
from transitopt.search.options import METHODS, Options

ECHO_MEGABYTES = 8


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def sending_costs(model, address):
    """Seconds for a task that does nothing, and for each megabyte that it carries either way."""
    with open_executor(problem_of(model), Options(scheduler=address), lambda: False) as execute:

        def round_trip(size):
            began = time.perf_counter()
            list(execute([Echo(np.ones(size, np.uint8))]))
            return time.perf_counter() - began

        empty, full = (
            np.median([round_trip(size) for _ in range(5)]) for size in (1, ECHO_MEGABYTES * 10**6)
        )
    return empty, max(full - empty, 0) / (2 * ECHO_MEGABYTES)


def print_tasks(watch):
    courses = [course for epoch in watch.epochs for course in epoch]
    parts = [part for course in courses for part in course.parts]
    total = watch.serial_seconds + sum(course.seconds for course in courses)
    print(f"in turn: {total:.1f} s, of which {watch.serial_seconds / total:.1%} is outside tasks")
    for name, each in (("tasks", courses), ("parts", parts)):
        if seconds := [one.seconds for one in each]:
            print(
                f"{len(each)} {name}: median {np.median(seconds):.2f} s, most {max(seconds):.2f} s"
            )
    if sizes := [part.megabytes for part in parts]:
        print(
            f"a part sends a median of {np.median(sizes):.1f} MB, and {max(sizes):.1f} MB at most"
        )


def report(model, search):
    model.fast_evaluate(model.baseline)  # the first one also prepares the graph
    watch = Stopwatch()
    expected = watch.optimize(model, **search)
    print_tasks(watch)

    def seconds_with(**place):
        result = transitopt.optimize(model, **search, **place)
        if not np.array_equal(result.x, expected.x):
            raise SystemExit(f"the plan differs with {place}")
        return result.seconds

    measured = {"processes": [seconds_with(workers=count) for count in (1, 2)], "Dask": []}
    for count in (1, 2):
        with local_cluster(count) as cluster:
            measured["Dask"].append(seconds_with(scheduler=cluster.scheduler_address))
            if count == 2:
                each, a_megabyte = sending_costs(model, cluster.scheduler_address)
    print(f"every run serves {expected.served:,.0f}; these times include starting the workers")
    for name, (one, two) in measured.items():
        print(f"{name}: {one:.1f} s on 1 worker, {two:.1f} s on 2, {one / two:.2f} times as fast")
    print(f"Dask adds {each * 1e3:.0f} ms a task and {a_megabyte * 1e3:.1f} ms a megabyte")

    projected = {
        workers: watch.serial_seconds
        + sum(
            epoch_seconds(epoch, workers, lambda megabytes: each + a_megabyte * megabytes)
            for epoch in watch.epochs
        )
        for workers in (1, 2, 4, 8, 16, 40)
    }
    for workers, seconds in projected.items():
        print(f"projected for {workers:2}: {seconds:6.1f} s, {projected[1] / seconds:.2f} times")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("network", type=Path, nargs="?", help="an .h5 file")
    parser.add_argument("--method", choices=METHODS, default="default")
    parser.add_argument("--epochs", type=int, default=3)
    parser.add_argument("--particles", type=int)
    search = vars(parser.parse_args())
    with tempfile.TemporaryDirectory() as folder:
        if (path := search.pop("network")) is None:
            Model(generate_network(0)).save(path := Path(folder) / "city.h5")
        report(transitopt.load(path, threads=1), search)


if __name__ == "__main__":
    main()

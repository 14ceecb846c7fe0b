"""How near the search for cheapest journeys comes to what one core can move through memory.

python benchmarks/machine_limit.py NETWORK_OR_SCENARIO

The core counts its steps and transfers. Each reads two labels of 64 bytes and writes one, which is
also what `numpy.minimum(a, b, out=a)` does, in order and with no indices to follow. So NumPy on
arrays of the labels' size gives the limit of the caches, and on large arrays that of main memory.
"""

import argparse
import time
import timeit
from pathlib import Path

import numpy as np

import transitopt
from evaluation import unseen_plans
from transitopt import _core
from transitopt.model.facade import problem_of

VISIT_BYTES = 3 * 4 * _core.LANES
PAIR_BYTES = 64  # three kinds' minutes and ends, and two kinds' minutes in feeders


def streaming_bytes_a_second(size: int) -> float:
    a, b = np.ones((2, size // 8), np.int32)
    calls = max(1, 50_000_000 // size)
    times = timeit.repeat(lambda: np.minimum(a, b, out=a), timer=time.process_time, number=calls)
    return 3 * a.nbytes * calls / min(times)


def filling_bytes_a_second(size: int) -> float:
    table = np.ones(size // 8)
    return size / min(timeit.repeat(lambda: table.fill(1), timer=time.process_time, number=1))


def in_processor_time(effort: dict[str, float], seconds: float) -> dict[str, float]:
    """The core reads the wall's clock, which also runs while other programs have the processor."""
    phases = ("labelling_seconds", "tracing_seconds")
    scale = seconds / sum(effort[phase] for phase in phases)
    return effort | {phase: scale * effort[phase] for phase in phases}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    model = transitopt.load(arguments.file, threads=1)
    network, evaluator = problem_of(model).network, problem_of(model).evaluator
    period, plans, efforts = evaluator.periods(1)[0], unseen_plans(model), []
    with evaluator.workspace() as work:
        for _ in range(arguments.repeats):
            began = time.process_time()
            work.route(period, network.split(next(plans))[0][0], True, 1)
            efforts.append(
                in_processor_time(work.scratch.routes.effort(), time.process_time() - began)
            )
    effort = min(efforts, key=lambda each: each["labelling_seconds"])
    visits, seconds = effort["steps"] + effort["transfers"], effort["labelling_seconds"]
    print(
        f"Labels: {effort['steps']:,} steps and {effort['transfers']:,} transfers in "
        f"{seconds:.3f} s, {seconds / visits * 1e9:.1f} ns a visit."
    )
    moved = visits * VISIT_BYTES / seconds
    label_bytes = 2 * 4 * _core.LANES * len(network.stops.ids)
    for name, size in (("the labels' size", label_bytes), ("main memory", 1 << 29)):
        limit = streaming_bytes_a_second(size)
        print(f"  {moved / 1e9:.1f} GB/s is {moved / limit:.0%} of {limit / 1e9:.1f} at {name}")

    table_bytes = PAIR_BYTES * len(period.market)
    seconds = min(each["tracing_seconds"] for each in efforts)
    written, limit = table_bytes / seconds, filling_bytes_a_second(table_bytes)
    print(f"Journeys: {len(period.market):,} pairs in {seconds:.3f} s.")
    print(f"  {written / 1e9:.1f} GB/s is {written / limit:.0%} of {limit / 1e9:.1f} for a fill")


if __name__ == "__main__":
    main()

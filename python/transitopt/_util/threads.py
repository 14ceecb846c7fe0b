"""Running Numba kernels, which release the GIL, on several threads."""

import functools
import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from transitopt._util.cpu_quota import quota_cores

Item = TypeVar("Item")
Answer = TypeVar("Answer")

# Sums are taken chunk by chunk and then in order, so their bits do not depend on the threads.
_CHUNK_PAIRS = 1 << 15


def usable_cores() -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return math.ceil(min(cores, quota_cores(Path("/"))))


@functools.cache
def _helpers(process_id: int) -> ThreadPoolExecutor:
    """One pool for each process, since a forked child has none of its parent's threads."""
    return ThreadPoolExecutor(max_workers=1024, thread_name_prefix="transitopt")


def map_in_threads(
    work: Callable[[Item], Answer], items: Sequence[Item], threads: int
) -> list[Answer]:
    """The answers in the order of the items. The calling thread is one of the `threads`."""
    if threads == 1 or len(items) < 2:
        return [work(item) for item in items]
    answers: dict[int, Answer] = {}
    turns = iter(range(len(items)))

    def take_turns() -> None:
        try:
            for turn in turns:
                answers[turn] = work(items[turn])
        finally:
            list(turns)  # after an error or Ctrl-C, leave the others nothing to start

    pool = _helpers(os.getpid())
    helping = [pool.submit(take_turns) for _ in range(min(threads, len(items)) - 1)]
    try:
        take_turns()
    finally:
        for helper in helping:
            if not helper.cancel():
                helper.result()
    return [answers[turn] for turn in range(len(items))]


def map_chunks(
    work: Callable[[int, int], Answer], pairs: int, threads: int, most_chunks: int | None = None
) -> list[Answer]:
    """Call `work(begin, end)` on consecutive ranges of the pairs; at least once."""
    size = max(_CHUNK_PAIRS, math.ceil(pairs / most_chunks) if most_chunks else 0)
    begins = range(0, max(pairs, 1), size)
    return map_in_threads(lambda begin: work(begin, min(begin + size, pairs)), begins, threads)

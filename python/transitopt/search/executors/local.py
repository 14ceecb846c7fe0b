"""Running an epoch's tasks on this machine: in threads, or in worker processes."""

import functools
import queue
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any

from transitopt._util.memory import machine_bytes
from transitopt._util.threads import usable_cores
from transitopt.assignment.memory import needed_bytes
from transitopt.errors import InputError, notices
from transitopt.model.facade import problem_of
from transitopt.model.opening import load
from transitopt.model.problem import Problem
from transitopt.network.store import temporary_file
from transitopt.search.executors.child import Child, ChildLostError, asked_to_stop
from transitopt.search.executors.executor import GRACE_SECONDS, share_out
from transitopt.search.method import DivisibleTask, Executor, Task, TimeIsUp
from transitopt.search.options import Options

_ATTEMPTS = 3


def open_executor(
    problem: Problem, options: Options, time_is_up: TimeIsUp
) -> AbstractContextManager[Executor]:
    if options.scheduler is not None:
        try:
            from transitopt.search.executors.cluster import on_cluster
        except ImportError as error:
            cause = 'a scheduler needs Dask: install transitopt with its extra "cluster"'
            raise InputError(cause) from error
        return on_cluster(problem, options.scheduler, time_is_up)
    if options.workers is not None:
        return _in_processes(problem, options.workers, time_is_up)
    return _in_threads(problem, time_is_up)


@contextmanager
def _in_threads(problem: Problem, time_is_up: TimeIsUp) -> Iterator[Executor]:
    abreast = min(problem.threads, _tasks_that_fit_in_memory(problem))

    def run(task: Task[Any], side_by_side: int) -> Any:
        if time_is_up():
            return None
        share = problem.with_threads(_thread_share(problem, min(abreast, side_by_side)))
        if isinstance(task, DivisibleTask) and not task.keeps_threads_busy:
            return task.lead(share, time_is_up, functools.partial(offer, side_by_side))
        return task.run(share, time_is_up)

    def offer(leaders: int, parts: Sequence[Task[Any]]) -> Iterator[Any]:
        """Idle threads take parts, and the leader runs those that none has taken by their turn."""
        calls = [functools.partial(run, part, leaders * len(parts)) for part in parts]
        return _with_help(calls, pool)

    def execute(tasks: Sequence[Task[Any]]) -> Iterator[Any]:
        return pool.map(lambda task: run(task, len(tasks)), tasks)

    with ThreadPoolExecutor(abreast) as pool:
        yield execute


def _with_help(calls: Sequence[Callable[[], Any]], pool: ThreadPoolExecutor) -> Iterator[Any]:
    # Helpers start from the end, so that they seldom hold what the leader needs next.
    offers = {turn: pool.submit(calls[turn]) for turn in reversed(range(1, len(calls)))}
    for turn, call in enumerate(calls):
        offer = offers.pop(turn, None)
        yield call() if offer is None or offer.cancel() else offer.result()


def _tasks_that_fit_in_memory(problem: Problem) -> int:
    """Each has a workspace of its own, and perhaps a solver's process."""
    return max(1, int(machine_bytes() // needed_bytes(problem.network, threads=1)))


def _thread_share(problem: Problem, side_by_side: int) -> int:
    return max(1, problem.threads // max(1, side_by_side))


@contextmanager
def _in_processes(problem: Problem, workers: int, time_is_up: TimeIsUp) -> Iterator[Executor]:
    if workers > (most := min(usable_cores(), _tasks_that_fit_in_memory(problem))):
        workers = most
        notices.info("using %d worker(s), since the cores or the memory allow no more", workers)
    idle: queue.LifoQueue[Child] = queue.LifoQueue()

    def run(task: Task[Any], threads: int) -> Any:
        child = idle.get()
        try:
            call = functools.partial(_run_in_worker, stored.with_threads(threads), task)
            return _call_until_done(child, call, time_is_up)
        finally:
            idle.put(child)

    def send(callers: int, tasks: Sequence[Task[Any]]) -> Iterator[Any]:
        threads = _thread_share(problem, min(workers, callers * len(tasks)))
        return pool.map(lambda task: run(task, threads), tasks)

    with ExitStack() as stack:
        # It pickles as the path of its file, which each worker maps once.
        stored = problem
        if problem.path is None:
            stored = problem_of(load(stack.enter_context(temporary_file(problem.network))))
        for _ in range(workers):
            child = Child()
            stack.callback(child.close)
            idle.put(child)
        pool = stack.enter_context(ThreadPoolExecutor(workers))
        yield lambda tasks: share_out(tasks, send, workers, problem, time_is_up)


def _call_until_done(child: Child, call: Callable[[], Any], time_is_up: TimeIsUp) -> Any:
    for _ in range(_ATTEMPTS):
        if time_is_up():
            return None
        try:
            return child.call(call, time_is_up, GRACE_SECONDS)
        except ChildLostError as error:
            notices.warning("a worker was lost: %s", error)
    raise ChildProcessError(
        f"workers died {_ATTEMPTS} times on one task; if memory is short, resume with fewer"
    )


def _run_in_worker(problem: Problem, task: Task[Any]) -> Any:
    return task.run(problem, asked_to_stop.is_set)

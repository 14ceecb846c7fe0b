"""What processes and clusters have in common."""

import functools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from transitopt.model.problem import Problem
from transitopt.search.method import DivisibleTask, Task, TimeIsUp

GRACE_SECONDS = 10.0
"""How long a worker has to hand in its best so far, once time is up."""

Send = Callable[[int, Sequence[Task[Any]]], Iterator[Any]]
"""An `Executor` that is first told how many callers share the workers. Threads can share it."""


def share_out(
    tasks: Sequence[Task[Any]], send: Send, workers: int, problem: Problem, time_is_up: TimeIsUp
) -> Iterator[Any]:
    """Parts cost more to send than a whole task, so they are sent only if workers would idle."""
    divisible = [task for task in tasks if isinstance(task, DivisibleTask)]
    if not 0 < len(divisible) == len(tasks) < workers:
        return send(1, tasks)
    execute, leaders = functools.partial(send, len(tasks)), ThreadPoolExecutor(len(tasks))
    outcomes = leaders.map(lambda task: task.lead(problem, time_is_up, execute), divisible)
    leaders.shutdown(wait=False)
    return outcomes

"""The lengths of a search's tasks and of their parts, and how long more workers would need."""

import contextlib
import heapq
import pickle
import time
from dataclasses import dataclass, field
from unittest import mock

import transitopt
from transitopt.search.method import DivisibleTask


@dataclass(eq=False)
class Part:
    seconds: float = 0.0
    pickling_seconds: float = 0.0
    megabytes: float = 0.0  # there and back


@dataclass
class Course:
    """What one task did, in order: seconds of its own, lists of parts sent, and parts awaited."""

    events: list = field(default_factory=list)
    is_divisible: bool = False

    @property
    def parts(self):
        return [event for event in self.events if isinstance(event, Part)]

    @property
    def seconds(self):
        own = sum(event for event in self.events if isinstance(event, float))
        return own + sum(part.seconds for part in self.parts)


class Stopwatch:
    """Runs every task in turn in this thread. `serial_seconds` is the time outside them."""

    def __init__(self):
        self.epochs, self.serial_seconds, self._last = [], 0.0, time.perf_counter()

    def optimize(self, model, **options):
        def open_executor(problem, options, time_is_up):
            return contextlib.nullcontext(lambda tasks: self._execute(problem, time_is_up, tasks))

        with mock.patch("transitopt.search.driver.open_executor", open_executor):
            self._lap()
            result = transitopt.optimize(model, **options)
        self.serial_seconds += self._lap()
        return result

    def _lap(self):
        before, self._last = self._last, time.perf_counter()
        return self._last - before

    def _execute(self, problem, time_is_up, tasks):
        def in_turn(parts):
            timings = [Part() for _ in parts]
            course.events += [self._lap(), timings]
            for part, timing in zip(parts, timings, strict=True):
                course.events += [self._lap(), timing]
                outcome = part.run(problem, time_is_up)
                timing.seconds = self._lap()
                pickle.loads(sent := pickle.dumps((part, outcome)))
                timing.pickling_seconds, timing.megabytes = self._lap(), len(sent) / 1e6
                yield outcome

        self.epochs.append([])
        for task in tasks:
            self.serial_seconds += self._lap()
            course = Course(is_divisible=isinstance(task, DivisibleTask))
            if course.is_divisible:
                outcome = task.lead(problem, time_is_up, in_turn)
            else:
                outcome = task.run(problem, time_is_up)
            course.events.append(self._lap())
            self.epochs[-1].append(course)
            yield outcome


def epoch_seconds(courses, workers, sending_seconds):
    """Work goes to the worker that is free first. `sending_seconds` is of the megabytes sent."""
    free_at = [0.0] * workers

    def finish(start, seconds):
        end = max(start, free_at[0]) + seconds
        heapq.heapreplace(free_at, end)
        return end

    if workers <= len(courses) or not all(course.is_divisible for course in courses):
        return max(finish(0, course.seconds + sending_seconds(0)) for course in courses)
    leaders = [(0.0, number, iter(course.events)) for number, course in enumerate(courses)]
    ends, now = {}, 0.0
    while leaders:
        now, number, events = heapq.heappop(leaders)
        event = next(events, None)
        if isinstance(event, list):
            for part in event:
                sending = part.pickling_seconds + sending_seconds(part.megabytes)
                ends[part] = finish(now, part.seconds + sending)
        elif event is not None:
            now = max(now, ends[event]) if isinstance(event, Part) else now + event
        if event is not None:
            heapq.heappush(leaders, (now, number, events))
    return now

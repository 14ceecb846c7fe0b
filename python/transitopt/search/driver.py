"""The loop that every search method shares: epochs, limits, the best plan and checkpoints."""

import dataclasses
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from transitopt._util.checked import SettingError
from transitopt._util.interrupts import Interrupt, catching_interrupts
from transitopt._util.types import Floats
from transitopt.constraints.outcomes import Outcomes, outcome_sources
from transitopt.constraints.repair import fitted
from transitopt.constraints.whole_fleets import with_whole_fleets
from transitopt.errors import notices
from transitopt.model.problem import Problem
from transitopt.search.annealing import can_anneal
from transitopt.search.annealing.scope import ascent_only
from transitopt.search.checkpointing import Checkpoints
from transitopt.search.executors.local import open_executor
from transitopt.search.method import Executor, Method, SearchSetup
from transitopt.search.options import METHODS, Options
from transitopt.search.relief import relieved_start
from transitopt.search.result import Result
from transitopt.search.search_log import SearchLog
from transitopt.search.stop_clock import StopClock

# Tasks take about an evaluation to notice that time is up, and their method more to sum up.
_WIND_UP_EVALUATIONS = 4
_LARGEST_WIND_UP_SHARE = 0.05


def search(
    problem: Problem,
    options: Options,
    start: Floats | None,
    observe: Callable[[Result], bool],
    checkpointer: Checkpoints | None,
) -> Result:
    """`observe` sees the result after each step and each epoch, and returns true to stop."""
    if options.method != "default" and (keys := ascent_only(problem.network.settings)):
        cause = f"{options.method!r} cannot honour {' or '.join(keys)}; use the default method"
        raise SettingError("method", cause)
    with catching_interrupts() as interrupt:
        result = _Search(problem, options, start, observe, checkpointer, interrupt).run()
    if interrupt.is_requested:  # even if the search was ending anyway
        return dataclasses.replace(result, stop_reason="interrupted")
    return result


class _Search:
    """One run of a method, for which it is also the `Recorder`."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        start: Floats | None,
        observe: Callable[[Result], bool],
        checkpointer: Checkpoints | None,
        interrupt: Interrupt,
    ) -> None:
        self._problem, self._options = problem, options
        self._observe, self._checkpointer = observe, checkpointer
        self._clock = StopClock(options.time_limit, interrupt)
        self._is_plain = not ascent_only(problem.network.settings)
        start_x = None if start is None else self._runnable(self._allowed(start))
        saved = None
        if checkpointer is not None:
            saved = checkpointer.take_up(problem.network, options, start_x)
        # Made even for a resumed search, since it times an evaluation on this machine.
        first = self._evaluate_starts(start_x)
        self._log = first if saved is None else SearchLog.from_arrays(saved.log)
        self._earlier_seconds = 0.0 if saved is None else self._log.seconds
        start_value = self._log.start_served
        if not self._is_plain:
            start_value, self._log.value = map(problem.value, (self._log.start, self._log.x))
        self._method = _make_method(problem, options, self._log.start, start_value)
        if checkpointer is not None:
            checkpointer.require_solver(self._method.solver)
        if saved is not None and self._log.epochs:
            self._method.restore({name: array.copy() for name, array in saved.method.items()})

    def run(self) -> Result:
        clock, checkpointer, log = self._clock, self._checkpointer, self._log
        with open_executor(self._problem, self._options, clock.time_is_up) as execute:
            if checkpointer is not None:
                checkpointer.begin(log)
            try:
                self._show()
                while self._has_next_epoch():
                    self._run_epoch(execute)
            finally:
                clock.stop("interrupted")  # after an exception, tasks may still be running
                if checkpointer is not None:
                    checkpointer.save_best(log)
        # A plan from an epoch that was cut short is one that an undisturbed search never meets,
        # so it has no place in the result of a set number of epochs.
        if checkpointer is not None and clock.reason != "epochs":
            x, value = checkpointer.best
            if value > log.value:
                log.add_step(log.epochs + 1, 0, x, *self._judged(x, value))
        return dataclasses.replace(self._result(), stop_reason=clock.reason)

    def report(
        self, particle: int, x: Floats, served: float, evaluations: int, failed_solves: int = 0
    ) -> None:
        log = self._log
        if not np.array_equal(runnable := self._runnable(x), x):
            x, served, evaluations = runnable, self._problem.served(runnable), evaluations + 1
        log.evaluations += int(evaluations) + (not self._is_plain)
        log.failed_solves += failed_solves
        self._read_clock()
        log.add_step(log.epochs + 1, particle, x, *self._judged(x, served))
        self._show()

    def _judged(self, x: Floats, served: float | None = None) -> tuple[float, float]:
        """The riders served, and the objective. A plan that breaks a rule is worth nothing."""
        if self._is_plain:
            served = float(self._problem.served(x)) if served is None else served
            return served, served
        day = self._problem.evaluate(x)
        is_broken = Outcomes(self._problem.limits, x, day).broken.any()
        return day.served, -np.inf if is_broken else day.value

    def _allowed(self, x: Floats) -> Floats:
        """The ascent spends only what wins riders, so its start must not spend the rest."""
        if outcome_sources(self._problem.limits):
            return relieved_start(self._problem, x)
        ascends = self._options.method == "default" and not can_anneal(self._problem.network)
        return fitted(self._problem.limits, x) if ascends else self._problem.repair(x)

    def _runnable(self, x: Floats) -> Floats:
        limits = self._problem.limits
        return with_whole_fleets(limits, x) if limits.has_whole_fleets else x

    def _evaluate_starts(self, start: Floats | None) -> SearchLog:
        problem, clock = self._problem, self._clock
        plans = [] if start is None else [start]
        try:
            plans.insert(0, self._allowed(problem.limits.baseline))
        except SettingError:  # The user's plan may keep rules that could not be reached from it.
            if start is None:
                raise
        baseline_served = float(problem.served(problem.limits.baseline))
        log = SearchLog(plans[-1], 0.0, baseline_served, plans[0], plans[0], evaluations=1)
        for particle, x in enumerate(plans):
            before = clock.seconds
            log.start_served, value = self._judged(x)
            log.evaluations += 1
            log.seconds = clock.seconds
            log.add_step(0, particle, x, log.start_served, value)
        if self._options.time_limit is not None:
            clock.deadline -= min(
                _WIND_UP_EVALUATIONS * problem.threads * (log.seconds - before),
                _LARGEST_WIND_UP_SHARE * self._options.time_limit,
            )
        return log

    def _has_next_epoch(self) -> bool:
        epochs = self._options.epochs or self._method.default_epochs
        if epochs is not None and self._log.epochs >= epochs:
            self._clock.stop("epochs")
        elif self._method.converged:
            self._clock.stop("converged")
        return not self._clock.time_is_up()

    def _run_epoch(self, execute: Executor) -> None:
        log = self._log
        self._method.tell(execute(self._method.ask(log.epochs + 1)), self)
        if not self._clock.has_cut_work:
            log.epochs += 1
            self._read_clock()
            if self._checkpointer is not None:
                self._checkpointer.save_epoch(log, self._method.state())
            self._show()

    def _read_clock(self) -> None:
        self._log.seconds = self._earlier_seconds + self._clock.seconds

    def _show(self) -> None:
        if self._observe(self._result()):
            self._clock.stop("stop_rule")

    def _result(self) -> Result:
        log = self._log
        self._read_clock()
        return Result(
            x=log.x.copy(),
            served=log.served,
            baseline_served=log.baseline_served,
            cost=float(self._problem.limits.cost(log.x)),
            budget=self._problem.limits.budget,
            evaluations=log.evaluations,
            seconds=log.seconds,
            epochs=log.epochs,
            method=self._options.method,
            seed=self._options.seed,
            solver=self._method.solver,
            failed_solves=log.failed_solves,
            stop_reason=None,
            first_epoch_x=log.first_epoch_x.copy(),
            history=tuple(log.history),
        )


def _make_method(problem: Problem, options: Options, start: Floats, value: float) -> Method[Any]:
    setup = SearchSetup(
        problem=problem,
        start=start.copy(),
        start_served=value,
        seed=options.seed,
        particles=options.particles,
        solver=options.solver,
        has_limit=options.epochs is not None or options.time_limit is not None,
    )
    module, name = METHODS[options.method]
    method: Method[Any] = getattr(import_module(f"{__package__}.{module}"), name)(setup)
    if options.solver is not None and method.solver is None:
        notices.info("the method %r uses no NLP solver", options.method)
    return method

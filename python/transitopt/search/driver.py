"""The loop that every search method shares: epochs, limits, the best plan and checkpoints."""

import dataclasses
from collections.abc import Callable
from importlib import import_module
from typing import Any

from numpy.typing import ArrayLike

from transitopt._types import Floats
from transitopt.errors import notices
from transitopt.evaluation.model import Model
from transitopt.search.executors import Executor, open_executor
from transitopt.search.keeper import Keeper
from transitopt.search.options import METHODS, Options
from transitopt.search.outcome import Result
from transitopt.search.strategy import Brief, Strategy
from transitopt.search.tally import Tally
from transitopt.search.watch import Watch

# Tasks take about an evaluation to notice that time is up, and their strategy more to sum up.
_WIND_UP_EVALUATIONS = 4
_LARGEST_WIND_UP_SHARE = 0.05


class Search:
    """One run of a strategy, for which it is also the `Recorder`.

    `observe` sees the result after each step and each epoch, and returns true to stop the search.
    """

    def __init__(
        self,
        model: Model,
        options: Options,
        start: ArrayLike | None,
        observe: Callable[[Result], bool],
        keeper: Keeper | None,
    ) -> None:
        self._model, self._options, self._observe, self._keeper = model, options, observe, keeper
        self._watch = Watch(options.time_limit)
        start_x = None if start is None else model.repair(start)
        saved = None if keeper is None else keeper.take_up(model._network, options, start_x)
        # Made even for a resumed search, since it times an evaluation on this machine.
        first = self._evaluate_starts(start_x)
        self._tally = first if saved is None else Tally.from_arrays(saved.tally)
        self._earlier_seconds = 0.0 if saved is None else self._tally.seconds
        self._strategy = _make_strategy(model, options, self._tally)
        if keeper is not None:
            keeper.require_solver(self._strategy.solver)
        if saved is not None and self._tally.epochs:
            self._strategy.restore({name: array.copy() for name, array in saved.strategy.items()})

    def run(self) -> Result:
        watch, keeper, tally = self._watch, self._keeper, self._tally
        with (
            watch.catching_interrupt(),
            open_executor(self._model, self._options, watch.time_is_up) as execute,
        ):
            if keeper is not None:
                keeper.begin(tally)
            try:
                self._show()
                while self._has_next_epoch():
                    self._run_epoch(execute)
            finally:
                watch.stop("interrupted")  # after an exception, tasks may still be running
                if keeper is not None:
                    keeper.save_best(tally)
        # A plan from an epoch that was cut short is one that an undisturbed search never meets,
        # so it has no place in the result of a set number of epochs.
        if keeper is not None and watch.reason != "epochs":
            x, served = keeper.best
            if served > tally.served:
                tally.add_step(tally.epochs + 1, 0, x, served)
        return dataclasses.replace(self._result(), stop_reason=watch.reason)

    def report(
        self, particle: int, x: Floats, served: float, evaluations: int, failed_solves: int = 0
    ) -> None:
        tally = self._tally
        tally.evaluations += int(evaluations)
        tally.failed_solves += failed_solves
        self._read_clock()
        tally.add_step(tally.epochs + 1, particle, x, served)
        self._show()

    def _evaluate_starts(self, start: Floats | None) -> Tally:
        model, watch = self._model, self._watch
        plans = [model.repair(model.baseline)] + ([] if start is None else [start])
        baseline_served = float(model.fast_evaluate(model.baseline))
        tally = Tally(plans[-1], 0.0, baseline_served, plans[0], plans[0], evaluations=1)
        for particle, x in enumerate(plans):
            before = watch.seconds
            tally.start_served = float(model.fast_evaluate(x))
            tally.evaluations += 1
            tally.seconds = watch.seconds
            tally.add_step(0, particle, x, tally.start_served)
        if self._options.time_limit is not None:
            watch.deadline -= min(
                _WIND_UP_EVALUATIONS * model.threads * (tally.seconds - before),
                _LARGEST_WIND_UP_SHARE * self._options.time_limit,
            )
        return tally

    def _has_next_epoch(self) -> bool:
        epochs = self._options.epochs or self._strategy.default_epochs
        if epochs is not None and self._tally.epochs >= epochs:
            self._watch.stop("epochs")
        elif self._strategy.converged:
            self._watch.stop("converged")
        return not self._watch.time_is_up()

    def _run_epoch(self, execute: Executor) -> None:
        tally = self._tally
        self._strategy.tell(execute(self._strategy.ask(tally.epochs + 1)), self)
        if not self._watch.has_cut_work:
            tally.epochs += 1
            self._read_clock()
            if self._keeper is not None:
                self._keeper.save_epoch(tally, self._strategy.state())
            self._show()

    def _read_clock(self) -> None:
        self._tally.seconds = self._earlier_seconds + self._watch.seconds

    def _show(self) -> None:
        if self._observe(self._result()):
            self._watch.stop("stop_rule")

    def _result(self) -> Result:
        tally = self._tally
        self._read_clock()
        return Result(
            x=tally.x.copy(),
            served=tally.served,
            baseline_served=tally.baseline_served,
            cost=float(self._model.cost(tally.x)),
            budget=self._model.budget,
            evaluations=tally.evaluations,
            seconds=tally.seconds,
            epochs=tally.epochs,
            method=self._options.method,
            seed=self._options.seed,
            solver=self._strategy.solver,
            failed_solves=tally.failed_solves,
            stop_reason=None,
            first_epoch_x=tally.first_epoch_x.copy(),
            history=tuple(tally.history),
        )


def _make_strategy(model: Model, options: Options, tally: Tally) -> Strategy[Any]:
    brief = Brief(
        model=model,
        start=tally.start.copy(),
        start_served=tally.start_served,
        seed=options.seed,
        particles=options.particles,
        solver=options.solver,
        has_limit=options.epochs is not None or options.time_limit is not None,
    )
    module, name = METHODS[options.method]
    strategy: Strategy[Any] = getattr(import_module(f"{__package__}.{module}"), name)(brief)
    if options.solver is not None and strategy.solver is None:
        notices.info("the method %r uses no NLP solver", options.method)
    return strategy

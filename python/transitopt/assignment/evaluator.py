"""The periods of a network, made ready on first use, and the workspaces that evaluate them."""

import os
import threading
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from transitopt import _core
from transitopt._util.threads import map_in_threads
from transitopt._util.types import Floats
from transitopt.assignment.areas.assignment import new_assignment
from transitopt.assignment.evaluation import BenefitEvaluation, Evaluation
from transitopt.assignment.feeder_wait import lone_approach_minutes
from transitopt.assignment.period import Assignment, PeriodFlows, PeriodModel
from transitopt.network.parts import Network


class Evaluator:
    """Safe to share among threads: each borrows a workspace of its own."""

    def __init__(self, network: Network, engine: str) -> None:
        engines = _core.engines()
        if engine not in ("auto", *engines):
            raise ValueError(f"engine must be auto or, on this machine, one of {engines}")
        self.network, self.engine = network, engines[0] if engine == "auto" else engine
        self.lock = threading.Lock()
        self._periods: list[PeriodModel] | None = None
        self._idle: list[Assignment] = []
        _LIVING.add(self)

    def periods(self, threads: int) -> list[PeriodModel]:
        with self.lock:
            if self._periods is None:
                network, approach = self.network, lone_approach_minutes(self.network)
                self._periods = map_in_threads(
                    lambda index: PeriodModel.of(network, index, self.engine, approach),
                    range(len(network.periods)),
                    threads,
                )
            return self._periods

    @contextmanager
    def settled(
        self, x: Floats, index: int, threads: int
    ) -> Iterator[tuple[Assignment, PeriodFlows]]:
        """One period of a plan, and the workspace that holds its journeys while the block lasts."""
        frequency, fleets = self.network.split(x)[0][index], self.network.fleets(x)[index]
        with self.workspace() as work:
            work.route(self.periods(threads)[index], frequency, bool(fleets.any()), threads)
            yield work, work.settle(fleets)

    @contextmanager
    def workspace(self) -> Iterator[Assignment]:
        try:
            work = self._idle.pop()
        except IndexError:
            work = new_assignment(self.network)
        yield work
        self._idle.append(work)  # not after an error, when a thread may still be writing to it

    def drop_workspaces(self) -> None:
        self._idle.clear()

    def release(self) -> None:
        """Give back the memory of all that can be made again."""
        self.drop_workspaces()
        with self.lock:
            self._periods = None

    def flows(self, x: Floats, threads: int) -> list[PeriodFlows]:
        found = []
        for index in range(len(self.network.periods)):
            with self.settled(x, index, threads) as (_, flows):
                found.append(flows)
        return found

    def served(self, flows: Sequence[PeriodFlows]) -> float:
        """Eq. 1, for a day."""
        periods = zip(self.network.periods, flows, strict=True)
        return sum(period.hours * flow.served for period, flow in periods)

    def value(self, flows: Sequence[PeriodFlows]) -> float:
        """The objective, for a day."""
        periods = zip(self.network.periods, flows, strict=True)
        return sum(period.hours * flow.value for period, flow in periods)

    def evaluation(self, x: Floats, flows: Sequence[PeriodFlows], cost: float) -> Evaluation:
        network = self.network
        vehicles = network.split(x)[0] * network.cycle_hours
        call_stop, stops = network.patterns.call_stop, len(network.stops.ids)
        day = Evaluation(
            served=self.served(flows),
            cost=cost,
            vehicle_hours=float((vehicles.sum(axis=1) * network.period_hours).sum()),
            riders=np.array([flow.riders for flow in flows]),
            feeder_riders=np.array([flow.feeder_riders for flow in flows]),
            waits=np.concatenate([flow.waits for flow in flows]),
            utilisation=np.concatenate([flow.utilisations for flow in flows]),
            fleet_legs=np.concatenate([flow.fleet_legs for flow in flows]),
            boardings=np.array([flow.boardings for flow in flows]),
            loads=np.array([flow.loads for flow in flows]),
            feeder_legs=np.array([flow.feeder_legs for flow in flows]),
            transit_rejections=np.array([flow.transit_rejections for flow in flows]),
            feeder_rejections=np.array([flow.feeder_rejections for flow in flows]),
            rejections=np.array([flow.rejections for flow in flows]),
            hop_loads=np.array([flow.hop_loads for flow in flows]),
            stop_feeder_legs=np.array(
                [np.bincount(call_stop, flow.call_feeder_legs, stops) for flow in flows]
            ),
        )
        if network.settings.service.objective == "benefit":
            return BenefitEvaluation(**vars(day), benefit=self.value(flows))
        return day


_LIVING: "weakref.WeakSet[Evaluator]" = weakref.WeakSet()


def _renew_locks() -> None:
    """A forked child must not wait for a lock that a thread of its parent held."""
    for evaluator in _LIVING:
        evaluator.lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_locks)

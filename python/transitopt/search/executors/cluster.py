"""Running an epoch's tasks on the workers of a Dask scheduler, which share no disk with us."""

import math
import tempfile
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import dask
from distributed import Client, Future, KilledWorker, Worker, WorkerPlugin, get_worker

from transitopt.errors import InputError, notices
from transitopt.model.problem import Problem
from transitopt.network.parts import Network
from transitopt.network.store import fingerprint, read_network, temporary_file
from transitopt.search.executors.executor import GRACE_SECONDS, share_out
from transitopt.search.method import Executor, Task, TimeIsUp

CONNECT_SECONDS = 10.0
_POLL_SECONDS = 0.2


class _Outpost(WorkerPlugin):  # type: ignore[misc]
    """One search's network on a worker. The scheduler also hands it to workers that join later."""

    def __init__(self, network: Network) -> None:
        self.name = f"transitopt-{uuid.uuid4().hex}"
        self.fingerprint = fingerprint(network)
        # Not the file that it was loaded from, which may have been built anew since.
        with temporary_file(network) as path:
            self.content = path.read_bytes()
        self.time_is_up = False

    def setup(self, worker: Worker) -> None:
        with tempfile.TemporaryDirectory(prefix=self.name, dir=worker.local_directory) as folder:
            path = Path(folder) / "network.h5"
            path.write_bytes(self.content)
            del self.content
            network = read_network(path)
        if fingerprint(network) != self.fingerprint:
            raise InputError("it is not the network of the search")
        self.problem = Problem.of(network, threads=1)  # Dask runs a task for each thread

    def teardown(self, worker: Worker) -> None:
        self.time_is_up = True


class _Client(Client):  # type: ignore[misc]
    """Closes itself if it cannot connect.

    Left to the garbage collector, it may close while the next client starts, and deadlock with it.
    """

    def start(self, **options: Any) -> None:
        try:
            super().start(**options)
        except Exception:
            self.close()
            raise


def _run_on_worker(name: str, task: Task[Any]) -> Any:
    outpost = get_worker().plugins[name]
    return None if outpost.time_is_up else task.run(outpost.problem, lambda: outpost.time_is_up)


def _call_time(name: str, dask_worker: Worker) -> None:
    dask_worker.plugins[name].time_is_up = True


@contextmanager
def on_cluster(problem: Problem, address: str, time_is_up: TimeIsUp) -> Iterator[Executor]:
    try:
        client = _Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, RuntimeError, TypeError, ValueError) as error:  # the last three: bad address
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    # The annealer's steps carry their pools, of which Dask would warn each time.
    with client, dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
        outpost = _Outpost(problem.network)
        try:
            try:
                client.register_plugin(outpost)
            except Exception as error:
                raise InputError(
                    f"the workers of {address} cannot open the network ({error}); each needs this "
                    "version of transitopt, and room in its local directory"
                ) from error
            del outpost.content
            if not client.nthreads():
                notices.info("waiting for workers to join %s", address)
            dispatcher = _Dispatcher(client, address, outpost.name, time_is_up)
            yield lambda tasks: share_out(
                tasks, dispatcher.send, dispatcher.workers(), problem, time_is_up
            )
        finally:
            if client.status == "running":
                with suppress(OSError, ValueError):
                    client.unregister_worker_plugin(outpost.name)


class _Dispatcher:
    def __init__(self, client: Client, address: str, name: str, time_is_up: TimeIsUp) -> None:
        self._client, self._address, self._name = client, address, name
        self._time_is_up = time_is_up
        self._give_up_at = math.inf

    def workers(self) -> int:
        """Those that have joined by now. If the scheduler is lost, `send` says so."""
        with suppress(CancelledError, OSError):
            self._require_scheduler()
            return sum(self._client.nthreads().values())
        return 0

    def send(self, callers: int, tasks: Sequence[Task[Any]]) -> Iterator[Any]:
        answered = 0
        try:
            self._require_scheduler()
            futures = [
                self._client.submit(_run_on_worker, self._name, task, pure=False, priority=-order)
                for order, task in enumerate(tasks)
            ]
            for future in futures:
                yield self._outcome(future)
                answered += 1
        except (KilledWorker, CancelledError, OSError) as error:
            if self._time_is_up():  # SLURM ends the scheduler and the workers along with us.
                yield from [None] * (len(tasks) - answered)
            elif isinstance(error, KilledWorker):
                raise ChildProcessError(
                    f"workers of {self._address} keep dying on one task; is their memory short?"
                ) from error
            elif isinstance(error, CancelledError | ConnectionError):
                raise ConnectionError(
                    f"lost the Dask scheduler at {self._address}; the search can be resumed"
                ) from error
            else:
                raise

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise ConnectionError

    def _outcome(self, future: Future) -> Any:
        while not future.done():
            self._require_scheduler()
            if self._give_up_at == math.inf and self._time_is_up():
                workers = self._client.run(_call_time, self._name, on_error="ignore")
                self._give_up_at = time.monotonic() + (GRACE_SECONDS if workers else 0)
            if time.monotonic() >= self._give_up_at:
                return None
            with suppress(TimeoutError):
                future.exception(timeout=_POLL_SECONDS)
        return future.result()

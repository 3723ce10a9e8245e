"""Where the runs of a study are done: in this process, in local processes or on a Dask cluster."""

import copy
import logging
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any, Protocol, TypeAlias

import cloudpickle

from moevrp.experiments.execution.fingerprint import Fingerprint
from moevrp.experiments.execution.jobs import INTERRUPTED, Job, Record, execute
from moevrp.model.errors import InputError

Pending: TypeAlias = "Future[tuple[Record, bytes | None]]"

CONNECT_SECONDS = 10
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers(Protocol):
    """Something that does jobs, `capacity()` of them at a time."""

    def capacity(self) -> int:
        """How many jobs to have in hand at once."""
        ...

    def submit(self, job: Job, keep: bool) -> Pending:
        """Start `jobs.execute(job, keep)`."""
        ...

    def close(self) -> None:
        """Abandon unfinished jobs, and free what was started or connected to."""
        ...


class ThisProcess:
    """Does each job on the spot, where a debugger or a profiler can see it."""

    def capacity(self) -> int:
        return 1

    def submit(self, job: Job, keep: bool) -> Pending:
        # Each run gets its own copy of the algorithm, as it would in another process.
        record, contents = execute(copy.deepcopy(job), keep)
        if record.message == INTERRUPTED:
            raise KeyboardInterrupt
        future: Pending = Future()
        future.set_result((record, contents))
        return future

    def close(self) -> None:
        pass


class LocalProcesses:
    """One executor for each process, so that a run that crashes takes no other with it.

    loky starts a process without importing the user's script, which thus needs no main guard.
    """

    def __init__(self, count: int | None) -> None:
        import loky

        self._count = count or loky.cpu_count()
        self._latest: dict[Any, Pending] = {}

    def capacity(self) -> int:
        return self._count

    def submit(self, job: Job, keep: bool) -> Pending:
        import loky

        payload = pack(job)
        for executor in [one for one, future in self._latest.items() if future.done()]:
            try:
                self._latest[executor] = executor.submit(_execute_packed, payload, keep)
                return self._latest[executor]
            except loky.BrokenProcessPool:
                del self._latest[executor]
                executor.shutdown(kill_workers=True)
        executor = loky.ProcessPoolExecutor(
            1, initializer=_end_with, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        with _children_ignore_ctrl_c():
            self._latest[executor] = executor.submit(_execute_packed, payload, keep)
        return self._latest[executor]

    def close(self) -> None:
        for executor in self._latest:
            executor.shutdown(kill_workers=True)


class Cluster:
    """The workers of a running Dask scheduler. They need moevrp, and nothing of the caller's."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise InputError("scheduler: needs Dask. Install the extra moevrp[dask].") from error
        self._address = address
        with self._reporting("cannot connect to"):
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        self._executor = self._client.get_executor(pure=False)
        if not self._client.nthreads():
            logging.getLogger("moevrp").warning("Waiting for workers to join %s.", address)

    def capacity(self) -> int:
        with self._reporting("lost the connection to"):
            return 2 * max(1, len(self._client.nthreads()))  # one at work and one on its way

    def submit(self, job: Job, keep: bool) -> Pending:
        payload = pack(job)
        with self._reporting("lost the connection to"):
            return self._executor.submit(_execute_packed, payload, keep)

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            self._executor.shutdown(wait=False)
        self._client.close()

    @contextmanager
    def _reporting(self, trouble: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise InputError(f"scheduler: {trouble} {self._address} ({error})") from error


def pack(job: Job) -> bytes:
    """Pickle a job with the user's own code inside, since a worker may be unable to import it."""
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [one for one in Fingerprint(job.algorithm).modules if one.__name__ not in registered]
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        with suppress(Exception):  # a module that cannot travel may still be importable there
            return cloudpickle.dumps(job)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return cloudpickle.dumps(job)
    except Exception as error:
        raise InputError(
            f"{job.label}: the algorithm cannot be sent to a worker ({error}). "
            "Create such objects inside `search`."
        ) from error


def _execute_packed(payload: bytes, keep: bool) -> tuple[Record, bytes | None]:
    return execute(cloudpickle.loads(payload), keep)


def _end_with(parent: int) -> None:
    """Make this worker exit when the study's process is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _children_ignore_ctrl_c() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too, and each would print a traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)

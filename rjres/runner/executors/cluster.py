"""Workers on a Dask scheduler. Tasks carry their data, so no disk is shared."""

import logging
import pickle
import time
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from rjres.errors import InputError, RunError
from rjres.runner.executors.base import Executor, Function, WorkerDiedError, limit_threads
from rjres.runner.versions import numerical_versions
from rjres.text import listing
from rjres.version import __version__

_CONNECT_SECONDS = 10
"""A scheduler that is up answers within a second, even across a wide network."""
_PATIENCE_SECONDS = 60
"""How long the scheduler may be without workers: enough for a dead one to be restarted."""


@dataclass(frozen=True)
class _Call:
    """Is performed by being unpickled.

    Dask is given only `pickle.loads` and bytes. So the scheduler needs no rjres, and a worker
    without it raises an ImportError, where a task that it could not unpack would kill it.
    """

    work: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _perform, (self.work, numerical_versions())


def _packed(function: Function, task: Any) -> bytes:
    return pickle.dumps(_Call(pickle.dumps((function, task), protocol=5)))


def _perform(work: bytes, versions: dict[str, str]) -> tuple[bool, Any]:
    """Whether the function returned, and its answer or error. What this raises is the machine's."""
    if (own := numerical_versions()) != versions:
        unlike = (f"{name} {own.get(name)}" for name in versions if own.get(name) != versions[name])
        raise RunError(f"it has {', '.join(unlike)}, so the figures could differ")
    function, task = pickle.loads(work)
    limit_threads()
    try:
        return True, function(task)
    except Exception as error:
        return False, error


class Cluster(Executor):
    """Any fault of the scheduler or a worker, but a task's own death, is a RunError."""

    takes_segments = True

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                '--scheduler needs the cluster extra. In the checkout: pip install ".[cluster]"'
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address, self._killed = address, distributed.KilledWorker
        self._client = _connect(distributed.Client, address)
        try:
            self._pool = self._client.get_executor(pure=False)
            self._last_seen = time.monotonic()
            while not self._count_workers():
                time.sleep(0.2)
            self._check_workers()
        except BaseException:
            self.close()
            raise

    def submit(self, function: Function, task: Any) -> Future[Any]:
        packed = _packed(function, task)
        with self._talking():
            future: Future[Any] = self._pool.submit(pickle.loads, packed)
        return future

    def result(self, future: Future[Any]) -> Any:
        while not wait([future], timeout=1).done:
            self._count_workers()
        if future.cancelled():
            raise self._lost()
        try:
            returned, answer = future.result()
        except self._killed:
            raise WorkerDiedError(
                "Several Dask workers died on this segment. They probably ran out of memory: "
                "give them more, or lower sampler.draws."
            ) from None
        except Exception as error:
            self._check_workers()  # One may have joined since the start.
            raise RunError(
                f"Dask at {self._address} could not run a task ({error!r}). Any earlier results "
                "are intact. Look in the scheduler's log, then run again with --resume."
            ) from None
        if not returned:
            raise answer
        return answer

    def close(self) -> None:
        self._client.close(timeout=3)

    def _check_workers(self) -> None:
        with self._talking():
            answers = self._client.run(pickle.loads, _packed(bool, 0), on_error="return")
        # One that is leaving cannot be reached, and Dask gives its tasks to the others.
        faults = {
            worker: answer
            for worker, answer in sorted(answers.items())
            if isinstance(answer, Exception) and not isinstance(answer, OSError)
        }
        if faults:
            wanted = ", ".join(f"{name} {number}" for name, number in numerical_versions().items())
            raise RunError(
                f"The Dask worker at {listing(list(faults))} cannot run rjres {__version__}: "
                f"{next(iter(faults.values()))}. Install {wanted} on every worker, then run "
                "again with --resume. Any earlier results are intact."
            )

    def _count_workers(self) -> int:
        with self._talking():
            threads: int = sum(self._client.nthreads().values())
        if threads:
            self.workers, self._last_seen = threads, time.monotonic()
        elif time.monotonic() - self._last_seen > _PATIENCE_SECONDS:
            raise RunError(
                f"The scheduler at {self._address} has had no worker for {_PATIENCE_SECONDS} "
                "seconds. Start some, then run again with --resume."
            )
        return threads

    @contextmanager
    def _talking(self) -> Iterator[None]:
        # Dask raises errors of many kinds, plain Exception among them, when it loses a scheduler.
        try:
            yield
        except Exception:
            raise self._lost() from None

    def _lost(self) -> RunError:
        return RunError(
            f"The scheduler at {self._address} stopped answering. Run again with --resume."
        )


def _connect(client: Any, address: str) -> Any:
    try:
        return client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        if address.partition("://")[0] in ("tls", "wss"):
            reason = "no certificate is set" if isinstance(error, TypeError) else error
            raise InputError(
                f"No encrypted connection can be made to {address} ({reason}). Check the address, "
                "and name the certificates in Dask's configuration: distributed.comm.tls.ca-file, "
                "client.cert and client.key."
            ) from None
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check the address, which "
            "looks like tcp://host:8786, or leave out --scheduler."
        ) from None

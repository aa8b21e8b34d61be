"""Workers on a Dask scheduler. Tasks carry their data, so no disk is shared."""

import logging
import time
from concurrent.futures import Future, wait
from typing import Any

from rjres.errors import InputError, RunError
from rjres.runner.executors.base import Executor, Function, WorkerDiedError, limit_threads
from rjres.runner.versions import numerical_versions

_CONNECT_SECONDS = 10
_PATIENCE_SECONDS = 60
"""How long the scheduler may be without workers."""


def _perform(function: Function, task: Any, versions: dict[str, str]) -> Any:
    if (own := numerical_versions()) != versions:
        raise RunError(
            f"A Dask worker has {own}, but this machine has {versions}, so the figures could "
            "differ. Install the same versions on every machine."
        )
    limit_threads()
    return function(task)


class Cluster(Executor):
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
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). Check the address, which "
                "looks like tcp://host:8786, or leave out --scheduler."
            ) from None
        self._pool = self._client.get_executor(pure=False)
        self._last_seen = time.monotonic()
        while not self._count_workers():
            time.sleep(0.2)

    def submit(self, function: Function, task: Any) -> Future[Any]:
        future: Future[Any] = self._pool.submit(_perform, function, task, numerical_versions())
        return future

    def result(self, future: Future[Any]) -> Any:
        while not wait([future], timeout=1).done:
            self._count_workers()
        if future.cancelled():
            raise self._lost()
        try:
            return future.result()
        except self._killed:
            raise WorkerDiedError(
                "Several Dask workers died on this segment. They probably ran out of memory: "
                "give them more, or lower sampler.draws."
            ) from None

    def close(self) -> None:
        self._client.close(timeout=3)

    def _count_workers(self) -> int:
        try:
            threads: int = sum(self._client.nthreads().values())
        except Exception:
            raise self._lost() from None
        if threads:
            self.workers, self._last_seen = threads, time.monotonic()
        elif time.monotonic() - self._last_seen > _PATIENCE_SECONDS:
            raise RunError(
                f"The scheduler at {self._address} has had no worker for {_PATIENCE_SECONDS} "
                "seconds. Start some, then run again with --resume."
            )
        return threads

    def _lost(self) -> RunError:
        return RunError(
            f"The scheduler at {self._address} stopped answering. Run again with --resume."
        )

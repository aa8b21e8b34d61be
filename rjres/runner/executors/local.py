"""Executors that start no process."""

import pickle
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from rjres.runner.executors.base import Executor, Function


class Inline(Executor):
    def map(self, function: Function, tasks: Iterable[Any]) -> Iterator[Any]:
        return map(function, tasks)


class Threads(Executor):
    """For a run too small to repay starting processes. The kernels release the GIL."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._pool = ThreadPoolExecutor(workers)

    def submit(self, function: Function, task: Any) -> Future[Any]:
        # A copy, as a process would get, so that no model need be safe to share.
        return self._pool.submit(function, pickle.loads(pickle.dumps(task)))

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

"""What every executor offers."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from itertools import islice
from typing import Any, Self

from threadpoolctl import threadpool_limits

from rjres.errors import RunError

Function = Callable[[Any], Any]


class WorkerDiedError(RunError):
    """A task killed, or outlived, every worker that was given it."""


def limit_threads() -> threadpool_limits:
    """Hold BLAS to one thread, since its sums round differently on more."""
    import scipy.special  # noqa: F401  (it brings a BLAS of its own, to be limited too)

    return threadpool_limits(1)


class Executor:
    """Runs top-level functions on picklable tasks. Use it in a `with` block."""

    workers = 1
    takes_segments = False
    """Whether its workers are better given whole segments, when there are enough."""

    def submit(self, function: Function, task: Any) -> Future[Any]:
        raise NotImplementedError

    def close(self) -> None:
        """Stop the workers now, without waiting for their tasks."""

    def result(self, future: Future[Any]) -> Any:
        # Short waits, because Windows delivers no signal during one.
        while not wait([future], timeout=0.5).done:
            pass
        return future.result()

    def futures(
        self, function: Function, tasks: Iterable[Any], ahead: int
    ) -> Iterator[Future[Any]]:
        """In the tasks' order, with at most `ahead` under way or held at once."""
        submitted = (self.submit(function, task) for task in tasks)
        pending = deque(islice(submitted, ahead))
        while pending:
            yield pending.popleft()
            pending.extend(islice(submitted, 1))

    def map(self, function: Function, tasks: Iterable[Any]) -> Iterator[Any]:
        return map(self.result, self.futures(function, tasks, self.workers + 1))

    def __enter__(self) -> Self:
        self._limits = limit_threads()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
        self._limits.restore_original_limits()

"""Worker processes on this machine.

Each has its own pipes and one task at a time. So a death is seen at once, even halfway through a
result, and is pinned on its task; the standard library's pools can hang there, or fail them all.
"""

import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from rjres.blas import ONE_THREAD
from rjres.mcmc.cache import cache_root
from rjres.runner.executors.base import Executor, Function, WorkerDiedError
from rjres.runner.executors.forked import Forked, load_for_copying

_Worker = subprocess.Popen[bytes] | Forked

_ATTEMPTS = 3
"""As Dask's allowed-failures: a worker may be killed by chance, but hardly three in a row."""


class Processes(Executor):
    takes_segments = True

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._closed = False
        self._started: list[_Worker] = []
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        self._feeders = ThreadPoolExecutor(workers)
        start = self._fork if load_for_copying() else self._start
        for _ in range(workers):
            self._idle.put(start())

    def submit(self, function: Function, task: Any) -> Future[Any]:
        return self._feeders.submit(self._run, pickle.dumps((function, task), protocol=5))

    def close(self) -> None:
        self._closed = True
        for worker in self._started:
            worker.kill()
        self._feeders.shutdown(cancel_futures=True)
        for worker in self._started:
            _stop(worker)

    def _fork(self) -> _Worker:
        pipes = [pipe for each in self._started for pipe in (each.stdin, each.stdout) if pipe]
        self._started.append(Forked(pipes))
        return self._started[-1]

    def _start(self) -> _Worker:
        shared = {
            "PYTHONPATH": os.pathsep.join(path or str(os.curdir) for path in sys.path),
            "RJRES_CACHE_DIR": str(cache_root()),
        }
        worker = subprocess.Popen(
            [sys.executable, "-P", "-m", "rjres.runner.executors.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **ONE_THREAD, **shared},
            # Ctrl-C is for the parent, which stops the workers itself.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._started.append(worker)
        return worker

    def _run(self, message: bytes) -> Any:
        worker = self._idle.get()
        try:
            for _ in range(_ATTEMPTS):
                assert worker.stdin and worker.stdout
                try:
                    pickle.dump(message, worker.stdin)
                    worker.stdin.flush()
                    succeeded, answer = pickle.load(worker.stdout)
                except (OSError, EOFError, pickle.UnpicklingError):
                    status = _stop(worker)
                    if self._closed:
                        break
                    worker = self._start()
                    continue
                if succeeded:
                    return answer
                raise answer
            raise WorkerDiedError(
                f"A worker process died {_ATTEMPTS} times on this segment (last status {status}). "
                "It probably ran out of memory: lower --workers or sampler.draws."
            )
        finally:
            self._idle.put(worker)


def _stop(worker: _Worker) -> int:
    worker.kill()
    for pipe in (worker.stdin, worker.stdout):
        with suppress(OSError):
            if pipe:
                pipe.close()
    return worker.wait()

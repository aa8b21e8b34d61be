"""Workers that are copies of this process, and so need not import and start the compiler again."""

import os
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from typing import IO

import numpy as np
import psutil

from rjres.runner.executors.base import limit_threads


def load_for_copying() -> bool:
    """Load what every worker needs, if this process can safely be copied. Says whether it can."""
    if not is_safe_to_fork():
        return False
    import_module("rjres.close.segment")
    # The first kernel to be loaded, whichever it is, makes the compiler build its tables.
    import_module("rjres.mcmc.diagnostics").rhat(np.arange(8.0).reshape(2, 4))
    return is_safe_to_fork()


def is_safe_to_fork() -> bool:
    """A copy would inherit, held for ever, any lock that another thread has."""
    return sys.platform == "linux" and psutil.Process().num_threads() == 1


class Forked:
    """As much of `subprocess.Popen` as a worker needs."""

    def __init__(self, inherited: Iterable[IO[bytes]]) -> None:
        """`inherited` are the pipes to other workers. A copy must not keep them open."""
        # Not at the top, or a started worker would import the module that it runs as.
        from rjres.runner.executors.worker import serve

        (source, tasks), (answers, results) = os.pipe(), os.pipe()
        self.stdin: IO[bytes] = os.fdopen(tasks, "wb")
        self.stdout: IO[bytes] = os.fdopen(answers, "rb")
        self._status: int | None = None
        self._pid = os.fork()
        if self._pid == 0:
            try:
                os.setsid()
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
                self.stdin.close()
                self.stdout.close()
                for pipe in inherited:
                    pipe.close()
                limit_threads()
                serve(os.fdopen(source, "rb"), os.fdopen(results, "wb"))
            finally:
                os._exit(1)
        os.close(source)
        os.close(results)

    def kill(self) -> None:
        if self._status is None:
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)

    def wait(self) -> int:
        """The exit status, or minus the number of the signal that ended it."""
        if self._status is None:
            try:
                self._status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
            except ChildProcessError:  # the launcher ignores SIGCHLD, so the system keeps no status
                self._status = 0
        return self._status

"""A worker process: tasks in on standard input, results out on standard output."""

import os
import pickle
import signal
import sys
import threading
import traceback
from importlib import import_module
from queue import SimpleQueue


def _listen(tasks: SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent ends, however it ends, and the worker goes with it."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # or a stray print would land among the results
    # Before the listener starts: on Windows, a library can hang loading while stdin is read.
    import_module("rjres.runner.segment")
    tasks: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    while True:
        try:
            function, task = pickle.loads(tasks.get())
            answer = True, function(task)
        except Exception as error:
            error.add_note(traceback.format_exc())
            answer = False, error
        try:
            pickle.dump(answer, results, protocol=5)
            results.flush()
        except BrokenPipeError:
            os._exit(0)
        del answer


if __name__ == "__main__":
    main()

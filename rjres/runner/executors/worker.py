"""A worker process: tasks come in on one pipe, and results go out on another."""

import gc
import os
import pickle
import signal
import threading
import traceback
from importlib import import_module
from queue import SimpleQueue
from typing import IO, NoReturn


def _listen(source: IO[bytes], tasks: SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent ends, however it ends, and the worker goes with it."""
    try:
        while True:
            tasks.put(pickle.load(source))
    finally:
        os._exit(0)


def serve(source: IO[bytes], results: IO[bytes]) -> NoReturn:
    """Answer each task in turn, until the process is ended."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # or a stray print would land among the results
    # Now, while the parent is still busy with its own imports.
    import_module("rjres.close.segment")
    tasks: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(source, tasks), daemon=True).start()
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


def _taken_from_stdin() -> IO[bytes]:
    """On Windows a library that looks at stdin as it loads would wait for the listener's read."""
    source = os.fdopen(os.dup(0), "rb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return source


if __name__ == "__main__":
    gc.set_threshold(500_000)  # imports make many objects and no garbage
    serve(_taken_from_stdin(), os.fdopen(os.dup(1), "wb"))

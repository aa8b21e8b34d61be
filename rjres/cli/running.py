"""What the commands that sample have in common: options, progress, signals, exit status."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, TypeVar

import click
import psutil

from rjres.files.formats.ledger.progress import telling
from rjres.runner.progress import Progress
from rjres.text import printable

_Command = TypeVar("_Command", bound=Callable[..., Any])

_OPTIONS = (
    click.option(
        "--workers",
        type=click.IntRange(1, 1024),
        metavar="N",
        help="Worker processes. By default, as many as the CPUs allowed.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Send the work to this Dask scheduler."),
    click.option("--quiet", is_flag=True, help="Show no progress. Warnings are still shown."),
)
overwrite_option = click.option(
    "--overwrite", is_flag=True, help="Replace a finished run in the output folder."
)


def running_options(command: _Command) -> _Command:
    """Add --workers, --scheduler and --quiet."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


class _Log(Progress):
    """One dated line an event. Of many segments, only those that end a quarter of them get one."""

    def begin(self, segments: int, workers: int) -> None:
        self._segments, self._done, self._clock = segments, 0, time.perf_counter()
        self.note(f"Started: {segments} to reserve, {workers} at a time.")

    def finish(self, name: str, status: str) -> None:
        self._done += 1
        if 4 * self._done // self._segments > 4 * (self._done - 1) // self._segments:
            seconds = time.perf_counter() - self._clock
            self.note(f"[{self._done}/{self._segments}] {name}: {status} ({seconds:.1f} s)")

    def note(self, message: str) -> None:
        click.echo(f"{datetime.now():%Y-%m-%d %H:%M:%S} {printable(message)}", err=True)


class _Bar(Progress):
    def __init__(self) -> None:
        from rich import console, progress

        self.bar = progress.Progress(
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._task = self.bar.add_task("Sampling", total=None)
        self._done, self._part = 0, 0.0

    def begin(self, segments: int, workers: int) -> None:
        self.bar.update(self._task, total=segments + 0.1)
        # No sooner, since its thread would keep the workers from being forked.
        self.bar.start()

    def advance(self, share: float) -> None:
        self._part += share * (1 - self._part)
        self.bar.update(self._task, completed=self._done + self._part)

    def finish(self, name: str, status: str) -> None:
        self._done, self._part = self._done + 1, 0.0
        label = f"{printable(name)[:30]}: {status}"
        self.bar.update(self._task, completed=self._done, description=label)

    def note(self, message: str) -> None:
        self.bar.console.print(printable(message), markup=False, highlight=False, emoji=False)


@contextmanager
def watching(quiet: bool, advice: str = "") -> Iterator[Progress]:
    """Show progress, and stop at once on Ctrl-C or SIGTERM."""
    progress = Progress() if quiet else _Bar() if sys.stderr.isatty() else _Log()

    def stop(number: int, _: object) -> None:
        # Whatever is on disk is safe against a kill, so nothing need be unwound.
        # On Windows the console's host may be a child too. Workers there go when their pipes do.
        if os.name == "posix":
            for worker in psutil.Process().children():
                worker.kill()
        cursor = "\x1b[?25h\n" if isinstance(progress, _Bar) else ""
        os.write(2, f"{cursor}Stopped by {signal.Signals(number).name}. {advice}\n".encode())
        os._exit(128 + number)

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        with telling(None if quiet else progress.note):
            yield progress
    finally:
        if isinstance(progress, _Bar) and progress.bar.live.is_started:
            progress.bar.stop()
        for number, handler in before.items():
            signal.signal(number, handler)


def exit_by(statuses: Iterable[str]) -> None:
    """Exit with status 3 if any segment failed, did not converge or misfits its own past."""
    if any(status != "ok" for status in statuses):
        sys.exit(3)

"""The output folder. Results appear in it whole or not at all."""

import json
import os
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from time import sleep
from typing import Self

from filelock import FileLock, Timeout

from rjres.errors import InputError, RunError
from rjres.runner.store.manifest import MANIFEST, Manifest, read_manifest, sha256_of, write_manifest
from rjres.runner.store.signoff import read_signoff
from rjres.text import listing

WORK = ".rjres-work"
_LONG_ON_WINDOWS = 248
"""Characters in a folder's path. A file's may have 259."""
_PAUSES = (0.05, 0.2, 0.5, 1.0)
"""Seconds between tries of a rename."""


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Let Ctrl-C and SIGTERM wait until the block is over."""
    received: list[int] = []
    # Only the main thread may set handlers, and only it is interrupted by them.
    is_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    before = {n: signal.signal(n, lambda number, _: received.append(number)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])


def _unwritable(folder: Path, error: Exception) -> InputError:
    fault = f"{folder} cannot be written ({getattr(error, 'strerror', None) or error})."
    # Unless long paths are switched on, Windows says only that such a path does not exist.
    if (length := len(str(getattr(error, "filename", "")))) >= _LONG_ON_WINDOWS:
        fault += f" A path in it has {length:,} characters, which may be too long for this system."
    return InputError(f"{fault} Choose another --output.")


def _move(source: Path, destination: Path) -> None:
    """Windows renames nothing that is open, and a virus scanner opens each new file briefly."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.rename(destination)
            return
        sleep(pause)
    source.rename(destination)


class OutputFolder:
    """Files are written to `staging`, and `publish` moves them into place.

    A new folder appears by one rename. In an existing one, the earlier results are moved aside
    and the new ones in, the manifest last, under a journal that undoes an unfinished swap.
    """

    def __init__(self, path: Path, files: Iterable[str], replacing: bool, resume: bool = False):
        self.path, self._files = path, list(files)
        self._replacing, self._resume = replacing, resume
        self.earlier: Manifest | None = None
        """The finished run in the folder."""

    def __enter__(self) -> Self:
        try:
            self._target = self.path.resolve()
            if self._target.exists() and not self._target.is_dir():
                raise InputError(f"{self.path} is a file. Name a folder for the output.")
            beside = (
                self._target.with_name(f".{self._target.name}{WORK}") if self._target.name else None
            )
            is_new = beside is not None and (beside.exists() or not self._target.exists())
            self.work = beside if beside and is_new else self._target / WORK
            self.work.mkdir(parents=True, exist_ok=True)
            self._lock = FileLock(self.work / "lock")
            self._lock.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"Another run is writing to {self.path}. Wait for it, or choose another --output."
            ) from None
        except (OSError, ValueError) as error:
            raise _unwritable(self.path, error) from None
        try:
            self._prepare()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        """What `--resume` could use, or an unfinished swap needs, is kept."""
        empty = not any(self.checkpoints.glob("*")) and not self._journal.exists()
        if empty:
            for folder in (self.staging, self.checkpoints, self._previous):
                shutil.rmtree(folder, ignore_errors=True)
            with suppress(OSError):  # while it is held, so that no other run holds it as it goes
                (self.work / "lock").unlink()
        self._lock.release()
        if empty:
            with suppress(OSError):
                self.work.rmdir()

    @property
    def staging(self) -> Path:
        return self.work / "new"

    @property
    def checkpoints(self) -> Path:
        return self.work / "segments"

    @property
    def _previous(self) -> Path:
        return self.work / "previous"

    @property
    def _journal(self) -> Path:
        return self.work / "journal"

    def _prepare(self) -> None:
        self._undo()
        # A job that resumes may find its own run finished and signed, and then writes nothing.
        if not (self._resume and (self._target / MANIFEST).exists()):
            self.require_unsigned()
        if (self._target / MANIFEST).exists():
            self.earlier = read_manifest(self.path)
            if not self._replacing:
                raise InputError(
                    f"{self.path} holds a finished run. Replace it with --overwrite, or choose "
                    "another --output."
                )
        self._require_room(self._files)
        if not self._resume:
            shutil.rmtree(self.checkpoints, ignore_errors=True)
        for folder in (self.staging, self._previous):
            shutil.rmtree(folder, ignore_errors=True)
        # A path as long as any to come is tried now, and not when the sampling is over.
        probe = self.checkpoints / ("x" * max(map(len, self._files), default=1))
        try:
            for folder in (self.staging, self.checkpoints):
                folder.mkdir(exist_ok=True)
            probe.touch()
            probe.unlink()
        except OSError as error:
            raise _unwritable(self.path, error) from None

    def require_unsigned(self) -> None:
        """Raises InputError for a signed folder, which is never written to again."""
        if signoff := read_signoff(self.path):
            raise InputError(
                f"{self.path} was {signoff}, and is never overwritten. Choose another --output. "
                f"With --reuse {self.path}, its fits still serve."
            )

    def _require_room(self, names: Iterable[str]) -> None:
        own = self.earlier.outputs if self.earlier else {}
        if foreign := [n for n in names if n not in own and os.path.lexists(self._target / n)]:
            raise InputError(
                f"{self.path} has {listing(foreign)}, which no finished run of rjres wrote, and "
                "which is never replaced. Move it, or choose another --output."
            )

    def require_a_fit(self, errors: Mapping[str, str | None]) -> None:
        """A run in which nothing was fitted replaces nothing. `errors` has every segment."""
        if self.earlier and errors and all(errors.values()):
            name, error = next(iter(errors.items()))
            raise RunError(
                f"No segment could be fitted, so the earlier results in {self.path} are kept. "
                f"To see the full report, choose another --output. The fault of {name}: {error}"
            )

    def publish(self, manifest: Manifest) -> None:
        """Hash the staged files, add the manifest, and move them all into place."""
        self.require_unsigned()
        files = sorted(path for path in self.staging.rglob("*") if path.is_file())
        outputs = {p.relative_to(self.staging).as_posix(): sha256_of(p) or "" for p in files}
        write_manifest(self.staging, replace(manifest, outputs=outputs, folder=str(self._target)))
        for path in (*files, self.staging / MANIFEST):
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        if self._target.exists():
            with _signals_deferred():
                self._swap(list(outputs))
        else:
            _move(self.staging, self._target)
        shutil.rmtree(self.checkpoints, ignore_errors=True)

    def _swap(self, names: list[str]) -> None:
        try:
            self._require_room(names)
        except InputError as error:
            raise RunError(f"{error} Then run again with --resume.") from None
        old = [MANIFEST, *self.earlier.outputs] if self.earlier else []
        old = [name for name in old if (self._target / name).is_file()]
        new = [*sorted(names, key=lambda name: "/" not in name), MANIFEST]
        unfinished = self.work / "journal.new"
        unfinished.write_text(json.dumps([old, new]), encoding="utf-8")
        unfinished.replace(self._journal)
        for source, destination in self._moves(old, new):
            try:
                destination.parent.mkdir(parents=True, exist_ok=True)
                _move(source, destination)
            except OSError as error:
                self._undo()
                raise RunError(
                    f"{source.name} in {self.path} cannot be replaced ({error.strerror}). If it "
                    "is open in Excel, close it. The earlier results are intact and the finished "
                    "segments are kept: add --resume and run again."
                ) from None
        self._journal.unlink()

    def _moves(self, old: list[str], new: list[str]) -> list[tuple[Path, Path]]:
        aside = [(self._target / name, self._previous / name) for name in old]
        return aside + [(self.staging / name, self._target / name) for name in new]

    def _undo(self) -> None:
        if not self._journal.exists():
            return
        moves = self._moves(*json.loads(self._journal.read_text(encoding="utf-8")))
        # With the new manifest in place, the swap was finished and only its journal is left.
        if moves[-1][0].exists():
            for source, destination in reversed(moves):
                if destination.exists() and not source.exists():
                    _move(destination, source)
        self._journal.unlink()

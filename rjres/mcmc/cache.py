"""The folder that holds compiled kernels."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

import platformdirs


@cache
def cache_root() -> Path:
    """The first candidate that is writable and this user's alone.

    Cached kernels are machine code, so a folder that others can write to is never used.
    """
    for folder in _candidates():
        if _is_private(folder):
            return folder
    folder = Path(tempfile.mkdtemp(prefix="rjres-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ["RJRES_CACHE_DIR"] = str(folder)  # so that workers share it
    return folder


def _candidates() -> list[Path]:
    chosen = os.environ.get("RJRES_CACHE_DIR")
    user = os.getuid() if hasattr(os, "getuid") else "user"
    return [
        *([Path(chosen)] if chosen else []),
        platformdirs.user_cache_path("rjres", appauthor=False),
        Path(tempfile.gettempdir()) / f"rjres-cache-{user}",
    ]


def _is_private(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Not by tempfile, which on Windows retries an unwritable folder two billion times before
        # Python 3.13 (CPython issue 66305).
        probe = folder / f"probe-{os.urandom(8).hex()}"
        probe.touch(exist_ok=False)
        probe.unlink()
        status = folder.stat()
    except OSError:
        return False
    return not hasattr(os, "getuid") or (
        status.st_uid == os.getuid() and not status.st_mode & 0o022
    )

"""The whole suite, on the newest Python in Debian testing for which there are wheels."""

import shlex
from pathlib import Path

from validation import ROOT
from validation.platforms.debian import Archive
from validation.platforms.interpreter import (
    BUILD,
    PIP,
    Interpreter,
    PlatformError,
    caches_in,
    call,
    empty_folder,
)

FOLDER = BUILD / "newest"
_LAUNCHER = FOLDER / "venv/bin/python"
_INSTALL = ("-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:")


def check() -> str:
    python = newest_python()
    python.run("-m", "pytest", "-q", "-n", "auto", "--dist", "loadfile")
    return python.describe()


def newest_python() -> Interpreter:
    """The version is chosen on first use. Delete the folder to look for a newer one."""
    python = Interpreter([_LAUNCHER], caches_in(FOLDER))
    install = (*_INSTALL, "--editable", f"{ROOT}[dev]")
    if (ready := FOLDER / "ready").exists():
        python.run(*install)
        return python
    archive = Archive(FOLDER / "apt", "testing", "amd64")
    for version in reversed(archive.pythons()):
        archive.unpack_python(version, FOLDER / "root")
        _make_environment(version, FOLDER / "root")
        try:
            python.run(*install)
        except PlatformError:
            print(f"The dependencies cannot be installed on Python {version}.")
            continue
        ready.touch()
        return python
    raise PlatformError("The dependencies install on no Python of Debian testing.")


def _make_environment(version: str, root: Path) -> None:
    """A virtual environment with pip. Its Python needs a later C library, and so its loader."""
    environment = empty_folder(_LAUNCHER.parents[1])
    (environment / "pyvenv.cfg").write_text(
        f"home = {root}/usr/bin\ninclude-system-site-packages = false\n", encoding="utf-8"
    )
    libraries = root / "usr/lib/x86_64-linux-gnu"
    command = [libraries / "ld-linux-x86-64.so.2", "--library-path", libraries]
    command += ["--argv0", _LAUNCHER, root / f"usr/bin/python{version}"]
    _LAUNCHER.parent.mkdir()
    _LAUNCHER.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, command))} "$@"\n', "utf-8")
    _LAUNCHER.chmod(0o755)
    site = environment / f"lib/python{version}/site-packages"
    call(*PIP, "install", "--no-compile", "--target", site, "pip")

"""Another Python that runs this checkout, and the wheels that it needs."""

import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from validation import ROOT

BUILD = ROOT / "build" / "platforms"
"""Downloads and compiled kernels, which are kept between runs."""
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")


class PlatformError(Exception):
    """A step failed, or a tool is missing."""


@dataclass(frozen=True)
class Interpreter:
    command: Sequence[str | Path]
    environment: Mapping[str, str]
    """What is added to this process's own."""

    def run(self, *arguments: str | Path, cwd: Path = ROOT) -> str:
        """Run Python with these arguments, showing its output as it comes, and return that."""
        print("$ python", *arguments, flush=True)
        lines = []
        # Always through a pipe, since Wine 8 gives Python no handle to a terminal or to a file.
        with subprocess.Popen(
            [*self.command, *arguments],
            cwd=cwd,
            env={**os.environ, **self.environment},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        ) as process:
            assert process.stdout
            for line in process.stdout:
                print(line, end="", flush=True)
                lines.append(line)
        if process.returncode:
            words = " ".join(map(str, arguments[:4]))
            raise PlatformError(f"python {words} ended with status {process.returncode}.")
        return "".join(lines)

    def describe(self) -> str:
        code = "import platform as p; print(p.python_version(), p.system(), p.machine())"
        return "Python " + self.run("-c", code).strip()


HERE = Interpreter([sys.executable], {})


def caches_in(folder: Path) -> dict[str, str]:
    """The variables that keep an interpreter's byte code and compiled kernels in that folder."""
    return {
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
        "RJRES_CACHE_DIR": str(folder / "kernels"),
    }


def call(*command: str | Path, cwd: Path | None = None, **environment: str) -> str:
    """Run one of this machine's tools, and return what it printed."""
    done = subprocess.run(
        command,
        cwd=cwd,
        env={**os.environ, **environment},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise PlatformError(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def require_tools(tools: Iterable[str], packages: str) -> None:
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        raise PlatformError(
            f"{missing[0]} is missing: apt-get install --no-install-recommends {packages}"
        )


def install_wheels(
    folder: Path, requirements: Sequence[str], python: str, platforms: Iterable[str]
) -> None:
    """Fill `folder` with wheels for that version of Python, unless it has those requirements."""
    stamp, wanted = folder / "requirements.txt", "\n".join(requirements)
    if stamp.exists() and stamp.read_text(encoding="utf-8") == wanted:
        return
    shutil.rmtree(folder, ignore_errors=True)
    options = ["--no-compile", "--only-binary=:all:", f"--python-version={python}"]
    options += [f"--platform={platform}" for platform in platforms]
    call(*PIP, "install", "--target", folder, *options, *requirements)
    stamp.write_text(wanted, encoding="utf-8")


def manylinux(processor: str) -> list[str]:
    """The tags of the wheels that run on Debian 12 or later."""
    return [f"manylinux_2_{n}_{processor}" for n in range(36, 16, -1)] + [
        f"manylinux2014_{processor}"
    ]


def empty_folder(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder

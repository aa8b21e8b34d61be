"""One fit of each main model on arm64 under QEMU, against the same fit on this machine."""

import json
import math
from pathlib import Path

import yaml

from validation.platforms.debian import Archive
from validation.platforms.interpreter import (
    BUILD,
    HERE,
    PROJECT,
    Interpreter,
    PlatformError,
    caches_in,
    empty_folder,
    install_wheels,
    manylinux,
    require_tools,
)
from validation.triangles import sample_path

FOLDER = BUILD / "arm64"
MODELS = ("odp", "dynamic")
STANDARD_ERRORS = 4
"""Of the gap. Six figures would then fail by chance once in 2,600 times."""
_SUITE, _PYTHON = "bookworm", "3.11"
_FIGURES = (
    ("reserve", "mean", "mcse"),
    ("one_year", "sd", "mcse_sd"),
    ("one_year", "var_995", "mcse_995"),
)
"""A record of a segment's results, a figure in it, and that figure's Monte Carlo error."""


def check() -> str:
    python = arm64_python()
    for model in MODELS:
        compare_fit(python, model)
    return python.describe()


def arm64_python() -> Interpreter:
    """Downloaded on first use."""
    require_tools(["qemu-aarch64"], "qemu-user")
    root, site = FOLDER / "root", FOLDER / "site"
    if not (ready := FOLDER / "ready").exists():
        Archive(FOLDER / "apt", _SUITE, "arm64").unpack_python(_PYTHON, root)
        ready.touch()
    install_wheels(site, PROJECT["dependencies"], _PYTHON, manylinux("aarch64"))
    return Interpreter(
        ["qemu-aarch64", "-cpu", "neoverse-n1", "-L", root, root / f"usr/bin/python{_PYTHON}"],
        caches_in(FOLDER) | {"PYTHONPATH": str(site), "OPENBLAS_CORETYPE": "ARMV8"},
    )


def compare_fit(python: Interpreter, model: str) -> None:
    """Raises PlatformError unless the two agree within Monte Carlo error."""
    folder = empty_folder(FOLDER / model)
    triangle = {"path": str(sample_path("taylor_ashe")), "basis": "incremental"}
    spec = {"model": model, "tail": {"extra_periods": 3}, "segments": [{"triangle": triangle}]}
    (folder / "spec.yaml").write_text(yaml.safe_dump(spec), encoding="utf-8")
    here = _fit(HERE, folder / "spec.yaml", folder / "here")
    there = _fit(python, folder / "spec.yaml", folder / "arm64")
    for record, figure, error in _FIGURES:
        ours, theirs = here[record], there[record]
        gap = (theirs[figure] - ours[figure]) / math.hypot(ours[error], theirs[error])
        line = (
            f"{model}, {record}.{figure}: {theirs[figure]:,.0f} on arm64 and {ours[figure]:,.0f} "
            f"here, {gap:+.2f} standard errors"
        )
        if not abs(gap) <= STANDARD_ERRORS:
            raise PlatformError(line)
        print(line)


def _fit(python: Interpreter, spec: Path, output: Path) -> dict[str, dict[str, float]]:
    python.run("-m", "rjres", "run", spec, "--output", output, "--workers", "1")
    return json.loads((output / "results.json").read_bytes())["segments"][0]

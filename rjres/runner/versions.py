"""The software that a run's figures depend on."""

import os
import platform
from functools import cache
from importlib.metadata import version

from rjres.version import __version__

_ARITHMETIC = ("numpy", "scipy", "numba", "llvmlite", "system", "machine", "processor")
"""All that the last digit of a sum depends on."""


@cache
def numerical_versions() -> dict[str, str]:
    """Of the packages that can change a draw. A resumed run and a Dask worker must match them."""
    return {"rjres": __version__} | {name: version(name) for name in ("numpy", "scipy", "numba")}


def all_versions() -> dict[str, str]:
    """For the manifest: those, with what reads and writes the files, and the machine."""
    others = {name: version(name) for name in ("llvmlite", "python-calamine", "XlsxWriter", "h5py")}
    machine = {"python": platform.python_version(), "system": platform.system()}
    machine |= {"machine": platform.machine(), "processor": _processor()}
    return numerical_versions() | others | machine


def arithmetic_versions() -> dict[str, str]:
    """The release, and all else that the last digit of a draw depends on."""
    here = all_versions()
    return {name: here[name] for name in ("rjres", *_ARITHMETIC)}


def same_machine(stored: dict[str, str], other: dict[str, str] | None = None) -> bool:
    """Whether a manifest's versions show that its sums were rounded as another's, or as here."""
    other = other or all_versions()
    return all(stored.get(name) == other.get(name) for name in _ARITHMETIC)


def _processor() -> str:
    """The type that kernels are compiled for, and any that BLAS was told to take instead."""
    from llvmlite.binding import get_host_cpu_name

    name = os.environ.get("NUMBA_CPU_NAME") or str(get_host_cpu_name())
    return f"{name}, BLAS {core}" if (core := os.environ.get("OPENBLAS_CORETYPE")) else name

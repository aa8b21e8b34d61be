"""The software that a run's figures depend on."""

import platform
from functools import cache
from importlib.metadata import version

from rjres.version import __version__


@cache
def numerical_versions() -> dict[str, str]:
    """Of the packages that can change a draw. A resumed run and a Dask worker must match them."""
    return {"rjres": __version__} | {name: version(name) for name in ("numpy", "scipy", "numba")}


def all_versions() -> dict[str, str]:
    """For the manifest: those, with what reads and writes the files, and the machine."""
    others = {name: version(name) for name in ("llvmlite", "python-calamine", "XlsxWriter", "h5py")}
    machine = {"python": platform.python_version(), "system": platform.system()}
    return numerical_versions() | others | machine | {"machine": platform.machine()}

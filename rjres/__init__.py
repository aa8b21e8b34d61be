"""Claims reserves and Solvency II figures by reversible-jump MCMC.

The names in `__all__` are the whole public surface. They are imported on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rjres.version import __version__ as __version__

if TYPE_CHECKING:
    from rjres.api import (
        InputError,
        RjresError,
        RunResult,
        SegmentResult,
        Triangle,
        load_results,
        read_triangle,
        run,
    )

__all__ = [
    "InputError",
    "RjresError",
    "RunResult",
    "SegmentResult",
    "Triangle",
    "load_results",
    "read_triangle",
    "run",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'rjres' has no attribute {name!r}")
    return getattr(import_module("rjres.api"), name)

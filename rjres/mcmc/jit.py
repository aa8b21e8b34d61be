"""The decorators that compile kernels."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.extending import register_jitable

from rjres.mcmc.cache import cache_root

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_INNER = {
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    folder = cache_root() / _fingerprint(Path(function.__code__.co_filename))
    shared, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)(
            function
        )
    finally:
        numba.config.CACHE_DIR = shared
    compile_or_load = compiled.compile

    def one_process_at_a_time(signature: Any) -> Any:
        # The others wait, and then find the code on disk. A lock does not survive a fork.
        lock = FileLock(folder / f"{function.__name__}.lock")
        with numba.core.compiler_lock.global_compiler_lock, lock:
            try:
                return compile_or_load(signature)
            except (OSError, EOFError, UnpicklingError):
                # A full disk or a damaged cache file costs a compilation, not the run.
                for file in folder.glob(f"*/*.{function.__name__}-*.nb[ic]"):
                    file.unlink(missing_ok=True)
                compiled._cache.disable()
                return compile_or_load(signature)

    compiled.compile = one_process_at_a_time
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function that only other kernels call, and that allocates no array.

    It has no Python wrapper, which shortens compilation, and counts no references to its
    arrays, which would otherwise cost more than a small move's arithmetic. For Poisson and
    binomial counts it must use `variates`, as the generator's own methods allocate.
    """
    return cast(Function, numba.njit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """A `step` so small and so often run that passing its named tuples would outweigh it."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def jitable(function: Function) -> Function:
    """Python can call it as it stands, and a kernel compiles it into itself."""
    register_jitable(forceinline=True, error_model="numpy", _nrt=False)(function)
    return function


@cache
def _fingerprint(file: Path) -> str:
    """A hash of the file and of the package's files that it imports from, however indirectly.

    Numba checks only the date of a kernel's own file, so after an upgrade it could run stale
    code or constants compiled in from another.
    """
    source = file.read_text(encoding="utf-8")
    digest = hashlib.sha256((numba.__version__ + source).encode())
    for module in re.findall(r"^from rjres\.([\w.]+) import", source, flags=re.MULTILINE):
        imported = _PACKAGE.joinpath(*module.split(".")).with_suffix(".py")
        if imported.exists():
            digest.update(_fingerprint(imported).encode())
    return digest.hexdigest()[:16]

"""How the reading of a large file tells whoever is watching. By default it tells no one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


@contextmanager
def telling(listener: Callable[[str], None] | None) -> Iterator[None]:
    """Within this, each pass over a large file is announced to the listener."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def announce(name: str, step: str) -> None:
    if listener := _listener.get():
        listener(f"Reading {name}: {step}.")

"""What the reader has found in a table before any triangle is put together, and where."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from rjres.cautions import Remark
from rjres.errors import InputError
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.meaning.contents import Wording
from rjres.files.source import Basis
from rjres.files.tables.locate import FoundTable


@dataclass(frozen=True)
class Found:
    """A table's raw triangles, with what it says about all of them."""

    raws: list[tuple[RawTriangle, FoundTable]]
    wordings: list[Wording]
    basis: Basis
    notes: tuple[Remark, ...]
    is_claims: bool = False


@contextmanager
def at(place: str) -> Iterator[None]:
    """Begin every message with the place."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise

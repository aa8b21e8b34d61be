"""Where a table is: in a file, in a database, or in the memory of the program that calls."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Query:
    """Two that are equal give the same table, so a run asks only once."""

    database: str
    """The address as the spec has it, with its variables, and so with no password."""
    sql: str
    base: Path = field(default=Path(), compare=False)
    """The folder that an SQLite file is relative to."""
    stem = "query"

    @property
    def name(self) -> str:
        digest = hashlib.sha256(f"{self.database}\n{self.sql}".encode(errors="replace"))
        # In digits, as the reader searches a file's name for words.
        return f"query {int(digest.hexdigest(), 16) % 10**8:08}"

    def __str__(self) -> str:
        return f"<{self.name} on {self.database}>"


@dataclass(frozen=True)
class InMemory:
    """What was given from Python. Its text stands in a spec as the `path`."""

    name: str

    @property
    def stem(self) -> str:
        return self.name

    def __str__(self) -> str:
        return f"<{self.name}>"


Locator = Path | Query | InMemory

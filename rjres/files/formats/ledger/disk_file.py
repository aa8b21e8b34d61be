"""A file that stays on disk, and must not change between its checksum and its last reading."""

from collections.abc import Iterator
from pathlib import Path

from rjres.errors import InputError

_CHUNK_BYTES = 1 << 16
_LONGEST_LINE = 1 << 20


class DiskFile:
    def __init__(self, path: Path) -> None:
        self.name, self.path = path.name, path.resolve()
        self._state = self._status()

    def chunks(self) -> Iterator[bytes]:
        """Each ends with a line, unless that line is longer than any table has."""
        self.require_unchanged()
        with self.path.open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk + file.readline(_LONGEST_LINE)
        self.require_unchanged()

    def require_unchanged(self) -> None:
        if self._status() != self._state:
            raise InputError(
                "The file changed while it was being read. Run again once it has been written."
            )

    def _status(self) -> tuple[int, int, int] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns

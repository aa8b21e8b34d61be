"""Reads results.json back into its records."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter

from rjres.errors import InputError
from rjres.results.run import FORMAT, RunResult


@dataclass(frozen=True)
class _Heading:
    """What every format has, to be read before the rest."""

    format: int


@cache
def _adapters() -> tuple[TypeAdapter[_Heading], TypeAdapter[RunResult]]:
    return TypeAdapter(_Heading), TypeAdapter(RunResult)


def read_results(path: Path) -> RunResult:
    """The run in that file, of any released format. Raises InputError."""
    heading, run = _adapters()
    try:
        content = path.read_bytes()
        if heading.validate_json(content).format > FORMAT:
            raise InputError(f"{path} was written by a later release. Upgrade rjres.")
        return run.validate_json(content)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except ValueError:
        raise InputError(
            f"{path} is damaged, or is not the results of a run. Restore it."
        ) from None

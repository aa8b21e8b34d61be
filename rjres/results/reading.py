"""Reads results.json back into its records."""

import json
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter

from rjres.errors import InputError
from rjres.results.run import FORMAT, RunResult


@cache
def _adapter() -> TypeAdapter[RunResult]:
    return TypeAdapter(RunResult)


def read_results(path: Path) -> RunResult:
    """The run in that file, of any released format. Raises InputError."""
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > FORMAT:
            raise InputError(f"{path} was written by a later release. Upgrade rjres.")
        return _adapter().validate_python(data)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(
            f"{path} is damaged, or is not the results of a run. Restore it."
        ) from None

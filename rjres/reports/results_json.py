"""results.json: the records, as strict JSON."""

import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter
from pydantic_core import to_json

from rjres.batch.records import FORMAT, RunResult
from rjres.errors import InputError
from rjres.reports.templates import templates

_LAID_OUT = 4
"""Values nested deeper than this share a line."""


def write_results(path: Path, run: RunResult) -> None:
    sheets = [template.as_json() for template in templates(run)]
    write_json(path, vars(run) | {"templates": sheets})


def write_json(path: Path, content: Any) -> None:
    with path.open("wb") as file:
        file.writelines(_pieces(content, 0))
        file.write(b"\n")


def _pieces(value: Any, depth: int) -> Iterator[bytes]:
    if hasattr(value, "__dataclass_fields__") and depth < _LAID_OUT:
        value = vars(value)
    if depth >= _LAID_OUT or not isinstance(value, dict | list | tuple) or not value:
        yield to_json(value, inf_nan_mode="null")
        return
    keyed = isinstance(value, dict)
    entries = value.items() if isinstance(value, dict) else ((None, item) for item in value)
    yield b"{" if keyed else b"["
    for index, (key, item) in enumerate(entries):
        yield (b",\n" if index else b"\n") + b" " * (depth + 1)
        if keyed:
            yield to_json(key) + b": "
        yield from _pieces(item, depth + 1)
    yield b"\n" + b" " * depth + (b"}" if keyed else b"]")


@cache
def _adapter() -> TypeAdapter[RunResult]:
    return TypeAdapter(RunResult)


def read_results(path: Path) -> RunResult:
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

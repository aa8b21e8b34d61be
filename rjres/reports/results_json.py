"""results.json: the records, as strict JSON."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from rjres.reports.templates import currency_templates, templates
from rjres.reports.totals import Close
from rjres.results.run import RunResult

_LAID_OUT = 4
"""Values nested deeper than this share a line."""


def write_results(path: Path, run: RunResult) -> None:
    """The run's records, its technical provisions, and the templates that follow from them."""
    close = Close(run)
    found = {"templates": templates(close), "templates_by_currency": currency_templates(close)}
    tables = {key: [t.as_json() for t in each] for key, each in found.items()}
    totals = {"balance_sheet": run.balance_sheet, "ifrs17": run.portfolio and run.portfolio.ifrs17}
    write_json(path, vars(run) | totals | tables)


def write_json(path: Path, content: Any) -> None:
    """Records and plain values as strict JSON, laid out for reading and for comparing."""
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

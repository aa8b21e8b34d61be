"""How a rerun differs from the stored results.json.

The stored file is taken as it is, so a key or a labelled row that its release lacked is no
difference.
"""

import json
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rjres.reports.results_json import write_results
from rjres.results.run import RunResult

TOLERANCE = 1e-9
"""Relative. Another processor may round sums differently."""
_ROUNDING = 1e-12
"""Of the largest figure beside it: what rounding may leave in a difference that is nearly zero."""
_MOST_ROUNDING = 1e-6
"""Or a ratio that stands beside large amounts would hardly be checked."""
_REMAINDERS = ("diversification",)
"""Amounts that may be nothing but rounding, however large the others are."""

_BY_RANK = {"rhat": 1e-3, "ess": 1e-2, "ess_tail": 1e-2}
"""Relative. Ranks decide these, and a last digit decides the ranks of two draws that tie, as the
two beside the median do in their distance from it."""

_WORDING = {
    "warnings", "notes", "error", "reason", "recommendation", "title", "scope", "correlation",
    "cautions", "description", "meaning", "source",
}  # fmt: skip
"""The keys that hold sentences."""
_NOT_COMPARED = ("sampling_seconds", "format", "R0360/C0180")
"""The last is a closed cell of S.17.01, which releases up to 0.2.0 filled."""
_ERRORS = ("mcse_sd", "mcse_995")
"""A stored total, or a net figure, may have none."""
_LABELS = ("name", "model", "curve", "origin", "method", "regime", "code")
"""The keys that tell a table's rows apart."""


@dataclass(frozen=True)
class Difference:
    key: str
    stored: object
    found: object
    in_wording: bool = False


def differences(stored: Path, found: RunResult) -> list[Difference]:
    """Every stored entry that the rerun does not repeat, but for the time taken."""
    with TemporaryDirectory(prefix="rjres-") as scratch:
        write_results(path := Path(scratch, stored.name), found)
        before, after = (json.loads(file.read_bytes()) for file in (stored, path))
    changes = _differences(before, after, "")
    if b'"mcse_scr"' in stored.read_bytes():
        return list(changes)
    # Releases up to 0.2.0, which lacked that key, left most of the regression out of this error.
    return [change for change in changes if not change.key.endswith("one_year.mcse_995")]


def _differences(stored: Any, found: Any, key: str, slack: float = 0.0) -> Iterator[Difference]:
    if isinstance(stored, dict | list):
        figures = stored.values() if isinstance(stored, dict) else stored
        slack = _ROUNDING * max((abs(f) for f in figures if isinstance(f, float)), default=0.0)
    if isinstance(stored, dict) and isinstance(found, dict):
        for name in (name for name in stored if name not in _NOT_COMPARED):
            inner = f"{key}.{name}".removeprefix(".")
            if name in _ERRORS and stored[name] is None:
                continue
            own = slack if name in _REMAINDERS else min(slack, _MOST_ROUNDING)
            changes = _differences(stored[name], found.get(name), inner, own)
            if name not in _WORDING:
                yield from changes
            elif any(changes):
                yield Difference(inner, stored[name], found.get(name), in_wording=True)
    elif (before := _labelled(stored)) is not None and (after := _labelled(found)) is not None:
        for label, row in before.items():
            yield from _differences(row, after.get(label), f"{key}[{label}]")
    elif isinstance(stored, list) and isinstance(found, list) and len(stored) == len(found):
        for index, pair in enumerate(zip(stored, found, strict=True)):
            yield from _differences(pair[0], pair[1], f"{key}[{index}]", min(slack, _MOST_ROUNDING))
    elif isinstance(stored, float) and isinstance(found, float):
        tolerance = _BY_RANK.get(key.rpartition(".")[2], TOLERANCE)
        if not math.isclose(stored, found, rel_tol=tolerance, abs_tol=slack):
            yield Difference(key, stored, found)
    elif stored != found:
        yield Difference(key, stored, found)


def _labelled(rows: Any) -> dict[str, Any] | None:
    """A table's rows by their labels; None if it is no such table."""
    if not isinstance(rows, list):
        return None
    labelled, seen = {}, Counter[str]()
    for row in rows:
        keys = [key for key in _LABELS if isinstance(row, dict) and key in row]
        if not keys:
            return None
        # One template's code stands over several tables, and over one set of them for each line.
        label = f"{row['code']} {row.get('title')}" if keys[0] == "code" else str(row[keys[0]])
        seen[label] += 1
        labelled[label if seen[label] == 1 else f"{label}, {seen[label]}"] = row
    return labelled

"""The rows, titles and messages that a backtest's terminal report and workbook share."""

from collections.abc import Iterator
from typing import Any

from rjres.models.tail_record import CRITERIA
from rjres.reports.document.tables import Entry
from rjres.results.backtest import STANDARD_FORMULA, Backtest, SegmentBacktest
from rjres.text import listing

RUN_OFF_TARGETS = {"total": "All later payments", "next_year": "Next year's payments"}
ONE_YEAR = (
    "The one-year loss is the year's payments plus the reserve set again a year after the cut, "
    "less the reserve set at the cut. It is undiscounted and has no tail. A breach is a loss "
    "above the capital, which a sound method has once in 200."
)
TAIL = (
    "The late columns were hidden and projected. The ratio is predicted over actual, and the "
    "error is the mean absolute error. A few hidden years do not vouch for thirty."
)


def run_off_outcomes(backtest: Backtest) -> Iterator[Entry]:
    for s in backtest.segments:
        yield from (vars(a) | {"segment": s.name, "actual": s} for a in s.methods)


def one_year_outcomes(backtest: Backtest) -> Iterator[Entry]:
    for s in backtest.segments:
        for a in s.one_year.methods if s.one_year else ():
            breach = "breach" if a.breached else None
            yield vars(a) | {"segment": s.name, "actual": s.one_year, "breach": breach}


def tail_outcomes(backtest: Backtest) -> Iterator[Entry]:
    for s in backtest.segments:
        for a in s.tail.methods if s.tail else ():
            yield vars(a) | {"segment": s.name, "actual": s.tail, "choice": choice_title(a.choice)}


def choice_title(choice: str) -> str:
    """As the spec would ask for it."""
    return f"auto by {choice}" if choice in CRITERIA else choice


def messages(backtest: Backtest) -> Iterator[tuple[str, str]]:
    """Segment and message: those of the whole spec first."""
    yield from (("The spec", warning) for warning in backtest.warnings)
    for segment in backtest.segments:
        yield from ((segment.name, text) for text in (*_failures(segment), *segment.warnings))


def _failures(segment: SegmentBacktest) -> Iterator[str]:
    """A method that fails in several tests for one reason is listed once."""
    tests: dict[tuple[str, str, str | None], dict[str, None]] = {}
    attempts: tuple[tuple[str, Any], ...] = (
        *(("run-off", a) for a in segment.methods),
        *(("one-year", a) for a in (segment.one_year.methods if segment.one_year else ())),
        *(("tail", a) for a in (segment.tail.methods if segment.tail else ())),
    )
    for test, attempt in attempts:
        # The standard formula only repeats the main model's status.
        if attempt.status != "ok" and attempt.method != STANDARD_FORMULA:
            tests.setdefault((attempt.method, attempt.status, attempt.error), {})[test] = None
    for (method, status, error), names in tests.items():
        where = f"the {listing(list(names))} test{'s' if len(names) > 1 else ''}"
        reason = error or "Its figures are scored all the same."
        yield f"{method} {status.replace('_', ' ')} in {where}. {reason}"

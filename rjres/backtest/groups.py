"""Scores each method over a group of segments."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean, median

from rjres.backtest.scores import calibration
from rjres.results.backtest import (
    ALL,
    LARGEST_THIRD,
    STANDARD_FORMULA,
    MethodScore,
    OneYearAttempt,
    OneYearScore,
    SegmentBacktest,
    SegmentTail,
    TailAttempt,
    TailScore,
)

Segments = Sequence[SegmentBacktest]

_FEWEST_FOR_THIRDS = 6
"""So that a third is more than one segment."""


def volume(sized: SegmentBacktest | SegmentTail, priced: bool) -> float:
    """What a segment's errors are a share of: its premium if `priced`, or its amount to date."""
    return (sized.premium or 0) if priced else abs(sized.latest)


def groups(segments: Segments, priced: bool) -> dict[str, Segments]:
    """All the segments, the largest third, and each line of business if there are several."""
    found = {ALL: segments}
    if len(segments) >= _FEWEST_FOR_THIRDS:
        ranked = sorted(segments, key=lambda segment: volume(segment, priced))
        found[LARGEST_THIRD] = ranked[2 * len(ranked) // 3 :]
    lines = {segment.line_of_business for segment in segments}
    for line in sorted(filter(None, lines)) if len(lines) > 1 else ():
        found[f"line {line}"] = [s for s in segments if s.line_of_business == line]
    return found


def method_scores(segments: Segments, volumes: Sequence[float]) -> Iterator[MethodScore]:
    """Each method's scores in the run-off test.

    The common CRPS is over the segments that every method fitted, so that methods compare fairly.
    """
    for method in dict.fromkeys(attempt.method for s in segments for attempt in s.methods):
        rows = [
            (attempt, volume, all(each.total for each in segment.methods))
            for segment, volume in zip(segments, volumes, strict=True)
            for attempt in segment.methods
            if attempt.method == method
        ]
        attempts, own = [row[0] for row in rows], [row[1] for row in rows]
        yield MethodScore(
            method=method,
            segments=len(rows),
            failed=sum(attempt.status == "failed" for attempt in attempts),
            not_converged=sum(attempt.status == "not_converged" for attempt in attempts),
            misfit=sum(attempt.status == "misfit" for attempt in attempts),
            total=calibration([attempt.total for attempt in attempts], own),
            next_year=calibration([attempt.next_year for attempt in attempts], own),
            common_crps=calibration(
                [a.total if common else None for a, _, common in rows], own
            ).crps,
        )


def one_year_scores(group: str, segments: Segments, priced: bool) -> Iterator[OneYearScore]:
    """Each method's scores, over the segments in which the one-year test was made.

    The capital share is the median of capital / opening reserve.
    """
    by_method: dict[str, list[tuple[OneYearAttempt, float]]] = defaultdict(list)
    for segment in segments:
        for attempt in segment.one_year.methods if segment.one_year else ():
            by_method[attempt.method].append((attempt, volume(segment, priced)))
    for method, rows in by_method.items():
        attempts, volumes = zip(*rows, strict=True)
        shares = [
            a.capital / a.opening
            for a in attempts
            if a.capital is not None and a.opening is not None and a.opening > 0
        ]
        yield OneYearScore(
            group=group,
            method=method,
            segments=len(attempts),
            failed=sum(attempt.status == "failed" for attempt in attempts),
            not_converged=sum(attempt.status == "not_converged" for attempt in attempts),
            misfit=sum(attempt.status == "misfit" for attempt in attempts),
            breaches=sum(attempt.breached for attempt in attempts),
            capital_share=median(shares) if shares else None,
            loss=None
            if method == STANDARD_FORMULA
            else calibration([attempt.forecast for attempt in attempts], volumes),
        )


def tail_scores(group: str, segments: Segments, priced: bool) -> Iterator[TailScore]:
    """The scores of each method and choice of curve, over the segments that had the tail test.

    With p the mean predicted tail and a the actual one, each as a share of its segment's volume,
    the ratio is Σp / Σa and the error is the mean of |p − a|.
    """
    by_choice: dict[tuple[str, str], list[tuple[TailAttempt, SegmentTail]]] = defaultdict(list)
    for hidden in (segment.tail for segment in segments if segment.tail):
        for attempt in hidden.methods:
            by_choice[attempt.method, attempt.choice].append((attempt, hidden))
    for (method, choice), rows in by_choice.items():
        attempts, volumes = [row[0] for row in rows], [volume(row[1], priced) for row in rows]
        pairs = [
            (attempt.tail.mean / size, hidden.tail / size)
            for (attempt, hidden), size in zip(rows, volumes, strict=True)
            if attempt.tail and size > 0
        ]
        actual = sum(pair[1] for pair in pairs)
        whole = [n for n, (_, hidden) in enumerate(rows) if hidden.total is not None]
        yield TailScore(
            group=group,
            method=method,
            choice=choice,
            specified=all(attempt.specified for attempt in attempts),
            segments=len(rows),
            failed=sum(attempt.status == "failed" for attempt in attempts),
            not_converged=sum(attempt.status == "not_converged" for attempt in attempts),
            misfit=sum(attempt.status == "misfit" for attempt in attempts),
            ratio=sum(pair[0] for pair in pairs) / actual if actual > 0 else None,
            mean_absolute_error=fmean(abs(a - b) for a, b in pairs) if pairs else None,
            tail=calibration([attempt.tail for attempt in attempts], volumes),
            total=calibration([attempts[n].total for n in whole], [volumes[n] for n in whole])
            if any(attempt.total for attempt in attempts)
            else None,
        )

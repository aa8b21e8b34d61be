"""From `tail.benchmark` to development factors that line up with a segment's triangle."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rjres.cautions import Remark, as_note
from rjres.errors import InputError, NotApplicableError
from rjres.files.benchmark_source import BenchmarkSource
from rjres.files.factor_table import read_factor_table
from rjres.files.locators import Locator
from rjres.files.reader import Reading, TriangleReader
from rjres.models.classical.chain_ladder import Ladder, fit_ladder
from rjres.text import listing
from rjres.triangle import Triangle
from rjres.triangle.periods import PERIOD_NAMES
from rjres.triangle.tail_benchmark import Link, TailBenchmark


@dataclass(frozen=True)
class BenchmarkReading:
    """A segment's benchmark, if it has one, and how it was come by."""

    benchmark: TailBenchmark | None = None
    files: tuple[tuple[Locator, str], ...] = ()
    """The path and SHA-256 of the file that was read."""
    warnings: tuple[Remark, ...] = ()


def read_benchmark(
    reader: TriangleReader,
    source: BenchmarkSource | None,
    base: Path,
    book: Reading,
    longer: bool = True,
) -> BenchmarkReading:
    """The benchmark for that book. Raises InputError if it cannot inform the book's tail.

    A backtest fits fewer columns than the book has, so its benchmark need not be `longer`.
    """
    if source is None:
        return BenchmarkReading()
    try:
        if book.measure != "paid":
            raise InputError(
                f"it informs a paid tail, and this segment's amounts are not paid claims "
                f"(measure: {book.measure}). Remove it."
            )
        if source.factors is not None:
            found = BenchmarkReading(_from_spec(source, book.triangle))
        elif source.basis == "factors":
            found = _from_table(reader, source, base, book.triangle)
        else:
            found = _from_triangle(reader, source, base, book)
        assert found.benchmark is not None
        if longer:
            _require_longer(found.benchmark, book.triangle)
    except InputError as error:
        raise InputError(f"tail.benchmark: {error}") from None
    return found


def _from_spec(source: BenchmarkSource, book: Triangle) -> TailBenchmark:
    factors = source.factors or []
    if isinstance(factors, list):
        factors = dict(zip(_ages(book, len(factors)), factors, strict=True))
    entries = [(age, None, factor) for age, factor in sorted(factors.items())]
    return _from_entries(entries, book, source, "the spec's table of factors")


def _from_table(
    reader: TriangleReader, source: BenchmarkSource, base: Path, book: Triangle
) -> BenchmarkReading:
    where = source.file_source()
    path = where.resolve(base)
    try:
        file = reader.file(path)
        benchmark = _from_entries(read_factor_table(file, where), book, source, path.name)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return BenchmarkReading(benchmark, ((path, file.sha256),))


def _from_entries(
    entries: Sequence[tuple[int, int | None, float]],
    book: Triangle,
    source: BenchmarkSource,
    name: str,
) -> TailBenchmark:
    step = book.calendar.development_months
    ages = [entries[0][0] + step * n for n in range(len(entries) + 1)]
    for (start, end, _), age in zip(entries, ages, strict=False):
        if start != age or end not in (None, age + step):
            raise InputError(
                f"The factor at age {start}{f'-{end}' if end else ''} should run from {age} to "
                f"{age + step}. Give ages in months, with no gap, {step} apart as the segment's "
                "columns are."
            )
    factors = tuple(factor for _, _, factor in entries)
    return TailBenchmark(tuple(ages), factors, source.credibility, name)


def _from_triangle(
    reader: TriangleReader, source: BenchmarkSource, base: Path, book: Reading
) -> BenchmarkReading:
    reading = _counterpart(reader.read(source.file_source(), base), book)
    _require_alike(reading, book)
    try:
        ladder = fit_ladder(reading.triangle)
    except NotApplicableError as error:
        raise InputError(f"{reading.location} gives no development factors. {error}") from None
    # A step that no amount has passed through has no factor, which is not a factor of 1.
    known = np.flatnonzero(ladder.volumes > 0)
    if not known.size or (np.diff(known) > 1).any() or (ladder.factors[known] <= 0).any():
        raise InputError(
            f"{reading.location} has development periods without a positive cumulative amount, "
            "so its factors do not join up. Use a larger book, or give the factors."
        )
    benchmark = TailBenchmark(
        ages=tuple(_ages(reading.triangle, known[-1] + 2)[known[0] :]),
        factors=tuple(ladder.factors[known].tolist()),
        credibility=source.credibility,
        source=reading.location,
        links=_links(reading.triangle, ladder),
        valuation_date=reading.triangle.calendar.valuation_date,
    )
    warnings = tuple(as_note(f"In the tail's benchmark: {text}") for text in reading.warnings)
    return BenchmarkReading(benchmark, ((reading.path, reading.sha256),), warnings)


def _links(triangle: Triangle, ladder: Ladder) -> tuple[Link, ...]:
    ages, diagonals = _ages(triangle, triangle.shape[1]), triangle.diagonals
    back = (diagonals[triangle.observed].max() - diagonals) * triangle.calendar.development_months
    amounts = ladder.cumulative.tolist()
    return tuple(
        Link(ages[j], amounts[i][j], amounts[i][j + 1], int(back[i, j + 1]))
        for i, j in np.argwhere(ladder.links).tolist()
    )


def _counterpart(readings: Sequence[Reading], book: Reading) -> Reading:
    """With `split_by`, each segment takes the benchmark of its own name."""
    for reading in readings:
        if reading.name in (None, book.name):
            return reading
    names = listing([str(reading.name) for reading in readings])
    own = f"none is {book.name}" if book.name else "the segment's triangle is not split"
    raise InputError(f"split_by gives {names}, but {own}. Pick the benchmark with where.")


def _require_alike(reading: Reading, book: Reading) -> None:
    if reading.measure != "paid":
        raise InputError(
            f"{reading.location} is not paid claims (measure: {reading.measure}), and other "
            "amounts run off at another pace. Name the paid claims with value or sheet, or set "
            "measure: paid if that is what they are."
        )
    if reading.origin_basis != book.origin_basis:
        raise InputError(
            f"{reading.location} is by {reading.origin_basis} period and the segment by "
            f"{book.origin_basis} period, so their ages do not compare. Use a benchmark on the "
            "segment's basis, or set origin_basis if it is."
        )
    theirs, ours = _grain(reading.triangle), _grain(book.triangle)
    if theirs != ours:
        raise InputError(
            f"{reading.location} has {theirs}, and the segment {ours}. Add the finer one up with "
            "grain, or set origin_period and development_period where the labels mislead."
        )


def _require_longer(benchmark: TailBenchmark, book: Triangle) -> None:
    last = _ages(book, book.shape[1])[-1]
    if benchmark.ages[-1] <= last:
        raise InputError(
            f"{benchmark.source} ends at {benchmark.ages[-1]} months and the segment's triangle at "
            f"{last}, so it is no longer than the book and says nothing of the tail. Give one "
            "that runs further."
        )


def _grain(triangle: Triangle) -> str:
    calendar = triangle.calendar
    origins, steps = PERIOD_NAMES[calendar.origin_months], PERIOD_NAMES[calendar.development_months]
    return f"origins by {origins} and development by {steps}"


def _ages(triangle: Triangle, columns: int) -> list[int]:
    calendar = triangle.calendar
    return [calendar.first_age_months + calendar.development_months * j for j in range(columns)]

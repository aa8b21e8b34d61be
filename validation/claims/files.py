"""Write a book as an insurer's systems would: a ledger of transactions, or its triangles."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from rjres.arrays import Floats, Ints
from validation.claims.book import Book
from validation.claims.triangles import Triangles

TRANSACTION_TYPES = np.array(["payment", "recovery", "reserve"])


def ledger(book: Book) -> dict[str, np.ndarray]:
    """The columns of every transaction up to the valuation date, in order of date.

    A recovery is negative. A reserve row is a movement, so all of a claim's rows add up to its
    reported cost. A claim keeps its number and its dates at every valuation date.
    """
    claims, rows = book.claims, book.transactions
    amounts = np.round(np.column_stack([rows.paid, -rows.recovered, rows.case_movement]), 2)
    row, column = np.nonzero((amounts != 0) & (rows.month < book.months)[:, None])
    claim, month = rows.claim[row], rows.month[row]
    claim_type, accident, report = claims.type[claim], claims.accident[claim], claims.report[claim]
    number = claim - np.searchsorted(claims.type, claim_type) + 1

    # Days are spread evenly by the claim's number, and keep the order of events in one month.
    to_accident, to_report, to_transaction = np.outer(np.sqrt([2, 3, 5]), number) % 1
    to_report = _after(to_accident * (report == accident), to_report)
    to_transaction = _after(to_report * (month == report), to_transaction)
    year = book.kind.start_year
    columns = {
        "claim_id": np.array(
            [f"{chr(65 + t)}{n:06}" for t, n in np.c_[claim_type, number].tolist()]
        ),
        "claim_type": np.array([t.name for t in book.kind.types])[claim_type],
        "accident_date": _dates(year, accident, to_accident),
        "report_date": _dates(year, report, to_report),
        "transaction_date": _dates(year, month, to_transaction),
        "transaction_type": TRANSACTION_TYPES[column],
        "amount": amounts[row, column],
    }
    order = np.argsort(columns["transaction_date"], kind="stable")
    return {name: values[order] for name, values in columns.items()}


def write_ledger(book: Book, path: Path) -> Path:
    columns = ledger(book)
    texts = (values.astype(str).tolist() for values in columns.values())
    return _write(path, list(columns), zip(*texts, strict=True))


def write_triangles(triangles: Triangles, path: Path) -> Path:
    """A long table of cumulative paid and reported claims, with premium earned to date."""
    grid = triangles.grid
    paid, reported = triangles.paid.cumsum(axis=1), triangles.reported.cumsum(axis=1)
    rows = (
        [origin, grid.ages[j], *(f"{x:.2f}" for x in (paid[i, j], reported[i, j], premium))]
        for i, (origin, premium) in enumerate(zip(grid.origins, triangles.premium, strict=True))
        for j in range(grid.elapsed[i])
    )
    header = ["origin", "age_months", "cumulative_paid", "cumulative_reported", "earned_premium"]
    return _write(path, header, rows)


def write_truth(triangles: Triangles, path: Path) -> Path:
    """Each origin's true mean reserve and actual payments, to the last column and in all."""
    reserves = [
        triangles.reserves(values, extra_periods)
        for values in (triangles.mean, triangles.paid)
        for extra_periods in (0, None)
    ]
    rows = (
        [origin, *(f"{amount:.2f}" for amount in amounts)]
        for origin, *amounts in zip(triangles.grid.origins, *reserves, strict=True)
    )
    header = ["origin", "mean_to_last_column", "mean", "actual_to_last_column", "actual"]
    return _write(path, header, rows)


def _after(start: Floats, share: Floats) -> Floats:
    """That share of the way through what is left of a month."""
    return start + (1 - start) * share


def _dates(start_year: int, months: Ints, share_of_month: Floats) -> np.ndarray:
    month = np.datetime64(f"{start_year}-01") + months.astype("timedelta64[M]")
    first, following = (m.astype("datetime64[D]") for m in (month, month + np.timedelta64(1, "M")))
    days = ((following - first).astype(int) * share_of_month).astype(int)
    return first + days.astype("timedelta64[D]")


def _write(path: Path, header: list[str], rows: Iterable[Sequence[object]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)
    return path

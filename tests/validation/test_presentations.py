"""One simulated book must be the same claims at every grain and date, and in every file."""

from dataclasses import replace

import numpy as np
import pytest

from tests.validation.books import BOOK, SMALL
from validation.claims import simulate
from validation.claims.files import ledger


@pytest.mark.parametrize("months", [60, 51])
@pytest.mark.parametrize(("origin", "development"), [(3, 3), (6, 6), (12, 12), (12, 3), (3, 1)])
def test_months_add_up_to_every_grain(months, origin, development):
    book = BOOK.as_at(months)
    fine, coarse = book.triangles(1), book.triangles(origin, development)
    for name in "paid", "reported", "mean", "recovered", "mean_recovered":
        expected = np.zeros_like(coarse.paid)
        values = getattr(fine, name)
        for month, lag in zip(*np.nonzero(values), strict=True):
            row = month // origin
            periods_after_valuation = (month + lag - months) // development + 1
            latest_column = (months - 1 - row * origin) // development
            expected[row, latest_column + periods_after_valuation] += values[month, lag]
        np.testing.assert_allclose(getattr(coarse, name), expected, atol=1e-6)
    assert coarse.true_reserve(None) == pytest.approx(fine.true_reserve(None))
    assert coarse.actual_reserve(None) == pytest.approx(fine.actual_reserve(None))
    assert coarse.premium.sum() == pytest.approx(fine.premium.sum())


def test_the_reserve_reaches_as_far_as_asked():
    t = BOOK.triangles(12)
    for extra in 0, 3:
        cells = [(i, j) for i in range(5) for j in range(5 + extra) if i + j >= 5]
        assert t.true_reserve(extra) == pytest.approx(sum(t.mean[cell] for cell in cells))
        assert t.actual_reserve(extra) == pytest.approx(sum(t.paid[cell] for cell in cells))


def test_an_earlier_valuation_has_the_same_history():
    early, late = ledger(BOOK.as_at(39)), ledger(BOOK)
    by_then = late["transaction_date"] <= np.datetime64("2013-03-31")
    for name in early:
        np.testing.assert_array_equal(early[name], late[name][by_then])
    np.testing.assert_allclose(BOOK.as_at(39).triangles().mean, BOOK.triangles().mean[:13])


def test_the_seed_alone_decides_the_claims():
    again, other = (simulate(SMALL, seed).triangles().paid for seed in (0, 1))
    np.testing.assert_array_equal(again, BOOK.triangles().paid)
    assert not np.array_equal(again, other)


def test_a_claim_is_reserved_from_its_report_until_it_settles():
    claims, rows = BOOK.claims, BOOK.transactions
    for month in 7, 30, 59:
        balances = np.bincount(rows.claim, rows.case_movement * (rows.month <= month))
        is_open = (claims.report <= month) & (month < claims.settlement)
        assert (balances[is_open] > 0).all()
        np.testing.assert_allclose(balances[~is_open], 0, atol=1e-6)
    t = BOOK.triangles()
    np.testing.assert_allclose(t.reported.sum(axis=1), t.paid.sum(axis=1), atol=1e-6)


def test_a_ledgers_dates_are_in_order():
    columns = ledger(BOOK)
    assert (columns["accident_date"] <= columns["report_date"]).all()
    assert (columns["report_date"] <= columns["transaction_date"]).all()


def test_a_book_with_no_claim_still_has_a_mean():
    rare = replace(SMALL, types=tuple(replace(t, frequency=1e-9) for t in SMALL.types))
    book = simulate(rare, 0)
    assert book.triangles().actual_reserve() == 0 < book.triangles().true_reserve()
    assert len(ledger(book)["amount"]) == 0

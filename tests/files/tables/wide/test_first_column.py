"""First amounts that run as labels do, and labels that could be taken for amounts."""

import numpy as np
import pytest

from tests.files.commands import ORIGINS, PAID, Converted, refused
from tests.files.files import NAN, transposed, wide

WORDS = ("oldest", "older", "old", "new", "newer", "newest")
AGES = range(1, 7)
RISING = range(100, 106)
DOUBT = "could be the first amounts"


def starting(first):
    return np.column_stack([first, PAID[:, 1:]])


def said(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("first", "labels", "ages"),
    [
        (RISING, WORDS, AGES),
        (RISING, None, range(12, 73, 12)),
        (RISING, [None] * 6, range(6)),
        ((101, 98, 103, 100, 99, 102), None, [f"Dev {n}" for n in AGES]),
        ((100, 101, 103, 104, 106, 107), WORDS, AGES),
        (range(60, 96, 6), WORDS, AGES),
    ],
)
def test_amounts_under_an_age_are_not_taken_for_origins(tmp_path, first, labels, ages):
    paid = starting(first)
    rows = wide(paid, labels, ages, corner="name")
    left, right = "BG" if labels else "AF"
    message = said(refused(tmp_path, rows))
    assert "t.csv" in message and f"cell {left}1 (line 1) heads it" in message
    assert "--range" in message
    Converted(tmp_path, rows, "--range", f"{left}2:{right}7").holds(paid)
    assert Converted(tmp_path, wide(paid, ORIGINS, ages)).holds(paid).origins[0] == "2019"


@pytest.mark.parametrize("first", [AGES, ORIGINS])
def test_periods_under_an_age_are_read_as_origins_and_doubted(tmp_path, first):
    rows = wide(np.vstack([PAID[:5], [NAN] * 6]), first, range(24, 85, 12), corner=12)
    assert DOUBT in said(Converted(tmp_path, rows).holds(PAID[:5]).said)


def test_nor_where_the_newest_origin_has_two_amounts(tmp_path):
    rows = wide(starting(RISING)[:5], None, AGES)
    assert "cell A1 (line 1) heads it" in said(refused(tmp_path, rows))


def test_nor_are_the_oldest_origins_amounts_taken_for_ages(tmp_path):
    paid = np.vstack([RISING, PAID[1:]])
    rows = transposed(wide(paid, ORIGINS, None))
    assert "cell A1 (line 1) heads it" in said(refused(tmp_path, rows))
    Converted(tmp_path, rows, "--range", "A2:F7").holds(paid)


def test_nor_are_premiums_taken_for_origins(tmp_path):
    rows = wide(PAID, (101, 98, 103, 100, 99, 102), AGES, corner="Premium")
    assert "If it holds premiums" in said(refused(tmp_path, rows))


@pytest.mark.parametrize("origins", [AGES, ORIGINS, range(19, 25), RISING])
@pytest.mark.parametrize("corner", ["民國", "Exposure year", None, 0])
def test_numbered_origins_are_read(tmp_path, origins, corner):
    read = Converted(tmp_path, wide(PAID, origins, AGES, corner)).holds()
    assert read.origins == list(map(str, origins))
    assert (DOUBT in said(read.said)) == (corner == 0 and origins not in (AGES, ORIGINS))


def test_with_no_header_a_count_whose_last_row_is_empty_is_doubted(tmp_path):
    assert DOUBT not in said(Converted(tmp_path, wide(PAID, AGES, None)).holds().said)
    rows = wide(np.vstack([PAID, [NAN] * 6]), range(1, 8), None)
    assert DOUBT in said(Converted(tmp_path, rows).holds().said)

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError

from rjres.errors import InputError
from rjres.triangle import Calendar, Triangle, diagonal_of
from rjres.triangle.exclusions import Exclusion, exclude


def triangle(origins, developments, calendar):
    rows, columns = np.indices((len(origins), len(developments)))
    is_past = rows * calendar.periods_per_origin + columns < len(developments)
    numbered = Triangle.from_increments(np.where(is_past, 1.0, np.nan), calendar)
    return replace(numbered, origins=origins, developments=developments)


YEARS = triangle(
    ("AY 2019", "AY 2020", "AY 2021"), ("12m", "24m", "36m"), Calendar(start=date(2019, 1, 1))
)
QUARTERS = triangle(
    ("2019Q3", "2019Q4", "2020Q1"), ("0", "1", "2"), Calendar(3, 3, 3, date(2019, 7, 1))
)
MIXED = triangle(("2019", "2020"), tuple("123456"), Calendar(12, 3, 3, date(2019, 1, 1)))
SEPTEMBER = triangle(("2019", "2020"), ("9", "21"), Calendar(12, 12, 9, date(2019, 1, 1)))
FINANCIAL = triangle(("2019/20", "2020/21"), ("1", "2"), Calendar(start=date(2019, 7, 1)))
UNDATED = triangle(("1", "2", "3"), ("0", "1", "2"), Calendar())


@pytest.mark.parametrize(
    ("source", "keys", "cells"),
    [
        (YEARS, {"origin": 2020, "development": 24}, [[1, 1]]),
        (YEARS, {"origin": "AY 2020"}, [[1, 0], [1, 1]]),
        (YEARS, {"development": "24m"}, [[0, 1], [1, 1]]),
        (YEARS, {"calendar": 2020}, [[0, 1], [1, 0]]),
        (QUARTERS, {"origin": 2019, "development": 0}, [[0, 0], [1, 0]]),
        (QUARTERS, {"calendar": 2019}, [[0, 0], [0, 1], [1, 0]]),
        (QUARTERS, {"calendar": "Q4 2019"}, [[0, 1], [1, 0]]),
        (MIXED, {"calendar": 2020}, [[0, 4], [0, 5], [1, 0], [1, 1]]),
        (MIXED, {"calendar": date(2020, 3, 31)}, [[0, 4], [1, 0]]),
        (SEPTEMBER, {"calendar": 2020}, [[0, 1], [1, 0]]),
        (FINANCIAL, {"calendar": "2020/21"}, [[0, 1], [1, 0]]),
        (UNDATED, {"calendar": 2}, [[0, 1], [1, 0]]),
    ],
)
def test_cells_are_named_by_their_labels(source, keys, cells):
    marked = exclude(source, [Exclusion(**keys)])
    assert np.argwhere(marked.excluded).tolist() == cells
    assert marked.latest.tolist() == source.latest.tolist()


@pytest.mark.parametrize(
    ("source", "keys"),
    [
        (YEARS, {"origin": 2018}),
        (YEARS, {"development": 3}),
        (YEARS, {"origin": 2021, "development": 24}),
        (YEARS, {"calendar": 2022}),
        (YEARS, {"calendar": "2020Q2"}),
        (YEARS, {"calendar": "soon"}),
        (UNDATED, {"calendar": 2020}),
    ],
)
def test_an_exclusion_that_matches_no_cell_is_an_error(source, keys):
    with pytest.raises(InputError, match="matches no"):
        exclude(source, [Exclusion(development=source.developments[0]), Exclusion(**keys)])


def test_an_empty_exclusion_is_refused():
    with pytest.raises(ValidationError, match="needs an origin"):
        Exclusion()


@pytest.mark.parametrize(
    ("source", "period", "diagonal"),
    [
        (YEARS, "2020", 1),
        (YEARS, "2020-12-31", 1),
        (YEARS, "2020-12-30", 0),
        (YEARS, "2025", 6),
        (QUARTERS, "2019", 1),
        (QUARTERS, "2020Q1", 2),
        (MIXED, "2019", 3),
        (MIXED, "31/03/2020", 4),
        (SEPTEMBER, "2020", 1),
        (FINANCIAL, "2019/20", 0),
        (FINANCIAL, "2021", 1),
        (UNDATED, "2", 1),
        (UNDATED, "5", 4),
    ],
)
def test_the_diagonal_of_a_period(source, period, diagonal):
    assert diagonal_of(source, period) == diagonal


@pytest.mark.parametrize(
    ("source", "period"),
    [(YEARS, "2018"), (YEARS, "next"), (YEARS, "01/02/2020"), (UNDATED, "2020")],
)
def test_a_period_that_cannot_be_placed(source, period):
    with pytest.raises(InputError, match=period):
        diagonal_of(source, period)

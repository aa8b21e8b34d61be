from datetime import date, datetime

import numpy as np
import pytest

from rjres.errors import InputError
from rjres.triangle import Calendar
from tests.files.files import (
    CUMULATIVE,
    INCREMENTS,
    NAN,
    YEARS,
    assert_amounts,
    long,
    read,
    warned,
    wide,
)

YEARLY = Calendar(12, 12, 12, date(2020, 1, 1), date(2023, 12, 31))
FINANCIAL = Calendar(12, 12, 12, date(2019, 7, 1), date(2023, 6, 30))
HALF_YEARLY = Calendar(6, 6, 6, date(2019, 7, 1), date(2021, 6, 30))
QUARTERLY = Calendar(3, 3, 3, date(2019, 7, 1), date(2020, 6, 30))
MONTHLY = Calendar(1, 1, 1, date(2019, 11, 1), date(2020, 2, 29))


def ones(origins, columns, per_origin, latest):
    diagonals = np.add.outer(per_origin * np.arange(origins), np.arange(columns))
    return np.where(diagonals <= latest, 1.0, NAN)


@pytest.mark.parametrize(
    ("labels", "calendar"),
    [
        ("AY 2020|AY 2021|AY 2022|AY 2023", YEARLY),
        ("AY20|AY21|AY22|AY23", YEARLY),
        ("2020.0|2021.0|2022.0|2023.0", YEARLY),
        ("2020|2021|2022|2023*", YEARLY),
        ("31/12/2020|31/12/2021|31/12/2022|31/12/2023", YEARLY),
        ("43831|44197|44562|44927", YEARLY),
        ("2019-07-01|2020-07-01|2021-07-01|2022-07-01", FINANCIAL),
        ("Jun-20|Jun-21|Jun-22|Jun-23", FINANCIAL),
        ("2019H2|2020H1|2020H2|2021H1", HALF_YEARLY),
        ("S2 2019|S1 2020|S2 2020|S1 2021", HALF_YEARLY),
        ("2019Q3|2019Q4|2020Q1|2020Q2", QUARTERLY),
        ("Q3 2019|Q4 2019|Q1 2020|Q2 2020", QUARTERLY),
        ("3Q19|4Q19|1Q20|2Q20", QUARTERLY),
        ("T3-2019|T4-2019|T1-2020|T2-2020", QUARTERLY),
        ("2019.3|2019.4|2020.1|2020.2", QUARTERLY),
        ("201909|201912|202003|202006", QUARTERLY),
        ("Jul-19|Oct-19|Jan-20|Apr-20", QUARTERLY),
        ("01/07/2019|01/10/2019|01/01/2020|01/04/2020", QUARTERLY),
        ("7/1/2019|10/1/2019|1/1/2020|4/1/2020", QUARTERLY),
        ("Nov-19|Dec-19|Jan-20|Feb-20", MONTHLY),
        ("nov. 2019|déc. 2019|janv. 2020|févr. 2020", MONTHLY),
        ("2019-11|2019-12|2020-01|2020-02", MONTHLY),
        ("2019M11|2019M12|2020M01|2020M02", MONTHLY),
    ],
)
def test_origin_labels(tmp_path, labels, calendar):
    origins = labels.split("|")
    for rows in (wide(origins=origins), long(origins=origins)):
        reading = read(tmp_path, rows)
        assert_amounts(reading)
        assert reading.triangle.origins == tuple(origins)
        assert reading.triangle.calendar == calendar


def test_excel_dates(tmp_path):
    origins = [datetime(2019, 11, 1), datetime(2019, 12, 1), date(2020, 1, 1), date(2020, 2, 1)]
    assert read(tmp_path, {"S": wide(origins=origins)}).triangle.calendar == MONTHLY


def test_two_digit_years_across_the_century(tmp_path):
    assert_amounts(read(tmp_path, wide(origins=("98", "99", "00", "01"))))


@pytest.mark.parametrize(
    "ages",
    [
        (0, 1, 2, 3),
        (12, 24, 36, 48),
        (0, 12, 24, 36),
        ("12m", "24m", "36m", "48m"),
        ("0-12", "12-24", "24-36", "36-48"),
        ("N", "N+1", "N+2", "N+3"),
        ("1st", "2nd", "3rd", "4th"),
        ("Año 1", "Año 2", "Año 3", "Año 4"),
    ],
)
def test_development_labels(tmp_path, ages):
    reading = read(tmp_path, wide(ages=ages))
    assert_amounts(reading)
    assert reading.triangle.developments == tuple(map(str, ages))
    assert reading.triangle.calendar == YEARLY


def test_a_financial_year(tmp_path):
    assert read(tmp_path, wide(), year_end=6).triangle.calendar == FINANCIAL
    split = wide(origins=("2019/20", "2020/21", "2021/22", "2022/23"))
    assert read(tmp_path, split, year_end=6).triangle.calendar == FINANCIAL
    assert read(tmp_path, split, valuation_date=date(2023, 6, 30)).triangle.calendar == FINANCIAL
    assert read(tmp_path, split).triangle.calendar == Calendar()
    assert read(tmp_path, split, as_of="2021/22").triangle.shape == (3, 3)


def test_years_that_could_be_months(tmp_path):
    reading = read(tmp_path, wide(origins=("2008-09", "2009-10", "2010-11", "2011-12")), year_end=3)
    assert reading.triangle.calendar.valuation_date == date(2012, 3, 31)


def test_an_undated_triangle_is_placed_by_the_valuation_date(tmp_path):
    reading = read(tmp_path, wide(origins=(1, 2, 3, 4)), valuation_date=date(2023, 12, 31))
    assert reading.triangle.calendar == YEARLY
    assert reading.warnings == ()
    quarters = read(tmp_path, wide(origins=None, ages=None), origin_period="quarter")
    assert quarters.triangle.calendar == Calendar(3, 3, 3)


@pytest.mark.parametrize(
    ("day", "words"),
    [
        (date(2022, 12, 31), "as_of: 2022-12-31"),
        (date(2024, 12, 31), "The reserve is as at 2023-12-31"),
        (date(2023, 6, 30), "only 6 of its 12 months"),
    ],
)
def test_a_valuation_date_that_contradicts_the_data(tmp_path, day, words):
    reading = read(tmp_path, wide(ages=(12, 24, 36, 48)), valuation_date=day)
    assert_amounts(reading)
    assert warned(reading, words)


def test_a_mid_year_valuation(tmp_path):
    september = Calendar(12, 12, 9, date(2020, 1, 1), date(2023, 9, 30))
    for reading in (
        read(tmp_path, wide(ages=(9, 21, 33, 45))),
        read(tmp_path, long(age=lambda i, j: f"{2020 + i + j}-09-30")),
        read(tmp_path, wide(), valuation_date=date(2023, 9, 30)),
    ):
        assert_amounts(reading)
        assert reading.triangle.calendar == september


@pytest.mark.parametrize(
    "age",
    [
        lambda i, j: "2023-06-30" if i + j == 3 else f"{2020 + i + j}-12-31",
        lambda i, j: 12 * (j + 1) - (6 if i + j == 3 else 0),
    ],
)
def test_a_short_last_diagonal_is_never_a_full_period(tmp_path, age):
    with pytest.raises(InputError, match=r"only 6 of 12 months.*as_of: 2022-12-31"):
        read(tmp_path, long(age=age))
    reading = read(tmp_path, long(age=age), as_of="2022-12-31")
    assert_amounts(reading, ones(3, 3, 1, 2) * INCREMENTS[:3, :3])


@pytest.mark.parametrize("ages", [range(3, 39, 3), range(1, 13), np.arange(1, 13) / 4])
@pytest.mark.parametrize("origins", [YEARS[:3], (1, 2, 3)])
def test_annual_origins_with_quarterly_development(tmp_path, ages, origins):
    values = 5 * ones(3, 12, 4, 11)
    reading = read(tmp_path, wide(values, origins, list(ages)), basis="incremental")
    assert_amounts(reading, values)
    calendar = reading.triangle.calendar
    assert (calendar.origin_months, calendar.development_months) == (12, 3)


def test_a_month_that_opens_a_quarter(tmp_path):
    def age(i, j):
        return f"{2020 + i + j // 4}-{3 * (j % 4) + 1:02}"

    reading = read(tmp_path, long(ones(3, 9, 4, 8), age=age), basis="incremental")
    assert reading.triangle.calendar == Calendar(12, 3, 3, date(2020, 1, 1), date(2022, 3, 31))


def test_quarters_add_up_to_years_that_end_at_the_valuation(tmp_path):
    origins = [f"{2021 + n // 4}Q{n % 4 + 1}" for n in range(11)]
    rows = wide(5 * ones(11, 11, 1, 10), origins, range(1, 12))
    reading = read(tmp_path, rows, basis="incremental", grain="year")
    # To September, three quarters have had 3 + 2 + 1 payments; after that, four have four each.
    assert_amounts(reading, 5 * np.array([[6, 16, 16], [6, 16, NAN], [6, NAN, NAN]]))
    assert reading.triangle.origins == ("2021", "2022", "2023")
    assert reading.triangle.developments == ("9", "21", "33")
    assert warned(reading, "added up")


def test_quarterly_origins_valued_once_a_year(tmp_path):
    origins = [f"{2021 + n // 4}Q{n % 4 + 1}" for n in range(12)]
    values = np.repeat([[10, 15, 17], [NAN, 11, 18], [NAN, NAN, 12]], 4, axis=0)
    rows = wide(values, origins, (2021, 2022, 2023))
    with pytest.raises(InputError, match="grain: year"):
        read(tmp_path, rows)
    reading = read(tmp_path, rows, grain="year")
    assert_amounts(reading, [[40, 20, 8], [44, 28, NAN], [48, NAN, NAN]])
    assert not reading.triangle.lumped.any()


def test_ages_that_widen(tmp_path):
    values = [[1, 2, 3, 40, 50, 55], [2, 3, 4, 41, 52, NAN], [3, 4, 5, 42, NAN, NAN]]
    rows = wide(values, YEARS[:3], (3, 6, 9, 12, 24, 36))
    with pytest.raises(InputError, match="--grain"):
        read(tmp_path, rows)
    assert_amounts(read(tmp_path, rows, grain="year"), [[40, 10, 5], [41, 11, NAN], [42, NAN, NAN]])


def test_an_origin_that_the_file_skips_keeps_its_row(tmp_path):
    rows = wide()
    del rows[2]
    reading = read(tmp_path, rows)
    assert_amounts(reading, INCREMENTS * [[1], [0], [1], [1]])
    assert warned(reading, "no amounts for 2021")


def test_as_of_before_or_after_the_data(tmp_path):
    with pytest.raises(InputError, match="as_of: 2019"):
        read(tmp_path, wide(), as_of=2019)
    assert warned(read(tmp_path, wide(CUMULATIVE), as_of=2024), "12 months before")

from datetime import date

import numpy as np
import pytest

from rjres.errors import InputError
from tests.files.files import (
    INCREMENTS,
    NAN,
    assert_amounts,
    long,
    read,
)

CLAIMS = [
    ["claim", "loss date", "payment date", "amount"],
    ["a", "2021-02-10", "2021-03-05", 100.0],
    ["a", "2021-02-10", "2022-11-20", 40.0],
    ["b", "2021-08-17", "2021-12-02", 10.5],
    ["c", "2021-11-23", "2023-12-29", 7.0],
    ["d", "2023-04-04", "2023-04-04", 60.0],
]


def test_a_claim_list_by_year(tmp_path):
    reading = read(tmp_path, CLAIMS, basis=None)
    assert_amounts(reading, [[110.5, 40, 7], [0, 0, NAN], [60, NAN, NAN]])
    assert reading.basis == "incremental"
    assert reading.triangle.calendar.valuation_date == date(2023, 12, 31)


def test_a_claim_list_by_financial_year_at_a_date(tmp_path):
    reading = read(tmp_path, CLAIMS, basis="incremental", year_end=6, as_of="2023-06-30")
    assert reading.triangle.origins == ("2020/21", "2021/22", "2022/23")
    assert_amounts(reading, [[100, 0, 40], [10.5, 0, NAN], [60, NAN, NAN]])


def test_a_claim_list_valued_in_mid_year_has_no_short_diagonal(tmp_path):
    reading = read(tmp_path, CLAIMS, basis="incremental", as_of="2023Q3")
    assert reading.triangle.developments == ("9", "21", "33")
    assert_amounts(reading, [[100, 10.5, 40], [0, 0, NAN], [60, NAN, NAN]])


def test_a_claim_list_at_other_grains(tmp_path):
    quarters = read(tmp_path, CLAIMS, basis="incremental", grain="quarterly").triangle
    assert (quarters.origins[0], quarters.origins[-1]) == ("2021Q1", "2023Q2")
    assert np.argwhere(quarters.increments).tolist() == [[0, 0], [0, 7], [2, 1], [3, 8], [9, 0]]
    mixed = read(tmp_path, CLAIMS, basis="incremental", development_grain="half_year").triangle
    assert mixed.increments[0].tolist() == [100, 10.5, 0, 40, 0, 7]


def test_faults_in_a_claim_list(tmp_path):
    with pytest.raises(InputError, match="basis: incremental"):
        read(tmp_path, CLAIMS, basis="cumulative")
    with pytest.raises(InputError, match=r"line 7.*before its loss"):
        read(tmp_path, [*CLAIMS, ["e", "2022-05-20", "2022-05-19", 1.0]], basis="incremental")


def test_day_and_month_order_is_settled_for_the_whole_table(tmp_path):
    rows = [
        CLAIMS[0][1:],
        ["02/03/2023", "04/05/2023", 1.0],
        ["03/04/2023", "05/07/2023", 2.0],
        ["06/07/2023", "08/09/2023", 4.0],
    ]
    keys = {"basis": "incremental", "grain": "quarter"}
    with pytest.raises(InputError, match="--date-order"):
        read(tmp_path, rows, **keys)
    assert read(tmp_path, rows, date_order="mdy", **keys).triangle.latest.tolist() == [3, 4]
    rows[3][1] = "28/09/2023"
    assert read(tmp_path, rows, **keys).triangle.latest.tolist() == [1, 2, 4]


def test_payments_by_period_are_added_up_on_request(tmp_path):
    rows = long(INCREMENTS / 2)
    reading = read(tmp_path, [*rows, *rows[1:]], basis="incremental", input_layout="claims")
    assert_amounts(reading)

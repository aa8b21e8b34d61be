"""Origins run to the valuation date, which may fall inside the newest."""

from datetime import date

import numpy as np
import pytest

from rjres.files.companions import read_segment
from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource
from tests.files.books import LATEST, PAID, PREMIUM, check, claims, columns, refusal, same, table
from tests.files.files import NAN, long, save
from tests.runs import rjres

MOVES = np.diff(PAID, prepend=0)
MARCH = date(2023, 3, 31)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (table(PAID[:5]), {}),
        ([*table(PAID[:5]), [2023]], {}),
        (columns({"Paid": PAID[:5]}), {}),
        (columns({"Paid": MOVES[:5]}), {"basis": "incremental"}),
        (
            [["Loss date", "Payment date", "Paid"]]
            + [[*row[1:3], row[5]] for row in claims() if row[1] < "2023"],
            {"basis": "incremental"},
        ),
    ],
)
def test_an_absent_newest_origin_has_a_row(tmp_path, content, keys):
    found = check(tmp_path, content, keys, valuation_date=date(2023, 12, 31))
    assert found.data.triangle.latest.tolist() == [*LATEST[:5], 0]
    assert "2018 to 2023" in found.said
    assert "no amount for 2023" in found.said
    assert "left out" not in found.said
    assert "5 origins" in rjres("convert", tmp_path / "t.csv", tmp_path / "out.csv").stdout


@pytest.mark.parametrize(
    ("origins", "added"),
    [
        (["AY 2018", "AY 2019", "AY 2020", "AY 2021"], ("AY 2022", "AY 2023")),
        (["2022Q3", "2022Q4", "2023Q1", "2023Q2"], ("2023Q3", "2023Q4")),
        ([1, 2, 3, 4], ("5", "6")),
    ],
)
def test_added_origins_carry_the_labels_on(tmp_path, origins, added):
    found = check(tmp_path, table(PAID[:4], origins=origins, ages=range(1, 7)))
    assert found.data.triangle.origins[4:] == added
    assert found.data.triangle.elapsed.tolist() == [6, 5, 4, 3, 2, 1]


def test_its_premium_is_kept_and_a_premium_of_zero_closes_the_book(tmp_path):
    def rows(premium):
        header, *body = table(np.vstack([PAID[:3], np.full((3, 6), NAN)]))
        body = [[row[0], float(p), *row[1:]] for row, p in zip(body, premium, strict=True)]
        return [[header[0], "Premium", *header[1:]], *body]

    same(check(tmp_path, rows(PREMIUM), {"premium": "Premium"}).data.triangle.premium, PREMIUM)
    closed = check(tmp_path, rows([*PREMIUM[:4], 0, 0]), {"premium": "Premium"})
    assert closed.data.triangle.origins[-1] == "2021"


def test_a_long_silence_is_a_book_in_run_off_unless_a_key_says_otherwise(tmp_path):
    found = check(tmp_path, table(PAID[:3]))
    assert found.data.triangle.shape == (3, 6)
    assert found.flagged("taken to be in run-off")
    assert "0 warnings" in check(tmp_path, table(PAID[:3]), {"last_origin": 2020}).said
    assert check(tmp_path, table(PAID[:5]), {"last_origin": 2022}).data.triangle.shape == (5, 6)
    assert check(tmp_path, table(PAID[:3]), {"last_origin": 2023}).data.triangle.shape == (6, 6)
    assert "amounts for 2023, after" in refusal(tmp_path, table(), {"last_origin": 2022})


def test_a_stale_triangle_gains_no_origin(tmp_path):
    found = check(tmp_path, table(), valuation_date=date(2024, 12, 31))
    assert found.data.triangle.shape == (6, 6)
    assert found.flagged("no claim that has occurred since")


@pytest.mark.parametrize("ages", [range(1, 7), range(12, 73, 12)])
def test_a_short_last_diagonal_after_whole_years_is_refused(tmp_path, ages):
    stub = np.where(np.add.outer(range(6), range(6)) == 5, MOVES / 4, MOVES).cumsum(axis=1)
    said = refusal(tmp_path, table(stub, ages=ages), valuation_date=MARCH)
    assert "ages 3, 15, 27" in said
    assert "as_of: 2022-12-31" in said


def test_counted_columns_at_a_quarter_end(tmp_path):
    early = PAID * np.append(0.25, np.ones(5))
    calendar = check(
        tmp_path, table(early, ages=range(6)), valuation_date=MARCH
    ).data.triangle.calendar
    assert (calendar.start, calendar.first_age_months) == (date(2018, 1, 1), 3)
    # Nearly half of the second column is more than three months could have paid.
    found = check(tmp_path, table(ages=range(6)), valuation_date=MARCH)
    calendar = found.data.triangle.calendar
    assert (calendar.start, calendar.first_age_months) == (date(2017, 4, 1), 12)
    assert found.flagged("whole years that end in month 3")


def quarters(weights):
    """Quarterly increments to March 2024, whose origins cost `weights` in turn."""
    count = 21
    pattern = np.append([50.0, 30, 20], np.zeros(count - 3))
    values = np.outer(np.resize(weights, count), pattern)
    return np.where(np.add.outer(range(count), range(count)) < count, values, NAN)


def earned_share(folder, rows, **keys):
    source = TriangleSource(path=save(folder, rows).name, basis="incremental", **keys)
    return read_segment(TriangleReader(), source, folder, date(2024, 3, 31))[0].earned_share


@pytest.mark.parametrize(
    ("weights", "share"),
    [([4, 2, 2, 2], 0.4), ([1, 1, 1, 1], None), ([4, 2, 2, 2, 1, 3, 3, 3], None)],
)
def test_finer_data_give_the_seasonal_share_where_it_is_steady(tmp_path, weights, share):
    values, labels = quarters(weights), [f"{2019 + n // 4}Q{n % 4 + 1}" for n in range(21)]
    assert earned_share(tmp_path, long(values, labels), grain="year") == pytest.approx(share)

    def day(quarter, number):
        return date(2019 + quarter // 4, 3 * (quarter % 4) + 2, number)

    cells = np.argwhere(values > 0).tolist()
    rows = [[day(i, 2 + i % 5), day(i + j, 10 + i % 7), values[i, j]] for i, j in cells]
    listed = earned_share(tmp_path, [["Loss date", "Payment date", "Paid"], *rows])
    assert listed == pytest.approx(share)

from datetime import date

import numpy as np
import pytest

from rjres.errors import InputError
from tests.files.files import (
    CUMULATIVE,
    INCREMENTS,
    NAN,
    YEARS,
    assert_amounts,
    moved,
    read,
    read_all,
    save,
    transposed,
    warned,
    wide,
)
from tests.support import sample_increments


def by_calendar(values=CUMULATIVE):
    return np.array([np.roll(row, shift) for shift, row in enumerate(values)])


def with_margins():
    """Titles, a premium column, totals and factors, all touching the triangle at D4:G7."""
    header, *body = wide()
    rows = [["Motor, paid"], [None, None, "Development year"], ["AY", "EP", *header[1:], "Total"]]
    rows += [[row[0], 5000.0 + n, *row[1:], 3500.0] for n, row in enumerate(body)]
    rows += [["Total", 20006.0, 5100.5, 7200.25, 6300.75, 3100.0], ["f", None, 2.0, 1.29, 1.03]]
    return moved(rows, right=1)


def test_a_clean_file_gives_no_warning(tmp_path):
    reading = read(tmp_path, wide())
    assert_amounts(reading)
    assert reading.warnings == ()
    assert reading.location == "t.csv, A1:E5"
    assert reading.triangle.calendar.valuation_date == date(2023, 12, 31)


@pytest.mark.parametrize("origins", [YEARS, (1, 2, 3, 4), (0, 1, 2, 3), None])
@pytest.mark.parametrize("ages", [(1, 2, 3, 4), (12, 24, 36, 48), ("D0", "D1", "D2", "D3"), None])
def test_with_or_without_labels_anywhere_on_a_sheet(tmp_path, origins, ages):
    rows = [["Paid claims"], *moved(wide(origins=origins, ages=ages), 2, 3)]
    assert_amounts(read(tmp_path, {"Notes": [["Read me"]], "Paid": rows}))


@pytest.mark.parametrize("corner", ["", "0", "Schadenjahr", "Année de survenance", "AY \\ DY"])
def test_any_corner_cell(tmp_path, corner):
    assert_amounts(read(tmp_path, wide(corner=corner)))


@pytest.mark.parametrize("cells", [None, "B3:H9", "B3:G7", "D4:G7", "$D$4:$H$8", "C4:G7", "A:Z"])
def test_totals_factors_and_premium_are_left_out(tmp_path, cells):
    reading = read(tmp_path, {"S": with_margins()}, range=cells, premium="EP")
    assert_amounts(reading)
    assert reading.triangle.origins == ("2020", "2021", "2022", "2023")
    assert reading.triangle.premium.tolist() == [5000, 5001, 5002, 5003]


def test_what_is_left_out_is_reported(tmp_path):
    reading = read(tmp_path, with_margins())
    assert warned(reading, "row 8 (Total), row 9 (f), column C (EP) and column H (Total)")
    assert reading.triangle.premium is None


def test_a_pivot_table(tmp_path):
    header, *body = wide(corner="Row Labels")
    rows = [["Sum of paid", "Column Labels"], [*header, "Grand Total"]]
    rows += [[*row, 3500.0] for row in body]
    rows.append(["Grand Total", 5100.5, 7200.25, 6300.75, 3100.0, 14000.0])
    assert_amounts(read(tmp_path, {"S": rows}))


def test_headings_that_are_no_ages_never_pass_for_amounts_in_silence(tmp_path):
    days = (365, 730, 1096, 1461)
    with pytest.raises(InputError, match="row 1"):
        read(tmp_path, wide(ages=days, corner=None))
    assert_amounts(read(tmp_path, wide(ages=days, corner=None), range="B2:E5"))
    assert warned(read(tmp_path, wide(ages=days, origins=None)), "as headings do")


def test_unlabelled_totals_are_left_out(tmp_path):
    rows = [[*row, 3500.0] for row in wide(origins=None, ages=None)]
    reading = read(tmp_path, [*rows, [5100.5, 7200.25, 6300.75, 3100.0]])
    assert_amounts(reading)
    assert warned(reading, "left out")


def test_a_range_that_cuts_the_triangle_short_is_reported(tmp_path):
    reading = read(tmp_path, wide(), range="A1:E4")
    assert_amounts(reading, INCREMENTS[:3])
    assert warned(reading, "goes on below")


def test_a_prior_row_is_no_origin(tmp_path):
    rows = wide()
    rows.insert(1, ["2019 & prior", 9.0, 9.0, 9.0, 9.0])
    reading = read(tmp_path, rows)
    assert_amounts(reading)
    assert warned(reading, "No reserve is estimated for '2019 & prior'")


def test_blank_rows_and_subtotals_between_origins(tmp_path):
    rows = wide()
    rows[3:3] = [[], ["Subtotal", 2500.5, 4900.25]]
    assert_amounts(read(tmp_path, {"S": rows}))


@pytest.mark.parametrize("row", [1, 2, 3, 4])
@pytest.mark.parametrize("label", ["20x2", None, 2202, "same as above"])
def test_a_damaged_origin_label_never_drops_its_row(tmp_path, row, label):
    rows = wide()
    rows[row][0] = rows[row - 1 or 2][0] if label == "same as above" else label
    with pytest.raises(InputError):
        read(tmp_path, rows)


@pytest.mark.parametrize("label", ["x", None, 40])
def test_a_damaged_heading_never_drops_its_column(tmp_path, label):
    with pytest.raises(InputError, match="column E"):
        read(tmp_path, wide(ages=(1, 2, 3, label)))


def test_a_repeated_last_heading_is_the_next_period(tmp_path):
    reading = read(tmp_path, wide(ages=(1, 2, 3, 3)))
    assert_amounts(reading)
    assert reading.triangle.developments[-1] == "4"
    assert warned(reading, "repeats")


@pytest.mark.parametrize(
    "labels",
    [
        {},
        {"origins": (1, 2, 3, 4), "ages": (12, 24, 36, 48)},
        {"origins": (1, 2, 3, 4), "corner": "Entwicklungsjahr"},
        {"values": by_calendar(), "ages": YEARS},
    ],
)
def test_transposed(tmp_path, labels):
    reading = read(tmp_path, transposed(wide(**labels)))
    assert_amounts(reading)
    assert warned(reading, "origins run across")


@pytest.mark.parametrize(("name", "basis"), [("raa", "cumulative"), ("ghana", "incremental")])
def test_an_unlabelled_transposed_triangle_is_doubted(tmp_path, name, basis):
    expected = sample_increments(name)
    values = expected.cumsum(axis=1) if basis == "cumulative" else expected
    assert not warned(read(tmp_path, wide(values, None, None), basis=basis), "transposed")
    rows = wide(values.T, None, None)
    assert warned(read(tmp_path, rows, basis=basis), "input_layout: transposed")
    assert_amounts(read(tmp_path, rows, basis=basis, input_layout="transposed"), expected)


@pytest.mark.parametrize("future", [None, 0.0])
@pytest.mark.parametrize(
    ("origins", "ages"),
    [
        (YEARS, YEARS),
        (YEARS, [f"31.12.{year}" for year in YEARS]),
        (YEARS, [f"{year + 1}-01-01" for year in YEARS]),
        (None, None),
    ],
)
def test_calendar_periods_as_columns(tmp_path, origins, ages, future):
    assert_amounts(read(tmp_path, wide(by_calendar(), origins, ages, future=future)))


@pytest.mark.parametrize("origins", [YEARS, None, (4, 3, 2, 1)])
def test_newest_origin_first(tmp_path, origins):
    header, *body = wide(origins=origins)
    assert_amounts(read(tmp_path, [header, *reversed(body)]))


def test_labels_sorted_as_text(tmp_path):
    expected = sample_increments("taylor_ashe")
    order = sorted(range(10), key=lambda n: str(n + 1))
    labels = [n + 1 for n in order]
    rows = wide(expected[np.ix_(order, order)], labels, labels)
    assert_amounts(read(tmp_path, rows, basis="incremental"), expected)


def test_several_triangles_are_listed_with_their_titles(tmp_path):
    rows = [["Paid"], *wide(), [], ["Incurred"], *wide(2 * CUMULATIVE)]
    sheets = {"Motor": rows, "Fire": moved(wide(3 * CUMULATIVE), 1, 1)}
    with pytest.raises(InputError) as caught:
        read(tmp_path, sheets)
    assert str(caught.value).splitlines()[1:] == [
        "  sheet 'Motor', A2:E6: Paid",
        "  sheet 'Motor', A9:E13: Incurred",
        "  sheet 'Fire', B2:F6",
    ]
    assert_amounts(read(tmp_path, sheets, sheet="fire"), 3 * INCREMENTS)
    assert_amounts(read(tmp_path, sheets, range="Motor!B10:E13"), 2 * INCREMENTS)


def test_a_triangle_of_factors_is_passed_over(tmp_path):
    factors = [[2.01, 1.1, 1.03], [1.92, 1.12, NAN], [2.09, NAN, NAN]]
    reading = read(tmp_path, {"S": [*wide(), [], *wide(factors, YEARS[:3], (1, 2, 3))]})
    assert_amounts(reading)
    assert warned(reading, "A7:D10")


def test_stacked_triangles_are_picked_by_a_column(tmp_path):
    rows = [["line", *wide()[0]]]
    rows += [["motor", *row] for row in wide()[1:]]
    rows += [["fire", *row] for row in wide(2 * CUMULATIVE)[1:]]
    motor, fire = read_all(save(tmp_path, rows), split_by="line")
    assert (motor.name, fire.name) == ("motor", "fire")
    assert_amounts(motor)
    assert_amounts(read(tmp_path, rows, where={"line": "fire"}), 2 * INCREMENTS)
    with pytest.raises(InputError, match="split_by"):
        read(tmp_path, rows)


def test_a_table_that_is_no_triangle_is_refused(tmp_path):
    rows = [["year", "paid", "case", "ultimate"], *([y, 10.0 * y, 7.5, 900.0 + y] for y in YEARS)]
    with pytest.raises(InputError, match="No triangle"):
        read(tmp_path, rows)


@pytest.mark.parametrize(
    "keys",
    [
        {"value": "paid"},
        {"sheet": "Paid"},
        {"premium": "EP"},
        {"where": {"line": "motor"}},
        {"split_by": "line"},
        {"origin_period": "quarter"},
        {"grain": "month"},
        {"range": "B4"},
    ],
)
def test_a_setting_that_cannot_apply_is_refused(tmp_path, keys):
    with pytest.raises(InputError, match=r"t\.csv"):
        read(tmp_path, wide(), **keys)

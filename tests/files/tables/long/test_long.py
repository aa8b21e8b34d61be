from datetime import date
from pathlib import Path

import numpy as np
import pytest

from rjres.errors import InputError
from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource
from tests.files.files import (
    CUMULATIVE,
    INCREMENTS,
    NAN,
    assert_amounts,
    long,
    moved,
    read,
    read_all,
    save,
    warned,
)


def segmented(**factors):
    rows = [["line", "origin", "development", "paid", "premium"]]
    for name, factor in factors.items():
        rows += [[name, *row, factor * row[0]] for row in long(factor * CUMULATIVE)[1:]]
    return rows


@pytest.mark.parametrize(
    "age",
    [
        lambda i, j: j,
        lambda i, j: j + 1,
        lambda i, j: 12 * (j + 1),
        lambda i, j: f"{12 * (j + 1)} months",
        lambda i, j: 2020 + i + j,
        lambda i, j: f"{2020 + i + j}-12-31",
        lambda i, j: f"12/31/{2020 + i + j} 00:00",
        lambda i, j: f"{2020 + i + j}-01-01",
        lambda i, j: f"{2020 + i + j}12",
    ],
)
def test_development_as_an_age_a_period_or_a_date(tmp_path, age):
    header, *body = long(age=age)
    reading = read(tmp_path, [header, *reversed(body)])
    assert_amounts(reading)
    assert reading.triangle.calendar.valuation_date == date(2023, 12, 31)
    assert reading.warnings == ()


@pytest.mark.parametrize(
    "header",
    [
        ("AccidentYear", "DevelopmentLag", "CumPaidLoss"),
        ("Schadenjahr", "Abwicklungsjahr", "Zahlungen"),
        ("Année de survenance", "Délai", "Règlements"),
        ("Año de ocurrencia", "Desarrollo", "Pagos"),
        ("Anno di accadimento", "Antidurata", "Pagato"),
    ],
)
def test_headings_in_five_languages(tmp_path, header):
    rows = [[row[2], row[1], row[0]] for row in long(header=header)]
    reading = read(tmp_path, {"S": [["Extract"], *moved(rows, 1, 2)]})
    assert_amounts(reading)
    assert reading.warnings == ()


@pytest.mark.parametrize("first_row", [0, 1])
def test_unknown_or_missing_headings_are_worked_out_and_reported(tmp_path, first_row):
    reading = read(tmp_path, long(header=("rok", "vývoj", "částka"))[first_row:])
    assert_amounts(reading)
    assert warned(reading, "is taken as the origin")


def test_one_of_several_value_columns_must_be_named(tmp_path):
    header, *body = long()
    rows = [[*header, "incurred"], *([*row, 2 * row[2]] for row in body)]
    with pytest.raises(InputError, match=r"'paid' and 'incurred'.*--value"):
        read(tmp_path, rows)
    with pytest.raises(InputError, match="Did you mean 'incurred'"):
        read(tmp_path, rows, value="incured")
    assert_amounts(read(tmp_path, rows, value="Incurred"), 2 * INCREMENTS)


def test_origin_columns_that_disagree_must_be_named(tmp_path):
    header, *body = long(header=("accident year", "lag", "paid"))
    rows = [[*header, "underwriting year"], *([*row, 2019 + row[1] % 2] for row in body)]
    with pytest.raises(InputError, match="--origin"):
        read(tmp_path, rows)
    assert_amounts(read(tmp_path, rows, origin="accident year"))


def test_where_split_by_and_premium(tmp_path):
    rows = segmented(motor=1.0, fire=2.0, empty=0.0)
    motor, fire, empty = read_all(save(tmp_path, rows), split_by="line", premium="premium")
    assert [motor.name, fire.name, empty.name] == ["motor", "fire", "empty"]
    assert_amounts(fire, 2 * INCREMENTS)
    assert_amounts(empty, 0 * INCREMENTS)
    assert fire.triangle.premium.tolist() == [4040, 4042, 4044, 4046]
    assert_amounts(read(tmp_path, rows, where={"line": "motor"}))
    both = read(tmp_path, rows, where={"line": ["motor", "fire"]}, premium="premium")
    assert_amounts(both, 3 * INCREMENTS)
    assert both.triangle.premium[0] == 6060


def test_a_segment_with_no_amounts_does_not_stop_the_others(tmp_path):
    rows = segmented(motor=1.0)
    rows += [["void", *row[1:3], None, None] for row in rows[1:]]
    motor, void = read_all(save(tmp_path, rows), split_by="line")
    assert_amounts(motor)
    assert_amounts(void, 0 * INCREMENTS)


def test_a_segment_that_starts_after_as_of_is_empty(tmp_path):
    rows = [*segmented(motor=1.0), ["new", 2023, 1, 5.0, 9.0]]
    motor, new = read_all(save(tmp_path, rows), split_by="line", premium="premium", as_of=2022)
    assert motor.triangle.latest.tolist() == [3000, 2500, 1100]
    assert not new.triangle.increments.any()


def test_rows_are_never_added_up_unasked(tmp_path):
    with pytest.raises(InputError, match=r"'line' has the values gross and net.*--split-by"):
        read(tmp_path, segmented(gross=1.0, net=0.5))
    with pytest.raises(InputError, match=r"line 2.*line 12.*same origin"):
        read(tmp_path, [*long(), long()[1]])


def test_cumulative_parts_with_different_cells_are_not_added(tmp_path):
    rows = segmented(motor=1.0, fire=2.0)
    del rows[4]
    with pytest.raises(InputError, match="2020 at 4"):
        read(tmp_path, rows, where={"line": ["motor", "fire"]})


def test_a_where_that_matches_nothing(tmp_path):
    with pytest.raises(InputError, match=r"No row has 'motr'.*Did you mean 'motor'"):
        read(tmp_path, segmented(motor=1.0, fire=2.0), where={"line": "motr"})


def test_a_file_is_read_once(tmp_path, monkeypatch):
    save(tmp_path, segmented(motor=1.0, fire=2.0))
    opened, real_open = [], Path.open
    monkeypatch.setattr(Path, "open", lambda *args: opened.append(args) or real_open(*args))
    reader = TriangleReader()
    for path, line, factor in (("t.csv", "motor", 1), (".\\t.csv", "fire", 2)):
        source = TriangleSource(path=path, basis="cumulative", where={"line": line})
        assert_amounts(reader.read(source, tmp_path)[0], factor * INCREMENTS)
    assert len(opened) == 1


def test_absent_incremental_rows_are_zeros_and_nothing_shifts(tmp_path):
    values = INCREMENTS.copy()
    values[1], values[:, 2], values[2, 1] = NAN, NAN, NAN
    reading = read(tmp_path, long(values), basis="incremental")
    assert_amounts(reading, np.where(np.isnan(INCREMENTS), NAN, np.nan_to_num(values)))
    assert reading.triangle.origins == ("2020", "2021", "2022", "2023")
    assert warned(reading, "gaps: missing")


def test_an_absent_cumulative_row_is_a_gap(tmp_path):
    values = CUMULATIVE.copy()
    values[0, 1] = NAN
    triangle = read(tmp_path, long(values)).triangle
    assert triangle.increments[0].tolist() == [1200.5, 0, 1799.5, 100]
    assert triangle.used[0].tolist() == [True, False, False, True]
    assert read(tmp_path, long(values), gaps="zero").triangle.used[0].all()


def test_units_under_the_header_and_a_summary_under_the_table(tmp_path):
    header, *body = long()
    summary = [[], ["Year", "Periods", "Latest"], [2020, 4, 3100], [2021, 3, 3300.75]]
    reading = read(tmp_path, {"S": [header, ["-", "years", "EUR"], *body, *summary]})
    assert_amounts(reading)
    assert warned(reading, "Row 2 is taken as units")
    assert warned(reading, "Row 14 starts another table")


def test_totals_remarks_and_repeated_headers(tmp_path):
    rows = long()
    rows[5:5] = [[], rows[0]]
    reading = read(tmp_path, [*rows, ["Total", None, 9999.0], ["Source: ledger"]])
    assert_amounts(reading)
    assert warned(reading, "totals are left out: 14")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["20x1", 2, 5.0], "cell A7"),
        ([2021, None, 5.0], "cell B7"),
        ([2021, 2, "abc"], "cell C7"),
        ([2021, 2, 2, 500.0], "Line 7 has more fields"),
    ],
)
def test_a_damaged_row_is_named(tmp_path, row, words):
    rows = long()
    rows[6] = row
    with pytest.raises(InputError, match=words):
        read(tmp_path, rows)

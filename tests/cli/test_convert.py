import csv

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner

from rjres.cli.main import main
from rjres.cli.reading import reading_options
from rjres.files.source import TriangleSource
from rjres.reports.triangles import converted as triangle_file
from tests.files.files import CUMULATIVE, NAN, assert_amounts, long, read_all, save, text, wide
from tests.support import SAMPLES, sample_increments, sample_path

NAMES = ["liability", "taylor_ashe", "ghana", "de_alba", "raa", "merz_wuthrich"]


def convert(*arguments, status=0):
    result = CliRunner().invoke(main, ["convert", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def fields(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("between", "layout"), [("a.csv", "long"), ("a.xlsx", "wide"), ("a.xlsx", "long")]
)
def test_the_samples_come_back_to_the_digit(tmp_path, name, between, layout):
    source = sample_path(name)
    basis, other = sorted(["cumulative", "incremental"], key=lambda word: word not in source.name)
    convert(source, tmp_path / between, "--to", other, "--layout", layout)
    convert(tmp_path / between, tmp_path / "b.csv", "--to", basis)
    assert fields(tmp_path / "b.csv") == fields(source)


def test_by_default_the_basis_is_kept_and_the_layout_is_wide(tmp_path):
    result = convert(save(tmp_path, text(long(), ";")), tmp_path / "out" / "wide.csv")
    assert (tmp_path / "out" / "wide.csv").read_bytes() == text(wide()).encode()
    assert "taken as cumulative" in result.stderr
    assert "latest diagonal 10,200.75" in result.stdout


@pytest.mark.parametrize("between", ["a.csv", "a.tsv", "a.xlsx"])
@pytest.mark.parametrize("layout", ["wide", "long"])
def test_labels_premiums_segments_and_gaps_come_back(tmp_path, between, layout):
    values = CUMULATIVE.copy()
    values[0, :2] = values[1, 0] = NAN
    header, *body = wide(
        values, ("Q3 2019", "Q4 2019", "Q1 2020", "Q2 2020"), ("3m", "6m", "9m", "12m")
    )
    rows = [["segment", "origin", "premium", *header[1:]]]
    for name in ("=1+1", "Sach é"):
        rows += [[name, row[0], 4000.5 + n, *row[1:]] for n, row in enumerate(body)]
    options = ["--split-by", "segment", "--premium", "premium"]
    source, middle, end = save(tmp_path, rows), tmp_path / between, tmp_path / "b.csv"
    there = convert(
        source, middle, *options, "--basis", "cumulative", "--to", "incremental", "--layout", layout
    )
    convert(middle, end, *options, "--basis", "incremental", "--to", "cumulative")
    assert end.read_text(encoding="utf-8") == text(rows).replace("=1+1", "'=1+1")
    assert "read" not in there.stderr
    if between == "a.xlsx":
        assert openpyxl.load_workbook(middle).active["A2"].data_type == "s"


def test_what_the_file_cannot_say_is_said(tmp_path):
    values = CUMULATIVE.copy()
    values[0, 1] = NAN
    options = ["--basis", "cumulative", "--to", "incremental", "--year-end", 6]
    result = convert(save(tmp_path, wide(values)), tmp_path / "a.csv", *options)
    assert "set gaps: lumped (--gaps lumped) and year_end: 6" in result.stderr


def test_the_workbook_is_formatted(tmp_path):
    convert(save(tmp_path, wide()), tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    sheet = book["Cumulative"]
    assert [list(row) for row in sheet.values] == wide()
    assert (sheet.freeze_panes, sheet["B2"].number_format) == ("B2", "#,##0.00")
    assert [sheet[cell].font.b for cell in ("D3", "C3")] == [True, False]
    assert ("Valuation date", "2023-12-31") in book["About"].values


def test_the_input_is_never_replaced(tmp_path):
    source = save(tmp_path, wide())
    result = convert(source, tmp_path / "x" / ".." / "t.csv", "--to", "incremental", status=2)
    assert "never replaced" in result.stderr
    assert source.read_text() == text(wide())


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fill_the_disk(table, path, separator):
        path.write_text("origin,1")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(triangle_file, "write_csv", fill_the_disk)
    source, old = save(tmp_path, wide()), save(tmp_path, "old", "old.csv")
    assert "No space left" in convert(source, old, status=2).stderr
    assert old.read_text() == "old"
    assert set(tmp_path.iterdir()) == {source, old}


@pytest.mark.parametrize(
    ("target", "options", "words"),
    [
        ("a.pdf", [], "must end in"),
        ("a.csv", ["--grain", "week"], "--grain week"),
        ("a.csv", ["--where", "north"], "COLUMN=VALUE"),
    ],
)
def test_bad_arguments_write_nothing(tmp_path, target, options, words):
    assert words in convert(save(tmp_path, wide()), tmp_path / target, *options, status=2).stderr
    assert not (tmp_path / target).exists()


def test_the_options_mirror_the_keys():
    options = reading_options(lambda: None).__click_params__
    places = {"path", "database", "query"}
    assert {option.name for option in options} == set(TriangleSource.model_fields) - places


def test_the_sample_workbook_holds_the_sample():
    (reading,) = read_all(SAMPLES / "raa_cumulative.xlsx")
    assert_amounts(reading, sample_increments("raa"))
    assert np.sum(reading.triangle.latest) == 160_987


def test_a_meaning_that_plain_headings_lose_is_said(tmp_path):
    path = save(tmp_path, long(header=("Underwriting year", "development", "Incurred")))
    said = convert(path, tmp_path / "o.csv", "--basis", "cumulative").output
    assert "measure: reported (--measure reported) and origin_basis: underwriting" in said

"""A table of settings gives the jobs that the same keys give when they are written in the spec."""

import hashlib
import json
from datetime import date

import pytest
from openpyxl import Workbook

from rjres.runner.plan import plan_run
from rjres.runner.store.jobs import job_json
from tests.examples.files import long, rows
from tests.runs import figures, rjres, write_spec

REGIONS = {"north": 1, "south": 2, "007": 3}
TRIANGLE = {"path": "regions.csv", "basis": "cumulative"}
SPLIT = {"triangle": TRIANGLE | {"split_by": "region"}}


@pytest.fixture
def folder(tmp_path):
    cells = [(r, *cell) for r, size in REGIONS.items() for cell in long(rows(size))]
    write_csv(tmp_path / "regions.csv", ("region", "origin", "development", "paid"), *cells)
    return tmp_path


def write_csv(path, *table, separator=","):
    path.write_text("".join(separator.join(map(str, row)) + "\n" for row in table), "utf-8")


def write_book(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(path)


def by_hand(name, triangle=(), **keys):
    return {
        "name": name,
        "triangle": TRIANGLE | {"where": {"region": name}, **dict(triangle)},
    } | keys


def jobs(folder, *segments, **keys):
    """Without the words that say where a triangle was found."""
    found = [json.loads(job_json(j)) for j in plan_run(write_spec(folder, *segments, **keys)).jobs]
    for job in found:
        del job["triangle"]["source"]
    return found


def refusal(folder, *segments, **keys):
    return " ".join(rjres("check", write_spec(folder, *segments, **keys), status=2).stderr.split())


def test_a_segment_table_reaches_each_part_of_a_split_and_wins_over_the_spec(folder):
    write_csv(
        folder / "t.csv",
        ("Settings at the year end",),
        ("Segment", "Line of business", "booked", "reinsurance.quota_share", "triangle.as_of",
         "challengers", "earned.2025", "valuation_date", "tail.extra_periods", "# checked by"),
        ("North", 4, "9.000,5", "30 %", "", "lognormal, piecewise", "", "31.12.2025", "auto", "AB"),
        ("007", "", "", "0,125", 2024, "", "", "", "", ""),
        ("south", 8, "", "", "", "", "0,5", "", "2", ""),
        separator=";",
    )  # fmt: skip
    tabled = jobs(folder, SPLIT | {"line_of_business": 5}, segment_table={"path": "t.csv"})
    assert tabled == jobs(
        folder,
        by_hand(
            "north",
            line_of_business=4,
            booked=9000.5,
            reinsurance={"quota_share": 0.3},
            challengers=["lognormal", "piecewise"],
            valuation_date="2025-12-31",
            tail={"extra_periods": "auto"},
        ),
        by_hand("south", line_of_business=8, earned={2025: 0.5}, tail={"extra_periods": 2}),
        by_hand("007", {"as_of": 2024}, line_of_business=5, reinsurance={"quota_share": 0.125}),
    )


def test_one_part_may_need_triangle_keys_that_the_others_do_without(folder):
    text = (folder / "regions.csv").read_text()
    gap = next(line for line in text.splitlines(True) if line.startswith("south,2021,2,"))
    (folder / "regions.csv").write_text(text.replace(gap, ""))
    write_csv(folder / "own.csv", ("origin", "development", "paid"), *long(rows(7)))
    write_csv(
        folder / "t.csv",
        ("segment", "triangle.gaps", "triangle.path", "triangle.basis"),
        ("south", "lumped", "", ""),
        ("007", "", "own.csv", "cumulative"),
    )
    own = {"name": "007", "triangle": {"path": "own.csv", "basis": "cumulative"}}
    assert jobs(folder, SPLIT, segment_table={"path": "t.csv"}) == jobs(
        folder, by_hand("north"), by_hand("south", {"gaps": "lumped"}), own
    )


JUDGEMENTS = {
    "selected": [
        ("segment", "origin", "ultimate", "method", "loss ratio", "reason"),
        ("north", 2024, 11000, None, None, "Review"),
        ("north", date(2025, 12, 31), None, "bornhuetter_ferguson", 0.85, 2025),
        ("south", 2025, None, None, None, None),
    ],
    "large_losses": [
        ("segment", "origin", "development", "paid", "paid.1", "reserve", "reason"),
        ("south", 2021, 2, 500, None, 100, "Fire"),
        ("south", date(2023, 1, 1), None, None, "1,200.50", None, "Flood"),
    ],
    "premium": [("segment", "origin", "written"), ("north", "2,025", 14000)],
}


def test_judgements_and_premiums_come_from_a_workbook_and_a_rerun_needs_none_of_it(folder):
    write_book(folder / "j.xlsx", **JUDGEMENTS)
    book = {"path": "j.xlsx"}
    tables = {"selected": book, "large_losses": book, "priors": {"premium": book}}
    written = [
        by_hand(
            "north",
            selected={
                2024: {"ultimate": 11000, "reason": "Review"},
                2025: {"method": "bornhuetter_ferguson", "loss_ratio": 0.85, "reason": "2025"},
            },
            priors={"premium": {2025: 14000}},
        ),
        by_hand(
            "south",
            large_losses=[
                {"origin": 2021, "development": 2, "paid": 500, "reserve": 100, "reason": "Fire"},
                {"origin": 2023, "paid": {1: 1200.5}, "reason": "Flood"},
            ],
        ),
        by_hand("007"),
    ]
    expected = jobs(folder, *written)
    assert jobs(folder, SPLIT | tables) == expected
    assert jobs(folder, *(by_hand(name, **tables) for name in REGIONS)) == expected
    assert jobs(folder, SPLIT, **tables) == expected

    rjres("run", folder / "spec.yaml", "--workers", 1)
    north = figures(folder / "out")["segments"][0]
    assert north["by_origin"][4]["ultimate"] == pytest.approx(11000)
    digest = hashlib.sha256((folder / "j.xlsx").read_bytes()).hexdigest()
    assert digest in (folder / "out" / "manifest.json").read_text()
    for name in ("j.xlsx", "regions.csv", "spec.yaml"):
        (folder / name).unlink()
    rjres("verify", folder / "out", "--rerun", "--workers", 1)


@pytest.mark.parametrize("label", [date(2025, 10, 1), date(2025, 10, 31), 202510, "Oct-25", 45931])
def test_a_month_is_known_however_a_spreadsheet_holds_it(tmp_path, label):
    months = [f"2025-{month:02}" for month in range(7, 13)]
    write_csv(tmp_path / "m.csv", ("origin", "development", "paid"), *long(rows(), months))
    write_book(tmp_path / "e.xlsx", Shares=[("origin", "share"), (label, 0.5)])
    segment = {"triangle": {"path": "m.csv", "basis": "cumulative"}, "earned": {"path": "e.xlsx"}}
    assert jobs(tmp_path, segment)[0]["earned"] == [1, 1, 1, 0.5, 1, 1]
    write_book(tmp_path / "e.xlsx", Shares=[("origin", "share"), (2025.10, 0.5)])
    assert "cell A2: 2025.1 may be January, or October" in refusal(tmp_path, segment)


SELECTED = ("segment", "origin", "ultimate", "reason")
LOSSES = ("segment", "origin", "reserve", "reason")


@pytest.mark.parametrize(
    ("key", "table", "words"),
    [
        ("segment_table", [("segment", "booked"), ("nort", 1)], "A2: no segment is named 'nort'"),
        ("segment_table", [("segment", "booked"), (None, 1)], "A2: the row names no segment"),
        ("segment_table", [("segment",), ("north",), ("North",)], "A3: the row of A2 already"),
        ("segment_table", [("segment", "boked")], "B1: unknown key 'boked'. Did you mean booked?"),
        ("segment_table", [("segment", "tail.factr")], "Did you mean factor?"),
        ("segment_table", [("segment", "booked", "Booked")], "C1: another column is headed"),
        ("segment_table", [("segment", None), ("north", 5)], "B1: the column has no heading"),
        ("segment_table", [("line", "booked")], "A1: no column is headed segment"),
        ("segment_table", [("segment", "name")], "B1: that key names the segments"),
        ("segment_table", [("segment", "booked"), ("south", "#N/A")], "B2: it holds '#N/A'"),
        ("segment_table", [("segment", "booked"), ("south", "=1+1")], "B2: it holds a formula"),
        ("segment_table", [("segment", "booked"), ("south", "-")], "B2: a dash may mean 0"),
        ("segment_table", [("segment", "booked"), ("south", "much")], "B2: segments[1].booked is"),
        ("segment_table", [("segment", "booked"), ("south", "1,234")], "Set decimal beside"),
        ("segment_table", [("segment", "reinsurance.quota_share"), ("007", 30)], "B2: segments[1]"),
        ("segment_table", [("segment", "valuation_date"), ("007", "1/2/2026")], "B2: the date"),
        ("segment_table", [("segment", "earned.2031"), ("007", 1)], "B2, segment 007: earned"),
        ("segment_table", [("segment", "tail.reason"), ("007", "Why")], "B2: segments[1].tail"),
        (
            "segment_table",
            [("segment", "premiums.next_year", "premiums.last_year"), ("007", 5, 5)],
            "B2 and C2, segment 007",
        ),
        ("segment_table", [("segment", "exclude"), ("007", "[{")], "B2: '[{' cannot be read"),
        (
            "selected",
            [SELECTED, ("north", 2025, 9e3, None)],
            "D2: segments[1].selected.2025.reason",
        ),
        ("selected", [SELECTED, ("north", None, 9e3, "a")], "B2: the cell is empty"),
        ("selected", [SELECTED, *[("north", 2025, 9e3, r) for r in "ab"]], "B3: the row of B2"),
        ("selected", [SELECTED, *[("north", o, 9e3, "a") for o in (2025, 2031)]], "cell B3, segm"),
        ("selected", [SELECTED, ("007", 2024, 9e4, "a"), ("007", 2025, 1, "a")], "cell C3, segm"),
        ("large_losses", [LOSSES, *[("north", 2025, 5, "a")] * 2], "B3: the row of B2 already"),
        ("large_losses", [LOSSES, *[("north", o, 5, "a") for o in (2031, 2025)]], "cell B2, segm"),
        ("large_losses", [(*LOSSES, "payd")], "E1: unknown key 'payd'. Did you mean paid?"),
    ],
)
def test_a_fault_is_named_by_its_file_sheet_and_cell(folder, key, table, words):
    write_book(folder / "t.xlsx", Input=table)
    said = refusal(folder, SPLIT, **{key: {"path": "t.xlsx"}})
    assert "t.xlsx, sheet 'Input'" in said
    assert words in said


def test_no_row_is_lost_and_no_amount_is_repeated(folder):
    write_csv(folder / "s.csv", SELECTED, ("south", 2025, 9000, "Why"))
    table = {"selected": {"path": "s.csv"}}
    said = refusal(folder, by_hand("north", **table), by_hand("south"))
    assert "cell A2 (line 2): segment south does not take selected from this table" in said
    write_csv(folder / "s.csv", SELECTED[1:], (2025, 9000, "Why"))
    assert "would apply it to each of 3" in refusal(folder, SPLIT | table)
    write_csv(folder / "t.csv", ("segment", "booked"), ("south", 1))
    said = refusal(folder, SPLIT | {"booked": 5}, segment_table={"path": "t.csv"})
    assert "booked is one segment's amount, and split_by would apply it to each of 2" in said

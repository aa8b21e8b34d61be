"""Template cells for shapes that the worked case lacks, on results made up for the purpose."""

from dataclasses import replace
from datetime import date

import pytest

from rjres import load_results
from rjres.reports.templates import templates
from tests.support import ROOT

RUN = load_results(ROOT / "tests/data/format_1/out")
MOTOR, FAILED = RUN.segments


def segment(rows=((1.0,),), months=(12, 12, 12), **fields):
    """Origin i holds a reserve of 10 + i, which is 5 + i once discounted."""
    width, (origin, development, first) = len(rows[0]), months
    record = replace(
        MOTOR.triangle,
        origins=tuple(map(str, range(len(rows)))),
        developments=tuple(map(str, range(width))),
        increments=tuple((*row, *[None] * (width - len(row))) for row in rows),
        origin_months=origin,
        development_months=development,
        first_age_months=first,
        excluded=(),
    )
    reserves = (
        replace(MOTOR.by_origin[0], mean=10 + i, discounted=5 + i) for i in range(len(rows))
    )
    return replace(MOTOR, **{"triangle": record, "by_origin": tuple(reserves), **fields})


def tables(code, *segments, **total):
    run = replace(RUN, segments=segments, portfolio=replace(RUN.portfolio, **total))
    return [table for table in templates(run) if table.code == code]


def cells(table):
    return table.as_json()["cells"]


def test_origins_older_than_fifteen_years_share_the_prior_row():
    rows = [[100 * i + j for j in range(17 - i)] for i in range(17)]
    paid, provided = map(cells, tables("S.19.01", segment(rows))[:2])
    # Only the current year's payments: origin 0 at 16, and origin 1 at 15.
    prior = {key: value for key, value in paid.items() if key.startswith("R0100")}
    assert prior == dict.fromkeys(["R0100/C0160", "R0100/C0170", "R0100/C0180"], 16 + 115)
    assert (paid["R0110/C0010"], paid["R0110/C0150"], paid["R0110/C0170"]) == (200, 214, 214)
    assert paid["R0260/C0180"] == 131 + sum(map(sum, rows[2:]))
    assert (provided["R0100/C0350"], provided["R0100/C0360"]) == (21, 11)
    assert (provided["R0110/C0340"], provided["R0250/C0200"]) == (12, 26)


def test_months_are_added_into_years_that_end_on_the_valuation_date():
    rows = [[1] * (14 - i) for i in range(14)]
    paid, provided = map(cells, tables("S.19.01", segment(rows, (1, 1, 1)))[:2])
    # The first two months fall in year N-1, and paid in three cells before it ended.
    assert (paid["R0240/C0010"], paid["R0240/C0020"], paid["R0250/C0010"]) == (3, 24, 78)
    assert provided["R0240/C0210"] == 10 + 11


def test_annual_origins_with_half_yearly_development():
    paid = cells(tables("S.19.01", segment([[1, 2, 4, 8], [16, 32]], (12, 6, 6)))[0])
    assert (paid["R0240/C0010"], paid["R0240/C0020"], paid["R0250/C0010"]) == (3, 12, 48)


def test_the_layout_of_the_claims_tables():
    paid, provided, reported = tables("S.19.01", segment())[:3]
    assert list(paid.rows.items())[:2] == [("R0100", "Prior"), ("R0110", "N-14")]
    assert list(paid.rows.items())[-3:] == [("R0240", "N-1"), ("R0250", "N"), ("R0260", "Total")]
    years = [*map(str, range(15)), "15 & +"]
    for table, first, sides in (
        (paid, 10, ["In current year", "Sum of years"]),
        (provided, 200, ["Year end (discounted)"]),
        (reported, 400, ["Year end (discounted)"]),
    ):
        codes = [f"C{first + 10 * n:04}" for n in range(16 + len(sides))]
        assert table.columns == dict(zip(codes, years + sides, strict=True))
        opened = {r: [c for c in codes[:16] if (r, c) not in table.closed] for r in table.rows}
        assert opened.pop("R0100") == [codes[15]]
        assert list(opened.values()) == [codes[:count] for count in range(15, -1, -1)]
    assert cells(reported) == {}


def test_each_line_currency_and_date_has_its_own_tables():
    found = tables(
        "S.19.01",
        segment(line_of_business=None, currency=None, valuation_date=None),
        replace(FAILED, line_of_business=25, triangle=None),
        *(segment(line_of_business=line) for line in (25, 24, 13, 12, 1)),
    )
    paid = [table for table in found if table.title == found[0].title]
    assert [table.scope[:9] for table in paid] == [
        "Z0010: 1,",
        "Z0010: 12",
        "Z0010: 25",
        "No line g",
    ]
    assert [cells(table)["R0250/C0010"] for table in paid] == [2, 2, 1, 1]
    assert "Z0030: EUR" in paid[0].scope
    assert f"ends {date(2023, 12, 31)}" in paid[0].scope
    assert "Z0030" not in paid[3].scope
    assert "ends" not in paid[3].scope
    noted = [table for table in found if any("Incomplete" in note for note in table.notes)]
    assert {table.scope[:9] for table in noted} == {"Z0010: 25"}


@pytest.mark.parametrize(
    ("line", "row", "column"),
    [
        (1, "R0170", "C0020"),
        (12, "R0170", "C0130"),
        (13, "R0180", "C0020"),
        (24, "R0180", "C0130"),
        (25, "R0190", "C0140"),
        (28, "R0190", "C0170"),
        (None, None, "none"),
    ],
)
def test_where_a_line_goes_in_the_provisions(line, row, column):
    (table,) = tables("S.17.01", FAILED, segment(line_of_business=line))
    kinds = {cell: x for cell, x in table.values.items() if cell[0] in ("R0170", "R0180", "R0190")}
    amount = MOTOR.solvency.best_estimate
    assert kinds == ({(row, column): amount, (row, "C0180"): amount} if row else {})
    assert table.values["R0160", column] == amount
    assert len(table.columns) == 17 + (line is None)


def test_payments_after_thirty_years_share_the_last_row():
    provision = RUN.portfolio.solvency
    years = [replace(provision.years[0], year=t, payments=t, expenses=0.5) for t in range(1, 34)]
    (table,) = tables("S.18.01", MOTOR, solvency=replace(provision, years=tuple(years)))
    assert list(table.rows.items())[-2:] == [("R0300", "30"), ("R0310", "31 & after")]
    assert (table.values["R0300", "C0050"], table.values["R0310", "C0050"]) == (30, 31 + 32 + 33)
    assert table.values["R0310", "C0060"] == 1.5
    assert table.columns["C0050"] == "Claims provision: benefits"
    assert table.columns["C0090"] == "Recoverable"


@pytest.mark.parametrize("code", ["S.17.01", "S.18.01"])
def test_with_no_total_a_template_gives_the_reason(code):
    (table,) = tables(code, MOTOR, reason="Two currencies.", solvency=None)
    assert (cells(table), table.notes) == ({}, ("Two currencies.",))

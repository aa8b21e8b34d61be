"""Template cells for shapes that the worked case lacks, on results made up for the purpose."""

import re
from dataclasses import replace
from datetime import date

import pytest

from rjres import load_results
from rjres.reports.templates import templates
from rjres.reports.totals import Close
from rjres.results.adjustments import ExchangeRate
from rjres.results.portfolio import Net, NetOrigin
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
    return [table for table in templates(Close(run)) if table.code == code]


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
        assert not {code for _, code in table.closed} & set(codes[16:])
        assert opened.pop("R0100") == [codes[15]]
        assert list(opened.values()) == [codes[:count] for count in range(15, -1, -1)]
    assert cells(reported) == {}


def test_each_line_currency_and_date_has_its_own_tables():
    found = tables(
        "S.19.01",
        segment(line_of_business=None, currency=None, valuation_date=None),
        replace(FAILED, line_of_business=25),
        *(segment(name=str(line), line_of_business=line) for line in (25, 24, 13, 12, 1)),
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


def notes(table):
    return " ".join(table.notes)


def treaty(**fields):
    """Two origins, in a currency worth 2, of which 75% and 50% are retained."""
    gross = segment([[100, 40], [120]])
    provision = replace(
        MOTOR.solvency, best_estimate=30, discounted_claims=24, discounted_expenses=6
    )
    net = Net(
        reserve=MOTOR.reserve,
        solvency=replace(provision, best_estimate=18),
        ceded_reserve=0,
        ceded_best_estimate=12,
        by_origin=(
            NetOrigin(origin="0", retained=0.75, mean=7, discounted=3),
            NetOrigin(origin="1", retained=0.5, mean=4, discounted=2),
        ),
    )
    own = {
        "currency": "GBP",
        "fx": ExchangeRate("EUR", 2.0),
        "solvency": provision,
        "net": net,
        "reported": segment([[160, -10], [200]]).triangle,
        "by_origin": tuple(
            replace(origin, case_reserves=held)
            for origin, held in zip(gross.by_origin, (10, 80), strict=True)
        ),
        "cash_flows": tuple(replace(MOTOR.cash_flows[0], discount_factor=f) for f in (0.75, 0.25)),
    }
    return replace(gross, **own | fields)


def test_case_reserves_and_the_ceded_and_net_tables_in_the_runs_currency():
    found = tables("S.19.01", treaty())
    # The origins' reserves are discounted to 5/10 and 6/11 of themselves.
    held = (20 * 5 / 10, 160 * 6 / 11)
    for n, (row, column, older, newer) in enumerate(
        [(250, 0, 1, 1), (450, 590, 0.25, 0.5), (650, 1190, 0.75, 0.5)]
    ):

        def placed(first, entries, row=row, column=column):
            first += column + (10 if column and first > 10 else 0)
            return pytest.approx(
                {
                    f"R{row - 10 * age:04}/C{first + 10 * at:04}": x
                    for (age, at), x in entries.items()
                }
            )

        assert cells(found[3 * n]) == placed(
            10,
            {
                (1, 0): 200 * older, (1, 1): 80 * older, (1, 16): 80 * older, (1, 17): 280 * older,
                (0, 0): 240 * newer, (0, 16): 240 * newer, (0, 17): 240 * newer,
                (-1, 16): 80 * older + 240 * newer, (-1, 17): 280 * older + 240 * newer,
            },
        )  # fmt: skip
        a, b, c, d = [(20, 10, 22, 12), (6, 4, 14, 8), (14, 6, 8, 4)][n]
        assert cells(found[3 * n + 1]) == placed(
            200, {(1, 1): a, (1, 16): b, (0, 0): c, (0, 16): d, (-1, 16): b + d}
        )
        assert cells(found[3 * n + 2]) == placed(
            400,
            {
                (1, 0): 120 * older, (1, 1): 20 * older, (1, 16): held[0] * older,
                (0, 0): 160 * newer, (0, 16): held[1] * newer,
                (-1, 16): held[0] * older + held[1] * newer,
            },
        )  # fmt: skip
    assert [("before any adverse" in notes(t), "default" in notes(t)) for t in found] == [
        *[(False, False)] * 3,
        *[(True, False), (False, True), (True, False)] * 2,
    ]
    assert found[0].header == {"Z0010": 4, "Z0020": 1, "Z0030": "Total", "Z0040": 2}
    assert "closing rates: GBP 2" in notes(found[0])


@pytest.mark.parametrize(
    ("mean", "discounted", "factor"),
    [(0.5, 0.25, 0.5), (4, 1, 0.25), (4, 0.5, 0.75), (4, 4, 0.75), (0, 0, 0.75), (-4, -2, 0.75)],
)
def test_case_reserves_with_no_pattern_are_paid_in_the_next_period(mean, discounted, factor):
    older, newer = treaty().by_origin
    odd = treaty(by_origin=(older, replace(newer, mean=mean, discounted=discounted)))
    assert cells(tables("S.19.01", odd)[2])["R0250/C0560"] == pytest.approx(160 * factor)


def test_a_segment_with_no_reinsurance_is_net_in_full_and_one_with_no_case_reserves_empties():
    found = tables("S.19.01", treaty(), segment([[1, 2], [4]], name="plain"))
    assert [cells(found[n])[cell] for n, cell in ((3, "R0450/C0600"), (6, "R0650/C1200"))] == [
        120,
        124,
    ]
    assert [cells(found[n])[cell] for n, cell in ((4, "R0450/C0800"), (7, "R0650/C1400"))] == [
        14,
        19,
    ]
    assert cells(found[2]) == {}
    assert "no case reserves for plain" in notes(found[2])
    assert "needs reported claims" in notes(tables("S.19.01", segment())[2])
    assert len(tables("S.19.01", segment())) == 3


def test_an_amount_that_is_not_known_leaves_its_cell_empty():
    unknown = treaty(reported=segment([[None, 150], [200]]).triangle)
    assert "R0240/C0400" not in cells(tables("S.19.01", unknown)[2])


def test_annual_origins_valued_in_march():
    quarters = segment([[1, 2, 4, 8, 16], [32]], (12, 3, 3))
    paid, provided, _ = tables("S.19.01", quarters)
    assert [cells(paid)[c] for c in ("R0240/C0010", "R0240/C0020", "R0250/C0010")] == [15, 16, 32]
    assert "year N has run 3 months, to 2023-12-31" in paid.scope
    paid, provided, _ = tables("S.19.01", segment([[1, 2], [4]], (12, 12, 3)))
    assert (cells(paid), cells(provided)["R0240/C0210"]) == ({}, 10)
    assert "not valued at a year end: motor" in notes(paid)


def test_a_first_period_that_is_short_moves_the_year_ends():
    # Ages of 9, 15 and 21 months: each step after the first lies across a year end.
    assert cells(tables("S.19.01", segment([[1, 2, 4], [8]], (12, 6, 9)))[0]) == {}
    quarters = segment([[1, 2, 4, 8, 16], [32]], (12, 3, 3)).triangle
    reported = segment([[2, 4, 8, 16, 32], [64]], (12, 3, 3)).triangle
    found = cells(tables("S.19.01", treaty(triangle=quarters, reported=reported))[2])
    assert found["R0240/C0400"] == 2 * 15


def test_half_years_valued_two_months_into_the_third():
    # The valuation is at month 14, so year N-1 ended at month 2.
    halves = segment([[1, 2, 4], [8, 16], [32]], (6, 6, 2))
    held = segment([[3, 2, 4], [8, 16], [32]], (6, 6, 2)).triangle
    origins = tuple(replace(origin, case_reserves=0) for origin in halves.by_origin)
    paid, _, reported = map(
        cells, tables("S.19.01", replace(halves, reported=held, by_origin=origins))
    )
    assert (paid["R0240/C0010"], paid["R0240/C0020"], paid["R0250/C0010"]) == (1, 6, 56)
    assert reported["R0240/C0400"] == 2


def test_case_reserves_are_those_held_at_each_year_end():
    halves = segment([[1, 2, 4, 8], [16, 32]], (12, 6, 6))
    reported = segment([[10, 20, 40, 80], [160, 320]], (12, 6, 6)).triangle
    found = cells(tables("S.19.01", treaty(triangle=halves.triangle, reported=reported))[2])
    assert (found["R0240/C0400"], found["R0240/C0410"], found["R0250/C0400"]) == (54, 20, 160)


def test_the_provisions_and_cash_flows_net_of_reinsurance():
    gross = RUN.portfolio.solvency
    year = replace(gross.years[0], payments=100, expenses=10)
    net = replace(
        treaty().net,
        solvency=replace(gross, years=(replace(year, payments=60, expenses=10),)),
        segments=(replace(RUN.portfolio.segments[0], risk_margin=7),),
    )
    total = {"solvency": replace(gross, years=(year,)), "net": net}
    segments = treaty(unearned=5), segment(name="plain", line_of_business=8)
    (provisions,) = tables("S.17.01", *segments, **total)
    column = {row: x for (row, code), x in provisions.values.items() if code == "C0050"}
    assert column == {
        "R0160": 60, "R0170": 60, "R0240": 24, "R0250": 36, "R0280": 7, "R0360": 1, "R0410": 48,
        "R0420": 12, "R0200": 24, "R0210": 24,
    }  # fmt: skip
    plain = [provisions.values[row, "C0090"] for row in ("R0240", "R0250")]
    assert plain == [0, MOTOR.solvency.best_estimate]
    for words in ("net of reinsurance", "a model's capital", "with a mean of 10"):
        assert words in notes(provisions)
    formula = replace(MOTOR, solvency=replace(MOTOR.solvency, capital_method="standard_formula"))
    assert "a model's capital" not in notes(tables("S.17.01", formula)[0])
    assert provisions.scope == "In EUR at 2023-12-31"
    (flows,) = tables("S.18.01", *segments, **total)
    assert (flows.values["R0010", "C0090"], flows.values["R0020", "C0090"]) == (40, 0)
    assert flows.scope == "In EUR at 2023-12-31; lines 4 and 8"
    assert tables("S.18.01", MOTOR)[0].scope == "In EUR at 2023-12-31"


def test_a_failed_segment_costs_the_others_of_its_line_nothing():
    assert cells(tables("S.19.01", FAILED, segment())[1])["R0250/C0200"] == 10


def test_a_provision_carries_its_segments_warnings_and_only_a_total_the_portfolios():
    warned = treaty(warnings=("Look at motor.",)), segment(name="plain", warnings=())
    for code, expected in {
        "S.19.01": [[], ["motor"], [], [], [], [], [], ["motor"], []],
        "S.17.01": [["motor", "the total"]],
        "S.18.01": [["motor", "the total"]],
    }.items():
        found = tables(code, *warned, warnings=("Look at the total.",))
        assert [sorted(re.findall(r"Look at (.*?)\.", str(t.cautions))) for t in found] == expected


def test_underwriting_years_are_headed_so():
    (paid, *_) = tables("S.19.01", segment(origin_basis="underwriting"))
    assert paid.header == {"Z0010": 4, "Z0020": 2, "Z0030": "EUR"}

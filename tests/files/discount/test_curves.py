from datetime import date

import pytest
from openpyxl import Workbook

from rjres.errors import InputError
from rjres.files.discount.reader import read_curve
from rjres.solvency.assumptions import resolve_solvency
from rjres.solvency.settings import SolvencySettings
from tests.files.files import save
from tests.runs import figures, rjres, write_spec


@pytest.fixture
def workbook(tmp_path):
    """A small workbook in EIOPA's layout, with made-up rates."""
    book = Workbook()
    book.active["E8"] = "2021-11-15"
    for sheet, extra in (("RFR_spot_no_VA", 0), ("RFR_spot_with_VA", 0.001)):
        rows = [
            [],
            [None, "Main menu", "Czechia", "Euro"],
            [None, None, "CZ_31_1_2023_SWP", "EUR_31_1_2023_SWP"],
            [None, "Coupon_freq", 1, 1],
            [None, "VA", "n/a", 10],
            *([None, year, 0.04, year / 100 - 0.02 + extra] for year in (1, 2, 3)),
        ]
        page = book.create_sheet(sheet)
        for row in rows:
            page.append(row)
    book.save(tmp_path / "rates.xlsx")
    return tmp_path / "rates.xlsx"


def test_an_eiopa_curve_is_found_by_name(workbook):
    curve = read_curve(workbook, "euro", adjusted=False)
    assert curve.rates == pytest.approx([-0.01, 0, 0.01])
    assert (curve.reference_date, curve.currency) == (date(2023, 1, 31), "EUR")
    assert "no volatility adjustment" in read_curve(workbook, "Czech Republic", True).warnings[0]
    with pytest.raises(InputError, match="Did you mean Euro"):
        read_curve(workbook, "Eur0", adjusted=False)


def test_the_margin_keeps_the_basic_curve_and_mismatches_are_warned_of(workbook):
    discount = {"path": workbook.name, "curve": "Euro", "volatility_adjustment": True}
    settings = SolvencySettings(discount=discount)
    basis = resolve_solvency(settings, workbook.parent, date(2022, 12, 31), "GBP")
    assert [basis.curve.rates[0], basis.margin_curve.rates[0]] == pytest.approx([-0.009, -0.01])
    assert "2023-01-31" in basis.warnings[0]
    assert "GBP" in basis.warnings[1]


@pytest.mark.parametrize(
    "text",
    [
        "maturity,rate\n1,0.02\n2,0.025\n",
        "2,0.025\n1,0.02\n",
        "Laufzeit;Zins\r\n1;2,0%\r\n2;2,5%\r\n",
        "months,rate (%)\n0,0\n12,2\n24,2.5\n",
        "Laufzeit (Monate);Zins\n12;0,02\n24;0,025\n",
        "quarter,rate\n4,0.02\n8,0.025\n",
        "Maturity (quarterly),rate\n1,0.02\n2,0.025\n",
        "Maturity Q4 2025,rate\n1,0.02\n2,0.025\n",
    ],
)
def test_a_table_in_several_styles(tmp_path, text):
    (tmp_path / "curve.csv").write_bytes(text.encode("utf-8-sig"))
    curve = read_curve(tmp_path / "curve.csv", None, adjusted=False)
    assert (curve.maturities, curve.rates) == ((1, 2), (0.02, 0.025))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("1,2.1\n2,2.2\n", "row 1: 2.1 would be a rate of 210%"),
        ("1,0.02\n1,0.03\n", "repeats the maturity 1"),
        ("1,0.02\n2,abc\n", "row 2.*not a rate"),
        ("2026,0.02\n2027,0.02\n", "not a maturity"),
        ("year,EUR,GBP\n1,0.02,0.03\n", "several curves"),
        ("year,forward\n1,0.02\n", "spot"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, words):
    (tmp_path / "curve.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=words):
        read_curve(tmp_path / "curve.csv", None, adjusted=False)


def test_a_run_discounts_by_the_quarters_that_the_heading_names(tmp_path):
    (tmp_path / "curve.csv").write_text("quarter,rate\n2,0.01\n6,0.05\n", encoding="utf-8")
    rjres("run", write_spec(tmp_path, solvency={"discount": {"path": "curve.csv"}}), "--workers", 1)
    (segment,) = figures(tmp_path / "out")["segments"]
    first, *later = (flow["mean"] for flow in segment["cash_flows"])
    expected = first / 1.01**0.5 + sum(x / 1.05 ** (t + 1.5) for t, x in enumerate(later))
    assert segment["solvency"]["best_estimate"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rates", "status"), [((0.02, 0.025), 2), (("0.02%", "0.025%"), 0), ((-0.3, 0.025), 0)]
)
def test_fractions_under_a_heading_in_percent_are_refused(tmp_path, rates, status):
    path = save(tmp_path, {"S": [["Maturity", "Spot rate (%)"], *enumerate(rates, 1)]})
    spec = write_spec(tmp_path, solvency={"discount": {"path": path.name}})
    said = rjres("check", spec, status=status).output
    assert ("could be 0.025% or 2.5%" in said) == bool(status)


def one_curve(folder, identifier):
    book = Workbook()
    book.active.title = "RFR_spot_no_VA"
    rows = [[None, "Main menu", "Curve"], [None, None, identifier]]
    for row in [[], *rows, *([None, year, 0.02] for year in (1, 2, 3))]:
        book.active.append(row)
    book.save(folder / "rates.xlsx")
    return folder / "rates.xlsx"


@pytest.mark.parametrize(
    ("identifier", "currency"),
    [
        ("DE_31_12_2025_", "EUR"),
        ("LI_31_12_2025_", "CHF"),
        ("TW_31_12_2025_", "TWD"),
        ("ZA_31_12_2015_", "ZAR"),
        ("GBP_31_12_2014_", "GBP"),
        ("HR_31_12_2022_", "HRK"),
        ("HR_31_1_2023_", "EUR"),
        ("BG_31_12_2025_", "BGN"),
        ("BG_31_01_2026_", "EUR"),
        ("XX_31_12_2025_", None),
    ],
)
def test_the_currency_is_the_countrys_on_the_curves_date(tmp_path, identifier, currency):
    curve = read_curve(one_curve(tmp_path, identifier), "Curve", adjusted=False)
    assert (curve.currency, bool(curve.warnings)) == (currency, currency is None)


def test_check_warns_of_dollar_claims_on_a_german_curve(tmp_path):
    discount = {"path": one_curve(tmp_path, "DE_31_12_2025_").name, "curve": "Curve"}
    spec = write_spec(tmp_path, currency="USD", solvency={"discount": discount})
    assert "curve is for EUR, but the claims are in USD" in rjres("check", spec).output

"""The premium provision and the whole margin, through the command."""

import math

import numpy as np
import pytest
from openpyxl import load_workbook
from pytest import approx

from tests.closes import cautions, commercial_auto, known, run, triangle
from tests.reports.sheets import words
from tests.reports.taxonomy import check_sums
from tests.runs import rjres, write_spec
from validation.claims import simulate
from validation.claims.files import write_triangles

PAID = commercial_auto()[0]
COVER = {"unearned_premium": 12_000, "future_premium": 3_000, "loss_ratio": 0.65}
COVER |= {"expense_ratio": 0.08, "acquisition_ratio": 0.15}
VOLUME = {"next_year": 26_000, "last_year": 24_000}
ALL = {"risks": "all", "capital": "standard_formula"}
VALUED = ALL | {"discount": {"rate": 0.08}, "expense_loading": 0.1}
TOTALS = ("claims_provision", "premium_provision", "risk_margin", "recoverables")


def reserved(folder, amount, name="claims.csv"):
    """The keys of a segment whose mean reserve is exactly that amount."""
    keys = triangle(folder, PAID, name=name)
    latest = np.nanmax(PAID, axis=1)
    ultimates = {1988 + i: x + (amount if i == 9 else 0) for i, x in enumerate(latest.tolist())}
    return keys | {"selected": {o: {"ultimate": x, "reason": "Set."} for o, x in ultimates.items()}}


def flat(sheet):
    return {key: sheet[key] for key in TOTALS} | {k: x or 0 for k, x in sheet["capital"].items()}


@pytest.mark.parametrize(
    ("regime", "underwriting"), [("eu_2016", 10_089.3), ("eu_2027", 3 * 14_680_000**0.5)]
)
def test_eiopas_simplification_and_the_standard_formula(tmp_path, regime, underwriting):
    """From 2027, with no non-proportional cover, the premium's sd is 2,600 beside 1,800."""
    keys = reserved(tmp_path, 20_000) | {"unexpired": COVER, "premiums": VOLUME}
    results = run(tmp_path, keys, solvency=ALL | {"risk_margin": {"regime": regime}})
    sheet = results["balance_sheet"]
    assert (sheet["claims_provision"], sheet["premium_provision"]) == approx((20_000, 8_400))
    assert sheet["capital"]["underwriting"] == approx(underwriting, abs=0.05)
    assert sheet["capital"]["total"] == approx(underwriting + 0.03 * 28_400, abs=0.05)
    check_sums(results, rate=0)


def test_a_bare_triangle_has_operational_risk_and_says_what_it_lacks(tmp_path):
    keys = triangle(tmp_path, PAID) | {"line_of_business": None}
    plain = run(tmp_path, keys, output="plain")
    results = run(
        tmp_path,
        keys,
        solvency={"discount": {"rate": 0.04}, "expense_loading": 0.05, "risks": "all"},
    )
    before, sheet, own = (
        plain["balance_sheet"],
        results["balance_sheet"],
        plain["segments"][0]["solvency"],
    )
    assert (before["capital"], before["premium_provision"], before["recoverables"]) == (None,) * 3
    assert before["risk_margin"] == sheet["reserve_risk_margin"] == approx(own["risk_margin"])
    assert before["technical_provisions"] == approx(own["technical_provisions"])
    operational = 0.03 * own["best_estimate"]
    assert sheet["capital"]["total"] == approx(own["scr"] + operational)
    assert sheet["risk_margin"] == approx(own["risk_margin"] * (1 + operational / own["scr"]))
    assert [sheet["capital"][key] for key in ("premium", "catastrophe", "lapse")] == [None] * 3
    page = words(load_workbook(tmp_path / "out/summary.xlsx")["Overview"])
    assert (
        "left out: the premium provision (unexpired); premium risk (premiums); catastrophe" in page
    )
    assert "Technical provisions, claims only" in page


@pytest.mark.parametrize("portfolio", [{}, {"correlation": 0.3}, {"health_correlation": 0.6}])
def test_a_models_capital_takes_the_place_of_the_reserve_charge(tmp_path, portfolio):
    keys = triangle(tmp_path, PAID)
    books = keys | {"premiums": VOLUME}, keys | {"name": "income", "line_of_business": 2}
    results = run(tmp_path, *books, solvency={"risks": "all"}, portfolio=portfolio)
    capital, rho = results["balance_sheet"]["capital"], next(iter(portfolio.values()), 0)
    simulated = results["portfolio"]["solvency"]["scr"]
    motor, income = (segment["solvency"]["scr"] for segment in results["segments"])
    scale = simulated / math.sqrt(motor**2 + income**2 + 2 * rho * motor * income)
    motor, income, premium = scale * motor, scale * income, 3 * 0.08 * 26_000
    motor = math.sqrt(motor**2 + motor * premium + premium**2)
    assert (capital["reserve"], capital["non_life"]) == approx((simulated, motor))
    assert capital["underwriting"] ** 2 == approx(motor**2 + income**2 + 2 * rho * motor * income)
    assert "premium risk of income (premiums)" in results["balance_sheet"]["missing"]


def test_the_floor_and_the_larger_premium_are_those_of_the_whole_line(tmp_path):
    """One half shrinks as the other grows, and salvage comes off both."""
    growing = reserved(tmp_path, 15_000) | {"premiums": {"next_year": 20_000, "last_year": 9_000}}
    shrinking = reserved(tmp_path, 8_000) | {"name": "accepted", "line_of_business": 16}
    shrinking["premiums"] = {"next_year": 6_000, "last_year": 15_000}
    salvage = reserved(tmp_path, 3_000, "back.csv") | {"name": "salvage"}
    path, salvage["triangle"]["value"] = tmp_path / "back.csv", "salvage"
    path.write_text(path.read_text(encoding="utf-8").replace("paid", "salvage"), encoding="utf-8")
    sheet = run(tmp_path, growing, shrinking, salvage, solvency=ALL)["balance_sheet"]
    assert sheet["claims_provision"] == approx(20_000)
    assert "salvage" not in str(sheet["missing"])
    assert sheet["capital"]["underwriting"] == approx(10_089.3, abs=0.05)
    assert sum(each["risk_margin"] for each in sheet["segments"]) == approx(
        sum(year["cost"] for year in sheet["years"])
    )


def test_halves_another_currency_and_another_unit_give_the_same_provisions(tmp_path):
    """One name, and so one stream, serves each: a power of two then changes no draw."""

    def book(scale, **keys):
        cover = COVER | {key: scale * COVER[key] for key in ("unearned_premium", "future_premium")}
        return triangle(tmp_path, scale * PAID, name=f"{scale}.csv") | keys | {
            "unexpired": cover | {"months": 18},
            "premiums": {key: scale * x for key, x in VOLUME.items()},
            "reinsurance": {"quota_share": 0.3, "credit_quality": 3},
        }  # fmt: skip

    def sheet(*books, catastrophe=4_000, **keys):
        given = {"catastrophe": catastrophe}
        found = run(tmp_path, *books, solvency=VALUED, currency="EUR", portfolio=given, **keys)
        return flat(found["balance_sheet"]), found["portfolio"]["reserve"]

    whole, reserve = sheet(book(1))
    assert sheet(book(128, currency="JPY"), fx={"JPY": 1 / 128})[0] == approx(whole)
    thousands = sheet(book(1 / 1024), catastrophe=4_000 / 1024, units="thousands")[0]
    assert {key: 1024 * x for key, x in thousands.items()} == approx(whole)
    halves, other = sheet(book(0.5), book(0.5, name="accepted", line_of_business=16))
    error = math.hypot(reserve["mcse"], other["mcse"]) / reserve["mean"]
    assert error < 0.005
    assert halves == approx(whole, rel=4.5 * error)


def test_annual_and_quarterly_data_give_one_premium_provision_at_a_quarter_end(tmp_path):
    """Half a month on the mean term is 0.3% here, and undiscounted the claims would be 9% more."""
    book = simulate("motor_quarterly", 11)
    book, found = book.as_at(book.months - 9), []
    for grain in ((3, 3), (12, 3), (12, 12)):
        write_triangles(book.triangles(*grain), tmp_path / "claims.csv")
        source = {"path": "claims.csv", "basis": "cumulative", "value": "cumulative_paid"}
        results = run(tmp_path, {"triangle": source, "unexpired": COVER}, solvency=VALUED)
        found.append(results["segments"][0]["premium_provision"])
    assert found[0]["claims"] < 0.95 * 9_750
    for key in ("claims", "expenses", "premiums"):
        assert [each[key] for each in found[1:]] == approx([found[0][key]] * 2, rel=0.006), key


def test_it_takes_over_the_unearned_part_of_underwriting_years(tmp_path):
    keys = triangle(tmp_path, PAID) | {"reinsurance": {"quota_share": {1996: 0.5, 1997: 0.2}}}
    keys["triangle"]["origin_basis"] = "underwriting"
    whole = run(tmp_path, keys, solvency={"expense_loading": 0.1})["balance_sheet"]
    keys["earned"] = {1996: 0.9, 1997: 0.6}
    results = run(
        tmp_path,
        keys | {"unexpired": {"unearned_premium": 6_000}},
        solvency={"expense_loading": 0.1},
    )
    sheet, segment = results["balance_sheet"], results["segments"][0]
    assert sheet["premium_provision"] == approx(1.1 * segment["unearned"])
    both = sheet["claims_provision"] + sheet["premium_provision"]
    assert (both, sheet["recoverables"]) == approx(
        (whole["claims_provision"], whole["recoverables"])
    )
    assert "yet to occur" not in words(load_workbook(tmp_path / "out/summary.xlsx")["Overview"])
    stated = run(tmp_path, keys | {"unexpired": COVER}, solvency={})
    assert stated["balance_sheet"]["premium_provision"] == approx(8_400)
    assert "unexpired_claims" in cautions(stated["segments"][0]).keys() - cautions(segment).keys()


def test_with_salvage_loads_and_a_net_triangle_the_templates_still_add_up(tmp_path):
    keys = triangle(tmp_path, PAID)
    other = {"name": "fire", "line_of_business": 7, "reinsurance": {"quota_share": 0.1}} | keys
    keys |= {
        "recoveries": triangle(tmp_path, known(0.1 * PAID), name="back.csv")["triangle"],
        "net": triangle(tmp_path, 0.75 * PAID, name="kept.csv"),
        "loads": [{"name": "handling", "amount": 400, "ceded": False, "reason": "Our staff."}],
        "reinsurance": {"quota_share": 0.2, "credit_quality": 4},
        "unexpired": COVER,
        "premiums": VOLUME,
    }
    results = run(tmp_path, keys, other, solvency=VALUED)
    assert check_sums(results, rate=0.08) > 60
    segment = results["segments"][0]
    ultimate = sum(origin["ultimate"] for origin in segment["by_origin"][-5:])
    net = sum(origin["paid"] + origin["mean"] for origin in segment["net"]["by_origin"][-5:])
    assert 0.25 < segment["premium_provision"]["ceded_share"] == approx(1 - net / ultimate)
    provisions, flows = (t for t in results["templates"] if t["code"] in ("S.17.01", "S.18.01"))
    inflows = sum(x for cell, x in flows["cells"].items() if cell.endswith("C0080"))
    assert inflows == approx(segment["recoveries"])
    assert "R0060/C0080" not in provisions["cells"]
    for lacking in ("premium provision", "credit quality"):
        assert f"Incomplete: no {lacking} was supplied for fire." in provisions["notes"]


def test_future_inflation_delays_the_claims_and_adds_none(tmp_path):
    def claims(future):
        keys = triangle(tmp_path, PAID) | {"inflation": {"past": 0.03, "future": future}}
        found = run(tmp_path, keys | {"unexpired": COVER})["segments"][0]["premium_provision"]
        return np.array([flow["claims"] for flow in found["cash_flows"]])

    level, rising = claims(0.0), claims(0.1)
    raised = level * 1.1 ** np.arange(len(level))
    assert rising == approx(9_750 * raised / raised.sum())


UNDERWRITING = {"triangle": {"origin_basis": "underwriting"}}
EVERY = {"solvency": {"risks": "all"}}


@pytest.mark.parametrize(
    ("own", "top", "message"),
    [
        ({"unexpired": {"unearned_premium": 1}}, {}, "unexpired needs loss_ratio"),
        ({"unexpired": {"loss_ratio": 0.6}}, {}, "unearned_premium"),
        ({"unexpired": COVER | {"loss_ratio": 65}}, {}, "loss_ratio"),
        ({"unexpired": COVER} | UNDERWRITING, {}, "would count twice"),
        ({"unexpired": COVER, "triangle": {"measure": "reported"}}, {}, "gross paid claims"),
        ({"unexpired": COVER | {"reinsurance_premium": 5}}, {}, "pays for a treaty"),
        ({"premiums": VOLUME}, {}, "premiums would be ignored"),
        ({"premiums": VOLUME, "line_of_business": None}, EVERY, "needs the segment's line"),
        ({"premiums": VOLUME | {"gross_last_year": 1}}, EVERY, "below last_year"),
        ({"reinsurance": {"credit_quality": 2}}, {}, "nothing is ceded"),
        ({"reinsurance": {"quota_share": 0.1, "credit_quality": 7}}, {}, "credit_quality"),
        ({"solvency": {"risks": "reserve"}}, EVERY, "one risk margin"),
        ({}, {"solvency": {"standard_formula": {"premium_sigmas": {4: 0.1}}}}, "be ignored"),
        ({}, {"portfolio": {"lapse": 1}}, "portfolio.lapse would be ignored"),
        ({}, {"portfolio": {"health_lapse": 1}} | EVERY, "Use portfolio.lapse"),
    ],
)
def test_what_cannot_be_followed_is_refused_before_any_sampling(tmp_path, own, top, message):
    other = triangle(tmp_path, PAID) | {"name": "other", "line_of_business": 4}
    source = other["triangle"] | own.get("triangle", {})
    spec = write_spec(
        tmp_path, other | {"name": "motor"} | own | {"triangle": source}, other, **top
    )
    assert message in " ".join(rjres("check", spec, status=2).stderr.split())

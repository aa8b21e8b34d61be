"""The templates' case reserves, reinsurance and currencies, against the books themselves."""

from dataclasses import replace

import numpy as np
import pytest

import rjres as package
from rjres.reports.templates import currency_templates, templates
from rjres.reports.totals import Close
from tests.reports.books import QUOTA, RATE, RESTATED, cumulative
from tests.reports.sheets import words, written


def cells(results, title, line=None):
    (found,) = (
        each
        for each in results["templates"]
        if each["title"].startswith(title) and each["header"].get("Z0010") == line
    )
    return found["cells"]


def balances(name):
    paid, reported, _ = cumulative(name)
    paid[1, 1] += RESTATED * (name == "motor")
    return reported - paid


def triangle(values, last_row, first_column):
    """Origins 2018 to 2025, at the end of 2025."""
    return {
        f"R{last_row - 10 * (7 - i):04}/C{first_column + 10 * j:04}": values[i, j]
        for i in range(8)
        for j in range(8 - i)
    }


def without_sides(found, *columns):
    return {key: value for key, value in found.items() if key[-5:] not in columns}


def test_case_reserves_are_reported_less_paid_in_the_runs_currency(results):
    found = cells(results, "Gross reported but not settled", 4)
    expected = triangle(balances("motor") + RATE * balances("fleet"), 250, 400)
    assert without_sides(found, "C0560") == pytest.approx(expected, rel=1e-12)
    assert results["templates"][0]["header"] == {
        "Z0010": 4,
        "Z0020": 1,
        "Z0030": "Total",
        "Z0040": 2,
    }


def test_case_reserves_are_discounted_over_their_origins_payments(results):
    fire = results["segments"][2]
    future = np.array(fire["fit"]["future"][5][3:])
    factor = future @ 1.04 ** -(np.arange(len(future)) + 0.5) / future.sum()
    found = cells(results, "Gross reported but not settled", 7)
    assert found["R0230/C0560"] == pytest.approx(RATE * balances("fire")[5, 2] * factor, rel=1e-5)
    sides = [value for key, value in found.items() if key.endswith("C0560") and key < "R0260"]
    assert found["R0260/C0560"] == pytest.approx(sum(sides))


def test_the_quota_share_splits_payments_and_case_reserves(results):
    motor, fleet = balances("motor"), RATE * balances("fleet")
    ceded, net = cells(results, "Reinsurance RBNS", 4), cells(results, "Net RBNS", 4)
    assert without_sides(ceded, "C1160") == pytest.approx(triangle(QUOTA * motor, 450, 1000))
    assert without_sides(net, "C1560", "C1760") == pytest.approx(
        triangle((1 - QUOTA) * motor + fleet, 650, 1600)
    )
    first = cumulative("motor")[0][7, 0], RATE * cumulative("fleet")[0][7, 0]
    assert cells(results, "Reinsurance recoveries", 4)["R0450/C0600"] == pytest.approx(
        QUOTA * first[0]
    )
    assert cells(results, "Net claims paid", 4)["R0650/C1200"] == pytest.approx(
        (1 - QUOTA) * first[0] + first[1]
    )


def test_the_cover_is_recoverable_in_the_provision_and_not_in_past_payments(results):
    fire = results["segments"][2]
    found = without_sides(
        cells(results, "Undiscounted best estimate claims provisions: re", 7), "C0960"
    )
    assert sum(found.values()) == pytest.approx(RATE * fire["net"]["ceded_reserve"])
    assert sum(found.values()) > 10_000
    assert set(cells(results, "Reinsurance recoveries", 7).values()) == {0}


def test_s17_has_the_recoverable_and_the_margin_on_net_capital(results):
    found, total = cells(results, "Non-life technical provisions"), results["portfolio"]
    motor, fleet, _, marine = (s["solvency"]["best_estimate"] for s in results["segments"][:4])
    claims = results["segments"][0]["solvency"]["discounted_claims"]
    assert found["R0160/C0050"] == pytest.approx(motor + RATE * fleet)
    assert found["R0240/C0050"] == pytest.approx(QUOTA * claims)
    assert (found["R0240/C0070"], found["R0250/C0070"]) == (0, marine)
    assert found["R0250/C0180"] == pytest.approx(total["net"]["solvency"]["best_estimate"])
    assert found["R0280/C0180"] == pytest.approx(total["net"]["solvency"]["risk_margin"])
    assert found["R0280/C0180"] < 0.9 * total["solvency"]["risk_margin"]


def test_s17_has_the_recoverable_before_default_and_it_is_that_of_s19(results):
    found, total = cells(results, "Non-life technical provisions"), results["portfolio"]
    recoverable = [found[f"{row}/C0180"] for row in ("R0200", "R0210", "R0240")]
    assert recoverable == pytest.approx([total["net"]["ceded_best_estimate"]] * 3)
    title = "Undiscounted best estimate claims provisions: re"
    by_line = (cells(results, title, line)["R0460/C0960"] for line in (4, 7))
    assert sum(by_line) == pytest.approx(recoverable[0])


def test_s17_counts_risk_groups_by_line_and_leaves_their_total_closed(results, pack):
    found = cells(results, "Non-life technical provisions")
    counts = {key: value for key, value in found.items() if key.startswith("R0360")}
    assert counts == {"R0360/C0050": 2, "R0360/C0070": 1, "R0360/C0080": 1}
    total = next(row for row in pack["S.17.01"] if row[1].value == "R0360")[-1]
    assert (total.value, total.fill.fgColor.rgb) == (None, "FFD9D9D9")


def test_s18s_recoverables_discount_to_s17s(results):
    flows = cells(results, "Projection of future cash flows")
    value = sum(flows[f"R{10 * year:04}/C0090"] * 1.04 ** (0.5 - year) for year in range(1, 32))
    assert value == pytest.approx(cells(results, "Non-life technical")["R0240/C0180"])


def test_a_template_carries_its_cautions_and_shows_the_lines_in_use(results, pack):
    (provisions,) = (each for each in results["templates"] if each["code"] == "S.17.01")
    assert any("has not settled" in caution for caution in provisions["cautions"])
    for text in ("has not settled", "Incomplete: empty", "Left out: cyber", "yet to occur"):
        assert text in words(pack["S.17.01"])
    sheet = pack["S.17.01"]
    hidden = {
        n for d in sheet.column_dimensions.values() if d.hidden for n in range(d.min, d.max + 1)
    }
    codes = next(row for row in sheet.iter_rows() if row[2].value == "C0020")
    shown = [cell.value for cell in codes[2:] if cell.column not in hidden]
    assert shown == ["C0050", "C0070", "C0080", "C0180"]


@pytest.fixture(scope="module")
def run(closed):
    return package.load_results(closed[0])


def blocks(run, *segments):
    found = templates(Close(replace(run, segments=tuple(replace(s, net=None) for s in segments))))
    return [template for template in found if template.code == "S.19.01"]


def test_one_segment_without_case_reserves_leaves_its_lines_block_empty(run):
    *_, reported = blocks(run, run.segments[0], replace(run.segments[1], reported=None))
    assert not reported.values
    assert "fleet" in reported.notes[0]


def test_a_missing_reported_cell_is_not_taken_as_zero(run):
    record = run.segments[1].reported
    increments = (*record.increments[:2], (None, *record.increments[2][1:]), *record.increments[3:])
    gapped = replace(run.segments[1], reported=replace(record, increments=increments))
    values = blocks(run, run.segments[0], gapped)[2].values
    assert ("R0200", "C0400") not in values
    assert ("R0210", "C0400") in values


def test_underwriting_years_have_their_own_set(run):
    found = blocks(run, run.segments[0], replace(run.segments[1], origin_basis="underwriting"))
    assert [template.header["Z0020"] for template in found] == [1, 1, 1, 2, 2, 2]


def test_in_mid_year_the_provision_is_filled_but_not_years_that_straddle(run):
    motor = run.segments[0]
    paid, provided, reported = blocks(
        run, replace(motor, triangle=replace(motor.triangle, first_age_months=3))
    )
    assert not paid.values
    assert "year N has run 3 months" in provided.scope
    assert provided.values["R0250", "C0200"] == motor.by_origin[-1].mean
    assert ("R0240", "C0410") in reported.values
    assert ("R0240", "C0400") not in reported.values


def test_a_large_line_is_repeated_in_each_large_currency(results, pack):
    paid = [t for t in results["templates_by_currency"] if t["title"].startswith("Gross claims")]
    assert [t["header"] for t in paid] == [
        {"Z0010": line, "Z0020": 1, "Z0030": currency, "Z0040": 1}
        for line, currency in ((4, "EUR"), (7, "PLN"))
    ]
    first = [cumulative(name)[0][7, 0] for name in ("motor", "fire")]
    assert [t["cells"]["R0250/C0010"] for t in paid] == first
    rows = [row for row in pack["S.19.01 by currency"].values if row[1] == "R0250"]
    assert (rows[0][2], rows[3][2]) == tuple(first)


@pytest.mark.parametrize(
    ("euros", "zloty", "elsewhere", "due"),
    [
        (85, 24, 891, ["EUR"]),  # 22% of the line, and 2.4% of the whole
        (81, 28, 891, ["EUR", "PLN"]),  # 26% of the line
        (449, 51, 500, ["EUR", "PLN"]),  # 5.1% of the whole
        (451, 49, 500, ["EUR"]),
        (49, 50, 901, []),  # a line of 9.9%
    ],
)
def test_which_currencies_are_due(run, euros, zloty, elsewhere, due):
    motor, fleet, _, marine = run.segments[:4]
    segments = tuple(
        replace(s, solvency=replace(s.solvency, best_estimate=held))
        for s, held in ((motor, euros), (fleet, zloty / RATE), (marine, elsewhere))
    )
    found = currency_templates(Close(replace(run, segments=segments)))
    assert [*{t.header["Z0030"]: 0 for t in found if t.header["Z0010"] == 4}] == due


def test_under_the_uk_rule_the_sheets_say_that_they_are_not_the_uks(run, pack, tmp_path):
    motor = replace(run.segments[0], fit=None, challengers=())
    motor = replace(motor, solvency=replace(motor.solvency, regime="uk"))
    assert "IR.17.01" in words(written(tmp_path, replace(run, segments=(motor,)))["S.17.01"])
    assert "IR.17.01" not in words(pack["S.17.01"])

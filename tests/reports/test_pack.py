"""The signing pack: it foots, it agrees with results.json, and it alone prints."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import rjres as package
from rjres.models.track_record import one_year_record
from tests.reports.books import EARLIER_RATE, RATE, RESTATED, book, cumulative, write_close
from tests.reports.sheets import table, tables, words, written
from tests.runs import figures, rjres
from validation.figures import stored

PACK = [
    *(
        "Overview",
        "Contents",
        "Attention",
        "Movement",
        "Bridge",
        "Judgements",
        "Provisions",
        "Risk",
    ),
    *("IFRS 17", "Development", "Reviews", "S.17.01", "S.18.01", "S.19.01"),
]
NOT_ADDED = {
    *("Segment", "Status", "Loss ratio", "Booked percentile", "SCR over best estimate"),
    *("Percentile", "Confidence", "Duration in years", "Trend carried"),
}


def exactly(expected):
    return pytest.approx(expected, rel=1e-11, abs=1e-7)


def at(record, path):
    for key in path.split("."):
        record = record[key]
    return record


def footed_columns(sheet):
    """Checks each table of segments, and counts the columns that it checked."""
    count = 0
    for _, rows in tables(sheet):
        if "Segment" not in rows[0] or not str(rows[-1]["Segment"]).startswith("Total"):
            continue
        parts = [row for row in rows[:-1] if row["Segment"] != "Sum of segments"]
        totals = [rows[-1], *(row for row in rows if row["Segment"] == "Sum of segments")]
        for column in rows[0].keys() - NOT_ADDED:
            total = next(row[column] for row in totals if row[column] is not None)
            assert sum(row[column] or 0 for row in parts) == exactly(total), column
            count += 1
    return count


def test_each_total_on_page_one_equals_its_parts(pack):
    assert footed_columns(pack["Overview"]) == 7 + 7 + 5
    provision = table(pack["Overview"], "Technical provisions")
    assert provision["Diversification"]["Risk margin"] < -1_000
    assert provision["Diversification"]["Claims provision"] is None
    for row in (provision[name] for name in ("motor", "fire", "marine", "Total")):
        claims, gross = row["Claims provision"], row["Technical provisions"]
        assert row["Claims at last close"] + row["Change in claims"] == exactly(claims)
        assert claims + row["Risk margin"] == exactly(gross)
        assert gross - (row["Recoverable"] or 0) == exactly(row["Net technical provisions"])
    assert "Not supplied, and so left out: the premium provision" in words(pack["Overview"])
    for row in table(pack["Overview"], "Paid, reserved and booked").values():
        assert row["Case reserves"] + row["IBNR"] == exactly(row["Mean reserve"])
        assert row["Paid"] + row["Mean reserve"] == exactly(row["Ultimate"])
        assert row["Mean reserve"] + row["Surplus"] == exactly(row["Booked"])


@pytest.mark.parametrize("name", ["Movement", "Judgements", "Provisions", "Risk"])
def test_the_other_sheets_foot_too(pack, name):
    assert footed_columns(pack[name]) >= (3 if name == "Judgements" else 4)


@pytest.mark.parametrize(
    ("sheet", "title", "column", "path"),
    [
        ("Overview", "Technical provisions", "Claims provision", "solvency.best_estimate"),
        ("Overview", "Technical provisions", "Risk margin", "net.solvency.risk_margin"),
        ("Overview", "Technical provisions", "Recoverable", "net.ceded_best_estimate"),
        ("Overview", "Paid", "Case reserves", "case_reserves"),
        ("Overview", "Paid", "IBNR", "ibnr"),
        ("Overview", "Paid", "Booked", "booked.amount"),
        ("Overview", "Capital", "One-year SCR", "net.solvency.scr"),
        ("Overview", "Capital", "SCR before reinsurance", "solvency.scr"),
        ("Overview", "Capital", "Run-off 99.5% loss", "net.reserve.excess_995"),
        ("Movement", "The best", "Experience", "movement.experience"),
        ("Movement", "The best", "New origins", "movement.new_origins"),
        ("Movement", "Actual", "Actual payments", "movement.actual_payments"),
        ("Movement", "Actual", "Claims development result", "movement.claims_development_result"),
        ("Judgements", "From the model", "Mean reserve", "reserve.mean"),
        ("Provisions", "From the mean", "Expenses", "solvency.expenses"),
        ("Provisions", "Gross, ceded", "Net best estimate", "net.solvency.best_estimate"),
        ("Provisions", "The accounts", "IFRS 17 risk adjustment", "risk_adjustment.amount"),
    ],
)
def test_the_pack_and_the_json_agree(pack, results, sheet, title, column, path):
    rows = list(table(pack[sheet], title).values())
    motor, _, fire, *_ = results["segments"]
    shown = rows[0][column], rows[2][column], rows[-1][column]
    assert shown == exactly(
        (at(motor, path), RATE * at(fire, path), at(results["portfolio"], path))
    )


def test_capital_stands_beside_the_standard_formula_and_the_challenger(pack, results):
    motor, row = results["segments"][0], table(pack["Overview"], "Capital")["motor"]
    assert row["Standard formula"] == exactly(3 * 0.09 * motor["net"]["solvency"]["best_estimate"])
    assert row["Challenger (piecewise)"] == exactly(
        motor["challengers"][0]["net"]["solvency"]["scr"]
    )
    assert "supervisor's approval" in words(pack["Overview"])
    methods = {"odp": "odp", "standard formula": "standard_formula"}
    for name, method in methods.items():
        assert f"{name} {one_year_record(method).breach_rate:.1%}" in words(pack["Overview"])


def test_the_track_record_says_which_books_it_is_from_and_shows_the_weak_groups(pack):
    methods = table(pack["Risk"], "How the methods did")
    assert methods["odp"]["Valued at"] == "1997"
    assert methods["Standard formula"]["Valued at"] == "1998-2007"
    rows = table(pack["Risk"], "How far real reserves missed")
    scores = {(s["group"], s["method"]): s for s in stored("later")["dynamic"]["accuracy"]}
    for title, group in {"All": "all", "The smallest third": "smallest third"}.items():
        row = rows[title]
        assert row["Error of dynamic"] == exactly(scores[group, "dynamic"]["error"])
        assert row["Of the chain ladder"] == exactly(scores[group, "chain_ladder"]["error"])
        assert row["Of the booked figures"] == exactly(scores[group, "booked"]["error"])
        assert row["Predicted over actual"] == exactly(scores[group, "dynamic"]["ratio"])
    years = [s for (group, name), s in scores.items() if group.isdigit() and name == "dynamic"]
    assert f"The worst year: {min(years, key=lambda s: s['ratio'])['group']}" in rows


def test_the_movement_foots_across_from_the_signed_figure(closed, pack):
    last = figures(closed[0].parent / "2024")
    rows = table(pack["Movement"], "The best estimate")
    for row in rows.values():
        *steps, closing = (value or 0 for value in list(row.values())[1:])
        assert sum(steps) == pytest.approx(closing, abs=1e-6)
    opening = {s["name"]: s["solvency"]["best_estimate"] for s in last["segments"]}
    outside = rows["Closed segments"]
    assert rows["Total (incomplete)"]["Last close"] == exactly(
        last["portfolio"]["solvency"]["best_estimate"]
    )
    assert outside["Assumptions"] == exactly(-opening["legal"])
    for name in ("fleet", "fire"):
        assert rows[name]["Last close"] == exactly(EARLIER_RATE * opening[name])
        assert rows[name]["Exchange rates"] == exactly((RATE - EARLIER_RATE) * opening[name])
    (restated,) = [rows for title, rows in tables(pack["Movement"]) if title == "Restated history"]
    assert [row["Change"] for row in restated] == [RESTATED, -RESTATED]


def test_a_judgement_has_its_reason_and_its_effect(pack, results):
    fire, rows = (
        results["segments"][2],
        dict(tables(pack["Judgements"]))["Each one, with its reason"],
    )
    row = rows[[each["Segment"] for each in rows].index("fire") + 1]
    assert "A storm in December." in row["What was done, and why"]
    assert row["Effect on the mean"] == exactly(
        RATE * (fire["reserve"]["mean"] - fire["model_mean"])
    )
    unearned = table(pack["Provisions"], "From the mean")["marine"]["Unearned part"]
    assert unearned == exactly(results["segments"][3]["unearned"])


def test_a_segment_is_reviewed_in_its_own_currency(pack, results):
    fleet, (paid, reported, premium) = results["segments"][1], cumulative("fleet")
    row, origin = table(pack["Reviews"], "Ultimates", 1)["2023"], fleet["by_origin"][5]
    assert (row["Premium"], row["Paid"], row["Reported"]) == (
        premium[5],
        paid[5, 2],
        reported[5, 2],
    )
    assert row["Loss ratio"] == exactly((paid[5, 2] + origin["mean"]) / premium[5])
    assert row["95% point"] == exactly(paid[5, 2] + origin["quantiles"]["0.95"])

    factors = [paid[: 7 - j, j + 1].sum() / paid[: 7 - j, j].sum() for j in range(7)]
    ratios = table(pack["Reviews"], "Link ratios", 1)
    assert row["Chain ladder"] == exactly(paid[5, 2] * np.prod(factors[2:]))
    assert ratios["2020"]["24–36"] == exactly(paid[2, 2] / paid[2, 1])
    assert list(ratios["Weighted average"].values())[1:] == exactly(factors)
    assert ratios["Latest 3, weighted"]["12–24"] == exactly(paid[4:7, 1].sum() / paid[4:7, 0].sum())
    assert ratios["Cumulative factor"]["24–36"] == exactly(np.prod(factors[1:]))
    since = table(pack["Reviews"], "Actual against expected", 1)
    assert since["Actual"]["2024"] == paid[6, 1] - paid[6, 0]
    assert since["Expected"]["Total"] == exactly(fleet["movement"]["expected_claims"])


def test_a_new_segments_latest_diagonal_is_set_against_its_earlier_ratios(pack):
    paid = cumulative("marine")[0]
    factor = paid[:6, 1].sum() / paid[:6, 0].sum()
    expected = table(pack["Reviews"], "Actual against expected", 3)["Expected"]["2024"]
    assert expected == exactly(paid[6, 0] * (factor - 1))


def test_page_one_names_what_the_total_lacks(pack, results):
    ibnr = results["segments"][4]["reserve"]["mean"]
    for text in (
        "Not fitted (1 of 6): empty.",
        f"cyber (IBNR: {ibnr:,.0f})",
        "31 December 2025",
        "in EUR",
    ):
        assert text in words(pack["Overview"])


def test_the_pack_comes_first_is_linked_and_alone_prints(pack):
    assert pack.sheetnames[: len(PACK)] == PACK
    assert [sheet.title for sheet in pack if sheet.sheet_view.tabSelected] == PACK
    assert all(pack[name].protection.sheet for name in PACK)
    assert pack["Chart data"].sheet_state == "hidden"
    links = {c.value: c.hyperlink.location for row in pack["Contents"] for c in row if c.hyperlink}
    assert {f"'{name}'!A1" for name in pack.sheetnames[:-1]} <= set(links.values())
    assert pack["Reviews"][links["fire"].split("!")[1]].value == "fire"


def can_print():
    """A wider font in place of Arial would move the page breaks."""
    if not all(map(shutil.which, ("soffice", "pdftohtml", "fc-match"))):
        return False
    font = subprocess.run(["fc-match", "Arial"], capture_output=True, text=True, check=True).stdout
    return any(name in font for name in ("Arial", "Liberation Sans", "Arimo"))


@pytest.mark.skipif(not can_print(), reason="It needs LibreOffice, Poppler and Arial's widths.")
def test_in_print_the_page_numbers_hold_and_no_type_is_small(closed, pack, tmp_path):
    def call(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True).stdout

    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    call("soffice", profile, "--headless", "--convert-to", "pdf", closed[0] / "summary.xlsx")
    text = call("pdftohtml", "-xml", "-stdout", "-i", "-zoom", "3", "summary.pdf").decode()
    footers = re.findall(r">([^<]+)</text>\s*<text[^>]*>Page (\d+)<", text)
    first_pages = {name: int(number) for name, number in reversed(footers)}
    contents = table(pack["Contents"], "The signing pack")
    assert first_pages == {name: contents[name]["Page"] for name in PACK}
    assert min(map(int, re.findall(r'<fontspec id="\d+" size="(\d+)"', text))) >= 3 * 7
    assert "###" not in text


def test_an_origin_with_no_reserve_is_on_the_first_sheet_and_empty_sections_are_gone(tmp_path):
    triangle = book(tmp_path, "motor", 2024, 4)["triangle"]
    del triangle["premium"]
    path = tmp_path / triangle["path"]
    # Valued a year later, with that year's payments, but with no row for its accidents.
    lines = (
        (tmp_path / book(tmp_path, "motor", 2025, 4)["triangle"]["path"]).read_text().splitlines()
    )
    path.write_text("\n".join(line.rsplit(",", 2)[0] for line in lines[:-1]))
    printed = rjres(
        "run",
        write_close(tmp_path, 2025, [{"name": "motor", "triangle": triangle}]),
        "--workers",
        1,
    )
    workbook = openpyxl.load_workbook(tmp_path / "2025/summary.xlsx")
    alarm = "The reserve is incomplete: nothing is reserved for motor (2025)"
    assert alarm in printed.stdout
    for name in ("Overview", "Summary", "S.17.01", "S.18.01", "S.19.01"):
        assert alarm in words(workbook[name])
    assert table(workbook["Overview"], "Technical provisions")["motor"]["Status"] == "incomplete"
    assert "Movement" not in workbook


def test_of_many_segments_the_largest_and_the_flagged_are_shown(closed, tmp_path):
    run = package.load_results(closed[0])
    motor, fleet = (
        replace(s, warnings=(), challengers=(), fit=None, curves=()) for s in run.segments[:2]
    )
    segments = [replace(fleet, name=f"small {n}") for n in range(15)]
    segments[11] = replace(segments[11], status="not_converged")
    segments += [replace(motor, name=f"large {n}") for n in range(8)]
    workbook = written(tmp_path, replace(run, segments=tuple(segments)))
    pages = [row["Content"] for row in tables(workbook["Contents"])[0][1] if not row["Sheet"]]
    assert pages == ["small 11", *(f"large {n}" for n in range(8))]
    others = table(workbook["Overview"], "Technical provisions")["19 other segments"][
        "Claims provision"
    ]
    assert others == exactly(
        4 * motor.solvency.best_estimate + 15 * RATE * fleet.solvency.best_estimate
    )


def test_without_a_total_each_segment_keeps_its_currency(closed, tmp_path):
    run = package.load_results(closed[0])
    segments = tuple(replace(s, fx=None, challengers=(), fit=None) for s in run.segments[:2])
    total = type(run.portfolio)(complete=False, reason="There is no total: two currencies.")
    sheet = written(
        tmp_path, replace(run, segments=segments, portfolio=total, currency=None)
    ).active
    rows = table(sheet, "Technical provisions")
    assert list(rows) == ["motor (EUR)", "fleet (PLN)"]
    assert rows["fleet (PLN)"]["Claims provision"] == exactly(segments[1].solvency.best_estimate)
    assert total.reason in words(sheet)


@pytest.mark.parametrize(("place", "text"), [(4, "IBNR, from reported claims"), (5, "Not fitted")])
def test_a_run_with_no_provision_has_no_page_of_provisions(closed, tmp_path, place, text):
    run = package.load_results(closed[0])
    total = type(run.portfolio)(complete=False, reason="There is no total.")
    workbook = written(
        tmp_path, replace(run, segments=run.segments[place : place + 1], portfolio=total)
    )
    assert text in words(workbook.active)
    assert not {"Provisions", "Risk", "Movement", "Judgements"} & set(workbook.sheetnames)

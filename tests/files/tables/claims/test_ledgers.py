"""Ledgers whose rows are not all payments in one currency, or whose columns mislead."""

from datetime import date, timedelta

import numpy as np
import pytest
import yaml
from click.testing import CliRunner

from rjres.cli.main import main
from tests.files.books import PAID, check, check_spec, claims, refusal, same
from tests.files.commands import Converted, initialised, refused
from tests.files.files import save
from tests.runs import rjres
from validation.claims import simulate
from validation.claims.files import write_ledger, write_triangles

PAYMENTS = [[number, lost, day, paid] for number, lost, day, _, _, paid, _ in claims()]
INCREMENTAL = {"basis": "incremental"}


def ledger(heading, *shares, amount="Amount"):
    """Each payment once for each pair of a value and a multiple, which may alternate."""
    rows = [
        [*row[:3], value, row[3] * float(np.resize(share, len(PAYMENTS))[n])]
        for n, row in enumerate(PAYMENTS)
        for value, share in shares
    ]
    return [["Claim", "Loss date", "Transaction date", heading, amount], *rows]


def started(folder, content):
    initialised(folder, content)
    return check_spec(folder / "spec.yaml")


def opening(folder):
    text = (folder / "spec.yaml").read_text(encoding="utf-8")
    return " ".join(text[: text.index("# Check how")].replace("#", "").split())


@pytest.mark.parametrize(
    ("heading", "paid", "other", "share"),
    [
        ("Type", "Payment", "Recovery", 0.5),
        ("Type", "PAY", "RES", 2),
        ("trans_cd", "PMT", "SUB", 0.5),
        ("Transaction type", "Indemnity", "Salvage", 0.5),
        ("Buchungsart", "Zahlung", "Regress", 0.5),
        ("Nature", "Règlement", "Recours", 0.5),
        ("Payment status", "Cleared", "Void", 0.5),
        ("Basis", "Gross", "Ceded", 0.25),
        ("Description", "Claim payment", "Third party recovery", 0.5),
        ("is_recovery", "no", "yes", 0.5),
        ("Ledger", "Kasse", "Bestand", [2, -2]),
    ],
)
def test_rows_that_are_no_payments_are_left_out_or_asked_about(
    tmp_path, heading, paid, other, share
):
    rows = ledger(heading, (paid, 1), (other, share))
    assert f"{other} may not be paid claims" in refusal(tmp_path, rows, INCREMENTAL)
    same(check(tmp_path, rows, {**INCREMENTAL, "where": {heading: paid}}).paid, PAID)
    (tmp_path / "spec.yaml").unlink()
    same(started(tmp_path, rows).paid, PAID)
    assert f"takes where: {{{heading}: {paid}}}" in opening(tmp_path).replace("'", "")


def test_init_takes_every_head_of_payment_and_signed_recoveries(tmp_path):
    shares = ("Indemnity", 1), ("Expense", 0.25), ("Recovery", -0.25), ("Premium", 3)
    checked = started(tmp_path, ledger("Type", *shares))
    same(checked.paid, 1.25 * PAID)
    same(checked.jobs[0].signed.triangle.cumulative, PAID)


@pytest.mark.parametrize("has_numbers", [True, False])
@pytest.mark.parametrize("heading", ["Type", "TT"])
@pytest.mark.parametrize("codes", [("REP", "SUB"), ("P", "S"), (1, 2), ("Repair", "Wreck")])
def test_types_that_nothing_explains_are_never_added_in_silence(
    tmp_path, codes, heading, has_numbers
):
    header, *rows = ledger(heading, (codes[0], 0.5), (codes[1], 0.5))
    if not has_numbers:  # and no two rows share a loss date
        for n, row in enumerate(rows):
            row[1] = date.fromisoformat(row[1]).replace(month=1, day=1) + timedelta(days=n % 28)
    path = save(tmp_path, [row[not has_numbers :] for row in (header, *rows)])
    result = CliRunner().invoke(main, ["convert", str(path), str(tmp_path / "o.csv")])
    assert f"'{heading}' ({codes[0]} and {codes[1]})" in result.output
    assert result.exit_code == 2 or codes != ("REP", "SUB")


@pytest.mark.parametrize("measure", ["paid", "reported"])
def test_a_measure_does_not_vouch_for_positive_recoveries(tmp_path, measure):
    rows = ledger("Type", ("Payment", 1), ("Recovery", 0.25))
    assert "Recovery may not be" in refusal(tmp_path, rows, {**INCREMENTAL, "measure": measure})


@pytest.mark.parametrize("codes", [("P", "R"), (1, 2)])
def test_codes_that_say_nothing_are_asked_about_even_by_init(tmp_path, codes):
    rows = ledger("Type", (codes[0], 0.5), (codes[1], 0.5))
    said = rjres("init", save(tmp_path, rows), "--output", tmp_path / "s.yaml", status=2).output
    assert "by the column 'Type'" in said
    Converted(tmp_path, rows, *(f"--where=Type={code}" for code in codes)).holds(PAID)
    assert "Rows that differ" in Converted(tmp_path, rows, "--measure=paid").holds(PAID).said


@pytest.mark.parametrize(
    ("heading", "shares", "is_doubted"),
    [
        ("Type", [("Indemnity", 0.75), ("Expense", 0.25)], False),
        ("Type", [("Payment", 1.25), ("Recovery", -0.25)], False),
        ("Status", [("Open", 0.75), ("Closed", 0.25)], False),
        ("Type", [("Repair", 0.75), ("Hire", 0.25)], True),
        ("Soort", [("Schade", 0.75), ("Expertise", 0.25)], True),
        ("Payment type", [("CHQ", 0.75), ("EFT", 0.25)], True),
    ],
)
def test_rows_that_may_belong_together_are_added_up_and_named(
    tmp_path, heading, shares, is_doubted
):
    checked = check(tmp_path, ledger(heading, *shares), INCREMENTAL)
    same(checked.paid, PAID)
    assert f"Rows that differ in '{heading}'" in checked.said
    assert checked.flagged("Rows that differ") == is_doubted


@pytest.mark.parametrize(
    ("heading", "values"),
    [("Type", ("MTPL", "GL")), ("Recovery flag", "YN"), ("Status", ("Open", "Rejected"))],
)
def test_what_describes_claims_is_not_asked_about(tmp_path, heading, values):
    rows = ledger(heading, ("", 1))
    for row in rows[1:]:
        row[3] = values[row[0].endswith("0")]
    same(check(tmp_path, rows, INCREMENTAL).paid, PAID)


def test_every_type_of_entry_moves_the_reported_claims(tmp_path):
    shares = ("PAY", 1), ("RES", 0.5)
    same(check(tmp_path, ledger("Type", *shares, amount="Incurred"), INCREMENTAL).paid, 1.5 * PAID)
    keys = {**INCREMENTAL, "where": {"Type": "PAY"}}
    both = check(tmp_path, ledger("Type", *shares), keys, reported={"where": {}})
    same(both.reported, 1.5 * PAID)


def test_amounts_that_bear_different_currencies_are_refused(tmp_path):
    rows = [[*row[:3], f"{row[3]} {row[4]}"] for row in ledger("", ("EUR", 1), ("JPY", 160))[1:]]
    header = ["Claim", "Loss date", "Transaction date", "Amount"]
    assert "are in EUR and JPY" in refused(tmp_path, [header, *rows])


@pytest.mark.parametrize("heading", ["Currency", "W"])
def test_each_currency_has_a_segment(tmp_path, heading):
    rows = ledger(heading, ("EUR", 1), ("JPY", 160))
    assert "The rows are in EUR and JPY" in refusal(tmp_path, rows, INCREMENTAL)
    split = check(tmp_path, rows, {**INCREMENTAL, "split_by": heading})
    assert split.flagged("several currencies")
    Converted(tmp_path, rows, f"--where={heading}=EUR", f"--where={heading}=JPY").holds(161 * PAID)
    (tmp_path / "spec.yaml").unlink()
    rows[1][3] = "eur"
    euros, yen = started(tmp_path, rows).jobs
    assert (euros.currency, yen.currency) == ("EUR", "JPY")
    same(euros.triangle.cumulative, PAID)
    same(yen.triangle.cumulative, 160 * PAID)


@pytest.mark.parametrize("amount", ["Amount EUR", "Paid (€)", "base_amount"])
def test_converted_amounts_are_added_up(tmp_path, amount):
    rows = ledger("Currency", ("EUR", 0.75), ("JPY", 0.25), amount=amount)
    assert "differ in 'Currency'" in Converted(tmp_path, rows).holds(PAID).said


@pytest.mark.parametrize("heading", ["pmt_no", "Payment ID", "Zahlung lfd", "payment"])
def test_a_payments_number_is_not_its_amount(tmp_path, heading):
    rows = [[1 + n % 5, *row] for n, row in enumerate(PAYMENTS)]
    header = [heading, "claim_no", "loss_date", "payment_date", "payment_size"]
    same(started(tmp_path, [header, *rows]).paid, PAID)


@pytest.mark.parametrize("heading", ["Settlement date", "FinDate", "Closed"])
def test_payments_are_dated_by_the_date_after_the_report(tmp_path, heading):
    def reported(lost):
        return date.fromisoformat(lost) + timedelta(days=9)

    rows = [[lost, reported(lost), day, paid] for _, lost, day, paid in PAYMENTS]
    header = ["Accident date", "Report date", heading]
    Converted(tmp_path, [[*header, "Amount"], *rows]).holds(PAID)
    # Reported claims still go by the report, which is in the accident's year here.
    by_report = Converted(tmp_path, [[*header, "Incurred"], *rows], "--as-of", "2023")
    same(by_report.amounts[:, 0], np.nanmax(PAID, axis=1))


def test_settled_claims_by_month_with_numbered_details(tmp_path):
    rng = np.random.default_rng(3)
    lost = rng.integers(0, 36, 400)
    settled, sizes = lost + rng.integers(1, 20, 400), rng.integers(100, 9000, 400)
    months = [f"{2021 + month // 12}-{month % 12 + 1:02}-01" for month in range(60)]
    rows = [["AccDate", "ReportDate", "FinDate", "OpTime", "Inj1", "Inj2", "Inj3", "AggClaim"]]
    expected = np.where(np.add.outer(range(3), range(3)) < 3, 0.0, np.nan)
    for n in np.flatnonzero(settled < 36):
        dates = months[lost[n]], months[lost[n]], months[settled[n]]
        rows.append([*dates, n / 4, "neck", "NA", "NA", sizes[n]])
        expected[lost[n] // 12, settled[n] // 12 - lost[n] // 12 :] += sizes[n]
    same(started(tmp_path, rows).paid, expected)


@pytest.mark.parametrize("future", [None, 0.0, 77.0])
@pytest.mark.parametrize("is_cumulative", [False, True])
def test_a_row_a_claim_is_added_up_by_origin(tmp_path, future, is_cumulative):
    amounts = PAID if is_cumulative else np.diff(PAID, prepend=0)
    later = future and future + 5000 * is_cumulative
    rows = [["ClNr", "LoB", "AY", "AQ", "age", *(f"Pay0{j}" for j in range(6))]]
    for n, i in enumerate([3, 0, 5, 5, 1, 2, 0, 4, 2, 1, 4, 3] * 2):
        cells = [later if np.isnan(x) else float(x / 4) for x in amounts[i]]
        rows.append([n + 1, 1 + n % 2, 2018 + i, 1 + n % 4, 20 + n, *cells])
    same(started(tmp_path, rows).paid, PAID)
    assert ("as_of: 2023" in opening(tmp_path)) == bool(future)
    rows[2][6] = "abc"
    assert "cell G3 (line 3) holds 'abc'" in refused(tmp_path, rows, "--as-of", "2023")


def test_premiums_that_recur_and_could_be_years_are_no_origins(tmp_path):
    rows = [[2018 + i, 2000 + 100 * (i // 3), *row[: 6 - i]] for i, row in enumerate(PAID.tolist())]
    Converted(tmp_path, [[None, "Premium", *range(1, 7)], *rows]).holds(PAID)


def test_quarters_with_their_year_beside_them_are_no_claims(tmp_path):
    rows = [
        [2020 + i // 4, f"{2020 + i // 4}Q{i % 4 + 1}", *row[: 6 - i]]
        for i, row in enumerate(PAID.tolist())
    ]
    Converted(tmp_path, [["AY", "Origin", *range(1, 7)], *rows]).holds(PAID)


@pytest.mark.parametrize("early", [0, 9])
@pytest.mark.parametrize(
    ("grain", "development"),
    [("year", "year"), ("year", "quarter"), ("quarter", "quarter"), ("month", "month")],
)
@pytest.mark.parametrize(("kind", "seed"), [("salvage", 1), ("thin", 2)])
def test_a_simulated_ledger_and_its_triangles_agree(
    tmp_path, kind, seed, grain, development, early
):
    months = {"year": 12, "quarter": 3, "month": 1}
    book = simulate(kind, seed).as_at(48 - early)
    truth = book.triangles(months[grain], months[development])
    day = date(book.kind.start_year + 3, 12 - early, 31)
    options = ["--grain", grain, "--development-grain", development, "--as-of", day]
    files = [
        (write_ledger(book, tmp_path / "ledger.csv"), options),
        (write_triangles(truth, tmp_path / "triangles.csv"), ["--basis", "cumulative"]),
    ]
    for path, own in files:
        rjres("init", path, "--output", spec := path.with_suffix(".yaml"), *own)
        keys = yaml.safe_load(spec.read_text(encoding="utf-8"))
        spec.write_text(yaml.safe_dump({**keys, "model": "odp"}), encoding="utf-8")
        data = check_spec(spec).jobs[0].signed.data
        assert data.triangle.calendar.valuation_date == day
        paid, (rows, columns) = truth.known(truth.paid), data.triangle.shape
        # A list has no origin before its first payment. Rows are rounded to cents.
        first = len(paid) - rows
        assert not np.nan_to_num(paid[:first]).any()
        assert columns == truth.grid.elapsed[first]
        expected = paid[first:, :columns].cumsum(axis=1)
        np.testing.assert_allclose(data.triangle.cumulative, expected, atol=1)
        reported = np.nansum(truth.known(truth.reported), axis=1)[first:]
        np.testing.assert_allclose(data.reported.latest, reported, atol=1)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("paid", "back"),
    [("Payment", "Recovery"), ("Indemnity", "Salvage"), ("PAY", "SUB"), ("Repair", "Recovery")],
)
def test_recoveries_listed_with_payments_are_subtracted(tmp_path, paid, back, sign):
    rows = ledger("Type", (paid, 1.25), (back, 0.25 * sign), ("Reserve", 2))
    checked = check(tmp_path, rows, {**INCREMENTAL, "where": {"Type": [paid, back]}})
    same(checked.paid, PAID)
    assert ("sign of the payments, so they are subtracted" in checked.said) == (sign > 0)
    assert "taken as recoveries" not in checked.said


def test_reported_claims_are_net_of_listed_recoveries_too(tmp_path):
    rows = ledger("Type", ("Payment", 1.25), ("Recovery", 0.25), ("Reserve", 0.5))
    keys = {**INCREMENTAL, "where": {"Type": ["Payment", "Recovery"]}}
    reported = {"where": {"Type": ["Payment", "Recovery", "Reserve"]}}
    same(check(tmp_path, rows, keys, reported=reported).reported, 1.5 * PAID)


def test_the_starter_spec_has_each_currency_net_of_recoveries(tmp_path):
    head, *body = ledger("Type", ("Payment", 1.25), ("Recovery", 0.25))
    rows = [[*row[:4], n * row[4], name] for n, name in ((1, "EUR"), (2, "GBP")) for row in body]
    euros, pounds = started(tmp_path, [[*head, "Currency"], *rows]).jobs
    same(euros.signed.triangle.cumulative, PAID)
    same(pounds.signed.triangle.cumulative, 2 * PAID)


def test_case_reserves_beside_recoveries_are_questioned(tmp_path):
    rows = ledger("Type", ("Payment", 1), ("Recovery", 0.25), ("Reserve", 0.1))
    for kind in ("Payment", "Recovery"):
        keys = {**INCREMENTAL, "where": {"Type": kind}}
        checked = check(tmp_path, rows, keys, case_reserves={"where": {"Type": "Reserve"}})
        assert checked.flagged("remove case_reserves from this segment") == (kind == "Recovery")


@pytest.mark.parametrize(("paid", "held"), [("PAY", "RES"), ("Indemnity", "Reserve")])
def test_reserves_listed_with_payments_do_not_pass_as_paid(tmp_path, paid, held):
    rows = ledger("Type", (paid, 1), (held, 0.5))
    keys = {**INCREMENTAL, "where": {"Type": [paid, held]}}
    assert f"{held} under 'Type' look like reserves" in refusal(tmp_path, rows, keys)
    same(check(tmp_path, rows, {**keys, "measure": "reported"}).paid, 1.5 * PAID)


def test_payments_and_reserves_in_full_words_are_reported_claims(tmp_path):
    rows = ledger("Type", ("Payment", 1), ("Reserve", 0.5))
    keys = {**INCREMENTAL, "where": {"Type": ["Payment", "Reserve"]}}
    assert check(tmp_path, rows, keys).flagged("taken as reported claims")


@pytest.mark.parametrize(
    ("heading", "values"),
    [("Branch", ["NOR", "SAL"]), ("Type", ["COM", "RES"]), ("Recovery flag", ["N", "Y"])],
)
def test_listed_values_that_describe_claims_are_added_up(tmp_path, heading, values):
    rows = ledger(heading, ("", 1))
    for row in rows[1:]:
        row[3] = values[row[0].endswith("0")]
    same(check(tmp_path, rows, {**INCREMENTAL, "where": {heading: values}}).paid, PAID)

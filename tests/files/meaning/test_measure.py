import numpy as np
import pytest

from rjres.files.meaning.kinds import kind_named
from tests.files.books import CASE, PAID, REPORTED, check, columns, refusal, stacked, table
from tests.files.files import save
from tests.runs import rjres

HEADINGS = {
    "paid": "Paid|CumPaidLoss_B|Paid loss and ALAE|Paid Loss & DCC|paid_loss_alae|Paid incl. "
    "expenses|Paid net of salvage and subrogation|Paid (excl. ALAE)|Paid medical expenses|"
    "Cantidad pagada|Paid as reported|"
    "paid_to_date|Zahlungen|Schadenzahlungen inkl. Kosten|Règlements|Pagos|Pagato|Sinistros pagos",
    "reported": "Incurred|IncurLoss_B|Comp Incurred|Paid + Outstanding|Incurred (paid + case)|"
    "Accident year incurred|Schadenaufwand|Charge|Incurrido|Pagato + riservato|"
    "Sinistros incorridos|rep_loss|Notified claims|P+OS|Charge dossier/dossier",
    "case_reserves": "Case reserves|O/S|Reserve|RBNS|Reported but not settled|Unpaid|"
    "Einzelreserve|Schadenrückstellung|PSAP|Reserva|Riservato|Sinistros pendentes",
    "count": "closedPaidCount|Number of claims|Reported Claim Counts|# claims|Schadenanzahl|"
    "Nombre de sinistres|Número de siniestros|Numero sinistri|Quantidade|nclaims|Nbre",
    "expenses": "Paid ALAE|ALAEPaid|DCC|Regulierungskosten|Frais payés|Gastos pagados|Spese",
    "recoveries": "Salvage received|Paid subrogation|Recours",
    "other": "IBNR|Incurred but not reported|BulkLoss_B|EarnedPremNet_B|Ultimate|Average paid|"
    "Incurred incl. IBNR",
    None: "Amount|Valor|value|Discount|Loss ratio|Betrag",
}
TITLES = {
    "paid": "Payments for claims incurred in 2020|Paid claims as reported to the regulator|"
    "Reserve review: paid claims|Os sinistros pagos|Legal expenses paid",
    "reported": "Claims incurred in thousands|rpt|Case Reported Loss Development|"
    "Charges cumulées (paiements + provisions dossier à dossier)",
    "mixed": "Paid and incurred triangles|claim_counts_and_amounts",
    None: "Reserve triangles|IBNR calculation|Number of years since accident|Payment year|"
    "Incurred month|Medical expense|County Mutual|Annual report 2023|Year of account",
}


@pytest.mark.parametrize(("texts", "is_heading"), [(HEADINGS, True), (TITLES, False)])
def test_the_words(texts, is_heading):
    wanted = {text: kind for kind, group in texts.items() for text in group.split("|")}
    assert {text: kind_named(text, is_heading=is_heading) for text in wanted} == wanted


@pytest.mark.parametrize(
    ("content", "name", "keys", "evidence"),
    [
        (columns({"Incurred": REPORTED, "Paid": PAID}), "t.csv", {"value": "Incurred"}, "heading"),
        (table(REPORTED, title="Schadenaufwand in TEUR"), "paid.csv", {}, "title"),
        (table(REPORTED, corner="Incurred claims"), "t.csv", {}, "title"),
        ({"Charges": table(REPORTED)}, "", {}, "sheet's name"),
        (table(REPORTED), "motor_incurred_2023.csv", {}, "file's name"),
        (columns({"Amount": REPORTED}, Type="Incurred"), "t.csv", {}, "rows marked"),
        (
            stacked(columns({"Amount": PAID}, Type="Paid"), columns({"Amount": CASE}, Type="Case")),
            "t.csv",
            {"where": {"Type": ["Paid", "Case"]}},
            "rows marked",
        ),
    ],
)
def test_reported_claims_are_never_called_paid(tmp_path, content, name, keys, evidence):
    found = check(tmp_path, content, keys, name)
    assert found.data.measure == "reported"
    assert f"Cumulative reported claims (from the {evidence}" in found.said
    assert found.flagged("IBNR alone")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (table(), "t.csv"),
        (table(title="Claims reserving study"), "reserves.csv"),
        (table(title="Paid loss and ALAE"), "incurred.csv"),
        (columns({"Paid": PAID}), "paid_and_incurred.csv"),
        ({"Reserves": table()}, ""),
    ],
)
def test_the_ordinary_case_is_paid_with_no_warning(tmp_path, content, name):
    found = check(tmp_path, content, name=name)
    assert (found.data.measure, found.data.origin_basis) == ("paid", "accident")
    assert "Cumulative paid claims" in found.said
    assert "0 warnings" in found.said


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table(title="Paid and incurred claims"), "several kinds"),
        (table(title="Outstanding claims"), "speaks of case reserves"),
        (table(PAID + 0.5, title="Number of claims"), "speaks of claim counts"),
        (table(PAID + 2 * CASE), "often fall"),
    ],
)
def test_doubt_is_said_and_a_key_settles_it(tmp_path, content, words):
    found = check(tmp_path, content)
    assert found.data.measure == "paid"
    assert found.flagged(words)
    assert "0 warnings" in check(tmp_path, content, {"measure": "paid"}).said


@pytest.mark.parametrize(
    "content",
    [
        columns({"Case reserves": CASE}),
        columns({"Rückstellung": CASE}),
        table(CASE, title="Sinistres à payer"),
        {"RBNS": table(CASE)},
        {"Reserves": table(CASE)},
        columns({"IBNR": CASE}),
    ],
)
def test_reserves_alone_give_no_run_but_still_convert(tmp_path, content):
    assert "give no reserve" in refusal(tmp_path, content)
    path = save(tmp_path, content)
    said = rjres("convert", path, tmp_path / "out.csv", "--basis", "cumulative").stdout
    assert "5,140" in said


def test_expenses_alone_are_flagged(tmp_path):
    rows = columns({"Paid ALAE": PAID / 10, "Paid Claims": PAID})
    found = check(tmp_path, rows, {"value": "Paid ALAE"})
    assert "claims expenses (from the heading 'Paid ALAE')" in found.said
    assert found.flagged("none of the claims themselves")


def test_each_segment_has_its_own_measure(tmp_path):
    kinds = {"Paid": PAID, "Incurred": REPORTED, "Claim count": np.round(PAID / 50)}
    rows = stacked(*(columns({"Amount": values}, Type=name) for name, values in kinds.items()))
    found = check(tmp_path, rows, {"split_by": "Type"})
    assert [job.data.measure for job in found.jobs] == ["paid", "reported", "count"]
    lines = stacked(*(columns({"Amount": PAID}, Line=n) for n in ("Legal expenses", "Regress AG")))
    assert "0 warnings" in check(tmp_path, lines, {"split_by": "Line"}).said


@pytest.mark.parametrize(
    ("content", "basis"),
    [
        (columns({"paid": PAID}, ("underwriting year", "calendar year")), "underwriting"),
        (columns({"Zahlungen": PAID}, ("Zeichnungsjahr", "Kalenderjahr")), "underwriting"),
        (columns({"paid": PAID}, ("origin", "valuation"), risk_basis="Policy"), "underwriting"),
        (table(corner="Exercice de souscription"), "underwriting"),
        (table(corner="Año de suscripción"), "underwriting"),
        (table(corner="YOA"), "underwriting"),
        (table(corner="Year", title="Personal accident, by treaty year"), "underwriting"),
        ({"Paid by UWY": table()}, "underwriting"),
        (table(corner="Accident year", title="Policy year summary"), "accident"),
        (table(title="Northern Underwriting Ltd"), "accident"),
    ],
)
def test_the_basis_of_the_origins(tmp_path, content, basis):
    found = check(tmp_path, content)
    assert found.data.origin_basis == basis
    assert f"by {basis} year" in found.said
    other = "accident" if basis == "underwriting" else "underwriting"
    assert check(tmp_path, content, {"origin_basis": other}).data.origin_basis == other


def test_only_one_valuation_date(tmp_path):
    latest = np.where(np.add.outer(range(6), range(6)) == 5, PAID, np.nan)
    assert "only one valuation date, 2023-12-31" in refusal(tmp_path, columns({"Paid": latest}))
    said = rjres("init", tmp_path / "t.csv", "--output", tmp_path / "new.yaml", status=2).output
    assert "only one valuation date" in said


def test_two_valuation_dates_are_read(tmp_path):
    recent = np.where(np.add.outer(range(6), range(6)) >= 4, PAID, np.nan)
    found = check(tmp_path, columns({"Paid": recent}))
    np.testing.assert_array_equal(found.paid, recent)


@pytest.mark.parametrize(
    "title",
    [
        "# cumulative paid losses",
        "Reported in EUR thousands",
        "Figures reported under Solvency II",
        "Claims paid on reported claims",
        "Cumulative paid losses reported at year end",
        "Frequency: annual",
        "Règlements y compris frais",
        "Calcul des PSAP",
        "Outstanding claims review",
        "Incurral year",
    ],
)
def test_ordinary_titles_leave_paid_claims_alone(tmp_path, title):
    found = check(tmp_path, table(title=title))
    assert "Cumulative paid claims" in found.said
    assert "Warning" not in found.said


def test_a_loose_word_for_a_count_does_not_head_fractions(tmp_path):
    assert check(tmp_path, columns({"Cantidad": PAID})).data.measure == "count"
    found = check(tmp_path, columns({"Cantidad": PAID + 0.25}))
    assert found.data.measure == "paid"
    assert found.flagged("speaks of claim counts")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ([["Incurred claims"], *[[]] * 7, *table()], "the text 'Incurred claims'"),
        ([*table(), [], ["Table 1: incurred claims"]], "the text 'Table 1: incurred claims'"),
        (columns({"Gross Inc": PAID}), "may mean incurred claims"),
    ],
)
def test_a_distant_or_short_word_raises_a_doubt(tmp_path, content, words):
    found = check(tmp_path, content)
    assert found.data.measure == "paid"
    assert found.flagged(words)


@pytest.mark.parametrize(
    ("corner", "basis"),
    [
        ("Accident/underwriting year", "accident"),
        ("Personal accident / Underwriting year", "underwriting"),
    ],
)
def test_a_heading_that_offers_both_bases_states_neither(tmp_path, corner, basis):
    assert check(tmp_path, table(corner=corner)).data.origin_basis == basis

import numpy as np
import pytest

from tests.files.books import PAID, PREMIUM, check, columns, refusal, same, table
from tests.files.files import transposed

RATIOS = PAID / PREMIUM[:, None]
PREMIUMS = np.where(np.isnan(PAID), np.nan, PREMIUM[:, None])


def priced(values, title=None, heading="Earned Premium", premium=PREMIUM, show=lambda cell: cell):
    header, *body = table(values, corner="Treaty Year")
    rows = [[header[0], heading, *header[1:]]]
    rows += [
        [row[0], None if np.isnan(p) else float(p), *(cell and show(cell) for cell in row[1:])]
        for row, p in zip(body, premium, strict=True)
    ]
    return [[title], *rows] if title else rows


@pytest.mark.parametrize(
    "content",
    [
        priced(RATIOS, "Paid loss ratios per development month"),
        priced(100 * RATIOS, "Paid loss ratio"),
        priced(100 * RATIOS, "Zahlungen in %", "Verdiente Beiträge"),
        priced(100 * RATIOS, "Règlements en % des primes", "Primes acquises"),
        priced(100 * RATIOS, show=lambda cell: f"{cell:.6g}%"),
        {"Loss ratios": priced(RATIOS)},
        {"S": transposed(priced(RATIOS))},
        columns({"Paid loss ratio": RATIOS, "Written premium": 2 * PREMIUMS, "NEP": PREMIUMS / 2,
                 "Earned premium": PREMIUMS}),
        columns({"Schadenquote": 100 * RATIOS, "Prämie": PREMIUMS}),
    ],
)  # fmt: skip
def test_ratios_are_multiplied_by_the_premium(tmp_path, content):
    found = check(tmp_path, content)
    same(found.paid, PAID)
    same(found.data.triangle.premium, PREMIUM)
    assert "multiplied by the premium" in found.said


def test_percent_signs_in_a_long_table(tmp_path):
    header, *body = columns({"premium": PREMIUMS, "paid": 100 * RATIOS})
    same(check(tmp_path, [header, *([*row[:3], f"{row[3]:.6g}%"] for row in body)]).paid, PAID)


def test_ratios_known_only_by_their_size_are_flagged_and_a_key_decides(tmp_path):
    assert check(tmp_path, priced(RATIOS)).flagged("from their size beside the premium")
    same(check(tmp_path, priced(RATIOS), {"unit": "amount"}).paid, RATIOS)
    same(check(tmp_path, priced(100 * RATIOS), {"unit": "percent"}).paid, PAID)
    assert check(tmp_path, table(RATIOS)).flagged("the size of loss ratios")


@pytest.mark.parametrize(
    ("content", "name", "values"),
    [
        (priced(PAID, "Premium and loss ratio study"), "t.csv", PAID),
        (priced(PAID / 10, "Paid at 100%", premium=PREMIUM / 10), "t.csv", PAID / 10),
        (priced(PAID / 10, "Nord S.p.A.", premium=PREMIUM / 10), "t.csv", PAID / 10),
        (priced(PAID / 10, premium=PREMIUM / 10), "loss_ratios.csv", PAID / 10),
        (priced(PAID / 1000, "Paid, EUR m", premium=PREMIUM / 1000), "t.csv", PAID / 1000),
    ],
)
def test_amounts_stay_amounts(tmp_path, content, name, values):
    found = check(tmp_path, content, name=name)
    same(found.paid, values)
    assert "loss ratios" not in found.said


def test_a_title_that_the_sizes_contradict_asks_for_the_unit(tmp_path):
    rows = priced(PAID / 50, "Claims and loss ratios", premium=PREMIUM / 50)
    assert "unit (--unit) to percent or amount" in refusal(tmp_path, rows)


def test_ratios_are_never_reserved_without_a_premium_or_added_up(tmp_path):
    assert "no premium to multiply" in refusal(tmp_path, table(RATIOS, title="Loss ratios"))
    lacking = priced(RATIOS, "Loss ratios", premium=np.append(PREMIUM[:-1], np.nan))
    assert "multiply them by for 2023" in refusal(tmp_path, lacking)
    one, other = (columns({"Loss ratio": RATIOS, "Premium": PREMIUMS}, Line=n) for n in "ab")
    assert "cannot be added up" in refusal(tmp_path, one + other[1:], {"where": {"Line": [*"ab"]}})


def test_reported_ratios_take_the_premium_of_the_paid_claims(tmp_path):
    sheets = {
        "Paid": priced(RATIOS, "Paid loss ratios"),
        "Reported": table(110 * RATIOS, title="Reported loss ratios"),
    }
    found = check(tmp_path, sheets, {"sheet": "Paid"}, reported={"sheet": "Reported"})
    same(found.reported, 1.1 * PAID)

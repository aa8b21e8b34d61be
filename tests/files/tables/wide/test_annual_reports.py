"""Claims development tables with the years across, and "one year later" down the side."""

import numpy as np
import pytest

from tests.files.commands import ORIGINS, PAID, PREMIUMS, Converted, checked, initialised, refused
from tests.files.files import save, transposed, wide
from tests.runs import figures, rjres, write_spec

ENGLISH = ["At end of accident year", "One year later"]
ENGLISH += [f"{n} years later" for n in ("Two", "Three", "Four", "Five")]
ULTIMATES = np.where(np.isnan(PAID), np.nan, np.array(PREMIUMS)[:, None] * 0.6 - np.arange(6) * 7)
NOT_ACCIDENT_YEARS = "is not an accident-year triangle"


def years(corner="£m", last=2024):
    return [corner, *range(2019, last + 1), "Total"]


def ages(values=PAID, labels=ENGLISH):
    rows = transposed(wide(values, None, None))
    return [[label, *row] for label, row in zip(labels, rows, strict=True)]


def later(first, one, more, numbers):
    return [first, one, *(more.format(number) for number in numbers.split())]


@pytest.mark.parametrize(
    "labels",
    [
        ENGLISH,
        ["Accident year", *ENGLISH[1:]],
        ["Cumulative payments: at end of year", *ENGLISH[1:]],
        later("Current year", "+1 year", "+{} years", "2 3 4 5"),
        later("End of year", "End of year 1", "End of year {}", "2 3 4 5"),
        later("- at the end of the year", "- 1 year later", "- {} years later", "2 3 4 5"),
        later("Year-end (1)", "12 months later", "{} months later", "24 36 48 60"),
        later("Paid at end of loss year", "Paid one year on", "Paid {} years on", "2 3 4 5"),
        [f"After {n} year{'s' * (n != 'one')}" for n in ("one", "two", "three", 4, 5, 6)],
        later(
            "Am Ende des Anfalljahres", "Ein Jahr später", "{} Jahre später", "Zwei Drei Vier Fünf"
        ),
        later("Im Schadenjahr", "nach einem Jahr", "nach {} Jahren", "zwei drei vier fünf"),
        later("À la fin de l'exercice", "Un an après", "{} ans après", "Deux Trois Quatre Cinq"),
        later("Al cierre del año", "Un año después", "{} años después", "Dos Tres Cuatro Cinco"),
        later("Alla fine dell'anno", "Dopo un anno", "Dopo {} anni", "due tre quattro cinque"),
        later("No final do ano", "Um ano depois", "{} anos depois", "Dois Três Quatro Cinco"),
    ],
)
def test_ages_in_words(tmp_path, labels):
    rows = [years(), *ages(labels=labels)]
    for table in (rows, transposed([rows[0][:-1], *rows[1:]])):
        converted = Converted(tmp_path, {"S": table}).holds()
        assert converted.origins == list(map(str, ORIGINS))
        assert NOT_ACCIDENT_YEARS not in converted.said
    assert "Valuation date 2024-12-31" in checked(tmp_path, rows)


def disclosure(paid_caption="Cumulative payments:"):
    return [
        years("Accident year"),
        ["Earned premiums", *PREMIUMS],
        ["Estimate of cumulative claims:"],
        *ages(ULTIMATES),
        ["Current estimate of cumulative claims", *np.nanmin(ULTIMATES, axis=1)],
        [],
        [paid_caption],
        *ages(),
        ["Cumulative payments to date", *np.nanmax(PAID, axis=1), 7980],
        ["Liability recognised", 1, 2, 30, 310, 700, 1600, 2643],
    ]


def test_payments_under_the_estimates_share_their_years_and_premiums(tmp_path):
    converted = Converted(tmp_path, {"S": disclosure()}, "--premium", "Earned premiums").holds()
    assert (converted.origins[0], converted.premiums) == ("2019", list(PREMIUMS))
    assert "A1:G9 is passed over: it holds past estimates" in converted.said


def test_a_first_row_that_is_not_understood_is_never_dropped(tmp_path):
    rows = [years(), *ages(labels=["Opening twelvemonth", *ENGLISH[1:]])]
    assert "row 2 look like part of the triangle" in refused(tmp_path, rows)


RESERVE = [5000, 5200, 5100, 5600, 5900, 6300, 6600]
LATER = [*ENGLISH[1:], "Six years later"]
RE_ESTIMATED = np.where(np.isnan(PAID), np.nan, np.array(RESERVE[:6])[:, None] - np.arange(6) * 40)


@pytest.mark.parametrize(
    "rows",
    [
        [["Opening reserve"], [None, *RESERVE], ["Cumulative payments"], *ages(labels=LATER)],
        [["Unpaid claims", *RESERVE], *ages(labels=LATER)],
        [["Reserves:"], ["At end of year", *RESERVE], ["Paid:"], *ages(labels=LATER)],
        ages(labels=LATER),
        [
            ["Gross liability", *RESERVE],
            ["Discount", *[40] * 7],
            ["Reinsurance", *[700] * 7],
            ["Net liability as originally estimated", *RESERVE],
            [],
            ["Liability re-estimated as of:"],
            *ages(RE_ESTIMATED, LATER),
            ["Cumulative redundancy", 200, 160, 120, 80, 40, 0],
            ["Cumulative amount paid as of:"],
            *ages(labels=LATER),
        ],
        [
            ["Schadenrückstellung", *RESERVE],
            ["Zahlungen (kumuliert)"],
            *ages(labels=["1 Jahr später", *(f"{n} Jahre später" for n in range(2, 7))]),
        ],
    ],
)
def test_a_table_by_balance_sheet_year_is_read_and_called_so(tmp_path, rows):
    rows = [years(last=2025), *rows]
    assert NOT_ACCIDENT_YEARS in Converted(tmp_path, rows).holds().said
    assert "input_layout" not in initialised(tmp_path, rows)["triangle"]
    said = checked(tmp_path, rows)
    assert "Origins 2019 to 2024" in said
    assert "Valuation date 2025-12-31" in said


def test_the_heading_may_say_so_and_the_key_overrides_it(tmp_path):
    rows = wide(PAID, ORIGINS, range(1, 7), "Bilanzjahr")
    assert NOT_ACCIDENT_YEARS in checked(tmp_path, rows)
    assert NOT_ACCIDENT_YEARS not in checked(tmp_path, rows, origin_basis="accident")
    rows[0][0] = "Anfalljahr / Bilanzjahr"
    assert NOT_ACCIDENT_YEARS not in checked(tmp_path, rows)


def test_payments_printed_as_outflows(tmp_path):
    rows = [years(), ["Cumulative claims paid"], *ages(-PAID)]
    assert "are read as positive" in Converted(tmp_path, rows).holds().said


def test_estimates_alone_are_never_reserved_as_payments(tmp_path):
    triangle = {"path": save(tmp_path, disclosure()[:10]).name, "basis": "cumulative"}
    said = rjres("run", write_spec(tmp_path, {"name": "s", "triangle": triangle}), status=2).output
    assert "Estimate of cumulative claims" in said


@pytest.mark.parametrize("layout", [None, "wide", "long"])
def test_balance_sheet_years_give_no_provision_even_once_converted(tmp_path, layout):
    rows = [years(last=2025), ["Unpaid claims", *RESERVE], *ages(labels=LATER)]
    path = save(tmp_path, rows)
    if layout:
        said = rjres("convert", path, path := tmp_path / "o.csv", "--layout", layout).output
        assert "read back" not in said
    segment = {"name": "s", "triangle": {"path": path.name, "basis": "cumulative"}}
    rjres("run", write_spec(tmp_path, segment, solvency={}), "--workers", "1")
    assert figures(tmp_path / "out")["segments"][0]["solvency"] is None


@pytest.mark.parametrize(("values", "is_passed"), [(ULTIMATES, True), (PAID, False)])
def test_the_amounts_must_bear_out_a_title_about_ultimates(tmp_path, values, is_passed):
    sheets = {"A": [["Ultimate claims"], *wide(values, ORIGINS, range(1, 7))], "B": wide()}
    said = rjres("convert", save(tmp_path, sheets), tmp_path / "o.csv", status=2 * (not is_passed))
    assert ("past estimates" in said.output) == is_passed

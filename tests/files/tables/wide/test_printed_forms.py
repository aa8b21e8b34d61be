"""Forms and exports whose headings stand round the triangle in their own ways."""

import numpy as np
import pytest

from tests.files.commands import (
    ORIGINS,
    PAID,
    PAYMENTS,
    PREMIUMS,
    REPORTED,
    Converted,
    checked,
    initialised,
    refused,
)
from tests.files.files import long, wide

AGES = range(1, 7)


def by_year(values, before=None):
    """Origins down and calendar years across."""
    return [[ORIGINS[i], *[before] * i, *row[: 6 - i].tolist()] for i, row in enumerate(values)]


def priced(values):
    rows = wide(values, ORIGINS, None)
    return [[row[0], premium, *row[1:]] for row, premium in zip(rows, PREMIUMS, strict=True)]


def test_titles_may_lie_between_the_rows_of_a_header(tmp_path):
    header = [
        ["Treaty year", "Earned premium", "Paid by development year"],
        ["# EUR"],
        ["# Exported: 2025-01-19"],
    ]
    rows = {"S": [*header, [None, None, *AGES], *priced(PAID)]}
    assert initialised(tmp_path, rows)["triangle"]["premium"] == "Earned premium"
    found = Converted(tmp_path, rows, "--premium", "Earned premium").holds()
    assert found.premiums == list(PREMIUMS)


def test_a_form_numbers_its_columns_and_crosses_out_cells(tmp_path):
    rows = [[None, *range(1, 9)], [None, *ORIGINS, "Closed", "Open"], *by_year(PAID, "XXX")]
    Converted(tmp_path, {"Part 3": rows}).holds()


@pytest.mark.parametrize("label", ["≤ 2018", "bis 2018"])
def test_earlier_years_may_be_named_by_their_last(tmp_path, label):
    columns = zip(*(row[1:] for row in by_year(PAYMENTS)), strict=True)
    lines = [[year, 70.0, *column] for year, column in zip(ORIGINS, columns, strict=True)]
    found = Converted(tmp_path, [["Kalenderjahr", label, *ORIGINS], *lines]).holds()
    assert f"No reserve is estimated for '{label}'" in found.said


def test_incurred_claims_of_a_10_k_hold_ibnr_and_are_no_companion(tmp_path):
    title = "{} claims and allocated claim adjustment expenses, net of reinsurance"
    blocks = [
        [[title.format(name)], ["Accident year", *ORIGINS], *by_year(values), total, []]
        for name, values, total in (
            ("Incurred", REPORTED, []),
            ("Cumulative paid", PAID, [*[None] * 5, "Total", 7980.0]),
        )
    ]
    rows = [*blocks[0], *blocks[1]]
    Converted(tmp_path, rows).holds()
    assert "reported" not in initialised(tmp_path, rows)


def test_init_parts_a_stack_by_its_columns(tmp_path):
    blocks = [("Fire", "Incurred", 3), ("Motor", "Incurred", 1), ("Motor", "Paid", 1)]
    rows = [["Line", "Measure", "Year", *AGES]]
    for line, kind, scale in [*blocks, ("Fire", "Paid", 3)]:
        values = scale * (PAID if kind == "Paid" else REPORTED)
        rows += [[line, kind, *row] for row in wide(values, ORIGINS, None)]
    segment = initialised(tmp_path, rows)
    assert segment["triangle"]["where"] == {"Measure": "Paid"}
    assert segment["triangle"]["split_by"] == "Line"
    assert segment["reported"] == {"where": {"Measure": "Incurred"}}


def test_init_makes_no_segment_of_each_claim(tmp_path):
    header, *cells = long(PAID, ORIGINS)
    rows = [[10 * o + k, o, age, paid / 2] for o, age, paid in cells for k in (1, 2)]
    triangle = initialised(tmp_path, [["ClNr", *header], *rows])["triangle"]
    assert (triangle["claim"], "split_by" in triangle) == ("ClNr", False)


def test_init_passes_over_counts_that_are_headed_reported(tmp_path):
    header, *cells = long(PAID, ORIGINS)
    rows = [[*row, 30.0 + row[1], row[2] + 100] for row in cells]
    segment = initialised(tmp_path, [[*header, "Reported", "Incurred"], *rows])
    assert segment["reported"] == {"value": "Incurred"}


def test_indexed_annuities_are_payments(tmp_path):
    rows = [
        [f"A{year}{k}", f"{year}-03-{10 + k}", f"{paid}-12-31", 100.0 + paid - year]
        for year in ORIGINS
        for k in range(3)
        for paid in range(year, 2025)
    ]
    said = checked(
        tmp_path, [["Claim", "Loss date", "Payment date", "Paid"], *rows], basis="incremental"
    )
    assert f"Latest diagonal {sum(row[3] for row in rows):,.0f} in total" in said


def test_unnamed_percentages_beside_a_premium_are_doubted(tmp_path):
    ratios = np.round(100 * PAID / np.array(PREMIUMS)[:, None], 1)
    rows = [["Year", "Premium", *AGES], *([r[0], 9 * r[1], *r[2:]] for r in priced(ratios))]
    assert "the size of loss ratios in percent" in checked(tmp_path, rows, premium="Premium")
    assert "loss ratios" not in checked(tmp_path, rows, premium="Premium", unit="amount")


@pytest.mark.parametrize(
    "content",
    [
        {"S": [["Accident year", "Calendar year", "Paid"], *([y, 2024, 9.0 * y] for y in ORIGINS)]},
        [["Accident year", "Paid"], *([year, 9.5 * year] for year in ORIGINS)],
    ],
)
def test_a_single_diagonal_is_refused_as_one(tmp_path, content):
    assert "only one valuation date" in refused(tmp_path, content)


@pytest.mark.parametrize(
    ("title", "other", "own"),
    [
        ("Paid losses as % of ultimate premium", "Earned premium", "Ultimate premium"),
        ("Paid loss ratio (of written premium)", "Earned premium", "Written premium"),
        ("Net paid loss ratio", "Gross earned premium", "Net earned premium"),
        ("Paid loss ratio", "Net earned premium", "Gross earned premium"),
        ("Paid loss ratio", "Written premium", "Earned premium"),
    ],
)
def test_ratios_take_the_premium_that_their_title_names(tmp_path, title, other, own):
    rows = [[row[0], 1.5 * row[1], *row[1:]] for row in priced(PAID / np.array(PREMIUMS)[:, None])]
    Converted(tmp_path, [[title], ["Year", other, own, *AGES], *rows]).holds()

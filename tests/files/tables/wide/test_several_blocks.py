"""Sheets with more on them than one triangle: headers of two rows, neighbours and results."""

import re

import numpy as np
import pytest

from tests.files.commands import (
    ORIGINS,
    PAID,
    PREMIUMS,
    REPORTED,
    Converted,
    beside,
    initialised,
    refused,
)
from tests.files.files import moved, text, wide

AGES = range(12, 73, 12)
LATEST = np.nanmax(PAID, axis=1)
SQUARE = np.where(np.isnan(PAID), LATEST[:, None] + 90 * np.arange(6), PAID)


def triangle(values=PAID, corner="Year"):
    return wide(values, ORIGINS, AGES, corner)


def treaties(values, title, heading=(["Earned Premium"], [None]), gap=0):
    """A reinsurer's layout, with the headings of the side columns in the upper of two rows."""
    labels = [["Treaty Year"], [None], *([year] for year in ORIGINS)]
    premiums = [*heading, *([premium] for premium in PREMIUMS)]
    ultimate = [["Ult. ratio", "IBNR"], [], *([0.7, 0.01 + 0.03 * n] for n in range(6))]
    return beside(labels, premiums, [[title], *wide(values, None, AGES)], ultimate, gap=gap)


@pytest.mark.parametrize("gap", [0, 1])
@pytest.mark.parametrize(
    ("heading", "name"),
    [
        ((["Earned Premium"], [None]), "Earned Premium"),
        ((["Earned"], ["Premium"]), "Earned Premium"),
        ((["Primes acquises"], ["(k€)"]), "Primes acquises"),
        (([None], ["Beiträge"]), "Beiträge"),
    ],
)
def test_a_header_of_two_rows(tmp_path, heading, name, gap):
    rows = treaties(PAID, "Paid losses per development month", heading, gap)
    for content in ({"S": rows}, rows):
        converted = Converted(tmp_path, content, "--premium", name).holds()
        assert converted.premiums == list(PREMIUMS)
        assert name.split()[-1] not in converted.said
    assert name in initialised(tmp_path, rows)["triangle"]["premium"]


def test_premiums_in_a_table_of_their_own(tmp_path):
    premiums = [["Year", "Premium"], *zip(ORIGINS[::-1], PREMIUMS[::-1], strict=True)]
    converted = Converted(tmp_path, {"S": [*triangle(), [], [], *premiums]}, "--premium", "Premium")
    assert converted.holds().premiums == list(PREMIUMS)


def percents(values, form):
    ratios = 100 * values / np.array(PREMIUMS)[:, None]
    rows = treaties(ratios, "Paid loss ratios")
    for row in rows[2:]:
        row[2:8] = [x and form(f"{x:.4f}") for x in row[2:8]]
    return rows


@pytest.mark.parametrize("form", ["{}%".format, lambda x: f"{x} %".replace(".", ",")])
def test_loss_ratios_as_text_are_turned_into_money(tmp_path, form):
    converted = Converted(tmp_path, text(percents(PAID, form), ";"))
    np.testing.assert_allclose(converted.amounts, PAID, atol=0.002)


def test_percentages_and_money_are_never_mixed(tmp_path):
    rows, money = percents(PAID, "{}%".format), triangle()
    rows[3][3], money[2][2] = 38.8, "39%"
    assert "D4 (line 4) holds '38.8'" in refused(tmp_path, rows)
    assert "C3 (line 3) holds '39%'" in refused(tmp_path, money)


def test_loss_ratios_near_one_are_no_factors(tmp_path):
    ratios = PAID / 1500
    rows = [*treaties(ratios, "Paid"), [], [], *treaties(ratios / 2, "Net")]
    assert "There are 2 tables" in refused(tmp_path, {"S": rows})


def amounts(values):
    return wide(values, None, AGES)


ARRANGEMENTS = {
    "stacked": [["Reported"], *triangle(REPORTED), [], ["Paid"], *triangle()],
    "stacked with no gap": [["Reported"], *triangle(REPORTED), ["Paid"], *triangle()],
    "titles in the corners": [*triangle(REPORTED, "Reported"), *triangle(PAID, "Paid")],
    "one header": [
        triangle()[0], ["Reported"], *triangle(REPORTED)[1:], [], ["Paid"], *triangle()[1:]
    ],
    "named in a column": [
        [None, *triangle()[0]],
        *(["Reported", *row] for row in triangle(REPORTED)[1:]),
        *(["Paid", *row] for row in triangle()[1:]),
    ],
    "side by side": beside([["Reported"], *triangle(REPORTED)], [["Paid"], *triangle()]),
    "touching": beside([["Reported"], *triangle(REPORTED)], [["Paid"], *triangle()], gap=0),
    "one column of origins": beside(
        [[None, "Reported"], *triangle(REPORTED)], [["Paid"], *amounts(PAID)]
    ),
    "a title over each column": beside(
        [[None, *["Reported"] * 6], *triangle(REPORTED)], [["Paid"] * 6, *amounts(PAID)], gap=0
    ),
    "reinsurer": [*treaties(REPORTED, "Reported losses"), [], *treaties(PAID, "Paid losses")],
}  # fmt: skip


@pytest.mark.parametrize("name", ARRANGEMENTS)
@pytest.mark.parametrize("is_workbook", [False, True])
def test_each_block_has_its_own_title_and_a_range_that_reads(tmp_path, name, is_workbook):
    content = {"S": moved(ARRANGEMENTS[name], 1, 1)} if is_workbook else ARRANGEMENTS[name]
    offers = re.findall(r"(\w+:\w+): (.*)", refused(tmp_path, content).partition("Choose")[2])
    assert [("Reported" in title, "Paid" in title) for _, title in offers] == [(1, 0), (0, 1)]
    for (cells, _), values in zip(offers, (REPORTED, PAID), strict=True):
        converted = Converted(tmp_path, content, "--range", cells).holds(values)
        assert (converted.origins[0], converted.developments[0]) == ("2019", "12")
    assert initialised(tmp_path, content)["triangle"]["range"] == offers[1][0]


def test_small_triangles_under_one_header_are_offered_apart(tmp_path):
    small = wide(PAID[3:, :3], ORIGINS[3:], AGES[:3])
    rows = [*small, *wide(2 * PAID[3:, :3], ORIGINS[3:], None)]
    assert "A5:D7" in refused(tmp_path, rows)
    Converted(tmp_path, rows, "--range", "A5:D7", "--basis", "cumulative").holds(2 * PAID[3:, :3])


def test_a_table_that_would_be_refused_is_not_offered_in_silence(tmp_path):
    faulty = triangle(REPORTED)
    faulty[3][0] = "2O21"
    said = refused(tmp_path, {"A": triangle(), "B": faulty})
    assert said.count("It cannot be read as it stands. The amounts in row 4") == 1


def summary(*headings):
    columns = (range(6, 0, -1), LATEST, SQUARE[:, -1], SQUARE[:, -1] - LATEST)
    rows = [
        [year, *(float(x) or None for x in row)]
        for year, *row in zip(ORIGINS, *columns, strict=True)
    ]
    return [list(headings), *rows]


@pytest.mark.parametrize(
    "results",
    [
        [["Paid method"], *summary("Year", "Age", "Paid to date", "Ultimate", "Reserve")],
        summary("Origin", "Development", "Paid", "Ultimate", "IBNR"),
        summary("Anfalljahr", "Abwicklungsjahr", "Zahlungen", "Endschaden", "Reserve"),
        [["Paid claims"], *triangle(SQUARE)],
        [["Projected paid claims"], *triangle(SQUARE + 11)],
        [["Future payments"], *triangle(np.where(np.isnan(PAID), SQUARE, np.nan))],
        [["Fitted paid claims"], *triangle(PAID + 11)],
        [["Paiements estimés"], *triangle(PAID + 11)],
    ],
)
@pytest.mark.parametrize("is_workbook", [False, True])
def test_results_are_never_preferred_to_the_triangle_above_them(tmp_path, results, is_workbook):
    rows = [*triangle(), [], *results]
    content = {"S": rows} if is_workbook else rows
    Converted(tmp_path, content).holds()
    assert initialised(tmp_path, content)["triangle"].get("range") in (None, "A1:G7")


def test_a_title_about_projection_does_not_hide_the_triangle_under_it(tmp_path):
    rows = [["Reported"], *triangle(REPORTED), [], ["Paid, for the projection"], *triangle()]
    assert "There are 2 tables" in refused(tmp_path, rows)


def test_many_columns_between_the_origins_and_the_triangle(tmp_path):
    headings = ["Written premium", "Earned premium", "Ultimate LR", "Paid LR", "Case", "IBNR"]
    side = [[2000 + n, premium, 0.8, 0.5, 0.1, 0.2] for n, premium in enumerate(PREMIUMS)]
    ratios = amounts(PAID / np.array(PREMIUMS)[:, None])
    rows = beside([["Year"], *([year] for year in ORIGINS)], [headings, *side], ratios, gap=0)
    assert Converted(tmp_path, {"S": rows}).holds().origins[0] == "2019"


def test_a_stack_with_a_total_under_each_triangle(tmp_path):
    rows = [["Line", *triangle()[0]]]
    for line, values in (("fire", REPORTED), ("motor", PAID)):
        rows += [[line, *row] for row in (*triangle(values)[1:], ["Total", *np.nansum(values, 0)])]
    Converted(tmp_path, rows, "--where", "Line=motor").holds()

"""S.19.01 as insurers publish it."""

import numpy as np
import pytest

from rjres.files.formats.input_file import InputFile
from rjres.files.source import TriangleSource
from rjres.files.tables.captions import captions
from rjres.files.tables.locate import locate
from tests.files.commands import (
    PAID,
    PAYMENTS,
    REPORTED,
    Converted,
    beside,
    initialised,
    refused,
)
from tests.files.files import save

BACK = ["N-5", "N-4", "N-3", "N-2", "N-1", "N"]
PROVISIONS = 1700 - PAID
BEST_ESTIMATE = "Gross undiscounted Best Estimate Claims Provisions"


def block(
    title="Gross Claims Paid (non-cumulative)",
    values=PAYMENTS,
    code=10,
    years=BACK,
    prior="Prior",
    last="6 & +",
    future=None,
    order=(0, 1),
    header=(0, 1),
    has_side=True,
):
    """`order` picks the year and the row's code, and `header` the ages and the columns' codes."""

    def line(year, row_code, cells, *side):
        labels = [(year, row_code)[n] for n in order]
        return [*labels, *cells, *([None, row_code, *side] if has_side else [])]

    codes = [f"C{code + 10 * n:04}" for n in range(7)]
    headers = (
        line("Year", None, [*range(6), last], "In Current year", "Sum of years (cumulative)"),
        line(None, None, codes, f"C{code + 160:04}", f"C{code + 170:04}"),
    )
    rows = [[title], [None] * len(order) + ["Development year"], *(headers[n] for n in header)]
    rows.append(line(prior, "R0100", [future] * 6 + [33], 33, 33))
    for n, (year, row) in enumerate(zip(years, values.tolist(), strict=True)):
        cells = [future if np.isnan(x) else x for x in (*row, np.nan)]
        rows.append(line(year, f"R{200 + 10 * n:04}", cells, row[5 - n], np.nansum(row)))
    return [*rows, line("Total", "R0260", [None] * 7, 1999, 8013)]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"future": 0},
        {"future": "-"},
        {"order": (1, 0)},
        {"order": (1,), "header": (1,)},
        {"order": (0,), "header": (0,)},
        {"header": (1, 0)},
        {"years": range(2019, 2025), "has_side": False},
        {"years": [f"{2024 - n} (N-{n})" for n in range(5, -1, -1)]},
        {"title": "Bezahlte Bruttoschäden (nicht kumuliert)", "prior": "Vor"},
        {"title": "Sinistres payés bruts", "prior": "Précédentes", "last": "6 et +", "future": 0},
        {"title": "Siniestros pagados brutos", "prior": "Previos", "last": "6 y +", "future": 0},
    ],
)
def test_the_paid_block(tmp_path, keys):
    for content in ({"S.19.01.21": block(**keys)}, block(**keys)):
        said = Converted(tmp_path, content).holds().said
        assert "No reserve is estimated for" in said


def test_the_years_and_ages_are_the_labels(tmp_path):
    converted = Converted(tmp_path, {"S": block(header=(1, 0))})
    assert (converted.origins, converted.developments) == (BACK, list("012345"))


@pytest.mark.parametrize("keys", [{}, {"title": None}, {"code": 10}, {"order": ()}])
@pytest.mark.parametrize("arrange", [lambda a, b: [*a, [], *b], beside])
def test_the_best_estimates_are_passed_over(tmp_path, keys, arrange):
    other = block(**{"title": BEST_ESTIMATE, "values": PROVISIONS, "code": 200, **keys})
    said = Converted(tmp_path, {"S": arrange(block(), other)}).holds().said
    assert "passed over: it holds past estimates" in said


def test_init_takes_the_paid_block_before_the_reported_but_not_settled(tmp_path):
    rows = [*block("RBNS", REPORTED - PAID, 400), [], *block(None)]
    assert "Gross Reported but not Settled" in refused(tmp_path, {"S": rows})
    triangle = initialised(tmp_path, {"S": rows})["triangle"]
    assert (triangle["range"], triangle["basis"]) == ("A16:I24", "incremental")


def test_the_other_templates_in_the_workbook_are_no_triangles(tmp_path):
    premiums = [[None, None, *(f"C{10 * n:04}" for n in range(1, 6))]]
    premiums += [
        ["Gross", f"R{110 + 10 * n:04}", *([700 + 13 * n, 0, 90 + n, 0, 5] if n % 3 else [0] * 5)]
        for n in range(8)
    ]
    own_funds = [["Tier 1", "Tier 2", "Tier 3"], [90, 70, 20], [85, 31], [77]]
    Converted(tmp_path, {"S.05.01": premiums, "S.19.01": block(), "S.23.01": own_funds}).holds()


@pytest.mark.parametrize(
    ("line", "basis"),
    [
        (["Accident year / Underwriting year", "Z0020", 1], "Accident year"),
        (["Accident year / Underwriting year", "Z0020", 2], "Underwriting year"),
        (["Z0020", "Accident year / Underwriting year", "Accident year [AY]"], "Accident year"),
        (["Z0020", None, "2 - Underwriting year"], "Underwriting year"),
        (["Accident year / Underwriting year", "Z0010", "Accident year"], "Accident year"),
        (["Accident year / underwriting year: Underwriting year"], "Underwriting year"),
        (["Schadenjahr/Zeichnungsjahr", "Z0020", "Schadenjahr"], "Schadenjahr"),
        (["Année d'accident / année de souscription", "Z0020", 1], "Accident year"),
    ],
)
def test_the_basis_is_the_answer_to_z0020(tmp_path, line, basis):
    path = save(tmp_path, {"S": [["Line of business", "Z0010", 2], line, [], *block()]})
    source = TriangleSource(path=path.name)
    (table,), _ = locate(InputFile(path).grids(source), source)
    assert basis in captions(table).origin_heading
    assert not any("/" in title for title in captions(table).titles)

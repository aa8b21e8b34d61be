"""The forms of one book, each run to its reserve."""

import numpy as np
import pytest

from tests.files.books import CASE, PAID, PREMIUM, REPORTED, chain_ladder, claims, columns, table
from tests.files.files import save
from tests.runs import figures, rjres, write_spec

PREMIUMS = 0 * PAID + PREMIUM[:, None]
FILES = {
    "both": columns({"Incurred": REPORTED, "Paid": PAID}),
    "snapshots": [
        ["claim_id", "loss_date", "evaluation_date", "paid_to_date"],
        *(row[:4] for row in claims(on_year_ends=True)),
    ],
    "ratios": columns({"Paid loss ratio": 100 * PAID / PREMIUMS, "Earned premium": PREMIUMS}),
    "absent": table(PAID[:5]),
}


@pytest.fixture(scope="module")
def segments(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    for name, rows in FILES.items():
        save(folder, rows, f"{name}.csv")

    def segment(name, file, value=None, **keys):
        triangle = {"path": f"{file}.csv", "basis": "cumulative", "value": value}
        return {"name": name, "triangle": triangle, **keys}

    spec = write_spec(
        folder,
        segment("paid", "both", "Paid", reported={"value": "Incurred"}),
        segment("incurred", "both", "Incurred"),
        *(segment(name, name) for name in ("snapshots", "ratios", "absent")),
    )
    rjres("run", spec, "--workers", 1)
    return {each["name"]: each for each in figures(folder / "out")["segments"]}


@pytest.mark.parametrize("name", ["paid", "snapshots", "ratios"])
def test_each_form_gives_the_books_chain_ladder(segments, name):
    assert segments[name]["benchmarks"]["chain_ladder"]["mean"] == pytest.approx(chain_ladder(PAID))
    assert segments[name]["solvency"] is not None


def test_reported_claims_give_case_reserves_beside_paid_and_no_provision_alone(segments):
    assert segments["paid"]["case_reserves"] == np.trace(CASE[::-1])
    assert (segments["incurred"]["measure"], segments["incurred"]["solvency"]) == ("reported", None)


def test_an_origin_with_no_row_does_not_vanish(segments):
    assert any("incomplete" in text and "2023" in text for text in segments["absent"]["warnings"])

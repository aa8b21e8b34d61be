"""What is a warning, and what only a note."""

import numpy as np
import pytest

from tests.closes import cautions, commercial_auto, run, triangle


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ranks")
    paid, reported, premium = commercial_auto()

    def book(name, row=0, column=0, more=0, case=None, **keys):
        """With `more` paid in that cell, or with that latest case reserve in its origin."""
        own, known = paid.copy(), reported.copy()
        own[row, column:] += more
        known[row, column:] += more
        if case is not None:
            known[row, 9 - row] = own[row, 9 - row] + case
        source = triangle(folder, own, name=f"{name}.csv", premium=premium, reported=known)
        return source | {"name": name, **keys}

    tail = {"curve": "exponential", "extra_periods": 1}
    books = [
        book("old", row=1, column=6, more=1_500),
        book("young", row=9, more=2_000),
        book("slightly negative", case=-0.015 * np.nanmax(paid[0])),
        book("negative", row=5, case=-1_000),
        book("rival", challengers=["piecewise"], solvency={"discount": {"rate": 0.01}}),
    ]
    results = run(folder, *books, tail=tail)
    return {segment["name"]: segment for segment in results["segments"]} | results


@pytest.mark.parametrize(
    ("name", "topic", "rank"),
    [
        ("old", "outlying_cells", "note"),
        ("young", "above_premium_share", "decision"),
        ("slightly negative", "reported", "note"),
        ("negative", "reported", "decision"),
    ],
)
def test_an_odd_amount_is_a_warning_only_if_it_bears_on_the_reserve(found, name, topic, rank):
    caution = cautions(found[name])[topic]
    assert caution["rank"] == rank
    assert caution["text"] in found[name]["warnings"]


def test_a_challengers_warnings_are_notes(found):
    (rival,) = found["rival"]["challengers"]
    assert "tail_unsettled" in cautions(rival)
    assert {caution["rank"] for caution in rival["cautions"]} == {"note"}


def test_two_curves_are_not_said_to_be_one_segments(found):
    (text,) = (text for text in found["portfolio"]["warnings"] if "different curves" in text)
    assert "each on its own" in text
    assert "old" not in text

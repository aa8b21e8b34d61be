"""What a rerun may change without changing a figure."""

import json

import pytest

from rjres import load_results
from rjres.runner.differences import _differences, differences
from tests.support import ROOT

FOLDER = ROOT / "tests/data/format_1_close"


@pytest.fixture
def changed(tmp_path):
    """The differences of the stored run from a copy whose segment and total were edited."""

    def found(edit):
        stored = json.loads((FOLDER / "results.json").read_bytes())
        del stored["templates"]
        edit(stored["segments"][0], stored["portfolio"])
        (path := tmp_path / "results.json").write_text(json.dumps(stored))
        return {each.key: each.in_wording for each in differences(path, load_results(FOLDER))}

    return found


def test_other_words_are_no_other_figure(changed):
    def reword(segment, total):
        segment["meaning"] = segment["triangle"]["source"] = "Other words."
        segment["cautions"][0]["text"] = segment["adjustments"][0]["description"] = "Other words."

    assert list(changed(reword).values()) == [True] * 4


def test_rounding_is_no_difference_but_a_cent_is(changed):
    assert not changed(lambda _, total: total.update(diversification=1e-11))
    assert changed(lambda _, total: total.update(diversification=0.01)) == {
        "portfolio.diversification": False
    }


def test_an_error_that_was_not_stored_is_no_difference(changed):
    def stating(error, **solvency):
        def edit(segment, _):
            segment["one_year"].update(mcse_995=error)
            segment["solvency"].update(solvency)

        return edit

    assert not changed(stating(None, mcse_scr=None))
    assert len(changed(stating(1e6, mcse_scr=None))) == 1
    # A release with no mcse_scr worked this error out in another way.
    assert not changed(stating(1e6))


def test_a_ratio_beside_large_amounts_is_still_checked():
    stored = {"scr": 3e12, "sigma": 0.10}
    assert [each.key for each in _differences(stored, stored | {"sigma": 0.11}, "")] == ["sigma"]

"""The manual's figures are those of the stored results."""

import pytest

from validation import figures


@pytest.mark.parametrize("page", figures.pages(), ids=lambda page: page.name)
def test_no_figure_has_drifted_from_its_stored_result(page):
    text = page.read_text(encoding="utf-8")
    assert text == figures.rewritten(text), "Run make docs."


def test_storing_a_result_rewrites_its_page_and_an_edit_is_seen(tmp_path, monkeypatch):
    page = tmp_path / "README.md"
    monkeypatch.setattr(figures, "ROOT", tmp_path)
    monkeypatch.setattr(figures, "FOLDER", tmp_path)
    page.write_text(
        "In <!-- trial.time --><!-- end --> s:\n\n<!-- trial.table -->old<!-- end -->\n"
    )
    figures.store("trial", {"time": "4", "table": [["Size", "Rate"], [10, "1,200"]]})
    figures.store("trial", {"time": "5"})
    text = page.read_text()
    assert text == (
        "In <!-- trial.time -->5<!-- end --> s:\n\n<!-- trial.table -->\n"
        "| Size | Rate |\n| --- | ---: |\n| 10 | 1,200 |\n<!-- end -->\n"
    )
    assert figures.rewritten(text.replace("1,200", "9,200")) == text
    for fault, words in (
        ("a <!-- trial.other --><!-- end -->", "No stored result has trial.other"),
        ("a <!-- trial.time --> and <!-- trial.time --><!-- end -->", "lacks its"),
        ("<!-- trial.time --><!-- end --> s", "starts a line"),
    ):
        with pytest.raises((LookupError, ValueError), match=words):
            figures.rewritten(fault)

"""One heading has one figure, whichever sheet it is on."""

import openpyxl
import pytest

TOTALS = ("Total", "Total (incomplete)", "Portfolio", "Portfolio (incomplete)")


def under(book, heading, labels):
    """By sheet, the figures under that heading in the rows with one of those labels."""
    found = {}
    for sheet in book:
        place = None
        for row in sheet.values:
            if row[0] == "Segment":
                place = row.index(heading) if heading in row else None
            elif row[0] in labels and place and row[place] is not None:
                found.setdefault(sheet.title, row[place])
    return found


@pytest.mark.parametrize("labels", [TOTALS, ("motor",)])
@pytest.mark.parametrize(
    ("heading", "key"), [("Risk margin", "risk_margin"), ("One-year SCR", "scr")]
)
def test_with_reinsurance_a_plain_heading_is_the_net_figure(pack, results, labels, heading, key):
    record = results["portfolio"] if labels == TOTALS else results["segments"][0]
    net, gross = record["net"]["solvency"][key], record["solvency"][key]
    assert gross > 1.05 * net
    plain = under(pack, heading, labels)
    assert "Overview" in plain
    assert plain == pytest.approx(dict.fromkeys(plain, net))
    assert under(pack, f"{heading} before reinsurance", labels)["Summary"] == pytest.approx(gross)


def test_the_portfolios_diversification_says_that_it_is_gross(pack, results):
    rows = {row[0]: row[2] for row in pack["Portfolio"].values}
    assert "Risk margin" not in rows
    gross = results["portfolio"]["solvency"]["risk_margin"]
    assert rows["Risk margin before reinsurance"] == pytest.approx(gross)


def test_without_reinsurance_every_sheet_has_the_plain_heading(closed):
    book = openpyxl.load_workbook(closed[0].parent / "2024/summary.xlsx")
    found = under(book, "Risk margin", TOTALS)
    assert set(found) == {"Overview", "Summary", "Segments", "Risk margin", "Portfolio"}
    assert found == pytest.approx(dict.fromkeys(found, found["Overview"]))

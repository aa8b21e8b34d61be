import numpy as np
import openpyxl
import pytest

from tests.backtest.squares import DIAGONALS, backtest, square_segment, squares


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    """Six books in two lines, one with a shock after the cut, and one that cannot be fitted."""
    folder = tmp_path_factory.mktemp("panel")
    books = dict(list(squares().items())[::35])
    name, book = next(iter(books.items()))
    books[name] = book | {"paid": book["paid"] * np.where(DIAGONALS > 9, 1.5, 1)}
    books["odd"] = {"paid": -book["paid"], "premium": 2 * book["premium"]}
    segments = [
        square_segment(folder, name, book, line_of_business=(4, 8)[n % 2])
        for n, (name, book) in enumerate(books.items())
    ]
    result, found = backtest(folder, *segments, status=3, negatives="net")
    return result, found, openpyxl.load_workbook(folder / "back/backtest.xlsx")


def members(found, group):
    segments = found["segments"]
    if group == "largest third":
        return sorted(segments, key=lambda segment: segment["premium"])[4:]
    return [s for s in segments if group in ("all", f"line {s['line_of_business']}")]


def test_one_year_scores_add_up_their_segments(panel):
    _, found, _ = panel
    assert len(found["one_year"]) == 4 * 3
    assert {score["breaches"] for score in found["one_year"]} != {0}
    for score in found["one_year"]:
        segments = members(found, score["group"])
        every = (a for segment in segments for a in segment["one_year"]["methods"])
        fitted = [a for a in every if a["method"] == score["method"] and a["status"] != "failed"]
        assert (score["segments"], score["failed"]) == (len(segments), len(segments) - len(fitted))
        assert score["breaches"] == sum(a["loss"] > a["capital"] for a in fitted)
        shares = [a["capital"] / a["opening"] for a in fitted]
        assert score["capital_share"] == pytest.approx(np.median(shares))
        for width in (50, 90) if score["method"] != "standard_formula" else ():
            inside = sum(abs(a["forecast"]["percentile"] - 0.5) <= width / 200 for a in fitted)
            assert score["loss"][f"inside_{width}"] == inside / len(segments)


def test_tail_scores_are_in_shares_of_the_premium_fitted(panel):
    _, found, _ = panel
    assert len(found["tail"]) == 4 * 9
    for score in found["tail"]:
        predicted, actual = np.transpose(
            [
                (a["tail"]["mean"] / hidden["premium"], hidden["tail"] / hidden["premium"])
                for hidden in (segment["tail"] for segment in members(found, score["group"]))
                for a in hidden["methods"]
                if a["choice"] == score["choice"] and a["tail"]
            ]
        )
        assert score["ratio"] == pytest.approx(predicted.sum() / actual.sum())
        assert score["mean_absolute_error"] == pytest.approx(np.abs(predicted - actual).mean())


def test_a_failure_is_listed_once_for_each_reason(panel):
    lines = [line for line in panel[0].stderr.splitlines() if "odd: odp" in line]
    assert len(lines) == 2
    assert "odp failed in the run-off and one-year tests" in lines[0]
    assert "odp failed in the tail test" in lines[1]


def test_the_terminal_and_the_workbook_show_the_scores(panel):
    result, found, book = panel
    printed = [line.split() for line in result.stdout.splitlines()]
    year, tail = found["one_year"][0], found["tail"][0]
    figures = year["loss"]["inside_50"], year["loss"]["inside_90"]
    assert [
        *("all", "odp", f"{year['failed']}/7", *(f"{share:.1%}" for share in figures)),
        *(str(year["breaches"]), f"{year['capital_share']:.1%}"),
    ] in printed
    shown = ["odp", "auto", "by", "adjusted_r2", "1/7", f"{tail['mean_absolute_error']:.2%}"]
    assert [*shown, f"{tail['ratio']:.2f}"] in [line[:7] for line in printed]

    def first_row(name, first_heading):
        rows = book[name].iter_rows(values_only=True)
        return dict(zip(next(r for r in rows if r[0] == first_heading), next(rows), strict=True))

    loss = found["segments"][0]["one_year"]["methods"][0]
    hidden = found["segments"][0]["tail"]
    for name, heading, expected in (
        ("One-year scores", "Group", {"Breaches": year["breaches"], "Inside 50%": figures[0]}),
        ("One-year outcomes", "Segment", {"Loss": loss["loss"], "Capital": loss["capital"]}),
        ("Tail scores", "Group", {"Predicted over actual": tail["ratio"]}),
        ("Tail outcomes", "Segment", {"Mean": hidden["methods"][0]["tail"]["mean"]}),
    ):
        row = first_row(name, heading)
        assert {key: row[key] for key in expected} == pytest.approx(expected)

"""figures.csv agrees with the workbook, and no sum over it counts an amount twice."""

import csv
import json
import shutil
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Annotated

import openpyxl
import pytest

from rjres import SegmentResult, load_results
from rjres.declarations import Figure, Money
from rjres.results import long_table
from tests.reports.books import EARLIER_RATE, QUOTA, RATE, book, write_book, write_close
from tests.reports.sheets import table
from tests.runs import rjres

TREATY = {"quota_share": QUOTA, "credit_quality": 4}
UNEXPIRED = {"unearned_premium": 4e5, "loss_ratio": 0.7}
FORMULA = '=HYPERLINK("x"),1'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    for year, keys in ((2024, {}), (2025, {"previous": "2024"})):
        segments = [
            book(folder, "motor", year, 4, reinsurance=TREATY, unexpired=UNEXPIRED),
            book(folder, "fire", year, 7, currency="PLN") | {"name": FORMULA},
            {
                "name": "cyber",
                "triangle": write_book(folder, "cyber", year) | {"value": "reported"},
            },
        ]
        keys |= {"fx": {"PLN": RATE if keys else EARLIER_RATE}, "ifrs17": {"confidence": 0.75}}
        rjres("run", write_close(folder, year, segments, **keys), "--workers", 1)
    return folder / "2025"


@pytest.fixture(scope="module")
def rows(folder):
    with (folder / "figures.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def total(rows, measure, basis="gross", **keys):
    wanted = {"measure": measure, "basis": basis, **keys}.items()
    found = [float(row["value"]) for row in rows if wanted <= row.items()]
    assert found, wanted
    return sum(found)


def sheet_rows(folder, name):
    lines = openpyxl.load_workbook(folder / "summary.xlsx")[name].values
    headings = next(line for line in lines if line[0] == "Segment")
    return [dict(zip(headings, line, strict=True)) for line in lines if line[0]]


SEGMENT_COLUMNS = {
    "Undiscounted claims": ("reserve.mean", "gross"),
    "Expenses": ("solvency.expenses", "gross"),
    "Best estimate": ("solvency.best_estimate", "gross"),
    "Net best estimate": ("solvency.best_estimate", "net"),
    "Net SCR": ("solvency.scr", "net"),
    "Net risk margin": ("solvency.risk_margin", "net"),
    "IBNR": ("ibnr", "gross"),
    "Unwind of discount": ("movement.unwind", "gross"),
    "Experience": ("movement.experience", "gross"),
}
ORIGIN_COLUMNS = {
    "Latest": ("by_origin.latest", "gross"),
    "Mean reserve": ("by_origin.mean", "gross"),
    "Best estimate": ("by_origin.best_estimate", "gross"),
    "Net mean reserve": ("by_origin.mean", "net"),
    "Paid since the last close": ("movement.by_origin.actual", "gross"),
}


@pytest.mark.parametrize(
    ("sheet", "columns", "least"),
    [("Segments", SEGMENT_COLUMNS, 24), ("Origins", ORIGIN_COLUMNS, 70)],
)
def test_it_agrees_with_the_workbook(folder, rows, sheet, columns, least):
    places = {
        "motor": ("motor", "", 1),
        FORMULA: (f"'{FORMULA}", "", RATE),
        "Portfolio": ("", "portfolio.", 1),
    }
    compared = 0
    for line in (line for line in sheet_rows(folder, sheet) if line["Segment"] in places):
        segment, prefix, rate = places[line["Segment"]]
        keys = {"segment": segment, "origin": line.get("Origin", ""), "currency": "EUR"}
        if keys["origin"] == "Total":
            del keys["origin"]
        for heading, (measure, basis) in columns.items():
            if line[heading] is not None:
                found = total(rows, prefix + measure, basis, **keys)
                assert found == pytest.approx(line[heading] * rate, rel=1e-12), (heading, keys)
                compared += 1
    assert compared >= least


@pytest.mark.parametrize("basis", ["gross", "ceded", "net"])
def test_a_sum_over_a_measure_gives_the_total(rows, basis):
    """Though one segment is foreign, one has no reinsurance, and one gives no provision."""
    whole = total(rows, "portfolio.reserve.mean", basis)
    assert total(rows, "reserve.mean", basis) == pytest.approx(whole)
    assert total(rows, "by_origin.mean", basis) == pytest.approx(whole)
    best_estimate = total(rows, "portfolio.solvency.best_estimate", basis)
    assert total(rows, "solvency.best_estimate", basis) == pytest.approx(best_estimate)
    ceded = QUOTA * total(rows, "reserve.mean", segment="motor")
    gross = total(rows, "reserve.mean")
    assert whole == pytest.approx({"gross": gross, "ceded": ceded, "net": gross - ceded}[basis])
    assert total(rows, "no_provision.reserve.mean", segment="cyber")


def test_a_walk_opens_at_the_last_rate_as_the_workbook_has_it(folder, rows):
    sheet = openpyxl.load_workbook(folder / "summary.xlsx")["Movement"]
    shown = table(sheet, "The best estimate")[FORMULA]
    for heading, step in (("Last close", "opening"), ("Exchange rates", "exchange_rates")):
        found = total(rows, f"movement.{step}", segment=f"'{FORMULA}")
        assert found == pytest.approx(shown[heading]) and found > 0
        for walk, basis in (
            ("movement", "gross"),
            ("movement", "net"),
            ("ifrs17.roll_forward.present_value", "gross"),
        ):
            whole = total(rows, f"portfolio.{walk}.{step}", basis)
            assert total(rows, f"{walk}.{step}", basis) == pytest.approx(whole)


def test_the_balance_sheet_adds_up(rows):
    parts = ("claims_provision", "premium_provision", "risk_margin")
    gross = total(rows, "balance_sheet.technical_provisions")
    assert gross == pytest.approx(sum(total(rows, f"balance_sheet.{part}") for part in parts))
    assert gross == pytest.approx(total(rows, "balance_sheet.segments.technical_provisions"))
    net = total(rows, "balance_sheet.technical_provisions", "net")
    assert gross - net == pytest.approx(total(rows, "balance_sheet.recoverables", "ceded"))


def test_a_row_is_given_once_and_a_measure_at_one_level(rows):
    assert list(rows[0]) == ["segment", "origin", "measure", "basis", "currency", "value"]
    assert set(Counter(tuple(row.values())[:4] for row in rows).values()) == {1}
    levels = defaultdict(set)
    for row in rows:
        levels[row["measure"]].add((bool(row["segment"]), bool(row["origin"])))
    assert [measure for measure, found in levels.items() if len(found) > 1] == []


def test_no_two_figures_of_the_records_share_a_row(folder):
    run = load_results(folder)
    for record, prefix in (*((each, "") for each in run.segments), (run.portfolio, "portfolio.")):
        by_row = defaultdict(dict)
        for name, origin, path, value in long_table._amounts(record, prefix, None, None):
            by_row[name, origin, long_table._measure(path)][path] = value
        for found in by_row.values():
            assert min(found.values()) == pytest.approx(max(found.values())), found


def test_text_stays_text_and_the_records_are_the_same_rows(folder, rows):
    assert {row["segment"] for row in rows} == {"motor", f"'{FORMULA}", "cyber", ""}
    records = load_results(folder).records()
    assert [row["value"] for row in records] == [float(row["value"]) for row in rows]
    assert FORMULA in {row["segment"] for row in records}


def test_a_new_figure_arrives_by_itself(folder):
    @dataclass(frozen=True, kw_only=True)
    class Wider(SegmentResult):
        net_levy: Annotated[float, Money("Levy")] = 100.0
        levy_rate: Annotated[float, Figure("Rate")] = 0.1

    run = load_results(folder)
    records = replace(run, segments=(Wider(**vars(run.segments[1])),)).records()
    found = [tuple(row.values()) for row in records if "levy" in row["measure"]]
    assert found == [(FORMULA, None, "levy", "net", "EUR", 100 * RATE)]


def test_a_failed_segment_is_named_and_leaves_no_total(tmp_path):
    (tmp_path / "empty.csv").write_text("origin,1,2\n2024,0,0\n2025,0,\n")
    empty = {"triangle": {"path": "empty.csv", "basis": "cumulative"}, "negatives": "net"}
    spec = write_close(tmp_path, 2025, [book(tmp_path, "motor", 2025, 4), empty])
    rjres("run", spec, "--workers", 1, status=3)
    found = [(row["segment"], row["measure"]) for row in load_results(tmp_path / "2025").records()]
    assert ("empty", "status.failed") in found and ("motor", "status.ok") in found
    assert [measure for name, measure in found if not name] == ["portfolio.status.incomplete"]


def test_it_is_verified_and_a_run_without_it_still_serves(folder, tmp_path):
    out = shutil.copytree(folder.parent, tmp_path / "copy") / "2025"
    (out / "figures.csv").write_text("changed")
    assert "figures.csv has changed" in rjres("verify", out, status=2).output
    (out / "figures.csv").unlink()
    manifest = json.loads((out / "manifest.json").read_bytes())
    del manifest["outputs"]["figures.csv"]
    (out / "manifest.json").write_text(json.dumps(manifest))
    rjres("verify", out)
    assert "already holds" in rjres("run", out.with_suffix(".yaml"), "--resume").output
    rjres("run", out.with_suffix(".yaml"), "--overwrite", "--workers", 1)
    assert (out / "figures.csv").read_bytes() == (folder / "figures.csv").read_bytes()

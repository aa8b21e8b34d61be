"""What `rjres run` prints."""

from pathlib import Path

from rjres.reports.terminal import clean_path


def test_it_gives_the_date_the_movement_and_the_diversification(closed, results):
    lines = closed[1].stdout.splitlines()
    total, moved = results["portfolio"], results["portfolio"]["movement"]
    assert lines[0] == "Year end 2025 | Valued at 2025-12-31 | Amounts in EUR"
    steps = [moved["opening"], moved["unwind"], -moved["expected_payments"], moved["experience"]]
    totals = [line.split()[2:6] for line in lines if line.startswith("Total (incomplete)")]
    assert [f"{step:,.0f}" for step in steps] in totals

    net = total["net"]["solvency"]
    apart = sum(
        share["rate"] * (segment["net"] or segment)["solvency"]["scr"]
        for share, segment in zip(total["segments"], results["segments"], strict=False)
    )
    benefits = [line.split()[1] for line in lines if line.startswith("Diversification")]
    assert benefits[-1] == f"{net['scr'] - apart:,.0f}"
    assert any("formula" in line and "One-year SCR" in line for line in lines)
    assert "supervisor's approval" in closed[1].stdout


def test_a_path_is_printed_without_detours(tmp_path, monkeypatch):
    (tmp_path / "work/configs").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "work")
    assert clean_path(Path("configs/../results/q4")) == str(Path("results/q4"))
    assert clean_path(Path("../other")) == str(tmp_path.resolve() / "other")

"""What `rjres run` prints."""

import re
from dataclasses import replace
from pathlib import Path

from rjres import load_results
from rjres.cautions import Caution, warned
from rjres.cli.running import watching
from rjres.reports.terminal import clean_path, print_run


def test_it_gives_the_date_the_movement_and_the_capital_on_one_screen(closed, results):
    lines = closed[1].stdout.splitlines()
    assert len(lines) + len(closed[1].stderr.splitlines()) <= 40
    total, moved = results["portfolio"], results["portfolio"]["movement"]
    assert lines[0] == "Year end 2025 | Valued at 2025-12-31 | Amounts in EUR"
    steps = [moved["opening"], moved["unwind"], -moved["expected_payments"], moved["experience"]]
    (walk,) = (line for line in lines if line.startswith("Movement: "))
    assert [part.split()[-1] for part in walk.split("; ")[:4]] == [f"{x:,.0f}" for x in steps]

    net = total["net"]["solvency"]
    apart = sum(
        share["rate"] * (segment["net"] or segment)["solvency"]["risk_margin"]
        for share, segment in zip(total["segments"], results["segments"], strict=False)
    )
    (benefit,) = (line.split() for line in lines if line.startswith("Diversification"))
    assert f"{net['risk_margin'] - apart:,.0f}" in benefit
    assert any(f"one-year SCR {net['scr']:,.0f}; standard formula" in line for line in lines)
    assert "supervisor's approval" in closed[1].stdout


def test_two_hundred_segments_with_their_own_warnings_take_one_screen(closed, capsys):
    run = load_results(closed[0])
    fitted, failed = run.segments[0], next(s for s in run.segments if s.error)
    segments = [
        replace(failed, name=f"failed {n}")
        if n % 5 == 0
        else warned(replace(fitted, name=f"book {n}"), Caution("Look.", f"topic {n % 50}", n))
        for n in range(200)
    ]
    with watching(quiet=False) as progress:
        progress.begin(200, 1)
        for segment in segments:
            progress.finish(segment.name, segment.status)
    print_run(replace(run, segments=tuple(segments), portfolio=None))
    printed = capsys.readouterr()
    assert len((printed.out + printed.err).splitlines()) <= 38  # and the folder, named twice
    assert "[200/200] book 199" in printed.err
    assert "39 more were not fitted." in printed.err
    assert "Warning: book 49, book 99 and 2 more: Look. At stake: 496" in printed.err
    assert re.search(r"results.json have \d+ more warnings", printed.err)


def test_a_path_is_printed_without_detours(tmp_path, monkeypatch):
    (tmp_path / "work/configs").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "work")
    assert clean_path(Path("configs/../results/q4")) == str(Path("results/q4"))
    assert clean_path(Path("../other")) == str(tmp_path.resolve() / "other")

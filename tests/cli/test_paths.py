"""Paths and names that are awkward on Windows. `make platforms` runs these there."""

import csv
import sqlite3
from contextlib import closing, suppress
from pathlib import PureWindowsPath

import duckdb
import openpyxl
import pytest

from rjres.files.databases.connection import sqlite_address
from rjres.files.limits import LEDGER_BYTES
from tests.reports.web.test_files import views
from tests.runs import figures, finish, rjres, segment, start, write_spec

NAME = "Szkody Łódź 車"
FOLDER = "Zamknięcie [1] 50% #2 車"
HEADINGS = ("loss date", "payment date", "amount", "note")
PAYMENTS = [
    (f"{year}-03-15", f"{paid}-10-0{n}", 900 // 2 ** (paid - year) + 7 * n * (year * paid % 5))
    for year in range(2020, 2026)
    for paid in range(year, 2026)
    for n in range(1, 10)
]


def ledgers(folder):
    """The same payments as a long text in UTF-16, which is copied, as Parquet and in SQLite."""
    rows = [(*row, f"{n} " + 50 * "x") for n, row in enumerate(PAYMENTS * 130)]
    with (folder / "wypłaty.csv").open("w", encoding="utf-16", newline="") as file:
        csv.writer(file).writerows([HEADINGS, *rows])
    assert (folder / "wypłaty.csv").stat().st_size > LEDGER_BYTES
    with duckdb.connect() as connection:
        text = (folder / "wypłaty.csv").read_text(encoding="utf-16")
        (folder.parent / "plain.csv").write_text(text, encoding="utf-8")
        table = connection.read_csv(str(folder.parent / "plain.csv"))
        table.write_parquet(str(folder / "wypłaty.parquet"))
    with closing(sqlite3.connect(folder / "wypłaty.db")) as database, database:
        database.execute('create table paid ("loss date", "payment date", amount, note)')
        database.executemany("insert into paid values (?, ?, ?, ?)", rows)
    keys = {"basis": "incremental", "grain": "year", "value": "amount"}
    query = {"database": "sqlite:///wypłaty.db", "query": "select * from paid"}
    return [keys | each for each in ({"path": "wypłaty.csv"}, {"path": "wypłaty.parquet"}, query)]


def test_names_beyond_the_code_page_reach_every_file_and_no_temporary_one_is_left(tmp_path):
    folder, scratch = tmp_path / FOLDER, tmp_path / f"{FOLDER} temp"
    folder.mkdir()
    scratch.mkdir()
    segments = [{"name": f"{NAME} {n}", "triangle": t} for n, t in enumerate(ledgers(folder))]
    env = {"PYTHONIOENCODING": "cp1252", "TMPDIR": str(scratch)}
    finish(start("run", write_spec(folder, *segments), "--workers", 1, env=env, encoding="cp1252"))
    out = folder / "out"
    signed, _ = finish(start("sign", out, "--by", NAME, env=env, encoding="cp1252"))
    assert r"Szkody \u0141" in signed
    rjres("verify", out)

    paid = [sum(row["latest"] for row in each["by_origin"]) for each in figures(out)["segments"]]
    assert paid == [130 * sum(row[2] for row in PAYMENTS)] * 3
    assert figures(out, "signoff.json")["signatures"][0]["by"] == NAME
    assert f"{NAME} 0" in (out / "figures.csv").read_text(encoding="utf-8")
    assert NAME in str(views(out / "review.html"))
    names = openpyxl.load_workbook(out / "summary.xlsx")["Segments"]["A"]
    assert f"{NAME} 0" in [cell.value for cell in names]
    assert (out / f"chains/{NAME} 0.nc").exists()
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize(
    ("path", "address"),
    [
        (r"D:\close\a #1.db", "file:///D%3A/close/a%20%231.db?mode=ro"),
        (r"\\server\share\claims.db", "file:////server/share/claims.db?mode=ro"),
    ],
)
def test_an_sqlite_file_on_a_share_is_named_without_a_host(path, address):
    """SQLite refuses file://server/…, and a mapped drive resolves to its share."""
    assert sqlite_address(PureWindowsPath(path)) == address


def deepest(folder, most):
    """A folder with the longest path that the system takes, up to `most` characters."""
    for step in (50, 10, 1):
        with suppress(OSError):
            while len(str(folder)) + step < most:
                (folder / ("d" * step)).mkdir()
                folder /= "d" * step
    return folder


def test_a_path_of_over_260_characters_serves(tmp_path):
    if len(str(deepest(tmp_path, 500))) < 490:
        pytest.skip("Windows has long paths switched off.")
    folder = tmp_path
    while len(str(folder)) < 300:
        folder /= "d" * 50
    spec = write_spec(folder, segment("s" * 60))
    rjres("run", spec, "--workers", 1)
    assert "Reusing 1 of 1" in rjres("run", spec, "--resume", "--overwrite", "--workers", 1).stderr
    rjres("sign", folder / "out", "--by", "A. Actuary")
    rjres("verify", folder / "out")


@pytest.mark.parametrize("name", ["s" * 60, "s"])
def test_a_path_too_long_for_the_results_is_refused_before_sampling(tmp_path, name):
    """The folder itself can be made. Its chain dump, or else its fit, could not."""
    limit = deepest(tmp_path, 2**15)
    room = len(str(limit)) - 55
    parent = next(each for each in limit.parents if len(str(each)) < room - 1)
    out = parent / ("o" * (room - len(str(parent)) - 1))
    before = list(parent.iterdir())
    result = rjres("run", write_spec(tmp_path, segment(name)), "--output", out, status=2)
    assert "too long for this system" in result.stderr
    assert "Started" not in result.stderr
    assert list(parent.iterdir()) == before

"""Large claim lists and Parquet through the real commands."""

import hashlib
import json
import subprocess
import sys

import duckdb
import pytest
import yaml

from rjres.errors import InputError
from rjres.files.formats import grid
from rjres.files.formats.ledger import columns
from rjres.files.formats.ledger.progress import telling
from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource
from tests.files.commands import Converted, refused
from tests.files.files import long, save
from tests.files.tables.ledger.both_ways import agreed, as_large, outcome
from tests.files.tables.ledger.test_same_reading import HEADINGS, PAID, book, totals, written
from tests.runs import rjres


def parquet(path, changes=""):
    """The CSV file's rows, with the types that DuckDB finds or `changes` gives."""
    target = path.with_suffix(".parquet")
    with duckdb.connect() as connection:
        rows = f"SELECT * {changes and f'REPLACE ({changes})'} FROM '{path}'"
        connection.execute(f"COPY ({rows}) TO '{target}' (ROW_GROUP_SIZE 500)")
    return target


@pytest.fixture
def ledger(tmp_path):
    return written(tmp_path / "t.csv", HEADINGS, book())


def figures(found):
    return [{key: each[key] for key in ("name", "paid", "reported", "large")} for each in found]


@pytest.mark.parametrize(
    "changes",
    [
        "",
        'Amount::DECIMAL(12, 2) AS Amount, "Loss date" + INTERVAL 23 HOUR AS "Loss date"',
        "replace(Amount::VARCHAR, '.', ',') AS Amount, "
        'strftime("Loss date", \'%Y%m%d\')::INT AS "Loss date"',
    ],
)
def test_parquet_gives_what_its_csv_does(ledger, changes):
    beside = {"case_reserves": {"where": {"Type": "reserve"}}}
    keys = {**PAID, "split_by": "Line", "grain": "quarter", "beside": beside, "above": 5000}
    expected = figures(outcome(ledger, **keys))
    assert any(each["large"] for each in expected)
    assert figures(agreed(parquet(ledger, changes), **keys)) == expected


def test_balances_by_claim_in_parquet_with_long_numbers(tmp_path):
    """As floats, these claim numbers would be one."""
    path = written(tmp_path / "t.csv", *totals(book(), snapshots=False))
    keys = {"value": "Paid to date", "beside": {"case_reserves": {"value": "Case reserve"}}}
    numbers = '(1::BIGINT << 62) + dense_rank() OVER (ORDER BY "Claim no") AS "Claim no"'
    assert figures(agreed(parquet(path, numbers), **keys)) == figures(outcome(path, **keys))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ("if(@, 'inf', Amount) AS Amount", "cell 'Amount' of row 900 holds 'inf'"),
        ('if(@, NULL, "Loss date") AS "Loss date"', "cell 'Loss date' of row 900 holds nothing"),
        ("if(@, 'nan', Amount) AS Amount", "1 rows have no amount"),
        ('"Loss date"::TIMESTAMPTZ AS "Loss date"', "The times in 'Loss date' are dated in UTC"),
    ],
)
def test_what_is_odd_in_parquet_is_named(ledger, changes, words):
    path = parquet(ledger, changes.replace("@", "row_number() OVER () = 900"))
    assert words in str(agreed(path, where={"Type": book()[899][5]}, measure="paid"))


def test_a_long_table_in_parquet(tmp_path):
    path = parquet(save(tmp_path, long()), "paid::FLOAT AS paid")
    assert Converted(tmp_path, path, "--basis", "cumulative").amounts[0, 1] == 2400.25
    assert "is Parquet, so sheet" in refused(tmp_path, path, "--sheet", "Paid")
    path.write_bytes(path.read_bytes()[:-20])
    assert "The Parquet file cannot be read" in refused(tmp_path, path)


@pytest.mark.parametrize("is_parquet", [False, True])
def test_from_init_to_a_rerun_without_the_file(ledger, is_parquet):
    path, spec = parquet(ledger) if is_parquet else ledger, ledger.with_name("spec.yaml")
    rjres("init", path, "--output", small := ledger.with_name("small.yaml"))
    checked = rjres("check", small).stdout
    with as_large():
        assert f"Reading {path.name}: {len(book()):,} rows." in (
            rjres("init", path, "--output", spec).stderr
        )
        keys = yaml.safe_load(spec.read_text(encoding="utf-8"))
        assert keys["segments"] == yaml.safe_load(small.read_text(encoding="utf-8"))["segments"]
        quiet = rjres("check", small, "--quiet")
        assert (quiet.stdout, "Reading" in quiet.stderr) == (checked, False)
        quick = {"model": "odp", "tail": {"curve": "exponential"}, "output": "out"}
        quick |= {"sampler": {"draws": 300, "burn_in": 100}}
        segment = {"name": "all", "triangle": {"path": path.name, "basis": "incremental"}}
        segment["triangle"] |= {"where": {"Type": "payment"}, "development_grain": "quarter"}
        spec.write_text(yaml.safe_dump(quick | {"segments": [segment]}), encoding="utf-8")
        ran = rjres("run", spec, "--workers", 1, *["--quiet"][:is_parquet])
    assert ("Reading" in ran.stderr) != is_parquet
    manifest = json.loads((path.parent / "out/manifest.json").read_text(encoding="utf-8"))
    assert hashlib.sha256(path.read_bytes()).hexdigest() in str(manifest["inputs"])
    path.unlink()
    rjres("verify", path.parent / "out", "--rerun", "--workers", 1)


def test_a_file_that_changes_while_it_is_read_is_refused(ledger):
    def add_a_row(step):
        if step.endswith("rows."):
            ledger.write_bytes(ledger.read_bytes() + ledger.read_bytes().splitlines(True)[-1])

    with as_large(), telling(add_a_row), pytest.raises(InputError, match="The file changed"):
        TriangleReader().read(TriangleSource(path=ledger.name, **PAID), ledger.parent)


def test_only_a_claim_list_may_pass_the_limit_of_a_grid(ledger, monkeypatch):
    monkeypatch.setattr("rjres.files.formats.input_file.LEDGER_BYTES", 0)
    monkeypatch.setattr(grid, "MAX_ROWS", 2000)
    rows = book() * 4
    written(ledger, HEADINGS, rows)
    assert isinstance(outcome(ledger, **PAID), list)
    for keys in ({"input_layout": "long"}, {"range": "A1:G3000"}):
        assert "Only a claim list with" in outcome(ledger, **PAID, **keys)
    monkeypatch.setattr(columns, "MAX_LEDGER_ROWS", len(rows) - 1)
    assert f"limit of {len(rows) - 1:,} rows" in outcome(ledger, **PAID)


def test_duckdb_is_loaded_late_and_leaves_no_thread(ledger):
    """Workers are forked only from a process with one thread."""
    script = """
import sys, psutil, rjres
threads = lambda: psutil.Process().num_threads()
keys = {"where": {"Type": "payment"}}
rjres.read_triangle(sys.argv[1], **keys)
before = "duckdb" in sys.modules, threads()
rjres.read_triangle(sys.argv[2], **keys)
print(before == (False, threads()))
"""
    words = [sys.executable, "-W", "ignore", "-c", script, ledger, parquet(ledger)]
    assert subprocess.run(words, capture_output=True, text=True, check=True).stdout == "True\n"

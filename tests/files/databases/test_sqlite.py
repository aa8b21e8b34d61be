"""`database` and `query`, on SQLite. test_postgresql.py has what needs a server."""

import json
import sqlite3
import tempfile
from contextlib import closing

import pytest
from sqlalchemy import Engine, event

from rjres.files.databases import connection
from rjres.runner.plan import plan_run
from tests.examples.files import long, rows
from tests.files.databases.ledger import HEADINGS, KEYS, data_of, ledger, paid_by_line, write_csv
from tests.runs import contents, figures, rjres, write_spec

LEDGER = {"database": "sqlite:///claims.db", "query": "select * from ledger", **KEYS}
CELLS = {"database": "sqlite:///claims.db", "query": "select * from cells", "basis": "cumulative"}


def execute(folder, sql, values=((),)):
    with closing(sqlite3.connect(folder / "claims.db")) as database, database:
        database.executemany(sql, values)


@pytest.fixture
def folder(tmp_path):
    plain = [(*r[:2], *map(str, r[2:4]), *(x and float(x) for x in r[4:])) for r in ledger()]
    for table, headings, values in (
        ("ledger", HEADINGS, plain),
        ("cells", ("origin", "development", "amount"), long(rows())),
    ):
        execute(tmp_path, f"create table {table} ({', '.join(headings)})")
        execute(tmp_path, f"insert into {table} values ({', '.join('?' * len(headings))})", values)
    return tmp_path


@pytest.fixture
def queries():
    asked = []

    def listen(connection, cursor, statement, *_):
        asked.extend([statement] if statement.startswith("select") else [])

    event.listen(Engine, "before_cursor_execute", listen)
    yield asked
    event.remove(Engine, "before_cursor_execute", listen)


def refused(folder, status=2, **keys):
    spec = write_spec(folder, {"triangle": CELLS | keys})
    said = rjres("run", spec, status=status).output
    assert not (folder / "out").exists()
    return said


def test_a_query_reads_as_its_csv_does_and_runs_once(folder, queries):
    def data(triangle):
        one = {k: v for k, v in triangle.items() if k != "split_by"} | {"where": {"line": "fire"}}
        segments = [{"triangle": triangle}, {"name": "again", "triangle": one}]
        beside = {"reported": {"value": "incurred"}}
        return data_of(write_spec(folder, *(each | beside for each in segments)))

    found = data(LEDGER)
    assert queries == [LEDGER["query"]]
    assert found == data(write_csv(folder / "ledger.csv"))
    assert found["again"] == found["fire"] != found["motor, 5%"]


def test_net_claims_and_recoveries_come_from_the_same_query(folder, queries):
    query = "select *, amount * 0.75 as net_paid, amount * 0.125 as salvage from cells"
    keys = {"net": {"triangle": {"value": "net_paid"}}, "recoveries": {"value": "salvage"}}
    spec = write_spec(folder, {"triangle": CELLS | {"query": query, "value": "amount"}, **keys})
    assert rjres("run", spec, "--workers", 1) and queries == [query]
    (found,) = figures(folder / "out")["segments"]
    first = rows()[0][0]
    assert found["recovered"]["increments"][0][0] == pytest.approx(first * 0.125)
    assert found["net_triangle"]["increments"][0][0] == pytest.approx(first * 0.75 * 0.875)


def test_a_run_is_recorded_and_verifies_with_the_database_gone(folder, monkeypatch):
    monkeypatch.setenv("CLAIMS_DB", f"sqlite:///{folder}/claims.db")
    monkeypatch.setattr(tempfile, "tempdir", str(scratch := folder / "scratch"))
    scratch.mkdir()
    spec = write_spec(folder, {"triangle": LEDGER | {"database": "${CLAIMS_DB}"}})
    rjres("run", spec, "--workers", 1)
    assert not list(scratch.iterdir())
    for each in figures(folder / "out")["segments"]:
        paid = sum(origin["latest"] for origin in each["by_origin"])
        assert paid == pytest.approx(paid_by_line()[each["name"]])
    _, recorded = json.loads((folder / "out/manifest.json").read_bytes())["inputs"]
    assert recorded["query"] == LEDGER["query"] and "${CLAIMS_DB}" in recorded["path"]
    assert "already holds this run" in rjres("run", spec, "--resume").output
    execute(folder, "update ledger set paid = paid + 0.01 where rowid = 1")
    assert "other inputs" in rjres("run", spec, "--resume", status=2).output
    (folder / "claims.db").unlink()
    monkeypatch.delenv("CLAIMS_DB")
    assert "not read again" in rjres("verify", folder / "out").output
    assert "same figures" in rjres("verify", folder / "out", "--rerun", "--workers", 1).output


def test_the_hash_and_the_segments_do_not_follow_the_order_of_the_rows(folder):
    def planned(query):
        plan = plan_run(write_spec(folder, {"triangle": LEDGER | {"query": query}}))
        return plan.inputs[1].sha256, [job.name for job in plan.jobs]

    sha256, names = planned("select * from ledger")
    backwards = "select * from ledger order by line desc"
    assert planned(f"select * from ({backwards} limit 9999)") == (sha256, names)
    assert planned(backwards) == (sha256, names[::-1])
    assert planned("select * from ledger union all select * from ledger")[0] != sha256


def test_other_blocks_take_a_query_and_inherit_the_database(folder):
    def job(triangle=CELLS, **keys):
        return plan_run(write_spec(folder, {"triangle": triangle, **keys})).jobs[0].data

    more = "select origin, development, amount + 50 as incurred from cells"
    held = "select origin, development, 50 as case_reserves from cells"
    (folder / "paid.csv").write_text(
        "origin,development,paid,incurred\n"
        + "".join(f"{o},{d},{x},{x + 50}\n" for o, d, x in long(rows()))
    )
    in_file = {"path": "paid.csv", "basis": "cumulative", "value": "paid"}
    for found in (
        job(reported={"query": more}),
        job(case_reserves={"query": held}),
        job(reported={"path": "paid.csv", "value": "incurred"}),
        job(in_file, reported={"database": CELLS["database"], "query": more}),
    ):
        assert (found.reported.latest - found.triangle.latest).tolist() == [50] * 6
    spec = write_spec(folder, {"triangle": in_file, "reported": {"query": more}})
    assert "give both database and query" in rjres("check", spec, status=2).output

    factors = CELLS | {"query": "values (48, 1.05), (60, 1.02), (72, 1.01)", "basis": "factors"}
    dynamic = {"model": "dynamic", "triangle": CELLS | {"as_of": 2023}}
    longer = job(**dynamic, tail={"curve": "auto", "benchmark": CELLS}).tail_benchmark
    assert longer.factors[-1] == pytest.approx(rows()[0][5] / rows()[0][4])
    table = job(**dynamic, tail={"curve": "auto", "benchmark": factors}).tail_benchmark
    assert table.factors == (1.05, 1.02, 1.01)


@pytest.mark.parametrize(
    "query",
    [
        "delete from cells",
        "select * from cells; drop table cells",
        "with gone as (select 1) delete from cells returning *",
        "vacuum into '{folder}/copy.db'",
        "attach '{folder}/other.db' as other",
    ],
)
def test_a_query_that_writes_is_refused(folder, query):
    write_spec(folder, {"triangle": CELLS | {"query": query.format(folder=folder)}})
    before = contents(folder)
    said = rjres("run", folder / "spec.yaml", status=2).output
    assert "only reads" in said or "readonly database" in said
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"database": "sqlite:///absent.db"}, "no SQLite file"),
        ({"database": "sqlite:///spec.yaml"}, "not a database"),
        ({"database": "${NO_SUCH_VARIABLE}"}, "NO_SUCH_VARIABLE is not set"),
        ({"database": "claims.db"}, "not an address"),
        ({"database": "nothing+known:///claims"}, "driver is missing"),
        ({"database": None}, "database is missing"),
        ({"query": None}, "query is missing"),
        ({"path": "paid.csv"}, "in place of path"),
        ({"query": "select * from cels"}, "no such table: cels"),
        ({"query": "select * from cells where origin = 1"}, "no rows"),
        ({"sheet": "Paid"}, "sheet (--sheet) does not apply"),
        (LEDGER | {"decimal": ","}, "would misread"),
        (
            {"query": "select origin, development, iif(rowid = 4, 'many', amount) paid from cells"},
            "it is: 2020,4,many",
        ),
    ],
)
def test_bad_input_is_explained(folder, keys, words):
    assert words in refused(folder, **keys)
    assert {path.name for path in folder.iterdir()} == {"claims.db", "spec.yaml"}


@pytest.mark.parametrize(
    "keys",
    [
        {"database": "nothing://me:hunter2@/claims"},
        {"database": "nothing://me:hunter2${REST}@/claims"},
        {"database": "nothing:///claims?user=me&password=hunter2"},
        {"database": "nothing:///?odbc_connect=UID%3Dme%3BPWD%3Dhunter2"},
        {"database": None, "query": None, "path": "nothing://me:hunter2@/claims"},
    ],
)
def test_a_password_in_the_spec_is_refused_and_not_repeated(folder, keys):
    said = refused(folder, **keys)
    assert "hunter2" not in said
    assert "holds a password" in said or "path is for a file" in said


@pytest.mark.parametrize("password", ["x@hunter2", "x@hunter2/y", "x@hunter2?y"])
def test_a_bare_at_sign_is_refused_as_the_rest_would_pass_for_a_host(folder, monkeypatch, password):
    monkeypatch.setenv("CLAIMS_DB", f"nothing://me:{password}@/claims")
    said = refused(folder, database="${CLAIMS_DB}")
    assert "%40" in said and "hunter2" not in said


def test_a_database_with_no_read_only_transaction_says_so(folder, monkeypatch):
    monkeypatch.delitem(connection._READ_ONLY, "sqlite")
    assert "only read" in rjres("check", write_spec(folder, {"triangle": CELLS})).output


def test_without_the_extra(folder, monkeypatch):
    monkeypatch.setattr("rjres.files.opening.find_spec", lambda name: None)
    assert "rjres[database]" in refused(folder)

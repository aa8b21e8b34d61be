"""`database` and `query` on a real server, which these tests start and stop."""

import io
import os
import traceback
import zipfile
from urllib.parse import quote

import psycopg
import pytest

import rjres as package
from tests.files.databases.ledger import KEYS, data_of, ledger, write_csv
from tests.files.databases.server import PASSWORD, postgresql, programs
from tests.runs import contents, finish, rjres, start, write_spec

pytestmark = pytest.mark.skipif(
    not programs() and not os.environ.get("RJRES_NEEDS_POSTGRESQL"),
    reason="PostgreSQL's initdb is not installed, so there is no server to start",
)
PIECES = ("tr0ub", "h0rse")
"""Of the password, which no quoting changes."""
QUERY = (
    "select * from ledger where line like '%' and 'a:b;' <> '' and paid::text is distinct from ''"
)


def connect(port):
    return psycopg.connect(
        hostaddr="127.0.0.1", port=port, user="actuary", password=PASSWORD, dbname="postgres"
    )


def fill(port):
    with connect(port) as database, database.cursor() as cursor:
        cursor.execute(
            "create table ledger (claim bigint, line text, loss_date date, payment_date "
            "timestamptz, paid numeric(12, 3), incurred numeric(12, 3)); create sequence counter; "
            "create function wipe() returns int as 'delete from ledger; select 1' language sql"
        )
        cursor.executemany("insert into ledger values (%s, %s, %s, %s, %s, %s)", ledger())


@pytest.fixture(scope="module")
def port():
    with postgresql() as (port, _):
        fill(port)
        yield port


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith("PG")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("CLAIMS_PASSWORD", PASSWORD)


def spec_for(folder, port, **keys):
    database = f"postgresql://actuary:${{CLAIMS_PASSWORD}}@127.0.0.1:{port}/postgres"
    triangle = {"database": database, "query": QUERY, **KEYS, **keys}
    return write_spec(folder, {"triangle": triangle, "reported": {"value": "incurred"}})


def is_secret(text):
    return not any(piece in text for piece in PIECES)


def test_decimals_dates_and_nulls_read_as_in_a_csv(tmp_path, port, monkeypatch):
    in_file = {"triangle": write_csv(tmp_path / "ledger.csv"), "reported": {"value": "incurred"}}
    expected = data_of(write_spec(tmp_path, in_file))
    assert data_of(spec_for(tmp_path, port)) == expected
    whole = f"postgres://actuary:{quote(PASSWORD, safe='')}@127.0.0.1:{port}/postgres"
    monkeypatch.setenv("CLAIMS_DB", whole)
    assert data_of(spec_for(tmp_path, port, database="${CLAIMS_DB}", query=f"{QUERY};")) == expected


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("select wipe()", "read-only transaction"),
        ("select nextval('counter')", "read-only transaction"),
        ("with gone as (delete from ledger returning *) select * from gone", "refuses the query"),
        ("select 1; commit; delete from ledger", "only reads"),
        ("select * from legder", '"legder" does not exist'),
    ],
)
def test_a_query_that_writes_or_is_wrong_exits_2(tmp_path, port, query, words):
    assert words in rjres("run", spec_for(tmp_path, port, query=query), status=2).output
    with connect(port) as database:
        assert database.execute("select count(*) from ledger").fetchone() == (len(ledger()),)


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("postgresql://actuary:{quoted}x@127.0.0.1:{port}/postgres", "authentication failed"),
        ("postgresql://actuary:{quoted}@127.0.0.1:{port}/postgres?sslmode={quoted}", "***"),
    ],
)
def test_no_error_or_traceback_shows_the_password(tmp_path, port, monkeypatch, address, words):
    given = address.format(quoted=quote(PASSWORD, safe=""), port=port)
    monkeypatch.setenv("CLAIMS_DB", given)
    spec = spec_for(tmp_path, port, database="${CLAIMS_DB}")
    said = rjres("run", spec, status=2).output
    assert words in said and is_secret(said)
    with pytest.raises(package.InputError) as caught:
        package.run(spec)
    error = caught.value
    while error:
        assert is_secret("".join(traceback.format_exception(error)))
        error = error.__context__


def test_a_lost_server_exits_1_and_the_earlier_run_stays_whole(tmp_path):
    with postgresql() as (port, stop):
        fill(port)
        printed = finish(start("run", spec_for(tmp_path, port), "--workers", 1))
        before = contents(tmp_path / "out")
        # The server ends the connection when the last row is wanted, many batches in.
        dropping = (
            "select ledger.* from ledger, generate_series(1, 50) n where case when n = 50 and "
            f"claim = {ledger()[-1][0]} then pg_terminate_backend(pg_backend_pid()) else true end"
        )
        said = rjres("run", spec_for(tmp_path, port, query=dropping), "--overwrite", status=1)
        assert "stopped answering" in said.output
        stop()
        gone = rjres("run", spec_for(tmp_path, port), "--overwrite", status=1)
        assert "cannot be reached" in gone.output
    assert contents(tmp_path / "out") == before
    assert "same figures" in rjres("verify", tmp_path / "out", "--rerun", "--workers", 1).output
    written = list(before.values())
    with zipfile.ZipFile(io.BytesIO(before["summary.xlsx"])) as workbook:
        written += map(workbook.read, workbook.namelist())
    texts = [*printed, said.output, gone.output, *(each.decode("latin-1") for each in written)]
    assert all(map(is_secret, texts))

"""Runs one query in a read-only transaction. Nothing else imports SQLAlchemy."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import chain
from pathlib import Path, PurePath
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, exc, make_url

from rjres.errors import InputError, RjresError, RunError
from rjres.files.databases.address import SECRET_KEY, expanded
from rjres.files.locators import Query
from rjres.files.memory_table import BATCH_ROWS, MemoryTable

_READ_ONLY = {
    "sqlite": "PRAGMA query_only = ON",
    **dict.fromkeys(("postgresql", "mysql", "mariadb", "oracle"), "SET TRANSACTION READ ONLY"),
}
_NO_READ_ONLY = (
    "rjres cannot ask this kind of database for a read-only transaction, so it rolls back an "
    "ordinary one. Give it an account that can only read."
)
_QUOTED = re.compile(r"'[^']*'|\"[^\"]*\"|--[^\n]*|/\*.*?\*/|(\$\w*\$).*?\1", re.DOTALL)
_REFUSED = re.compile(r"authenticat|no password|does not exist|denied|pg_hba|invalid", re.I)
"""A server's words for an address that no second try would mend."""
_PASSING_SQLITE_FAULTS = ("SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_IOERR", "SQLITE_FULL")
_CONNECT_SECONDS = "30"


def fetch(query: Query) -> MemoryTable:
    """What the query gives. Raises InputError, or RunError where a second try may succeed."""
    code = _QUOTED.sub(" ", query.sql).strip().rstrip("; \n\t")
    if ";" in code or not re.match(r"[\s(]*(select|with|values|table)\b", code, re.IGNORECASE):
        raise InputError("rjres only reads, so query must be one SELECT statement. Correct it.")
    url = _url(query.database)
    is_connected = False
    try:
        with _connected(url, query.base) as connection:
            is_connected = True
            return _table(connection, query.sql, is_ordered=_has_order(code))
    except RjresError:
        raise
    except Exception as error:
        fault = _explained(error, url, query, is_connected=is_connected)
    # Raised here, so that it is not chained to the driver's error, which may hold the password.
    raise fault


def _has_order(code: str) -> bool:
    """Whether the outermost query has ORDER BY. That of a window or a subquery orders nothing."""
    while (outer := re.sub(r"\([^()]*\)", " ", code)) != code:
        code = outer
    return bool(re.search(r"\border\s+by\b", code, re.IGNORECASE))


def _url(address: str) -> URL:
    text = re.sub(r"^postgres://", "postgresql://", expanded(address))
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        url = None
    # A bare @ in a password leaves the rest of it in the host's name, which a driver would print.
    if url is None or re.match(r"[^:]*://[^:/]*:[^@]*@.*@", text):
        raise InputError(
            "database is not an address such as postgresql://user:${PASSWORD}@host/name or "
            "sqlite:///claims.db. Where one variable holds it all, write a password's @ as %40."
        )
    if url.drivername == "postgresql" and find_spec("psycopg"):
        url = url.set(drivername="postgresql+psycopg")
    if url.drivername.startswith("postgresql+psycopg") and "PGCONNECT_TIMEOUT" not in os.environ:
        url = url.set(query={"connect_timeout": _CONNECT_SECONDS, **url.query})
    return url


@contextmanager
def _connected(url: URL, base: Path) -> Iterator[Connection]:
    """Nothing is ever committed: closing the connection rolls its transaction back."""
    if url.get_backend_name() == "sqlite":
        engine = _sqlite(url, base)
    else:
        engine = create_engine(url, poolclass=NullPool)
    with engine.connect() as connection:
        yield connection


def _sqlite(url: URL, base: Path) -> Engine:
    if url.query or url.host or not url.database:
        raise InputError("Write an SQLite file's address as sqlite:///claims.db, with no options.")
    path = base / url.database.replace("\\", "/")
    if not path.is_file():
        raise InputError(f"There is no SQLite file {path}. Correct database.")
    address = sqlite_address(path.resolve())
    return create_engine(
        "sqlite://", creator=lambda: sqlite3.connect(address, uri=True), poolclass=NullPool
    )


def sqlite_address(path: PurePath) -> str:
    """Read-only. `as_uri` would name a share's server as the host, which SQLite refuses."""
    text = path.as_posix()
    return f"file://{quote(os.fsencode(text if text.startswith('/') else f'/{text}'))}?mode=ro"


def _table(connection: Connection, sql: str, *, is_ordered: bool) -> MemoryTable:
    if read_only := _READ_ONLY.get(connection.dialect.name):
        connection.exec_driver_sql(read_only)
    # With no parameters, the % and : of the query reach the database as they were written.
    streaming = connection.execution_options(no_parameters=True, stream_results=True)
    with streaming.exec_driver_sql(sql.strip().rstrip(";")) as result:
        headings, rows = list(result.keys()), chain.from_iterable(result.partitions(BATCH_ROWS))
        notes = () if read_only else (_NO_READ_ONLY,)
        return MemoryTable(headings, rows, is_ordered=is_ordered, notes=notes)


def _explained(error: Exception, url: URL, query: Query, *, is_connected: bool) -> RjresError:
    cause = getattr(error, "orig", None) or error
    words = _without_secrets(str(cause), url).strip().partition("\n")[0].rstrip(". ")
    if isinstance(error, ImportError | exc.NoSuchModuleError):
        return InputError(f"Its driver is missing ({words}). Install it, or correct database.")
    if isinstance(cause, sqlite3.Error):
        may_pass = getattr(cause, "sqlite_errorname", "").startswith(_PASSING_SQLITE_FAULTS)
    else:
        may_pass = isinstance(error, exc.OperationalError | exc.InterfaceError | OSError)
        may_pass = may_pass and (is_connected or not _REFUSED.search(str(cause)))
    if may_pass or getattr(error, "connection_invalidated", False):
        what = "stopped answering" if is_connected else "cannot be reached"
        return RunError(
            f"{query}: The database {what} ({words}). Nothing was written, and any earlier "
            "results are intact. Run again once it is back."
        )
    if is_connected:
        return InputError(f"The database refuses the query ({words}). Correct query.")
    return InputError(f"The connection is refused ({words}). Correct database, or its variables.")


def _without_secrets(text: str, url: URL) -> str:
    secrets = [url.password or "", os.environ.get("PGPASSWORD", "")]
    for key, values in url.normalized_query.items():
        secrets += values if SECRET_KEY.search(key) or key == "odbc_connect" else ()
    forms = {
        form
        for secret in filter(None, secrets)
        for form in (secret, quote(secret, safe="", errors="replace"), repr(secret)[1:-1])
    }
    for form in sorted(forms, key=len, reverse=True):
        text = text.replace(form, "***")
    return text

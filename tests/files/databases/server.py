"""A PostgreSQL server of the tests' own: on loopback, on a free port, in a temporary folder."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

PASSWORD = "tr0ub@dor/h0rse:%st&ple"


def programs():
    """The folder of the server's programs, if they are installed."""
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    return found and Path(found).resolve().parent


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def postgresql():
    """Gives its port, and a function that stops it. The user `actuary` owns it."""
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.name == "posix" and os.geteuid() == 0 else None
    with TemporaryDirectory(prefix="rjres-postgresql-") as folder:

        def call(program, *arguments, check=True):
            command = [programs() / program, "-D", "data", *arguments]
            done = subprocess.run(command, cwd=folder, user=user, capture_output=True, text=True)
            assert not (check and done.returncode), done.stderr

        def stop():
            call("pg_ctl", "--mode=immediate", "stop", check=False)

        Path(folder, "password").write_text(PASSWORD)
        for path in (folder, Path(folder, "password")) if user else ():
            shutil.chown(path, user)
        owner = "--username=actuary", "--pwfile=password", "--auth=scram-sha-256"
        call("initdb", *owner, "--encoding=UTF8", "--no-locale", "--no-sync")
        port = free_port()
        with Path(folder, "data/postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = '127.0.0.1'\nport = {port}\n")
            settings.write("unix_socket_directories = ''\nfsync = off\n")
        try:
            call("pg_ctl", "--wait", "--log=log", "start")
            yield port, stop
        finally:
            stop()

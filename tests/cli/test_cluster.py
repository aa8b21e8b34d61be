"""A real Dask scheduler and workers, on the loopback address."""

import json
import os
import re
import socket
import subprocess
import sys
from itertools import count

import pytest

from rjres.runner.executors.cluster import Cluster as Executor
from rjres.runner.versions import numerical_versions
from tests.runs import contents, figures, finish, rjres, segment, start, wait_for, write_spec
from tests.support import ROOT

distributed = pytest.importorskip("distributed")

SEGMENTS = [segment(f"s{n}") for n in range(8)]


class Cluster:
    """Its scheduler has no rjres, and needs none."""

    def __init__(self, home):
        self._home, self.processes = home, []
        (home / "bare/rjres").mkdir(parents=True)
        (home / "bare/rjres/__init__.py").write_text("raise ImportError('No module named rjres')")

    def start(self):
        file = self._home / "scheduler.json"
        scheduler = self._launch(
            self._home / "bare", "scheduler", "--port", "0", "--scheduler-file", file
        )
        wait_for(lambda: file.exists() and file.read_text().endswith("}"), scheduler)
        self.address = json.loads(file.read_text())["address"]

    def worker(self, has_rjres=True):
        path = ROOT if has_rjres else self._home / "bare"
        return self._launch(path, "worker", self.address, "--nthreads", "1", "--no-nanny")

    def wait_for(self, workers):
        with distributed.Client(self.address, set_as_default=False) as client:
            wait_for(lambda: len(client.nthreads()) == workers, self.processes[0])

    def _launch(self, path, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        env = {**os.environ, "PYTHONPATH": str(path)}
        process = subprocess.Popen(command, cwd=self._home, env=env, stderr=subprocess.DEVNULL)
        self.processes.append(process)
        return process


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """With one worker."""
    cluster = Cluster(tmp_path_factory.mktemp("elsewhere"))
    try:
        cluster.start()
        cluster.worker()
        cluster.wait_for(1)
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


@pytest.fixture
def earlier(tmp_path):
    rjres("run", write_spec(tmp_path), "--workers", 1)
    return contents(tmp_path / "out")


def test_dask_gives_the_same_figures_though_a_worker_is_killed(tmp_path, cluster):
    address, doomed = cluster.address, cluster.worker()
    cluster.wait_for(2)
    spec = write_spec(tmp_path, *SEGMENTS, sampler={"draws": 10_000, "burn_in": 100})
    rjres("run", spec, "--workers", 1, "--output", tmp_path / "local")
    process = start("run", spec, "--scheduler", address)
    wait_for(lambda: list(tmp_path.glob(".out*/segments/*.json")), process)
    doomed.kill()
    finish(process)
    assert figures(tmp_path / "out") == figures(tmp_path / "local")

    backtest = "backtest", write_spec(tmp_path), "--as-of", 2012, "--output"
    rjres(*backtest, tmp_path / "here")
    finish(start(*backtest, tmp_path / "there", "--scheduler", address))
    assert figures(tmp_path / "there", "backtest.json") == figures(
        tmp_path / "here", "backtest.json"
    )


def test_the_other_commands_take_a_scheduler(tmp_path, cluster, earlier):
    on_dask = "--scheduler", cluster.address
    assert "same figures" in rjres("verify", tmp_path / "out", "--rerun", *on_dask).stdout
    spec = write_spec(tmp_path, tail={"curve": "auto"})
    assert rjres("compare-tails", spec, *on_dask).stdout == rjres("compare-tails", spec).stdout


def test_a_worker_without_rjres_is_named_and_costs_no_result(
    tmp_path, cluster, earlier, monkeypatch
):
    bare = cluster.worker(has_rjres=False)
    try:
        cluster.wait_for(2)
        run = "run", write_spec(tmp_path, *SEGMENTS), "--overwrite", "--scheduler", cluster.address
        first = rjres(*run, status=1).stderr
        # As if it had joined after the run began.
        check, checks = Executor._check_workers, count()
        monkeypatch.setattr(Executor, "_check_workers", lambda self: next(checks) and check(self))
        late = rjres(*run, status=1).stderr
        assert bare.poll() is None
    finally:
        bare.kill()
        cluster.wait_for(1)
    assert "Started" in late and "Started" not in first
    for words in (first, late):
        assert re.search(r"worker at tcp://127.0.0.1:\d+ cannot run .* No module named", words)
    assert contents(tmp_path / "out") == earlier


def test_a_worker_with_other_versions_is_refused(tmp_path, cluster, earlier, monkeypatch):
    versions = numerical_versions() | {"numpy": "1.0"}
    monkeypatch.setattr("rjres.runner.executors.cluster.numerical_versions", lambda: versions)
    run = "run", tmp_path / "spec.yaml", "--overwrite", "--scheduler", cluster.address
    assert f"it has numpy {numerical_versions()['numpy']}," in rjres(*run, status=1).stderr
    assert contents(tmp_path / "out") == earlier


def test_a_task_that_dask_cannot_run_fails_no_segment(tmp_path, cluster, earlier, monkeypatch):
    monkeypatch.setattr(Executor, "submit", lambda self, *_: self._pool.submit(int, "broken"))
    run = "run", write_spec(tmp_path, seed=1), "--overwrite", "--scheduler", cluster.address
    assert "could not run a task" in rjres(*run, status=1).stderr
    assert contents(tmp_path / "out") == earlier


def test_tls_with_no_certificates_is_a_clear_error(tmp_path, cluster):
    address = cluster.address.replace("tcp", "tls")
    result = rjres("run", write_spec(tmp_path), "--scheduler", address, status=2)
    assert "no certificate is set" in result.stderr
    assert "distributed.comm.tls" in result.stderr


def test_no_scheduler_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr("rjres.runner.executors.cluster._CONNECT_SECONDS", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        result = rjres("run", write_spec(tmp_path), "--scheduler", address, status=2)
    assert "No Dask scheduler answers" in result.stderr

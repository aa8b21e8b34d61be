"""A real Dask scheduler and two workers, on the loopback address."""

import json
import os
import socket
import subprocess
import sys

import pytest

from tests.runs import figures, finish, rjres, segment, start, wait_for, write_spec
from tests.support import ROOT

distributed = pytest.importorskip("distributed")

SEGMENTS = [segment(f"s{n}") for n in range(8)]


@pytest.fixture
def cluster(tmp_path):
    home, processes = tmp_path / "elsewhere", []
    home.mkdir()

    def launch(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0"]
        env = {**os.environ, "PYTHONPATH": str(ROOT)}
        processes.append(subprocess.Popen(command, cwd=home, env=env, stderr=subprocess.DEVNULL))

    try:
        file = home / "scheduler.json"
        launch("scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().endswith("}"), processes[0])
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            launch("worker", address, "--nthreads", "1", "--no-nanny")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_same_figures_though_a_worker_is_killed(tmp_path, cluster):
    address, workers = cluster
    spec = write_spec(tmp_path, *SEGMENTS, sampler={"draws": 10_000, "burn_in": 100})
    rjres("run", spec, "--workers", 1, "--output", tmp_path / "local")
    process = start("run", spec, "--scheduler", address)
    wait_for(lambda: list(tmp_path.glob(".out*/segments/*.json")), process)
    workers[0].kill()
    finish(process)
    assert figures(tmp_path / "out") == figures(tmp_path / "local")

    backtest = "backtest", write_spec(tmp_path), "--as-of", 2012, "--output"
    rjres(*backtest, tmp_path / "here")
    finish(start(*backtest, tmp_path / "there", "--scheduler", address))
    assert figures(tmp_path / "there", "backtest.json") == figures(
        tmp_path / "here", "backtest.json"
    )


def test_no_scheduler_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr("rjres.runner.executors.cluster._CONNECT_SECONDS", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        result = rjres("run", write_spec(tmp_path), "--scheduler", address, status=2)
    assert "No Dask scheduler answers" in result.stderr

"""What rjres learns of the machine, from made-up control files and folders."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time

import pytest

from rjres.mcmc.cache import cache_root
from rjres.runner import resources
from tests.runs import contents, figures, rjres, write_spec

JOB = "slurm/uid_1000/job_7"
UNLIMITED = 2**63 - 4096


@pytest.mark.parametrize(
    ("own", "files"),
    [
        pytest.param(
            f"5:memory:/{JOB}/step_0\n4:cpu,cpuacct:/{JOB}/step_0\n3:cpuset:/other\n0::/\n",
            {
                "memory/memory.limit_in_bytes": UNLIMITED,
                f"memory/{JOB}/memory.limit_in_bytes": 10**8,
                f"memory/{JOB}/step_0/memory.limit_in_bytes": UNLIMITED,
                "memory/slurm/uid_1000/job_8/memory.limit_in_bytes": 1,
                f"cpu,cpuacct/{JOB}/cpu.cfs_quota_us": 250_000,
                f"cpu,cpuacct/{JOB}/cpu.cfs_period_us": 100_000,
                f"cpu,cpuacct/{JOB}/step_0/cpu.cfs_quota_us": -1,
                f"cpu,cpuacct/{JOB}/step_0/cpu.cfs_period_us": 1_000,
            },
            id="version 1, nested",
        ),
        pytest.param(
            "5:memory:/docker/abc\n4:cpuacct,cpu:/docker/abc\n",
            {
                "memory/memory.limit_in_bytes": 10**8,
                "cpu/cpu.cfs_quota_us": 300_000,
                "cpu/cpu.cfs_period_us": 100_000,
            },
            id="version 1, in a container that sees only its own group",
        ),
        pytest.param(
            f"0::/{JOB}/step_0\n",
            {
                f"{JOB}/memory.max": 10**8,
                f"{JOB}/step_0/memory.max": "max",
                f"{JOB}/cpu.max": "max 100000",
                "slurm/cpu.max": "300000 100000",
            },
            id="version 2",
        ),
    ],
)
def test_a_limit_on_any_group_above_the_process_binds(tmp_path, monkeypatch, own, files):
    for name, content in {"own": own, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(resources, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(resources, "_GROUPS", tmp_path)
    monkeypatch.setattr(resources, "allowed_memory", resources.allowed_memory.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert resources.allowed_cpus() == 3
    assert "there are 0.1." in rjres("run", write_spec(tmp_path), status=2).stderr


def test_an_unwritable_cache_folder_is_tried_once_as_on_windows(tmp_path, monkeypatch):
    locked, attempts, real = tmp_path / "locked", [], os.open

    def refusing(path, *arguments, **keywords):
        if not str(path).startswith(str(locked)):
            return real(path, *arguments, **keywords)
        attempts.append(path)
        raise PermissionError(path)

    class Windows:
        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    monkeypatch.setattr(os, "open", refusing)
    monkeypatch.setattr(tempfile, "_os", Windows())
    monkeypatch.setattr(tempfile, "TMP_MAX", 50)
    monkeypatch.setenv("RJRES_CACHE_DIR", str(locked))
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "next")
    assert cache_root.__wrapped__() == tmp_path / "next"
    assert len(attempts) == 1
    assert not list((tmp_path / "next").iterdir())


@pytest.mark.parametrize("fault", [ImportError("libgomp is missing"), OSError("bad disk")])
def test_a_fault_of_the_machine_is_not_a_segments(tmp_path, monkeypatch, fault):
    def broken(*_, **__):
        raise fault

    rjres("run", write_spec(tmp_path), "--workers", 1)
    earlier = contents(tmp_path / "out")
    monkeypatch.setattr("rjres.close.segment.close_main_model", broken)
    result = rjres("run", write_spec(tmp_path, seed=1), "--overwrite", "--workers", 1, status=1)
    assert str(fault) in result.stderr
    assert contents(tmp_path / "out") == earlier


@pytest.mark.parametrize("command", [["run"], ["compare-tails"], ["backtest", "--as-of", 2024]])
def test_a_run_in_which_nothing_was_fitted_replaces_nothing(tmp_path, command):
    rjres("run", write_spec(tmp_path), "--workers", 1)
    earlier = contents(tmp_path / "out")
    rows = ["origin,1,2,3,4", "2022,0,0,0,0", "2023,0,0,0,", "2024,0,0,,", "2025,0,,,"]
    (tmp_path / "zeros.csv").write_text("\n".join(rows))
    empty = {"triangle": {"path": "zeros.csv", "basis": "incremental"}}
    words = (
        *command,
        write_spec(tmp_path, empty, tail={}),
        "--workers",
        1,
        "--overwrite",
        "--output",
    )
    assert "are kept" in rjres(*words, tmp_path / "out", status=1).stderr
    assert contents(tmp_path / "out") == earlier
    rjres(*words, tmp_path / "new", status=3)


@pytest.mark.parametrize("workers", [["--workers", 1], []], ids=["inline", "threads"])
def test_the_manifest_has_the_segments_whole_cpu_time(tmp_path, workers):
    spec = write_spec(tmp_path, tail={"curve": "auto"}, sampler={"draws": 10_000})
    started = time.process_time()
    rjres("run", spec, *workers)
    whole = time.process_time() - started
    (entry,) = figures(tmp_path / "out", "manifest.json")["segments"]
    (result,) = json.loads((tmp_path / "out/results.json").read_bytes())["segments"]
    # Four curves' chains, and one's again: at least twice one curve's, and none counted twice.
    assert 2 * result["diagnostics"]["sampling_seconds"] < entry["cpu_seconds"] < whole
    assert "cpu" not in entry["seconds"]


@pytest.mark.skipif(sys.platform != "linux", reason="Only there are workers forked.")
def test_workers_may_be_forked_under_a_launcher_that_ignores_its_children(tmp_path):
    words = [sys.executable, "-m", "rjres", "run", write_spec(tmp_path), "--workers", "2"]
    subprocess.run(
        words, check=True, preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    )
    assert (tmp_path / "out/results.json").exists()

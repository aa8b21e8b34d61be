"""Nothing is lost when the machine lets a run down. Processes and signals are real."""

import errno
import json
import os
import signal
import stat
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from rjres.mcmc.cache import cache_root
from rjres.runner.executors import WorkerDiedError
from rjres.runner.executors.processes import Processes
from rjres.runner.store.folder import OutputFolder
from tests.runs import contents, figures, finish, rjres, segment, start, wait_for, write_spec
from tests.support import ROOT, posix_only

WINDOWS = os.name == "nt"
KILLED = 9 if WINDOWS else -9
"""The status of a process that is sent signal 9."""
MANY = [segment(f"s{n}") for n in range(8)]
SLOWER = {"sampler": {"draws": 10_000, "burn_in": 100}}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    rjres("run", write_spec(folder, *MANY, **SLOWER), "--workers", 1)
    return figures(folder / "out")


@pytest.fixture
def earlier(tmp_path):
    """A finished run in tmp_path/out, with a file of the user's beside it."""
    rjres("run", write_spec(tmp_path))
    (tmp_path / "out/chains/notes.txt").write_text("mine")
    return contents(tmp_path / "out")


def under_way(tmp_path, *options):
    """On Windows it has a hidden console of its own, whose host is its first child."""
    spec, flags = write_spec(tmp_path, *MANY, **SLOWER), getattr(subprocess, "CREATE_NO_WINDOW", 0)
    process = start("run", spec, "--workers", 2, *options, creationflags=flags)
    wait_for(lambda: any(p.stat().st_size for p in tmp_path.glob("**/segments/*.json")), process)
    children = sorted(psutil.Process(process.pid).children(), key=psutil.Process.create_time)
    return process, children[1:] if WINDOWS else children


CTRL_C = """
import ctypes, sys
console = ctypes.windll.kernel32
console.FreeConsole()
assert console.AttachConsole(int(sys.argv[1]))
assert console.SetConsoleCtrlHandler(None, True) and console.GenerateConsoleCtrlEvent(0, 0)
"""


def ctrl_c(process):
    """On Windows it reaches every process of the console."""
    if WINDOWS:
        subprocess.run([sys.executable, "-c", CTRL_C, str(process.pid)], check=True)
    else:
        process.send_signal(signal.SIGINT)


def assert_gone(workers):
    for worker in psutil.wait_procs(workers, timeout=0.2)[1]:
        for _ in range(300):
            if not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE:
                break
            psutil.wait_procs([worker], timeout=0.1)
        else:
            raise AssertionError(f"{worker} outlived the run")


@pytest.mark.parametrize(
    ("stop", "status"),
    [
        pytest.param(subprocess.Popen.terminate, 143, marks=posix_only("SIGTERM")),
        (ctrl_c, 130),
        (subprocess.Popen.kill, 1 if WINDOWS else -9),
    ],
)
def test_a_signal_stops_the_workers_and_resume_gives_the_unbroken_figures(
    tmp_path, earlier, unbroken, stop, status
):
    process, workers = under_way(tmp_path, "--overwrite")
    stop(process)
    finish(process, status)
    assert len(workers) == 2
    assert_gone(workers)
    assert contents(tmp_path / "out") == earlier
    result = rjres("run", tmp_path / "spec.yaml", "--overwrite", "--resume", "--workers", 1)
    assert "Reusing 0" not in result.stderr
    assert figures(tmp_path / "out") == unbroken
    left = contents(tmp_path / "out")
    assert left["chains/notes.txt"] == b"mine"
    assert "chains/motor.nc" not in left


def test_a_second_run_is_refused_and_a_killed_worker_is_replaced(tmp_path, unbroken):
    process, workers = under_way(tmp_path)
    psutil.Process(process.pid).suspend()
    assert not (tmp_path / "out").exists()
    second = rjres("run", tmp_path / "spec.yaml", "--overwrite", "--workers", 1, status=2)
    assert "Another run is writing" in second.stderr
    workers[0].kill()
    psutil.Process(process.pid).resume()
    finish(process)
    assert figures(tmp_path / "out") == unbroken


def test_a_task_that_kills_every_worker_fails_alone():
    with Processes(1) as executor:
        with pytest.raises(WorkerDiedError, match="died 3 times"):
            list(executor.map(os._exit, [9]))
        assert list(executor.map(abs, [-1, -2])) == [1, 2]
        # Its successor was started afresh, and on Windows would hang here if it read from stdin.
        assert stat.S_ISCHR(next(executor.map(os.fstat, [0])).st_mode)


@posix_only("limit on a process's files")
def test_a_full_disk_leaves_the_earlier_results(tmp_path, earlier):
    import resource

    def small_files_only():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    process = start("run", write_spec(tmp_path, seed=1), "--overwrite", preexec_fn=small_files_only)
    assert "cannot be written" in finish(process, 1)[1]
    assert contents(tmp_path / "out") == earlier


def test_a_folder_that_cannot_be_made_is_refused_before_sampling(tmp_path):
    spec = write_spec(tmp_path)
    result = rjres("run", spec, "--output", spec / "out", status=2)
    assert "Choose another --output" in result.stderr
    assert "Started" not in result.stderr


def test_a_finished_run_is_replaced_only_with_overwrite_and_a_users_file_never(tmp_path, earlier):
    assert "already holds this run" in rjres("run", tmp_path / "spec.yaml", "--resume").stderr
    spec = write_spec(tmp_path, segment("motor"), segment("fire"))
    assert "--overwrite" in rjres("run", spec, status=2).stderr
    assert "--overwrite" in rjres("run", spec, "--resume", status=2).stderr
    assert contents(tmp_path / "out") == earlier
    (tmp_path / "out/chains/fire.nc").write_text("mine")
    assert "never replaced" in rjres("run", spec, "--overwrite", status=2).stderr


def test_resume_recomputes_what_changed_or_was_damaged(tmp_path):
    rjres("run", write_spec(tmp_path, *MANY[:3]))
    (tmp_path / "out/chains/s1.nc").write_bytes(b"damaged")
    spec = write_spec(tmp_path, *MANY[:2], segment("s2", priors={"row_cv": 0.2}))
    assert "Reusing 1 of 3" in rjres("run", spec, "--resume", "--overwrite").stderr
    rjres("run", spec, "--output", tmp_path / "fresh")
    assert figures(tmp_path / "out") == figures(tmp_path / "fresh")
    rjres("verify", tmp_path / "out")


@contextmanager
def held_open(path):
    """As Excel holds a workbook. Only Windows then refuses to rename it, so elsewhere we do."""
    rename = Path.rename

    def as_on_windows(source, target):
        if source == path and not file.closed:
            raise PermissionError(errno.EACCES, "used by another process")
        return rename(source, target)

    with path.open("rb") as file, pytest.MonkeyPatch.context() as patch:
        if not WINDOWS:
            patch.setattr(Path, "rename", as_on_windows)
        yield file


def test_a_workbook_held_open_does_not_cost_the_run(tmp_path, earlier):
    spec = write_spec(tmp_path, seed=1)
    with held_open(tmp_path / "out/summary.xlsx"):
        assert "open in Excel" in rjres("run", spec, "--overwrite", status=1).stderr
    assert contents(tmp_path / "out") == earlier
    assert "Reusing 1 of 1" in rjres("run", spec, "--overwrite", "--resume").stderr
    with held_open(tmp_path / "out/summary.xlsx"):
        rjres("sign", tmp_path / "out", "--by", "A. Actuary")
        rjres("verify", tmp_path / "out")
    assert not list(tmp_path.glob("**/*.rjres-work"))


def test_a_file_held_for_a_moment_is_waited_for(tmp_path, earlier, monkeypatch):
    with held_open(tmp_path / "out/figures.csv") as file:
        monkeypatch.setattr("rjres.runner.store.folder.sleep", lambda _: file.close())
        rjres("run", write_spec(tmp_path, seed=1), "--overwrite")
        assert file.closed
    rjres("verify", tmp_path / "out")
    assert contents(tmp_path / "out")["figures.csv"] != earlier["figures.csv"]


SWAP = """
import os, pathlib, sys
from rjres.runner.store.folder import OutputFolder
from rjres.runner.store.manifest import Manifest

out, text, fatal = pathlib.Path(sys.argv[1]), sys.argv[2], int(sys.argv[3])
rename, count = pathlib.Path.rename, iter(range(99))
die = lambda: os.kill(os.getpid(), int(sys.argv[4]))
pathlib.Path.rename = lambda *paths: (next(count) == fatal and die(), rename(*paths))
with OutputFolder(out, ["a", "b"], True) as folder:
    for name in "ab":
        (folder.staging / name).write_text(text)
    folder.publish(Manifest(command="run", spec={}, inputs=(), seeds={}, versions={}, timings={}))
"""


def swap(folder, text, fatal=-1, number=9):
    """Publish, and be sent that signal just before rename number `fatal`."""
    command = [sys.executable, "-c", SWAP, folder, text, str(fatal), str(int(number))]
    return subprocess.run(command, cwd=ROOT).returncode


@pytest.mark.parametrize("fatal", range(6))
def test_a_kill_during_the_swap_leaves_nothing_that_looks_finished_and_is_undone(tmp_path, fatal):
    assert swap(tmp_path, "old") == 0
    before = contents(tmp_path)
    assert swap(tmp_path, "new", fatal) == KILLED
    assert contents(tmp_path) == before or not (tmp_path / "manifest.json").exists()
    with OutputFolder(tmp_path, ["a", "b"], True):
        assert contents(tmp_path) == before


@posix_only("SIGTERM")
def test_sigterm_waits_for_the_swap(tmp_path):
    assert swap(tmp_path, "old") == 0
    assert swap(tmp_path, "new", 2, signal.SIGTERM) == -signal.SIGTERM
    assert {name: data[:3] for name, data in contents(tmp_path).items()} == {
        "a": b"new",
        "b": b"new",
        "manifest.json": b"{\n ",
    }


def test_it_runs_with_no_home_on_one_cpu_in_ascii_and_compiles_nothing_again(tmp_path, earlier):
    compiled = {path: path.stat().st_mtime for path in cache_root().glob("**/joint.*.nbc")}
    env = {
        "HOME": "/dev/null",
        "XDG_CACHE_HOME": "",
        "PYTHONIOENCODING": "ascii",
        "RJRES_CACHE_DIR": str(cache_root()),
    }
    pin = (
        (lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]))
        if sys.platform == "linux"
        else None
    )
    finish(
        start(
            "run", write_spec(tmp_path, segment("Münster")), "--overwrite", env=env, preexec_fn=pin
        )
    )
    assert compiled
    assert compiled == {path: path.stat().st_mtime for path in compiled}
    if pin:
        assert json.loads((tmp_path / "out/manifest.json").read_bytes())["timings"]["workers"] == 1


@posix_only("modes for a folder")
def test_the_cache_falls_back_to_a_private_folder(tmp_path, monkeypatch):
    shared = tmp_path / "shared"
    shared.mkdir()
    shared.chmod(0o777)
    monkeypatch.setenv("RJRES_CACHE_DIR", str(shared))
    monkeypatch.setenv("HOME", "/dev/null")
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    folder = cache_root.__wrapped__()
    assert folder == tmp_path / f"rjres-cache-{os.getuid()}"
    assert folder.stat().st_mode & 0o077 == 0

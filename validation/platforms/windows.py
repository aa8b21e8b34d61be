"""The worked close, and the tests that meet the operating system, on Windows CPython."""

import shutil

from validation import ROOT
from validation.platforms.interpreter import HERE, Interpreter, empty_folder
from validation.platforms.wine import FOLDER, windows_python

TESTS = (
    "tests/cli/test_check.py",
    "tests/cli/test_convert.py",
    "tests/cli/test_faults.py",
    "tests/cli/test_init.py",
    "tests/cli/test_paths.py",
    "tests/cli/test_sign_and_diff.py",
    "tests/cli/test_verify.py",
    "tests/files/databases/test_sqlite.py",
    "tests/files/formats",
    "tests/files/tables/ledger",
    "tests/reports/web/test_files.py",
    "tests/runner",
    "tests/spec",
)


def check() -> str:
    python = windows_python()
    worked_close(python)
    python.run("-m", "pytest", "-q", "-rs", "-p", "no:cacheprovider", *TESTS)
    return python.describe()


def worked_close(python: Interpreter) -> None:
    """In a folder whose name the code page cannot spell. This machine then audits the result."""
    folder = empty_folder(FOLDER / "Zamknięcie roku")
    for name in ("configs", "sample_triangles"):
        shutil.copytree(ROOT / name, folder / name)
    first, second = "results\\close\\1996", "results\\close\\1997"
    for command in (
        ("run", "configs\\close_1996.yaml", "--workers", "2"),
        ("sign", first, "--by", "Żaneta Müller"),
        ("run", "configs\\close_1997.yaml", "--workers", "2"),
        ("sign", second, "--by", "Żaneta Müller"),
        ("verify", second),
        ("diff", first, second),
    ):
        python.run("-m", "rjres", *command, cwd=folder)
    HERE.run("-m", "rjres", "verify", "--rerun", "--workers", "1", folder / "results/close/1997")

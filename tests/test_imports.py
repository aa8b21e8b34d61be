"""The tests and the benchmarks share code through validation/ alone, and rjres needs none."""

import ast

import pytest

from validation import ROOT

BARRED = {
    "rjres": {"tests", "benchmarks", "validation"},
    "validation": {"tests", "benchmarks"},
    "tests": {"benchmarks"},
    "benchmarks": {"tests"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.partition(".")[0]


@pytest.mark.parametrize("folder", BARRED)
def test_a_folder_imports_none_that_it_may_not(folder):
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    assert [path for path in files if BARRED[folder].intersection(imported(path))] == []

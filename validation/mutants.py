"""Plants faults in the code that handles money, and lists those that no test notices.

    python -m validation.mutants [slips] [SLIP ...] [MODULE ...]

The faults are Cosmic Ray's mutations, and the named slips of validation/slips.py. Each is loaded
into a forked process, so no file is changed, and it is not for Windows.
"""

import ast
import difflib
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

import grimp
import pytest

from validation import ROOT
from validation.figures import store
from validation.slips import HAND, MONEY, QUARTERLY, SAME_CLAIMS, SLIPS, TEMPLATES, Slip

_SOLVENCY = (MONEY, "tests/solvency/test_margin.py", "tests/solvency/test_portfolio.py", HAND)
_ADJUSTED = (QUARTERLY, "tests/adjustments", SAME_CLAIMS)
_NET = (QUARTERLY, "tests/adjustments/test_reinsurance.py")
_MOVED = (QUARTERLY, "tests/close/test_movement.py", "tests/close/test_changing_books.py")
_GROUPS = (
    ("solvency", "discounting capital margin provision own_sigma dependence", _SOLVENCY),
    ("solvency", "portfolio portfolio_provision", _SOLVENCY),
    ("reports.templates", "years claims provisions", (TEMPLATES, HAND)),
    ("adjustments", "exposure inflation large_losses payments preparation", _ADJUSTED),
    ("adjustments", "selections tail_factor unpaid_origins", _ADJUSTED),
    ("close", "adjusted model_result", _ADJUSTED),
    ("close", "across_segments", (QUARTERLY, "tests/solvency/test_total.py", SAME_CLAIMS)),
    ("adjustments", "quota_share adverse_development reinsurance", _NET),
    ("solvency", "net", _NET),
    ("solvency", "movement opening", (*_MOVED, SAME_CLAIMS)),
    ("close", "movement openings last_settings", _MOVED),
)
MODULES = {
    f"rjres.{folder}.{name}": tests for folder, names, tests in _GROUPS for name in names.split()
}
"""With the tests that each mutant meets, the quickest first."""
# One replacement for each operator: the slip that a programmer would make. Cosmic Ray's others,
# such as + to <<, raise a TypeError and would flatter the count.
OPERATORS = (
    *(f"ReplaceBinaryOperator_{pair}" for pair in (
        "Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "FloorDiv_Mod", "Mod_FloorDiv", "Pow_Mul",
    )),
    *(f"ReplaceComparisonOperator_{pair}" for pair in (
        "Eq_NotEq", "NotEq_Eq", "Lt_LtE", "LtE_Lt", "Gt_GtE", "GtE_Gt", "Is_IsNot", "IsNot_Is",
    )),
    "ReplaceUnaryOperator_Delete_USub", "ReplaceUnaryOperator_Delete_Invert",
    "ReplaceUnaryOperator_Delete_Not", "AddNot", "ReplaceAndWithOr", "ReplaceOrWithAnd",
    "ReplaceTrueWithFalse", "ReplaceFalseWithTrue", "ReplaceContinueWithBreak",
    "ZeroIterationForLoop", "NumberReplacer",
)  # fmt: skip
_MOST_SECONDS = 300


def source_of(module: str) -> str:
    return ROOT.joinpath(*module.split(".")).with_suffix(".py").read_text(encoding="utf-8")


def mutants(module: str) -> Iterator[str]:
    """Each distinct mutant of the module's source."""
    from cosmic_ray.mutating import mutate_code  # an extra, which the slips do without
    from cosmic_ray.plugins import get_operator

    source = source_of(module)
    seen = {_behaviour(source)}
    for name in OPERATORS:
        operator = get_operator(f"core/{name}")()
        # NumberReplacer's even occurrences add 1, and its odd ones take 1 away.
        for occurrence in range(0, sys.maxsize, 2 if name == "NumberReplacer" else 1):
            if (mutant := mutate_code(source, operator, occurrence)) is None:
                break
            with suppress(SyntaxError):
                if (behaviour := _behaviour(mutant)) not in seen:
                    seen.add(behaviour)
                    yield mutant


def _behaviour(source: str) -> str:
    """The syntax tree without `frozen=` and the like, which guard the code and move no figure."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.keyword) and node.arg in ("frozen", "kw_only", "strict"):
            node.value = ast.Constant(True)
    return ast.dump(tree)


@dataclass(frozen=True)
class _Planter:
    """Gives the import system this source for one module."""

    module: str
    source: str

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name == self.module else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        exec(self.source, vars(module))


@dataclass(frozen=True)
class _Witness:
    """Tells the parent process which test failed, and with what."""

    pipe: int

    def pytest_exception_interact(self, node: pytest.Item, call: pytest.CallInfo[None]) -> None:
        error = call.excinfo.typename if call.excinfo else ""
        os.write(self.pipe, f"{node.nodeid}, by {error} in its {call.when}".encode())


def failure(module: str, source: str, tests: Sequence[str]) -> str | None:
    """The first of the tests to fail with this source in the module's place."""
    reading, writing = os.pipe()
    if child := os.fork():
        os.close(writing)
        with os.fdopen(reading, encoding="utf-8") as pipe:
            told = pipe.read()
        return (told or "the tests did not end") if os.waitpid(child, 0)[1] else None
    status = 1
    try:
        signal.alarm(_MOST_SECONDS)
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        sys.meta_path.insert(0, _Planter(module, source))
        options = ["-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
        status = any(pytest.main([*options, str(ROOT / t)], [_Witness(writing)]) for t in tests)
    finally:
        os._exit(int(status))


def _load_the_rest() -> None:
    """Import and compile once whatever does not depend on a module that is to be changed."""
    graph = grimp.build_graph("rjres", exclude_type_checking_imports=True, cache_dir=None)
    changed = {*MODULES, *(slip.module for slip in SLIPS)}
    count = 0
    while count < (count := len(changed)):
        for module in tuple(changed):
            changed |= graph.find_downstream_modules(module) | graph.find_descendants(module)
    for module in sorted(graph.modules - changed):
        if not module.endswith("__main__"):
            import_module(module)
    for module in ("openpyxl", "xlsxwriter", "h5netcdf", "rich.table"):
        import_module(module)
    import_module("rjres.fitting.sampling").load_kernels("odp", "joint")
    assert not changed & set(sys.modules)


def _change(before: str, after: str) -> str:
    lines = difflib.unified_diff(before.splitlines(), after.splitlines(), n=0, lineterm="")
    return "\n".join(list(lines)[2:])


def _plant(slip: Slip) -> bool:
    """A slip that only breaks the command shows nothing, so a test's own check must fail."""
    source = source_of(slip.module).replace(slip.right, slip.wrong)
    found = failure(slip.module, source, [slip.tests])
    caught = bool(found and found.endswith("AssertionError in its call"))
    print(f"{'Caught' if caught else 'NOT CAUGHT'}: {slip.name}. {found or ''}", flush=True)
    return caught


def _mutate(module: str) -> None:
    planted = caught = 0
    for mutant in mutants(module):
        planted += 1
        if failure(module, mutant, MODULES[module]):
            caught += 1
        else:
            print(f"Survived in {module}: {_change(source_of(module), mutant)}", flush=True)
    print(f"{module}: {caught} of {planted} caught", flush=True)
    store("mutants", {module: {"planted": planted, "caught": caught}})


def main(chosen: list[str]) -> None:
    """A module is chosen by the end of its name, such as `margin` or `solvency.margin`."""
    slips = [slip for slip in SLIPS if not chosen or {"slips", slip.name} & {*chosen}]
    named = {name: [m for m in MODULES if m.endswith(f".{name}")] for name in chosen}
    known = {"slips", *(slip.name for slip in SLIPS)}
    if unknown := [name for name in chosen if name not in known and not named[name]]:
        sys.exit(f"No slip or module is called {', '.join(unknown)}.")
    modules = [module for found in named.values() for module in found] if chosen else [*MODULES]
    if stale := [slip.name for slip in slips if source_of(slip.module).count(slip.right) != 1]:
        sys.exit(f"The code has changed. Bring {', '.join(stale)} up to date in slips.py.")
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    _load_the_rest()
    tests = {slip.tests for slip in slips}.union(*(MODULES[module] for module in modules))
    if found := failure("", "", sorted(tests)):
        sys.exit(f"With no fault planted, a test fails: {found}.")
    missed = [slip.name for slip in slips if not _plant(slip)]
    for module in modules:
        _mutate(module)
    if missed:
        sys.exit(f"No test's check notices {', '.join(missed)}.")


if __name__ == "__main__":
    main(sys.argv[1:])

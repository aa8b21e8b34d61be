"""Plants faults in the code that handles money, and lists those that no test notices.

    python -m validation.mutants [MODULE ...]

The faults are Cosmic Ray's mutations, and the slips in `SLIPS`. Each is loaded into a forked
process, so no file is changed, and it is not for Windows.
"""

import ast
import difflib
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

import grimp
import pytest
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator

from validation import ROOT
from validation.figures import store

MODULES = (
    *(
        f"rjres.solvency.{name}"
        for name in (
            "discounting", "capital", "margin", "provision", "own_sigma", "dependence",
            "portfolio", "portfolio_provision",
        )
    ),
    *(f"rjres.reports.templates.{name}" for name in ("years", "claims", "provisions")),
)  # fmt: skip
TESTS = {
    "solvency": [f"tests/solvency/test_{name}.py" for name in ("money", "margin", "portfolio")],
    "reports": ["tests/reports/test_template_cells.py"],
}
"""By the module's folder. They draw no sample. A fault that passes them meets the worked case."""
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
# One quantity taken for another, which no change of an operator imitates.
SLIPS = (
    ("rjres.solvency.figures", "(schedule, losses.present_value)", "(schedule, losses.total)"),
    ("rjres.solvency.figures", '"capital": losses.present_value', '"capital": losses.total'),
    ("rjres.solvency.margin", "assumptions.margin_curve or assumptions.curve", "assumptions.curve"),
    ("rjres.solvency.margin", "=payments * assumptions.expense_loading", "=0.0"),
    ("rjres.solvency.capital", "max(provision, 0.0)", "provision"),
    ("rjres.reports.templates.provisions", '"C0060"] += expenses', '"C0060"] += claims'),
    ("rjres.reports.templates.provisions", "gross.discounted_claims", "gross.undiscounted"),
    ("rjres.backtest.run_off", "forecast(draws[:, 1]", "forecast(2 * draws[:, 1]"),
)
_MOST_SECONDS = 300


def source_of(module: str) -> str:
    return ROOT.joinpath(*module.split(".")).with_suffix(".py").read_text(encoding="utf-8")


def mutants(module: str) -> Iterator[str]:
    """Each distinct mutant of the module's source."""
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


def passes(module: str, source: str) -> bool:
    """Whether the tests pass with this source in the module's place."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    status = 1
    try:
        signal.alarm(_MOST_SECONDS)
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        sys.meta_path.insert(0, _Planter(module, source))
        options = ["-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
        paths = [*TESTS.get(module.split(".")[1], ()), "tests/test_hand_case.py"]
        status = any(pytest.main([*options, str(ROOT / path)]) for path in paths)
    finally:
        os._exit(int(status))


def _load_the_rest() -> None:
    """Import and compile once whatever does not depend on a module that is to be changed."""
    graph = grimp.build_graph("rjres", exclude_type_checking_imports=True, cache_dir=None)
    changed = {*MODULES, *(module for module, *_ in SLIPS)}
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


def main(chosen: list[str]) -> None:
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    _load_the_rest()
    for module in (MODULES[0], MODULES[-1]):
        if not passes(module, source_of(module)):
            sys.exit("The tests fail with no fault planted.")
    for module, right, wrong in SLIPS if not chosen or "slips" in chosen else ():
        if right not in source_of(module):
            sys.exit(f"{module} no longer has {right}. Bring SLIPS up to date.")
        if passes(module, source_of(module).replace(right, wrong)):
            sys.exit(f"No test notices {wrong} for {right} in {module}.")
        print(f"Caught: {wrong} for {right} in {module}", flush=True)
    for module in (m for m in MODULES if not chosen or m.rpartition(".")[2] in chosen):
        planted = caught = 0
        for mutant in mutants(module):
            planted += 1
            if passes(module, mutant):
                print(f"Survived in {module}: {_change(source_of(module), mutant)}", flush=True)
            else:
                caught += 1
        print(f"{module}: {caught} of {planted} caught", flush=True)
        store("mutants", {module: {"planted": planted, "caught": caught}})


if __name__ == "__main__":
    main(sys.argv[1:])

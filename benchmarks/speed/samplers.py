"""Effective draws of the reserve per CPU second, with every cell drawn and all set-up counted."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np

from benchmarks.speed.bootstraps import chainladder_rate, own_rate
from benchmarks.speed.inputs import SIZES, segment, triangle_of, write_spec, write_table
from benchmarks.speed.measuring import TREES, compile_kernels, effective_draws, probe
from rjres.models.common.cells import CellTotals
from rjres.models.settings import Sampler
from rjres.solvency.one_year import one_year_losses
from validation import ROOT

SHORT = {"draws": 10_000}
"""For the published models, whose set-up is slight and whose rates hardly depend on the length."""
ONE_CURVE = {"tail": {"curve": "exponential"}}
LINES = ("private_passenger_auto", "commercial_auto", "other_liability", "workers_compensation")
_SEEDS = 8
"""For the SCR's error, whose estimate varies by about a tenth."""
# A case's keys, whether the release has it too, and the seeds that its median is over.
CASES = {
    "odp": ({}, True, 3),
    "odp, one curve": (ONE_CURVE, True, 3),
    "dynamic": ({"model": "dynamic"}, True, 3),
    "dynamic, reported": ({"model": "dynamic"}, True, 3),
    "piecewise": ({"model": "piecewise"}, False, 1),
    "lognormal": ({"model": "lognormal", **ONE_CURVE}, False, 1),
    "shifted_lognormal": ({"model": "shifted_lognormal"}, False, 1),
}


def _rate(runs: Sequence[dict[str, Any]]) -> dict[str, Any]:
    return {
        "rate": round(median(effective_draws(run["reserve"]) / run["seconds"] for run in runs)),
        "converged": all(run["status"] == "ok" for run in runs),
    }


def _case_runs(
    folder: Path, tree: str, case: str, sizes: tuple[int, ...], seed: int
) -> list[dict[str, Any]]:
    """One fit at each size."""
    keys, length = CASES[case][0], {} if case.startswith("dynamic") else SHORT

    def spec(size: int, **sampler: int) -> Path:
        entry = segment(write_table(folder, size), reported=case.endswith("reported"))
        return write_spec(folder, [entry], seed=seed, sampler=length | sampler, **keys)

    return probe(tree, "fit", [spec(10, draws=50, burn_in=50), *map(spec, sizes)])[1:]


def case_rates(
    folder: Path, cases: list[tuple[str, str]], sizes: tuple[int, ...]
) -> dict[str, dict[str, Any]]:
    """By tree, case and size: the rate, and whether the chains converged.

    The cases take turns, so that a change in the machine's speed falls on them all alike.
    """
    runs, found = defaultdict(list), defaultdict(dict)
    for seed in range(max(CASES[case][2] for _, case in cases)):
        for tree, case in cases:
            if seed < CASES[case][2]:
                runs[tree, case].append(_case_runs(folder, tree, case, sizes, seed))
    for (tree, case), by_seed in runs.items():
        found[tree][case] = dict(zip(sizes, map(_rate, zip(*by_seed, strict=True)), strict=True))
    return dict(found)


def rates(folder: Path) -> dict[str, Any]:
    """Each model here and in the release, beside the two bootstraps."""
    compile_kernels(folder)
    cases = [(tree, case) for case in CASES for tree in TREES if CASES[case][1] or tree == "ours"]
    found = case_rates(folder, cases, SIZES)
    for name, rate in (("chainladder", chainladder_rate), ("bootstrap", own_rate)):
        found[name] = {size: round(rate(triangle_of(size))) for size in SIZES}
    return found


def real_books(folder: Path) -> dict[str, Any]:
    """`dynamic` on each line of the worked close, on paid claims alone and with reported."""
    compile_kernels(folder)

    def spec(line: str, reported: bool, **sampler: int) -> Path:
        entry = segment(ROOT / "sample_triangles/schedule_p_1538.csv", reported=reported)
        entry["triangle"] |= {"where": {"line": line}, "premium": "premium", "as_of": 1997}
        return write_spec(folder, [entry], model="dynamic", sampler=sampler)

    cases = [(line, reported) for line in LINES for reported in (False, True)]
    loading = spec(*cases[0], draws=50, burn_in=50)
    _, *runs = probe("ours", "fit", [loading, *(spec(*case) for case in cases)])
    return {line: [_rate([run]) for run in runs[2 * n : 2 * n + 2]] for n, line in enumerate(LINES)}


def _loss_error(run: dict[str, Any]) -> float:
    """Of the one-year 99.5% loss, as a share of it, by one formula for both releases.

    The error that the last release states leaves out most of the regression's.
    """
    own = {"unforeseen": np.zeros(0)} | run | {"periods_per_year": int(run["periods_per_year"])}
    cells = CellTotals._make(own.get(name) for name in CellTotals._fields)
    losses = one_year_losses(cells, np.ones(cells.by_period.shape[1]))
    view = losses.figures(losses.total, cells.by_period.sum(axis=1).reshape(Sampler().chains, -1))
    return (view.mcse_995 or 0.0) / view.var_995


def capital_error(folder: Path) -> dict[str, Any]:
    """The SCR's relative Monte Carlo error on Taylor-Ashe with default settings, and its cost."""
    compile_kernels(folder)
    table, found = write_table(folder, 10), {tree: {} for tree in TREES}
    for case in ("odp", "dynamic", "dynamic, reported"):
        keys, entry = CASES[case][0], segment(table, reported=case.endswith("reported"))
        for tree in TREES:
            loading = write_spec(folder, [entry], sampler={"draws": 50, "burn_in": 50}, **keys)
            specs = [write_spec(folder, [entry], seed=seed, **keys) for seed in range(_SEEDS)]
            _, *runs = probe(tree, "segment", [loading, *specs])
            found[tree][case] = {
                "seconds": round(fmean(float(run["seconds"]) for run in runs), 3),
                "error": round(fmean(_loss_error(run) ** 2 for run in runs) ** 0.5, 5),
            }
    return found

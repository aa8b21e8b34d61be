"""Which differences of a rerun on another machine are only Monte Carlo error.

There a last digit can change one acceptance, and the chain after it: the chain has then parted
from the stored one. Only what such a chain feeds may differ. Its main figures must agree within
`STANDARD_ERRORS`, and the rest of what it feeds follows from the same draws.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rjres.results.run import LEAST_ESS, ModelResult, RunResult, SegmentResult
from rjres.runner.differences import Difference

STANDARD_ERRORS = 4.5
"""Of the gap between two runs, whose variance is twice that of one."""

_PAIRING = 1e-11
"""Another pairing moves the total's skewness by more than this, and rounding by less."""

_NOT_SIMULATED = re.compile(
    r"(^|\.)(triangle|reported|benchmarks|fx|challengers|name|model|currency|valuation_date"
    r"|line_of_business|measure|origin_basis|dispersion|carried_inflation|unreserved|latest|paid"
    r"|case_reserves|premium|earned|retained|time|discount_factor|expense_loading|cost_of_capital"
    r"|decay|floor|rate|booked\.amount|opening\w*|unwind|expected\w*|actual|actual_payments"
    r"|restated|missing|complete|chains|burn_in)($|[.\[])"
)
"""The data, the settings, the classical methods and the last close's figures."""
_MEANS = (
    "reserve.mean", "model_mean", "ibnr", "tail_reserve", "booked.surplus", "ceded_reserve",
    "solvency.undiscounted", "solvency.best_estimate", "ceded_best_estimate", "movement.closing",
)  # fmt: skip
_STEPS = ("experience", "assumptions", "new_origins", "discount_curve")


@dataclass(frozen=True)
class _Parted:
    """A chain that has parted: the keys that it feeds start with `prefix`."""

    prefix: str
    errors: dict[str, float]
    """The Monte Carlo standard error of each main figure, by the rest of its key."""

    def explains(self, change: Difference) -> bool:
        if not change.key.startswith(self.prefix):
            return False
        rest = change.key.removeprefix(self.prefix)
        if _NOT_SIMULATED.search(re.sub(r"\[.*?\]", "[]", rest)):
            return False
        if (error := self.errors.get(rest.removeprefix("net."))) is None:
            return True
        if not isinstance(change.stored, float) or not isinstance(change.found, float):
            return False
        return abs(change.found - change.stored) <= STANDARD_ERRORS * math.sqrt(2) * error


_FOLLOWING = (_Parted("templates", {}), _Parted("balance_sheet.", {}), _Parted("ifrs17.", {}))
"""What is copied from the total's figures."""


def beyond_error(
    changes: Sequence[Difference], stored: RunResult, found: RunResult
) -> list[Difference]:
    """The changes that no parted chain explains."""
    moved = {change.key for change in changes}
    parted = [each for segment in stored.segments for each in _parted(segment, moved)]
    parted += _parted_total(stored, found, {each.prefix for each in parted})
    return [change for change in changes if not any(each.explains(change) for each in parted)]


def _parted(segment: SegmentResult, moved: set[str]) -> Iterator[_Parted]:
    """A chain is known to have parted by two of its statistics, so one changed figure is not."""

    def both(prefix: str, first: str, second: str) -> bool:
        return {prefix + first, prefix + second} <= moved

    head = f"segments[{segment.name}]."
    challengers = {f"{head}challengers[{each.model}].": each for each in segment.challengers}
    models: dict[str, ModelResult] = {head: segment, **challengers}
    for prefix, model in models.items():
        errors = _errors(model)
        if both(f"{prefix}diagnostics.quantities[reserve].", "mean", "sd"):
            yield _Parted(prefix, errors)
            continue
        # The other curves, the last close's settings and the unadjusted data have their own chains.
        for row in model.curves:
            if both(key := f"{prefix}curves[{row.curve}].", "mean", "sd"):
                yield _Parted(key, {"mean": row.sd / math.sqrt(LEAST_ESS)})
        if both(f"{prefix}movement.", "experience", "assumptions"):
            yield _Parted(f"{prefix}movement.", _within("movement.", errors) | {"closing": 0.0})
        if prefix + "model_mean" in moved and any(
            key.startswith(f"{prefix}adjustments[") for key in moved
        ):
            yield _Parted(f"{prefix}model_mean", {"": errors["model_mean"]})
            yield _Parted(f"{prefix}adjustments[", {})
    for key in (key.removesuffix("effect") for key in moved if f"{head}fit_judgements[" in key):
        if both(key, "effect", "without"):
            yield _Parted(key, {})
    if segment.benchmarks and both(key := f"{head}benchmarks.bootstrap.", "mean", "sd"):
        bootstrap = segment.benchmarks.bootstrap
        error = (bootstrap.sd or 0.0) / math.sqrt(max(bootstrap.draws, 1))
        yield _Parted(key, {"mean": error, "sd": 2 * error})


def _parted_total(stored: RunResult, found: RunResult, prefixes: set[str]) -> list[_Parted]:
    """The total parts with a segment, or where its draws are paired in another order."""
    errors, heads = _total_errors(stored), [f"segments[{each.name}]." for each in stored.segments]
    if prefixes.intersection(heads):
        return [_Parted("portfolio.", errors), *_FOLLOWING]
    parted = []
    if prefixes.intersection(f"{head}movement." for head in heads):
        parted.append(_Parted("portfolio.movement.", _within("movement.", errors)))
    if abs(_skewness(stored) - _skewness(found)) > _PAIRING:
        means = [*_MEANS, *(f"movement.{step}" for step in _STEPS)]
        parted += [_Parted("portfolio.", errors | dict.fromkeys(means, 0.0))]
        parted += _FOLLOWING
    return parted


def _skewness(run: RunResult) -> float:
    reserve = run.portfolio.reserve if run.portfolio else None
    return (reserve.skewness if reserve else None) or 0.0


def _errors(model: ModelResult) -> dict[str, float]:
    """Net figures take the gross errors, which a treaty can only lessen."""
    if model.reserve is None or model.diagnostics is None:
        return dict.fromkeys(_MEANS, 0.0)
    loading = 1 + (model.solvency.expense_loading if model.solvency else 0.0)
    mean = loading * (model.reserve.mcse or 0.0)
    errors = dict.fromkeys(_MEANS, mean)
    # A step is the gap between two fits.
    errors |= {f"movement.{step}": math.sqrt(2) * mean for step in _STEPS}
    errors["reserve.var_995"] = model.diagnostics.mcse_995 or 0.0
    size = min((each.ess for each in model.diagnostics.quantities if each.ess), default=1.0)
    errors |= {f"by_origin[{o.origin}].mean": o.sd / math.sqrt(size) for o in model.by_origin}
    if model.one_year and model.solvency:
        errors["one_year.sd"] = model.one_year.mcse_sd or 0.0
        errors["one_year.var_995"] = model.one_year.mcse_995 or 0.0
        errors["solvency.scr"] = capital = max(loading * errors["one_year.var_995"], mean)
        if model.solvency.scr and model.solvency.risk_margin is not None:
            margin = capital * model.solvency.risk_margin / model.solvency.scr
            errors["solvency.risk_margin"] = margin
    return errors


def _total_errors(stored: RunResult) -> dict[str, float]:
    """The sum of the segments' errors, in the total's currency."""
    errors: dict[str, float] = {}
    for segment in stored.segments:
        for key, error in _errors(segment).items():
            errors[key] = errors.get(key, 0.0) + error * (segment.fx.rate if segment.fx else 1.0)
    return errors


def _within(prefix: str, errors: dict[str, float]) -> dict[str, float]:
    return {key.removeprefix(prefix): e for key, e in errors.items() if key.startswith(prefix)}

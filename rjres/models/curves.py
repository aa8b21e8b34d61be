"""The curves of `curve_forms` for the kernels, which know a curve by its index in `NAMES`."""

import math
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any

import numpy as np

from rjres.arrays import Floats
from rjres.mcmc.jit import jitable, kernel
from rjres.models.curve_forms import CURVES
from rjres.models.curve_forms import NAMES as NAMES

CENTRES = tuple(curve.centre for curve in CURVES)

Formula = Callable[..., Any]


def _named_copy(function: Formula, name: str) -> Formula:
    """An inlined copy with its own name: cached kernels loaded together share their symbols."""
    copy = FunctionType(function.__code__, function.__globals__, name, None, function.__closure__)
    copy.__qualname__ = name
    return jitable(copy)


def _by_index(name: str, formulas: Sequence[Formula], otherwise: Formula) -> Formula:
    """One function of (curve, arguments) that takes that curve's formula, or else `otherwise`."""

    def branch(indices: int, formula: Formula, rest: Formula) -> Formula:
        def choose(curve: int, arguments: tuple[float, ...]) -> Any:
            return formula(*arguments) if (indices >> curve) & 1 else rest(curve, arguments)

        return choose

    chosen = _named_copy(otherwise, f"no_{name}")
    # Curves that share a formula share its branch: bit n of `indices` stands for curve n.
    for place, formula in reversed(list(enumerate(dict.fromkeys(formulas)))):
        indices = sum(1 << n for n, each in enumerate(formulas) if each is formula)
        own = _named_copy(formula, f"{name}_{place}")
        chosen = _named_copy(branch(indices, own, chosen), f"{name}_from_{place}")
    return chosen


# An index that names no curve gives NaN, never another curve's figures.
_NAN = math.nan
_share = _by_index("share", [c.share for c in CURVES], lambda *_: (_NAN, _NAN))
_natural = _by_index("natural", [c.natural for c in CURVES], lambda *_: (_NAN, _NAN, _NAN))
_working = _by_index("working", [c.working for c in CURVES], lambda *_: (_NAN, _NAN))


def clock(curve: int, years: Floats) -> Floats:
    """The curve's own time. The first column is never on a curve, and gets 0."""
    return CURVES[curve].clock(years)


@jitable
def share(curve: int, line: float) -> tuple[float, float]:
    """The share per year, and its logarithm, at `line` = level − slope × clock."""
    return _share(curve, (line,))


@jitable
def natural(curve: int, level: float, slope: float) -> tuple[float, float, float]:
    """α, β, and the logarithm of the Jacobian |∂(α, β) / ∂(level, slope)|."""
    return _natural(curve, (level, slope))


@jitable
def working(curve: int, alpha: float, beta: float) -> tuple[float, float]:
    """Level and slope: the inverse of `natural`, for α and β inside the curve's region."""
    return _working(curve, (alpha, beta))


def shares(curve: int, lines: Floats) -> Floats:
    """`share` over an array: the shares and their logarithms, stacked on a new first axis."""
    out = np.empty((2, lines.size))
    _fill_shares(curve, np.ascontiguousarray(lines).ravel(), out)
    return out.reshape(2, *lines.shape)


@kernel
def _fill_shares(curve: int, lines: Floats, out: Floats) -> None:
    for n in range(len(lines)):
        out[0, n], out[1, n] = share(curve, lines[n])


def elasticity(curve: int, lines: Floats) -> Floats:
    """The derivative of the share's logarithm along the line, by central differences."""
    lines = np.clip(lines, -5, 5)  # further out, the links are straight or the shares absurd
    return (shares(curve, lines + 1e-4)[1] - shares(curve, lines - 1e-4)[1]) / 2e-4


@kernel
def parameters(curve: int, level: float, slope: float) -> tuple[float, float]:
    """α and β, for Python, to the last bit as the kernels have them."""
    return natural(curve, level, slope)[:2]


def log_prior_constant(curve: int, sd: float) -> float:
    """What makes exp(−((α − a)² + (β − b)²) / 2sd²) a density on the curve's region."""
    constant = -math.log(2 * math.pi * sd**2)
    for centre, bounds in zip(CURVES[curve].centre, CURVES[curve].region, strict=True):
        low, high = (math.erf((bound - centre) / (sd * math.sqrt(2))) for bound in bounds)
        constant -= math.log((high - low) / 2)
    return constant

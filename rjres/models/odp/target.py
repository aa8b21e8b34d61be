"""The posterior that both samplers target, and the state they move.

Kernels see only the rows and columns in the fit, with amounts in multiples of φ and column
shares per year. Row and column totals are sufficient, so no kernel reads a single cell.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import inlined
from rjres.models.curves import CENTRES, natural, share

Structs = NDArray[Any]
Struct = Any
"""One element of a structured array."""

ROW = np.dtype(
    [
        ("count", "f8"),  # the sum of its used cells
        ("shape", "f8"),  # of its gamma posterior
        ("scale", "f8"),  # `gamma_scale` of that
        ("rate", "f8"),  # of its gamma prior
        ("reference", "f8"),  # near its posterior mean
    ]
)
COLUMN = np.dtype(
    [
        ("count", "f8"),
        ("shape", "f8"),
        ("scale", "f8"),
        ("rate", "f8"),
        ("reference", "f8"),
        ("constant", "f8"),  # the part of its marginal likelihood that no move changes
    ]
)
POINT = np.dtype([("candidate", "i8"), ("level", "f8"), ("slope", "f8")])


class Data(NamedTuple):
    """What no move changes."""

    rows: Structs
    columns: Structs
    clocks: Floats
    """Curves × columns: each column's time on each curve's clock, extra periods included."""
    runs: NDArray[np.uint32]
    """Row, first column and end of each unbroken run of used cells. Unsigned indices
    spare the kernels a test for negative ones."""
    row_shape: float
    column_shape: float
    curve_sd: float


class State(NamedTuple):
    """Where a chain is, with its scratch space."""

    point: Structs
    """One record: the curve and truncation index, as a candidate, and the curve's parameters."""
    rows: Floats
    columns: Floats
    """Two rows: the shares and their logarithms. Logarithms are kept only on the curve."""
    trial: Floats
    """The same for a proposal."""
    exposure: Floats
    """By column, the sum of the rows that it is observed in."""
    sums: Floats
    """Scratch space for running sums over the columns."""
    developed: Floats
    """By row, the sum of the shares that it is observed in."""
    moves: Ints
    """By move: tried, accepted."""


def new_state(data: Data) -> State:
    """A state at the reference rows and columns, with no curve yet."""
    rows, columns = len(data.rows), len(data.columns)
    return State(
        point=np.zeros(1, dtype=POINT),
        rows=data.rows["reference"].copy(),
        columns=np.stack([data.columns["reference"], np.zeros(columns)]),
        trial=np.zeros((2, columns)),
        exposure=np.zeros(columns),
        sums=np.zeros(columns + 1),
        developed=np.zeros(rows),
        moves=np.zeros((3, 2), dtype=np.int64),
    )


@inlined
def log_curve_prior(sd: float, curve: int, level: float, slope: float) -> float:
    """The prior of α and β as a density of level and slope, up to the curve's constant."""
    alpha, beta, log_jacobian = natural(curve, level, slope)
    a, b = CENTRES[curve]
    return log_jacobian - ((alpha - a) ** 2 + (beta - b) ** 2) / (2 * sd * sd)


@inlined
def try_curve(
    data: Data, state: State, curve: int, first: int, level: float, slope: float
) -> float:
    """Put the curve in `trial` from column `first` on, and give those columns' log-likelihood."""
    total = 0.0
    for j in range(first, len(data.columns)):
        value, log_value = share(curve, level - slope * data.clocks[curve, j])
        state.trial[0, j] = value
        state.trial[1, j] = log_value
        total += data.columns[j]["count"] * log_value - state.exposure[j] * value
    return total


@inlined
def keep_trial(state: State, first: int, level: float, slope: float) -> None:
    """Accept the curve that `try_curve` last put in `trial`."""
    state.point[0]["level"] = level
    state.point[0]["slope"] = slope
    for j in range(first, len(state.exposure)):
        state.columns[0, j] = state.trial[0, j]
        state.columns[1, j] = state.trial[1, j]


@inlined
def curve_likelihood(data: Data, state: State, first: int) -> float:
    """The log-likelihood of the columns on the current curve."""
    total = 0.0
    for j in range(first, len(data.columns)):
        count = data.columns[j]["count"]
        total += count * state.columns[1, j] - state.exposure[j] * state.columns[0, j]
    return total


@inlined
def free_evidence(data: Data, state: State, first: int, end: int) -> float:
    """The log-likelihood of free columns, with their gamma priors integrated out."""
    total = 0.0
    for j in range(first, end):
        column = data.columns[j]
        total += column["constant"] - column["shape"] * math.log(column["rate"] + state.exposure[j])
    return total

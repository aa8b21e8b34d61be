"""The Gibbs steps for the rows and the free columns."""

from numpy.random import Generator

from rjres.mcmc.jit import inlined
from rjres.mcmc.variates import gamma
from rjres.models.odp.target import Data, State


@inlined
def update_exposure(data: Data, state: State) -> None:
    """E_j: the sum of the rows that column j is observed in."""
    changes = state.sums
    for j in range(len(changes)):
        changes[j] = 0.0
    for run in range(len(data.runs)):
        row = state.rows[data.runs[run, 0]]
        changes[data.runs[run, 1]] -= row
        changes[data.runs[run, 2]] += row
    # From the last column back, a plain triangle's sums only grow, so nothing cancels.
    total = 0.0
    for j in range(len(data.columns) - 1, -1, -1):
        total += changes[j + 1]
        state.exposure[j] = abs(total)


@inlined
def draw_free_columns(rng: Generator, data: Data, state: State, free: int) -> None:
    """γ_j ~ Gamma(v + its count, v / c_j + E_j)."""
    budget = rng.standard_exponential()
    for j in range(free):
        column = data.columns[j]
        draw, budget = gamma(rng, column["shape"], column["scale"], budget)
        state.columns[0, j] = draw / (column["rate"] + state.exposure[j])


@inlined
def draw_rows(rng: Generator, data: Data, state: State) -> None:
    """μ_i ~ Gamma(s + its count, s / m_i + the sum of its observed shares)."""
    sums = state.sums
    sums[0] = 0.0
    for j in range(len(data.columns)):
        sums[j + 1] = sums[j] + state.columns[0, j]
    for i in range(len(data.rows)):
        state.developed[i] = 0.0
    for run in range(len(data.runs)):
        state.developed[data.runs[run, 0]] += sums[data.runs[run, 2]] - sums[data.runs[run, 1]]
    budget = rng.standard_exponential()
    for i in range(len(data.rows)):
        row = data.rows[i]
        draw, budget = gamma(rng, row["shape"], row["scale"], budget)
        state.rows[i] = draw / (row["rate"] + state.developed[i])

"""Every figure that follows from one model's simulated cells."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError
from rjres.mcmc.diagnostics import mcse_mean
from rjres.models.common.cells import CellTotals
from rjres.results.figures import (
    Benchmarks,
    CashFlow,
    Distribution,
    Fan,
    OneYear,
    OriginReserve,
    Solvency,
)
from rjres.results.summaries import RANGE, SortedDraws, columns, distribution
from rjres.solvency.discounting import Schedule
from rjres.solvency.one_year import one_year, one_year_losses
from rjres.solvency.provision import capital_figures, solvency
from rjres.solvency.settings import SolvencyAssumptions
from rjres.triangle import Triangle

_LARGEST_DRAW = 1e100
_FEWEST_DRAWS = 2000
_FAN = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True)
class ModelFigures:
    reserve: Distribution
    tail_reserve: float
    by_origin: tuple[OriginReserve, ...]
    cash_flows: tuple[CashFlow, ...]
    one_year: OneYear
    solvency: Solvency
    fans: tuple[Fan, ...]
    portfolio_draws: dict[str, Floats]
    warnings: tuple[str, ...]


def model_figures(
    triangle: Triangle,
    reserve: Floats,
    cells: CellTotals,
    assumptions: SolvencyAssumptions,
    line_of_business: int | None,
    benchmarks: Benchmarks,
) -> ModelFigures:
    """`reserve` is chains × draws, and `cells` holds the same draws end to end."""
    _require_usable(reserve, cells)
    total = SortedDraws.of(reserve)
    means = cells.cell_sums / reserve.size
    in_tail = np.arange(means.shape[1]) >= cells.observed_columns
    payments = _by_payment_period(means, cells)
    schedule = Schedule(payments.sum(axis=0), cells.periods_per_year, assumptions)
    losses = one_year_losses(cells, schedule.weights)
    loss = SortedDraws.of(losses.present_value)
    capital = capital_figures(schedule, loss, triangle, line_of_business, benchmarks.mack)
    provision = solvency(schedule, capital)
    next_year = payments[:, : cells.periods_per_year].sum(axis=1)
    return ModelFigures(
        reserve=distribution(total, mcse_mean(reserve)),
        tail_reserve=float(means[:, in_tail].sum()),
        by_origin=_by_origin(triangle, cells, schedule, payments, means @ in_tail),
        cash_flows=_cash_flows(cells, schedule, _by_payment_period(means * in_tail, cells)),
        one_year=one_year(losses, reserve, triangle.origins, next_year),
        solvency=provision,
        fans=_fans(triangle, cells, means),
        portfolio_draws={
            "reserve": reserve.ravel(),
            "one_year": losses.total,
            "capital": losses.present_value,
        },
        warnings=(
            *assumptions.warnings,
            *(total.instability("the reserve") or loss.instability("the one-year loss")),
            *losses.warnings,
            *_doubts(provision, schedule, reserve.size),
        ),
    )


def _require_usable(reserve: Floats, cells: CellTotals) -> None:
    largest = np.max([np.abs(reserve).max(), cells.by_origin.max(), -cells.by_origin.min()])
    if not largest < _LARGEST_DRAW:
        raise NotApplicableError(
            "The model simulated amounts without bound, so it gives no reserve for this triangle. "
            "Try another model, fewer extra periods or tighter priors."
        )
    if np.abs(cells.by_origin.sum(axis=1) - reserve.ravel()).max() > 1e-6 * largest:
        raise ValueError("the simulated cells do not add up to the simulated reserve")


def _by_payment_period(means: Floats, cells: CellTotals) -> Floats:
    """Origins × columns, shifted to origins × payment periods."""
    shifted = np.zeros((len(means), cells.by_period.shape[1]))
    for row, cell_means, first in zip(shifted, means, cells.elapsed, strict=True):
        row[: len(cell_means) - first] = cell_means[first:]
    return shifted


def _by_origin(
    triangle: Triangle, cells: CellTotals, schedule: Schedule, payments: Floats, tails: Floats
) -> tuple[OriginReserve, ...]:
    latest, discounted = triangle.latest.tolist(), (payments @ schedule.factors).tolist()
    return tuple(
        OriginReserve(
            origin=triangle.origins[i],
            latest=latest[i],
            mean=sample.mean,
            sd=sample.sd,
            cov=sample.cov,
            ultimate=latest[i] + sample.mean,
            quantiles=sample.quantiles(RANGE),
            tvar_995=sample.tail_value_at_risk,
            tail=float(tails[i]),
            discounted=discounted[i],
            best_estimate=discounted[i] * (1 + schedule.assumptions.expense_loading),
        )
        for i, sample in enumerate(columns(cells.by_origin))
    )


def _cash_flows(cells: CellTotals, schedule: Schedule, tails: Floats) -> tuple[CashFlow, ...]:
    years, times, factors = schedule.years, schedule.times, schedule.factors
    present_values = schedule.present_values
    return tuple(
        CashFlow(
            period=t + 1,
            year=int(years[t]) + 1,
            time=float(times[t]),
            mean=sample.mean,
            sd=sample.sd,
            quantiles=sample.quantiles(RANGE),
            tail=float(tails[:, t].sum()),
            expenses=sample.mean * schedule.assumptions.expense_loading,
            discount_factor=float(factors[t]),
            discounted=float(present_values[t]),
        )
        for t, sample in enumerate(columns(cells.by_period))
    )


def _fans(triangle: Triangle, cells: CellTotals, means: Floats) -> tuple[Fan, ...]:
    _, youngest, width = cells.paths.shape
    observed = np.full(means.shape, np.nan)
    observed[:, : triangle.shape[1]] = triangle.cumulative
    fans = []
    for i in range(-youngest, 0):
        shown, latest = np.arange(width) >= cells.elapsed[i] - 1, triangle.latest[i]
        bands = latest + np.quantile(cells.paths[:, i].cumsum(axis=1), _FAN, axis=0)
        fans.append(
            Fan(
                origin=triangle.origins[i],
                observed=_where(~np.isnan(observed[i]), observed[i]),
                mean=_where(shown, latest + means[i].cumsum()),
                quantiles={
                    f"{p:g}": _where(shown, band) for p, band in zip(_FAN, bands, strict=True)
                },
            )
        )
    return tuple(fans)


def _where(shown: Mask, values: Floats) -> tuple[float | None, ...]:
    return tuple(float(value) if show else None for show, value in zip(shown, values, strict=True))


def _doubts(provision: Solvency, schedule: Schedule, draws: int) -> list[str]:
    doubts = []
    if draws < _FEWEST_DRAWS:
        doubts.append(
            f"Only {draws:,} draws were kept, so fewer than ten lie beyond the 99.5% point and "
            "the VaR, TVaR and model capital are rough. Raise sampler.draws."
        )
    if provision.best_estimate < 0:
        doubts.append(
            "The best estimate is negative: expected recoveries exceed expected payments. "
            "Check that the triangle holds paid claims, and its basis."
        )
    doubts += [
        f"There is no SCR and no risk margin, because solvency.capital is {figure.method}, "
        f"which does not apply here. {figure.reason}"
        for figure in provision.capital
        if figure.method == provision.capital_method and figure.scr is None
    ]
    curve = schedule.assumptions.curve
    if curve is not None and len(curve.maturities) > 1:
        sizes = np.abs(schedule.claims)
        beyond = sizes[schedule.times > curve.maturities[-1]].sum()
        if beyond > 0.001 * sizes.sum():
            doubts.append(
                f"The discount curve ends at {curve.maturities[-1]:g} years. Its last rate is "
                f"used for the {beyond / sizes.sum():.1%} of payments that fall later."
            )
    return doubts

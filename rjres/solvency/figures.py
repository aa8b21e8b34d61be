"""Every figure that follows from one model's simulated cells."""

from dataclasses import dataclass, field, replace

import numpy as np

from rjres.adjustments.reinsurance import reinsure
from rjres.adjustments.settings import CloseTerms
from rjres.arrays import Floats
from rjres.models.common.cells import CellTotals
from rjres.results.adjustments import Booked, RiskAdjustment, Sensitivity, Shock
from rjres.results.classical import Benchmarks
from rjres.results.figures import (
    Capital,
    CashFlow,
    Distribution,
    Fan,
    OneYear,
    OriginReserve,
    Solvency,
)
from rjres.results.portfolio import Net
from rjres.results.summaries import RANGE, SortedDraws, sorted_columns
from rjres.solvency import accounts
from rjres.solvency.discounting import Schedule
from rjres.solvency.net import net_figures, retained_valuations
from rjres.solvency.one_year import Valued, one_year, one_year_losses
from rjres.solvency.provision import capital_figures, chosen_capital, solvency
from rjres.solvency.reserve import reserve_figures
from rjres.solvency.sampling_error import with_sampling_error
from rjres.solvency.sensitivities import sensitivities, shocked
from rjres.solvency.settings import SolvencyAssumptions
from rjres.triangle import Triangle

_FEWEST_DRAWS = 2000
"""Ten of them lie beyond the 99.5% point."""
_NEGLIGIBLE = 0.001
"""A share of the payments too small for its discount rate to deserve a warning."""


@dataclass(frozen=True)
class ModelFigures:
    """Those of a triangle that is not paid claims stop at `fans`."""

    reserve: Distribution
    tail_reserve: float
    by_origin: tuple[OriginReserve, ...]
    fans: tuple[Fan, ...]
    cash_flows: tuple[CashFlow, ...] = ()
    one_year: OneYear | None = None
    solvency: Solvency | None = None
    booked: Booked | None = None
    risk_adjustment: RiskAdjustment | None = None
    net: Net | None = None
    sensitivities: tuple[Sensitivity, ...] = ()
    portfolio_draws: dict[str, Floats] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def amounts_to_come(triangle: Triangle, reserve: Floats, cells: CellTotals) -> ModelFigures:
    """For reported claims or counts, which give no provision."""
    plain = reserve_figures(triangle, reserve, cells)
    warnings = plain.total.instability("the reserve")
    return ModelFigures(
        plain.reserve, plain.tail_reserve, plain.by_origin, plain.fans, warnings=warnings
    )


def model_figures(
    triangle: Triangle,
    reserve: Floats,
    cells: CellTotals,
    assumptions: SolvencyAssumptions,
    line_of_business: int | None,
    benchmarks: Benchmarks,
    terms: CloseTerms | None = None,
    inflation: Floats | None = None,
) -> ModelFigures:
    """`reserve` is chains × draws of paid claims, and `cells` holds the same draws end to end.

    `inflation` is the yearly rate that is already in each payment period's cells.
    """
    terms, plain = terms or CloseTerms(), reserve_figures(triangle, reserve, cells)
    means = cells.cell_sums / reserve.size
    payments = by_payment_period(means, cells)
    in_tail = np.arange(means.shape[1]) >= cells.observed_columns
    tails = by_payment_period(means * in_tail, cells)
    schedule = Schedule(payments.sum(axis=0), cells.periods_per_year, assumptions)

    def capital(payable: Schedule, loss: Floats) -> tuple[Capital, ...]:
        ordered = SortedDraws.of(loss)
        return capital_figures(payable, ordered, triangle, line_of_business, benchmarks.mack)

    def shocked_scr(shock: Shock) -> float | None:
        return chosen_capital(capital(shocks[shock].schedule, losses.others[shock]), assumptions)

    shocks = shocked(cells, schedule, tails.sum(axis=0), inflation)
    reinsured = reinsure(cells, terms.reinsurance) if terms.reinsurance else None
    others: dict[str, Valued] = {shock: each.valued for shock, each in shocks.items()}
    others |= retained_valuations(reinsured, schedule) if reinsured else {}
    losses = one_year_losses(cells, schedule.weights, others)
    provision = solvency(schedule, capital(schedule, losses.present_value))
    error = losses.capital_error(
        losses.present_value, cells.by_period @ schedule.weights, len(reserve)
    )
    provision = with_sampling_error(provision, error, schedule, cells.by_period, len(reserve))
    draws = {"reserve": reserve.ravel(), "one_year": losses.total, "capital": losses.present_value}
    net, allowance = None, None
    if reinsured:
        origins = triangle.origins, payments
        found = net_figures(reinsured, provision, schedule, losses, origins, capital, len(reserve))
        net, draws = found.net, draws | found.portfolio_draws
    if terms.ifrs17:
        draws["run_off"] = cells.by_period @ schedule.weights
        allowance = accounts.risk_adjustment(
            terms.ifrs17.confidence, SortedDraws.of(draws["run_off"])
        )
    unstable = plain.total.instability("the reserve")
    unstable = unstable or SortedDraws.of(losses.present_value).instability("the one-year loss")
    next_year = payments[:, : cells.periods_per_year].sum(axis=1)
    loading = 1 + assumptions.expense_loading
    return ModelFigures(
        reserve=plain.reserve,
        tail_reserve=plain.tail_reserve,
        by_origin=tuple(
            replace(row, discounted=value, best_estimate=value * loading)
            for row, value in zip(
                plain.by_origin, (payments @ schedule.factors).tolist(), strict=True
            )
        ),
        fans=plain.fans,
        cash_flows=_cash_flows(cells, schedule, tails),
        one_year=one_year(losses, reserve, triangle.origins, next_year, cells.next_by_origin),
        solvency=provision,
        booked=None if terms.booked is None else accounts.booked(terms.booked, plain.total),
        risk_adjustment=allowance,
        net=net,
        sensitivities=sensitivities(provision, shocks, shocked_scr),
        portfolio_draws=draws,
        warnings=(
            *assumptions.warnings,
            *unstable,
            *losses.warnings,
            *_warnings(provision, schedule, reserve.size),
        ),
    )


def by_payment_period(means: Floats, cells: CellTotals) -> Floats:
    """Origins × columns, shifted to origins × payment periods."""
    shifted = np.zeros((len(means), cells.by_period.shape[1]))
    for row, cell_means, first in zip(shifted, means, cells.first_future, strict=True):
        row[: len(cell_means) - first] = cell_means[first:]
    return shifted


def _cash_flows(cells: CellTotals, schedule: Schedule, tails: Floats) -> tuple[CashFlow, ...]:
    years, times, factors = schedule.years, schedule.times, schedule.factors
    present_values = schedule.present_values
    near = cells.by_period[:, : 2 * cells.periods_per_year]
    to_date = [draws.quantiles(RANGE) for draws in sorted_columns(near.cumsum(axis=1))]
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
            cumulative_quantiles=to_date[t] if t < len(to_date) else None,
        )
        for t, sample in enumerate(sorted_columns(cells.by_period))
    )


def _warnings(provision: Solvency, schedule: Schedule, draws: int) -> list[str]:
    warnings = []
    if draws < _FEWEST_DRAWS:
        warnings.append(
            f"Only {draws:,} draws were kept, so fewer than ten lie beyond the 99.5% point and "
            "the VaR, TVaR and model capital are rough. Raise sampler.draws."
        )
    if provision.best_estimate < 0:
        warnings.append(
            "The best estimate is negative: expected recoveries exceed expected payments. "
            "Check that the triangle holds paid claims, and its basis."
        )
    warnings += [
        f"There is no SCR and no risk margin, because solvency.capital is {figure.method}, "
        f"which does not apply here. {figure.reason}"
        for figure in provision.capital
        if figure.method == provision.capital_method and figure.scr is None
    ]
    curve = schedule.assumptions.curve
    if curve is not None and len(curve.maturities) > 1:
        sizes = np.abs(schedule.claims)
        beyond = sizes[schedule.times > curve.maturities[-1]].sum()
        if beyond > _NEGLIGIBLE * sizes.sum():
            warnings.append(
                f"The discount curve ends at {curve.maturities[-1]:g} years. Its last rate is "
                f"used for the {beyond / sizes.sum():.1%} of payments that fall later."
            )
    return warnings

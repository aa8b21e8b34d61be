"""Every figure that follows from one model's simulated cells."""

from dataclasses import replace

import numpy as np

from rjres.adjustments.registry import RECOVERIES
from rjres.adjustments.reinsurance import Reinsured
from rjres.adjustments.terms import CloseTerms
from rjres.arrays import Floats
from rjres.cautions import Remark, as_note, warned
from rjres.models.common.cells import CellTotals
from rjres.results.adjustments import Shock
from rjres.results.classical import Mack
from rjres.results.figures import (
    Capital,
    CashFlow,
    Solvency,
)
from rjres.results.run import ModelResult
from rjres.results.summaries import RANGE, SortedDraws, sorted_columns
from rjres.solvency import accounts
from rjres.solvency.discounting import Schedule
from rjres.solvency.net import net_figures, retained_valuations
from rjres.solvency.one_year import Valued, one_year, one_year_losses
from rjres.solvency.provision import capital_figures, chosen_capital, solvency
from rjres.solvency.sampling_error import with_sampling_error
from rjres.solvency.sensitivities import sensitivities, shocked
from rjres.solvency.settings import SolvencyAssumptions
from rjres.triangle import Triangle

_FEWEST_DRAWS = 2000
"""Ten of them lie beyond the 99.5% point."""
_NEGLIGIBLE = 0.001
"""A share of the payments too small for its discount rate to deserve a warning."""
_NEGATIVE = (
    "The best estimate is negative: expected recoveries exceed expected payments. "
    "Check that the triangle holds paid claims, and its basis."
)


def with_provision(
    result: ModelResult,
    triangle: Triangle,
    reserve: Floats,
    cells: CellTotals,
    assumptions: SolvencyAssumptions,
    line_of_business: int | None,
    mack: Mack,
    terms: CloseTerms | None = None,
    reinsured: Reinsured | None = None,
    inflation: Floats | None = None,
    ifrs17_basis: SolvencyAssumptions | None = None,
) -> tuple[ModelResult, dict[str, Floats]]:
    """What `with_reserve` gave, with the figures of paid claims; and their draws for the portfolio.

    `reserve` is chains × draws, and `cells` holds the same draws end to end. `inflation` is the
    yearly rate that is already in each payment period's cells.
    """
    terms = terms or CloseTerms()
    means = cells.cell_sums / reserve.size
    payments = by_payment_period(means, cells)
    in_tail = np.arange(means.shape[1]) >= cells.observed_columns
    tails = by_payment_period(means * in_tail, cells)
    schedule = Schedule(payments.sum(axis=0), cells.periods_per_year, assumptions)

    def capital(payable: Schedule, loss: Floats) -> tuple[Capital, ...]:
        ordered = SortedDraws.of(loss)
        return capital_figures(payable, ordered, triangle, line_of_business, mack)

    def shocked_scr(shock: Shock) -> float | None:
        return chosen_capital(capital(shocks[shock].schedule, losses.others[shock]), assumptions)

    shocks = shocked(cells, schedule, tails.sum(axis=0), inflation)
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
    own_warnings: list[Remark] = [*_warnings(provision, schedule, reserve.size)]
    if provision.best_estimate < 0 and all(s.kind != RECOVERIES for s in result.adjustments):
        own_warnings.append(_NEGATIVE)
    if reinsured:
        origins = triangle.origins, payments
        net, own = net_figures(
            reinsured, provision, schedule, cells.by_period, losses, origins, capital, len(reserve)
        )
        draws |= own
    if terms.ifrs17:
        valued = replace(schedule, assumptions=ifrs17_basis or assumptions)
        draws |= accounts.run_offs(cells.by_period, reinsured, valued)
        run_off = SortedDraws.of(draws["run_off"])
        allowance = accounts.risk_adjustment(terms.ifrs17.confidence, run_off)
        own_warnings += accounts.level_warnings(terms.ifrs17.confidence, run_off)
        if net:
            kept = SortedDraws.of(draws["net_run_off"])
            net = replace(net, risk_adjustment=accounts.risk_adjustment(allowance.confidence, kept))
    unstable = result.warnings or SortedDraws.of(losses.present_value).instability(
        "the one-year loss"
    )
    next_year = payments[:, : cells.periods_per_year].sum(axis=1)
    loading = 1 + assumptions.expense_loading
    booked = (
        None if terms.booked is None else accounts.booked(terms.booked, SortedDraws.of(reserve))
    )
    result = replace(
        result,
        by_origin=tuple(
            replace(row, discounted=value, best_estimate=value * loading)
            for row, value in zip(
                result.by_origin, (payments @ schedule.factors).tolist(), strict=True
            )
        ),
        cash_flows=_cash_flows(cells, schedule, tails),
        one_year=one_year(losses, reserve, triangle.origins, next_year, cells.next_by_origin),
        solvency=provision,
        booked=booked,
        risk_adjustment=allowance,
        net=net,
        sensitivities=sensitivities(provision, shocks, shocked_scr),
    )
    notes = (*map(as_note, unstable), *losses.warnings)
    return warned(result, *assumptions.warnings, *notes, *own_warnings), draws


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

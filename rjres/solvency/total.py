"""Everything that a run adds up over its segments: gross, net, shocked and moved."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from rjres.arrays import Floats
from rjres.cautions import Caution, Remark, warned
from rjres.declarations import sums
from rjres.mcmc.seeding import Stream
from rjres.results.adjustments import Sensitivity
from rjres.results.movement import PreviousClose
from rjres.results.outcome import Loader
from rjres.results.portfolio import Balances, Net, Portfolio
from rjres.results.run import SegmentResult
from rjres.solvency.balance_sheet.sheet import with_balance_sheet
from rjres.solvency.ifrs17.total import total_ifrs17
from rjres.solvency.movement import total_movement
from rjres.solvency.portfolio import portfolio, total_ceded
from rjres.solvency.provision import GROSS
from rjres.solvency.provisions_movement import with_provisions
from rjres.solvency.sensitivities import sensitivity
from rjres.solvency.settings import PortfolioSettings
from rjres.text import amount, listing


def run_total(
    results: Sequence[SegmentResult],
    loaders: Sequence[Loader],
    settings: PortfolioSettings,
    stream: Stream,
    previous: PreviousClose | None = None,
) -> Portfolio:
    """Each of `loaders` gives its segment's `portfolio_draws`."""
    draws = {result.name: load for result, load in zip(results, loaders, strict=True)}
    total = portfolio(results, draws, settings, stream)
    if total.solvency is None:
        return with_balance_sheet(total, results, settings)
    fitted = [result.in_run_currency() for result in results if result.solvency]
    back = [result.recoveries for result in fitted if result.recoveries is not None]
    balances = sums(fitted, Balances)
    balances["recoveries"] = sum(back) if back else None
    total = replace(
        total,
        **balances,
        paid=sum(origin.latest for result in fitted for origin in result.by_origin),
        sensitivities=_sensitivities(total, fitted),
    )
    if any(result.net for result in fitted):
        ceded = total_ceded(results, draws, settings, stream)
        draws |= {r.name: partial(_net_draws, draws[r.name]) for r in results if r.net}
        net = portfolio(list(map(_as_net, results)), draws, settings, stream)
        total = replace(total, net=replace(_net(total, net, fitted), ceded=ceded))
    total = with_balance_sheet(total, results, settings)
    if previous is not None:
        parts = [(r.movement, r.rate) for r in results if r.solvency and r.movement]
        movement = with_provisions(total_movement(parts, previous), total, results, previous)
        total = replace(total, movement=movement, closed=previous.closed)
    total = replace(total, ifrs17=total_ifrs17(total, results, previous))
    gaps = [result.name for result in fitted if result.unreserved]
    warnings = (*_warnings(total, gaps, len(fitted)), *total.cautions)
    return warned(replace(total, complete=total.complete and not gaps), *warnings)


def _as_net(result: SegmentResult) -> SegmentResult:
    """With its net figures, if it has any, in place of the gross ones."""
    net = result.net or result
    result = replace(result, reserve=net.reserve, solvency=net.solvency, one_year=net.one_year)
    return replace(result, booked=None, risk_adjustment=net.risk_adjustment)


def _net_draws(load: Loader) -> Mapping[str, Floats]:
    return {key.removeprefix("net_"): v for key, v in load().items() if key.startswith("net_")}


def _net(gross: Portfolio, net: Portfolio, fitted: Sequence[SegmentResult]) -> Net:
    assert gross.solvency and net.solvency and net.reserve
    notes = tuple(note for note in net.solvency.notes if note != GROSS)
    given = (result.net.default_adjustment for result in fitted if result.net)
    adjustments = [amount for amount in given if amount is not None]
    return Net(
        reserve=net.reserve,
        solvency=replace(net.solvency, notes=notes),
        one_year=net.one_year,
        ceded_reserve=gross.solvency.undiscounted - net.solvency.undiscounted,
        ceded_best_estimate=gross.solvency.best_estimate - net.solvency.best_estimate,
        default_adjustment=sum(adjustments) if adjustments else None,
        segments=net.segments,
        risk_adjustment=net.risk_adjustment,
        notes=tuple(dict.fromkeys(note for r in fitted if r.net for note in r.net.notes)),
    )


def _sensitivities(total: Portfolio, fitted: Sequence[SegmentResult]) -> tuple[Sensitivity, ...]:
    """The segments' capital keeps the share that diversification leaves it without the shock."""
    base, separate, found = total.solvency, total.undiversified_scr, []
    assert base is not None
    for rows in zip(*(result.sensitivities for result in fitted), strict=False):
        scr = None
        if base.scr is not None:
            kept = base.scr / separate if separate else 1.0
            scr = kept * sum(row.scr or 0.0 for row in rows)
        best_estimate = sum(row.best_estimate for row in rows)
        found.append(sensitivity(rows[0].shock, base, best_estimate, scr))
    return tuple(found)


def _warnings(total: Portfolio, gaps: Sequence[str], segments: int) -> list[Remark]:
    warnings: list[Remark] = []
    movement = total.movement
    if gaps and segments > 1:
        warnings.append(
            Caution(
                f"The portfolio total is incomplete: an origin of {listing(gaps)} has no reserve.",
                "incomplete",
            )
        )
    if movement and movement.breach and segments > 1:
        warnings.append(
            Caution(
                f"The portfolio has lost {amount(-(movement.claims_development_result or 0))} on "
                "earlier claims, beyond the last close's one-year 99.5% point of "
                f"{amount(movement.opening_var_995 or 0)}.",
                "beyond_last_995",
            )
        )
    if total.closed:
        warnings.append(
            f"The last close also had {listing([each.name for each in total.closed])}. The "
            "movement releases that provision, under assumptions. If a segment was renamed, "
            "restore its name."
        )
    return warnings

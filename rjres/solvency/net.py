"""A segment's figures after reinsurance."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from rjres.adjustments.registry import AFTER_NET
from rjres.adjustments.reinsurance import Reinsured
from rjres.arrays import Floats
from rjres.mcmc.diagnostics import mcse_mean
from rjres.results.adjustments import Adjustment
from rjres.results.figures import LEVEL, Capital, Distribution, Solvency
from rjres.results.portfolio import Net, NetOrigin
from rjres.results.summaries import SortedDraws, distribution
from rjres.solvency.discounting import Schedule
from rjres.solvency.fences import capped
from rjres.solvency.one_year import Losses, Valued, one_year_losses
from rjres.solvency.provision import GROSS, solvency
from rjres.solvency.sampling_error import with_sampling_error

# Closest where the capital is read, as the cover bends the net loss there.
_KNOTS = (0, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.93, 0.97, 0.99, 0.997, 0.999, 1)
# Fewer for the cover's share of the later risk, which only steadies the fit.
_COARSE_KNOTS = (0, 0.15, 0.5, 0.85, 1)
_ROUNDING = 1e-12
_FINITE = (
    "The cover is all but certain to pay its whole limit, so it takes no reserve risk. As for "
    "finite reinsurance (Article 208), it does not lower the standard formula's volume."
)


def retained_valuations(reinsured: Reinsured, schedule: Schedule) -> dict[str, Valued]:
    """What the gross one-year view must value for `net_figures`."""
    return {} if reinsured.net else _valuations(reinsured, schedule)


def _valuations(reinsured: Reinsured, schedule: Schedule) -> dict[str, Valued]:
    year, factors = schedule.periods_per_year, schedule.factors
    found = {}
    for name, payments in (("retained", reinsured.retained), ("subject", reinsured.subject)):
        if payments is not None:
            both = Valued.each(payments, [np.ones_like(factors), factors], year)
            found[name], found[f"{name}_value"] = both
    return found


def net_figures(
    reinsured: Reinsured,
    gross: Solvency,
    schedule: Schedule,
    by_period: Floats,
    losses: Losses,
    origins: tuple[Sequence[str], Floats],
    capital: Callable[[Schedule, Floats], tuple[Capital, ...]],
    chains: int,
) -> tuple[Net, dict[str, Floats]]:
    """The net figures, and their draws for the portfolio.

    `by_period` is the gross payments, as draws × periods. `origins` holds their labels, and their
    gross means by payment period.
    """
    payments, factors, own = reinsured.retained, schedule.factors, reinsured.net
    labels, means = origins
    handled = losses.present_value
    if own:
        # The net reserve is set anew from the net triangle, so its own cells are learnt from.
        losses = one_year_losses(own.cells, schedule.weights, _valuations(reinsured, schedule))
        means, handled = own.means, own.paired(losses.present_value, handled)
    loss, value = losses.others["retained"], losses.others["retained_value"]
    if (recovered := reinsured.recovered) is not None:
        subject = payments if reinsured.subject is None else reinsured.subject
        own_loss = losses.others.get("subject", loss)
        own_value = losses.others.get("subject_value", value)
        loss = loss - _expected_change(recovered.sum(axis=1), subject.sum(axis=1), own_loss)
        value = value - _expected_change(recovered @ factors, subject @ factors, own_value)
        payments = payments - recovered
    reserve = payments.sum(axis=1)
    total = SortedDraws.of(reserve)
    net = replace(schedule, claims=payments.mean(axis=0), gross=schedule.claims)
    # The expenses, and so their risk, follow the gross claims.
    loading = schedule.assumptions.expense_loading
    value = value + handled * loading / (1 + loading)
    run_off = payments @ factors + loading * (by_period @ factors)
    figures, remarks = capital(net, value), reinsured.notes
    if recovered is not None and _is_certain(recovered.sum(axis=1)):
        uncovered = capital(replace(net, claims=reinsured.retained.mean(axis=0)), value)
        figures = tuple(
            own if own.method == "model" else before
            for own, before in zip(figures, uncovered, strict=True)
        )
        remarks = (_FINITE, *remarks)
    provision = solvency(net, figures)
    error = losses.capital_error(value, run_off, chains)
    provision = with_sampling_error(provision, error, net, payments, chains)
    notes = (*(note for note in provision.notes if note != GROSS), *remarks)
    return (
        Net(
            reserve=distribution(total, mcse_mean(reserve.reshape(chains, -1))),
            solvency=replace(provision, notes=notes),
            one_year=losses.figures(loss, reserve.reshape(chains, -1)),
            ceded_reserve=gross.undiscounted - provision.undiscounted,
            ceded_best_estimate=gross.best_estimate - provision.best_estimate,
            by_origin=_by_origin(labels, means, reinsured, net),
            ceded=_ceded(by_period.sum(axis=1), reserve, chains),
            model_mean=float(means.sum()) - sum(s.effect for s in own.steps) if own else None,
            adjustments=(*own.steps, *_treaties(reinsured, total.mean - means.sum()))
            if own
            else (),
            correlation=own.correlation if own else None,
            notes=remarks,
        ),
        {"net_reserve": reserve, "net_one_year": loss, "net_capital": value},
    )


def _treaties(reinsured: Reinsured, effect: float) -> tuple[Adjustment, ...]:
    """The step of those that apply after a net triangle, if there are any."""
    if reinsured.recovered is None and (reinsured.shares == 1).all():
        return ()
    reason = "The net triangle is before them."
    return (
        Adjustment(
            kind=AFTER_NET, reason=reason, effect=float(effect), description="The other treaties."
        ),
    )


def ceded_draws(gross: Floats, net: Floats) -> Floats:
    """Gross less net. What is only the rounding of sums is neither a spread nor an amount."""
    ceded, slack = gross - net, _ROUNDING * np.abs(gross).max()
    if np.ptp(ceded) > slack:
        return ceded
    return np.full_like(ceded, ceded.mean() if abs(ceded.mean()) > slack else 0.0)


def _ceded(gross: Floats, net: Floats, chains: int) -> Distribution:
    ceded = ceded_draws(gross, net)
    error = mcse_mean(ceded.reshape(chains, -1)) if np.ptp(ceded) else 0.0
    return distribution(SortedDraws.of(ceded), error)


def _is_certain(recoveries: Floats) -> bool:
    """Whether something is recovered, and all but 0.5% of the draws recover the most."""
    most = recoveries.max()
    return bool(most > 0 and np.isclose(recoveries, most, rtol=1e-9, atol=0).mean() >= LEVEL)


def _expected_change(recoveries: Floats, retained: Floats, loss: Floats) -> Floats:
    """The mean of the recoveries given the retained one-year loss, less their overall mean.

    It is a least-squares fit by straight lines between quantiles of that loss, kept from going
    below zero or falling, as a few extreme draws could otherwise make it do.

    What the `retained` run-off loses after the first year has a mean of zero, so it is fitted too
    and then left out. That takes its noise out of the lines, and a cover of every payment leaves
    no risk at all.
    """
    recoveries, retained, loss = map(capped, (recoveries, retained, loss))
    hats = _hats(loss, _KNOTS)
    if len(hats) < 2:
        return np.zeros_like(loss)
    later = (retained - retained.mean() - loss) / (retained.std() or 1.0)
    terms = np.concatenate([hats, _hats(loss, _COARSE_KNOTS) * later])
    heights = np.linalg.lstsq(terms @ terms.T, terms @ recoveries)[0][: len(hats)]
    # Outwards from the best-known height, or the noise of the lowest would lift all the rest.
    middle = hats.sum(axis=1).argmax()
    heights[middle:] = np.maximum.accumulate(heights[middle:])
    heights[middle::-1] = np.minimum.accumulate(heights[middle::-1])
    fitted = np.maximum(heights, 0) @ hats
    return fitted - fitted.mean()


def _hats(loss: Floats, levels: Sequence[float]) -> Floats:
    """Knots × draws: the weights of a straight line between these quantiles of the loss."""
    knots = np.unique(list(map(SortedDraws.of(loss).quantile, levels)))
    places = np.arange(len(knots), dtype=np.float64)
    hats = np.interp(loss, knots, places) - places[:, None]
    np.subtract(1, np.abs(hats, out=hats), out=hats)
    return np.maximum(hats, 0, out=hats)


def _by_origin(
    labels: Sequence[str], before: Floats, reinsured: Reinsured, net: Schedule
) -> tuple[NetOrigin, ...]:
    """`before` is the means that the treaties were applied to, as origins × payment periods."""
    shares, uncovered = reinsured.shares, reinsured.shared_out(before, 0 * net.claims)
    means = reinsured.shared_out(before, uncovered.sum(axis=0) - net.claims)
    return tuple(
        NetOrigin(
            origin=label,
            retained=share,
            mean=float(row.sum()),
            discounted=float(row @ net.factors),
            payments=tuple(row.tolist()),
        )
        for label, share, row in zip(labels, shares.tolist(), means, strict=True)
    )

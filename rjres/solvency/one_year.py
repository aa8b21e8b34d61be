"""The one-year loss under the model: how far the posterior mean moves in a year.

A draw holds next year's cells and everything after them, from their joint distribution. So the
mean of the later cells given next year's is the reserve that a refit would set, and a regression
across the draws finds it without nested chains.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rjres.arrays import Floats
from rjres.cautions import Remark, as_note
from rjres.mcmc.diagnostics import mcse_mean
from rjres.models.common.cells import CellTotals
from rjres.results.figures import LEVEL, OneYear, OriginOneYear
from rjres.results.summaries import RANGE, SortedDraws, one_year_summary, sorted_columns
from rjres.solvency.fences import Fences, capped, sample_of
from rjres.solvency.regression import DrawSource, Projection, conditional_means
from rjres.text import amount

_LEAST_FENCE = 0.1
"""Of the whole run-off's. A rare payment inside that is small beside the segment's risk."""
_NEAR = 0.002
"""The draws within this probability of the 99.5% point stand for it."""


@dataclass(frozen=True)
class Losses:
    """By draw: next year's payments plus the closing reserve, less the opening reserve."""

    total: Floats
    present_value: Floats
    by_origin: Floats
    """Origins × draws."""
    warnings: tuple[Remark, ...]
    others: dict[str, Floats] = field(default_factory=dict)
    """The one-year losses on the other valuations asked for."""
    projection: Projection | None = None
    unforeseen: Floats | None = None
    """By draw: the noise that was taken out of the later payments before they were fitted."""

    def figures(self, loss: Floats, run_off: Floats) -> OneYear:
        """Of `loss`, the one-year loss on `run_off`, which is chains × draws."""
        total, chains = SortedDraws.of(loss), len(run_off)
        summary = one_year_summary(total, float(run_off.std(ddof=1)))
        if total.sd == 0:
            return replace(summary, mcse_sd=0.0, mcse_995=0.0)
        # Each draw moves the sd through its own square, and through the regression's slope.
        tame, rest = capped(loss), capped(self._steadied(run_off.ravel()))
        slope = tame * (rest - rest.mean() - tame) / (float(tame.var(ddof=1)) or 1.0)
        influence = (loss / total.sd) ** 2 / 2 + slope
        return replace(
            summary,
            mcse_sd=total.sd * mcse_mean(influence.reshape(chains, -1)),
            mcse_995=self.capital_error(loss, run_off.ravel(), chains),
        )

    def capital_error(self, loss: Floats, run_off: Floats, chains: int) -> float:
        """The Monte Carlo error of the 99.5% point of `loss`, the one-year loss on `run_off`.

        Each draw moves that point in three ways: by lying above it or not, through the mean that
        it is measured from, and through the regression's fit there. The error is that of the mean
        of their sum, so it allows for the chains' autocorrelation.
        """
        ordered = SortedDraws.of(loss)
        low, point, high = (ordered.quantile(LEVEL + step) for step in (-_NEAR, 0, _NEAR))
        tame = capped(loss)
        influence = (loss > point) * (high - low) / (2 * _NEAR) - tame
        if self.projection and (near := (low <= loss) & (loss <= high)).any():
            later = capped(self._steadied(run_off - loss))
            influence += len(loss) * self.projection.leverage(near) * (later - later.mean())
        return mcse_mean(influence.reshape(chains, -1)) if np.ptp(influence) > 0 else 0.0

    def _steadied(self, draws: Floats) -> Floats:
        if (noise := self.unforeseen) is None:
            return draws
        sample = sample_of(len(draws))
        return draws - _shares(draws[sample], noise[sample]) * noise


def _shares(draws: Floats, noise: Floats) -> Floats:
    """The slope of each quantity's draws on the noise, all within their fences."""
    tame = capped(noise)
    tame -= tame.mean()
    return Fences.of(draws).cap(draws) @ tame / (float(tame @ tame) or 1.0)


@dataclass(frozen=True)
class Valued:
    """Some valuation of each draw's payments, split at the end of the next year."""

    soon: Floats
    later: Floats

    @classmethod
    def each(cls, by_period: Floats, weights: Sequence[Floats], year: int) -> list["Valued"]:
        """One for each set of weights by payment period, from one pass over the draws."""
        rows = np.stack(weights)
        is_soon = np.arange(rows.shape[1]) < year
        values = np.concatenate([rows * is_soon, rows * ~is_soon]) @ by_period.T
        return list(map(cls, values[: len(rows)], values[len(rows) :]))


def one_year_losses(
    cells: CellTotals, weights: Floats, others: Mapping[str, Valued] | None = None
) -> Losses:
    """`weights` turns each payment period's claims into their present value."""
    draws, year = len(cells.tail), cells.periods_per_year
    others, origins = others or {}, cells.by_origin.shape[1]
    totals = Valued.each(cells.by_period, [np.ones_like(weights), weights], year)

    def predictors(rows: slice) -> Floats:
        # With several periods a year, the sums by origin, column and period stand for the cells.
        periods = cells.by_period[rows, : year if year > 1 else 0]
        parts = (
            cells.next_by_origin[rows],
            cells.next_by_development[rows],
            periods,
            cells.signals[rows],
        )
        return _stacked([part.T for part in parts])

    def later(rows: slice) -> Floats:
        by_origin = cells.by_origin[rows] - cells.next_by_origin[rows]
        return _stacked(
            [
                *(each.later[None, rows] for each in totals),
                by_origin.T,
                *(each.later[None, rows] for each in others.values()),
            ]
        )

    run_off = totals[0].soon + totals[0].later
    least = _LEAST_FENCE * float(Fences.of(run_off[sample_of(draws)]).width[0])
    unforeseen = cells.unforeseen[:, 0] if cells.unforeseen.any() else None
    projection = conditional_means(predictors, _without(unforeseen, later), draws, least)
    warnings: tuple[Remark, ...] = ()
    if projection is None:
        losses, noise, unforeseen = later(slice(None)), np.zeros(2 + origins + len(others)), None
        warnings = (
            f"{draws:,} draws are too few to tell how much of the risk emerges in one year, so "
            "the one-year figures are those of the whole run-off. Raise sampler.draws.",
        )
    else:
        losses, noise = projection.fitted, projection.noise
        if wild := int((capped(run_off) != run_off).sum()):
            warnings = (_wild_note(wild, draws, run_off),)
    soon = [*(t.soon for t in totals), *cells.next_by_origin.T, *(v.soon for v in others.values())]
    for loss, payments, chance in zip(losses, soon, noise, strict=True):
        tame = capped(payments, least)
        loss += tame
        _centre_and_deflate(loss, chance)
        loss += payments - tame
    further = dict(zip(others, losses[2 + origins :], strict=True))
    by_origin = losses[2 : 2 + origins]
    total, present_value = losses[0].copy(), losses[1].copy()
    return Losses(total, present_value, by_origin, warnings, further, projection, unforeseen)


def _without(noise: Floats | None, targets: DrawSource) -> DrawSource:
    """Each target less its share of a noise whose mean is nil, which leaves its own as it was."""
    if noise is None:
        return targets
    sample = sample_of(len(noise))
    shares = _shares(targets(sample), noise[sample])
    return lambda rows: targets(rows) - np.outer(shares, noise[rows])


def _wild_note(wild: int, draws: int, run_off: Floats) -> Remark:
    held = float((run_off - capped(run_off)).mean())
    return as_note(
        f"The one-year view caps the reserve in {wild:,} of the {draws:,} draws, which are too far "
        "out to learn from, so its sd and TVaR may be low. The mean reserve is not capped, and "
        f"owes {amount(held)} to what lies beyond.",
        "wild_draws",
    )


def _stacked(parts: Sequence[Floats]) -> Floats:
    """Quantities × draws, with each quantity's draws together in memory."""
    return np.concatenate(parts, out=np.empty((sum(map(len, parts)), parts[0].shape[1])))


def _centre_and_deflate(loss: Floats, noise: float) -> None:
    """Take out the variance that the regression fitted by chance, as adjusted R² does."""
    loss -= loss[0]
    loss -= loss.mean()
    variance = float(loss @ loss) / (len(loss) - 1)
    if variance > 0:
        loss *= math.sqrt(max(1 - noise / variance, 0))


def one_year(
    losses: Losses, reserve: Floats, origins: tuple[str, ...], payments: Floats, draws: Floats
) -> OneYear:
    """`reserve` is chains × draws. Next year's `payments` by origin are the mean of `draws`."""
    samples = (SortedDraws.of(loss) for loss in losses.by_origin)
    return replace(
        losses.figures(losses.total, reserve),
        by_origin=tuple(
            OriginOneYear(
                origin,
                sample.sd,
                sample.value_at_risk,
                sample.tail_value_at_risk,
                float(paid),
                spread.quantiles(RANGE),
            )
            for origin, sample, paid, spread in zip(
                origins, samples, payments, sorted_columns(draws), strict=True
            )
        ),
    )

"""Scores of the curves beyond their fit: posterior probability, and prediction out of sample."""

import math
from dataclasses import replace

import numpy as np

from rjres.arrays import Floats
from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.common.apriori import priors_up_to
from rjres.models.odp.chain import Walker
from rjres.models.odp.estimates import estimate, fitted_amounts
from rjres.models.odp.posterior import Posterior
from rjres.models.odp.proposal import build_proposal
from rjres.models.protocol import CurveScore

_BURN_IN = 200
"""The joint jump proposes independently of where it is, so a start is soon forgotten."""
_PROBABILITY_DRAWS = 20_000
"""Independent draws would give a probability to a standard error of 0.004 at worst."""
_SENSITIVITY_DRAWS = 5_000
"""Twice that error will do for figures that only show the priors' influence."""
_PREDICTIVE_DRAWS = 2_000
"""The curves share one stream, so the gaps between their scores need fewer draws than each does."""
_HELD_OUT_YEARS = 5
"""Each costs a refit of every curve, and earlier years have ever fewer late cells to score."""


def score_curves(fit: Posterior, stream: Stream) -> tuple[CurveScore, ...]:
    """Each curve's probability under three widths of prior, and its held-out densities."""
    stated = _probabilities(fit, stream.child("stated"), 1, _PROBABILITY_DRAWS)
    narrow = _probabilities(fit, stream.child("narrow"), 0.1, _SENSITIVITY_DRAWS)
    wide = _probabilities(fit, stream.child("wide"), 10, _SENSITIVITY_DRAWS)
    predictive = _held_out_densities(fit, stream.child("held out"))
    return tuple(
        CurveScore(name, stated[n], narrow[n], wide[n], predictive[n] if predictive.size else None)
        for n, name in enumerate(fit.settings.curves)
    )


def _probabilities(fit: Posterior, stream: Stream, widening: float, draws: int) -> list[float]:
    """From one chain that jumps among the curves as well as the truncation indices."""
    data = fit.data._replace(curve_sd=fit.data.curve_sd * widening)
    data = data._replace(clocks=data.clocks[:, : len(data.columns)].copy())
    proposal, evidence = build_proposal(data, fit.free, range(len(fit.settings.curves)))
    walker = Walker(stream.generator(), data, proposal)
    walker.burn_in(_BURN_IN)
    visits = np.zeros(len(evidence))
    for _, block in walker.blocks(draws):
        visits += np.bincount(block.curve, minlength=len(evidence))
    # The chain gave each curve the prior weight 1 / evidence; undo that.
    odds = visits * np.exp(np.minimum(evidence - evidence[visits > 0].max(), 0))
    return (odds / odds.sum()).tolist()


def _held_out_densities(fit: Posterior, stream: Stream) -> Floats:
    """Curves × cells: each of the last years, predicted by a refit on the years before it.

    A refit sees no later cell, in its priors either. Only φ is the full fit's, so that all the
    cells are scored on one scale.
    """
    triangle = fit.triangle
    per_year, diagonals = triangle.calendar.periods_per_year, triangle.diagonals
    last = int(diagonals[triangle.observed].max())
    settings = replace(
        fit.settings,
        dispersion=fit.dispersion,
        tail=fit.settings.tail.with_periods(per_year),
    )
    counts = fitted_amounts(triangle, settings) / fit.dispersion
    scorable = triangle.used & (counts >= 0) & (fit.estimates.columns > 0)
    scorable[fit.estimates.unpaid] = False
    densities = [np.empty((len(settings.curves), 0))]
    for years in range(1, min(_HELD_OUT_YEARS, (last + 1) // (2 * per_year)) + 1):
        cut = last - years * per_year
        if not (triangle.observed & (diagonals <= cut)).any():
            break
        earlier = triangle.up_to(cut)
        try:
            then = replace(settings, priors=priors_up_to(triangle, settings.priors, earlier))
            refit = Posterior(earlier, then, estimate(earlier, then, fit.estimates.keeps_zeros))
        except NotApplicableError:
            break
        held_out = scorable & (diagonals > cut) & (diagonals <= cut + per_year)
        densities.append(_predict(refit, np.where(held_out, counts, np.nan), stream.child(years)))
    return np.concatenate(densities, axis=1)


def _predict(refit: Posterior, counts: Floats, stream: Stream) -> Floats:
    """Curves × cells: log predictive densities of the counts that are not NaN."""
    future = refit.future
    known = future.developments < counts.shape[1]
    counts = counts[np.ix_(future.origins, future.developments[known])]
    rows, columns = np.nonzero(~np.isnan(counts))
    outcomes = counts[rows, columns]
    densities = np.full((len(refit.settings.curves), len(outcomes)), -np.inf)
    for n, name in enumerate(refit.settings.curves):
        # One stream for all curves, so that their noise partly cancels in a comparison.
        walker = Walker(stream.generator(), refit.data, refit.proposal(name))
        walker.burn_in(_BURN_IN)
        for _, block in walker.blocks(_PREDICTIVE_DRAWS):
            means = np.maximum(block.rows[:, rows] * block.columns[:, columns], 1e-300)
            terms = outcomes * np.log(means) - means
            top = terms.max(axis=0)
            densities[n] = np.logaddexp(densities[n], top + np.log(np.exp(terms - top).sum(axis=0)))
    return densities - math.log(_PREDICTIVE_DRAWS) - [math.lgamma(x + 1) for x in outcomes]

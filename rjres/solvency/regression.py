"""Conditional means by least squares on simulated draws, worked in blocks.

The terms are each predictor with its extremes cut off, so that a heavy tail cannot set a slope.
The predictors that matter most also get bends, their extremes, and a product with the fitted
total, since a reserve is roughly an origin's level times a pattern.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from rjres.arrays import Floats, Ints

DrawSource = Callable[[slice], Floats]
"""Gives quantities × draws, for a slice of the draws."""

_BLOCK_DRAWS = 2048
"""A block's terms then stay in the processor's cache."""
_KNOT_DRAWS = 4000
"""Enough to leave forty draws beyond each outer knot."""
_MOST_CURVED = 24
"""Every origin of a usual annual triangle. The cost grows with the square of the terms."""
_TERMS_A_CURVE = 4
"""The number of `bends` in `_Terms`."""
_DRAWS_A_TERM = 50
"""Bends are added only while chance would fit under 2% of the unexplained variance."""
_FEWEST_DRAWS_A_TERM = 4
"""With fewer, chance would fit over a quarter of it, which is too much to take out again."""


@dataclass(frozen=True)
class Projection:
    fitted: Floats
    """Targets × draws, with a mean of zero."""
    noise: Floats
    """By target: the part of the fitted variance that is expected from chance alone."""


@dataclass(frozen=True)
class _Terms:
    """Turns predictors into regression terms. Its arrays are columns, one row a predictor."""

    centre: Floats
    scale: Floats
    outer: tuple[Floats, Floats]
    inner: tuple[Floats, Floats]
    signed: Ints
    """Predictors that take both signs. A model may learn from their size alone."""
    curved: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    index: Floats | None = None
    """The weights of the straight terms in the fitted total."""

    @property
    def straight(self) -> int:
        return len(self.centre) + len(self.signed)

    def __call__(self, predictors: Floats) -> Floats:
        scores = (predictors - self.centre) / self.scale
        cut = np.clip(scores, *self.outer)
        sizes = np.abs(cut[self.signed] + (self.centre / self.scale)[self.signed])
        straight = np.concatenate([cut, sizes])
        if self.index is None:
            return straight
        chosen, total = cut[self.curved], self.index @ straight
        middle = np.clip(chosen, self.inner[0][self.curved], self.inner[1][self.curved])
        bends = (middle, chosen * chosen, scores[self.curved] - chosen, chosen * total)
        return np.concatenate([straight, *bends, [total * total, total * total * total]])


@dataclass(frozen=True)
class _Fit:
    slopes: Floats
    """Targets × terms."""
    term_means: Floats
    term_sds: Floats
    noise: Floats


def project(predictors: DrawSource, targets: DrawSource, draws: int) -> Projection | None:
    """Each target's mean given the predictors; None when the draws are too few to find it.

    The first target decides which predictors matter most.
    """
    terms = _straight_terms(predictors(slice(0, draws, max(draws // _KNOT_DRAWS, 1))))
    if draws < _FEWEST_DRAWS_A_TERM * (terms.straight + 1):
        return None
    affordable = (draws // _DRAWS_A_TERM - terms.straight) // _TERMS_A_CURVE
    if affordable > 0:
        first = _least_squares(terms, predictors, lambda rows: targets(rows)[:1], draws)
        terms = _with_curves(terms, first, min(affordable, _MOST_CURVED))
    fit = _least_squares(terms, predictors, targets, draws)
    fitted = np.empty((len(fit.slopes), draws))
    for rows in _blocks(draws):
        fitted[:, rows] = fit.slopes @ terms(predictors(rows))
    fitted -= (fit.slopes @ fit.term_means)[:, None]
    return Projection(fitted, fit.noise)


def _blocks(draws: int) -> Iterator[slice]:
    return (slice(first, first + _BLOCK_DRAWS) for first in range(0, draws, _BLOCK_DRAWS))


def _straight_terms(sample: Floats) -> _Terms:
    ordered = np.sort(sample, axis=1)
    ranks = np.rint(np.array([0.01, 0.16, 0.5, 0.84, 0.99]) * (ordered.shape[1] - 1)).astype(int)
    knots = ordered[:, ranks].T[:, :, None]
    # A rare payment is the same at both outer knots, and must not be cut off.
    spread, span = knots[4] - knots[0], np.ptp(ordered, axis=1, keepdims=True)
    rare = spread <= 1e-12 * span
    scale = np.where(rare, span, spread) / 4
    scale[scale == 0] = np.abs(ordered).max() or 1.0
    scores = (knots - knots[2]) / scale
    return _Terms(
        centre=knots[2],
        scale=scale,
        outer=(np.where(rare, -np.inf, scores[0]), np.where(rare, np.inf, scores[4])),
        inner=(scores[1], scores[3]),
        signed=np.flatnonzero((knots[0] < 0) & (knots[4] > 0)),
    )


def _with_curves(terms: _Terms, fit: _Fit, count: int) -> _Terms:
    effects = np.abs(fit.slopes[0]) * fit.term_sds
    if not effects.any():
        return terms
    importance = effects[: len(terms.centre)].copy()
    importance[terms.signed] += effects[len(terms.centre) :]
    curved = np.sort(np.argsort(-importance, kind="stable")[:count])
    return replace(terms, curved=curved, index=fit.slopes[0] / np.linalg.norm(effects))


def _least_squares(terms: _Terms, predictors: DrawSource, targets: DrawSource, draws: int) -> _Fit:
    # Sums are taken about the first draw, so that a constant gives exactly zero.
    x0, y0 = terms(predictors(slice(0, 1))), targets(slice(0, 1))
    xx, yx = np.zeros((len(x0), len(x0))), np.zeros((len(y0), len(x0)))
    x_sum, y_sum, yy = np.zeros(len(x0)), np.zeros(len(y0)), np.zeros(len(y0))
    for rows in _blocks(draws):
        x, y = terms(predictors(rows)), targets(rows) - y0
        x -= x0
        xx += x @ x.T
        yx += y @ x.T
        x_sum += x.sum(axis=1)
        y_sum += y.sum(axis=1)
        yy += np.einsum("ij,ij->i", y, y)
    xx -= np.outer(x_sum, x_sum) / draws
    yx -= np.outer(y_sum, x_sum) / draws
    yy -= y_sum**2 / draws
    sds = np.sqrt(np.maximum(np.diag(xx), 0) / draws)
    whiten = _whitening(xx / draws, sds) / np.sqrt(draws)
    effects = yx @ whiten
    rank = whiten.shape[1]
    unexplained = np.maximum(yy - (effects**2).sum(axis=1), 0) / (draws - rank - 1)
    return _Fit(effects @ whiten.T, x0[:, 0] + x_sum / draws, sds, rank * unexplained / (draws - 1))


def _whitening(covariance: Floats, sds: Floats) -> Floats:
    """Terms × independent combinations of unit variance. Constant and repeated terms drop out."""
    inverse = np.divide(1, sds, out=np.zeros_like(sds), where=sds > 1e-9)
    values, vectors = np.linalg.eigh(covariance * np.outer(inverse, inverse))
    kept = values > 1e-9
    return inverse[:, None] * vectors[:, kept] / np.sqrt(values[kept])

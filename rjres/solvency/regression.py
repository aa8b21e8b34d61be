"""Conditional means by least squares on simulated draws, worked in blocks.

The terms are each predictor with its extremes cut off, so that a heavy tail cannot set a slope.
The predictors that matter most also get bends, their extremes, and a product with the fitted
total, since a reserve is roughly an origin's level times a pattern.

Least squares gives one wild draw a say in every other's fitted value. So a target is capped at its
fences, and a draw with a predictor beyond them is left out of the fit, which biases nothing.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.solvency.fences import Fences, sample_of

DrawSource = Callable[[slice], Floats]
"""Gives quantities × draws, for a slice of the draws."""

_BLOCK_DRAWS = 2048
"""A block's terms then stay in the processor's cache."""
_KNOT_DRAWS = 4000
"""Enough to leave forty draws beyond each outer knot."""
_MOST_CURVED = 24
"""Every origin of a usual annual triangle. The cost grows with the square of the terms."""
_TERMS_A_CURVE = 4
"""Its middle, its square, its extremes, and its product with the fitted total."""
_DRAWS_A_TERM = 50
"""Bends are added only while chance would fit under 2% of the unexplained variance."""
_FEWEST_DRAWS_A_TERM = 4
"""With fewer, chance would fit over a quarter of it, which is too much to take out again."""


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

    @property
    def count(self) -> int:
        bends = 0 if self.index is None else _TERMS_A_CURVE * len(self.curved) + 2
        return self.straight + bends

    def fill(self, predictors: Floats, terms: Floats) -> None:
        """Write the terms × draws in place, as copying them would cost more than making them."""
        scores = predictors - self.centre
        scores *= 1 / self.scale
        cut, sizes = terms[: len(scores)], terms[len(scores) : self.straight]
        _clip(scores, *self.outer, out=cut)
        np.abs(cut[self.signed] + (self.centre / self.scale)[self.signed], out=sizes)
        if self.index is None:
            return
        chosen, total = cut[self.curved], self.index @ terms[: self.straight]
        middle, square, extremes, product = terms[self.straight : -2].reshape(-1, *chosen.shape)
        _clip(chosen, self.inner[0][self.curved], self.inner[1][self.curved], out=middle)
        np.multiply(chosen, chosen, out=square)
        np.subtract(scores[self.curved], chosen, out=extremes)
        np.multiply(chosen, total, out=product)
        terms[-2:] = total * total, total * total * total


def _clip(values: Floats, low: Floats, high: Floats, out: Floats) -> None:
    np.minimum(np.maximum(values, low, out=out), high, out=out)


@dataclass(frozen=True)
class _Fit:
    slopes: Floats
    """Targets × terms."""
    term_means: Floats
    term_sds: Floats
    noise: Floats
    whiten: Floats
    """Times its transpose, it is the inverse of the terms' sums of products."""


@dataclass(frozen=True)
class _Predictors:
    """The predictors within their fences."""

    source: DrawSource
    fences: Fences
    kept: Mask
    """The draws with none beyond."""

    @classmethod
    def of(cls, source: DrawSource, draws: int, least: float) -> "_Predictors":
        fences, kept = Fences.of(source(sample_of(draws)), least), np.empty(draws, dtype=bool)
        for rows, _ in _blocks(draws, 0):
            kept[rows] = (np.abs(source(rows) - fences.centre) <= fences.width).all(axis=0)
        return cls(source, fences, kept)

    def __call__(self, rows: slice) -> Floats:
        values = self.source(rows)
        return values if self.kept[rows].all() else self.fences.cap(values)


@dataclass(frozen=True)
class Projection:
    fitted: Floats
    """Targets × draws, with a mean of about zero."""
    noise: Floats
    """By target: the part of the fitted variance that is expected from chance alone."""
    _predictors: _Predictors
    _terms: _Terms
    _fit: _Fit

    def leverage(self, chosen: Mask) -> Floats:
        """By draw: how far a unit more in its target would raise the `chosen` draws' fitted mean.

        That is against the mean of all the draws. Times the residuals, it gives the fit's error.
        """
        terms, fit, draws = self._terms, self._fit, len(chosen)
        sums = np.zeros(terms.count)
        for rows, _ in _blocks(draws, 0):
            if chosen[rows].any():
                block = np.empty((terms.count, int(chosen[rows].sum())))
                terms.fill(self._predictors(rows)[:, chosen[rows]], block)
                sums += block.sum(axis=1)
        slopes = fit.whiten @ ((sums / chosen.sum() - fit.term_means) @ fit.whiten)
        values = _evaluated(slopes[None], fit, terms, self._predictors)[0]
        return values * self._predictors.kept


def conditional_means(
    source: DrawSource, targets: DrawSource, draws: int, least_fence: float = 0.0
) -> Projection | None:
    """Each target's mean given the predictors in `source`; None when the draws are too few.

    The first target decides which predictors matter most. No quantity's fences are nearer to its
    median than `least_fence`.
    """
    predictors = _Predictors.of(source, draws, least_fence)
    terms = _straight_terms(predictors(slice(0, draws, max(draws // _KNOT_DRAWS, 1))))
    if draws < _FEWEST_DRAWS_A_TERM * (terms.straight + 1):
        return None
    cap = Fences.of(targets(sample_of(draws)), least_fence).cap
    affordable = (draws // _DRAWS_A_TERM - terms.straight) // _TERMS_A_CURVE
    if affordable > 0:
        first = _least_squares(terms, predictors, lambda rows: cap(targets(rows))[:1])
        terms = _with_curves(terms, first, min(affordable, _MOST_CURVED))
    fit = _least_squares(terms, predictors, lambda rows: cap(targets(rows)))
    fitted = _evaluated(fit.slopes, fit, terms, predictors)
    return Projection(fitted, fit.noise, predictors, terms, fit)


def _evaluated(slopes: Floats, fit: _Fit, terms: _Terms, predictors: _Predictors) -> Floats:
    """Each row of `slopes` times every draw's terms, about their means."""
    values = np.empty((len(slopes), len(predictors.kept)))
    for rows, block in _blocks(values.shape[1], terms.count):
        terms.fill(predictors(rows), block)
        values[:, rows] = slopes @ block
    values -= (slopes @ fit.term_means)[:, None]
    return values


def _blocks(draws: int, height: int) -> Iterator[tuple[slice, Floats]]:
    """Slices of the draws, each with room for that many quantities. The room is reused."""
    room = np.empty(height * _BLOCK_DRAWS)
    for first in range(0, draws, _BLOCK_DRAWS):
        size = min(_BLOCK_DRAWS, draws - first)
        yield slice(first, first + size), room[: height * size].reshape(height, size)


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


def _least_squares(terms: _Terms, predictors: _Predictors, targets: DrawSource) -> _Fit:
    means, products = _moments(terms, predictors, targets)
    size, draws = terms.count, int(predictors.kept.sum())
    xx, yx, yy = products[:size, :size], products[size:, :size], np.diag(products)[size:]
    sds = np.sqrt(np.maximum(np.diag(xx), 0) / draws)
    whiten = _whitening(xx / draws, sds) / np.sqrt(draws)
    effects = yx @ whiten
    rank = whiten.shape[1]
    unexplained = np.maximum(yy - (effects**2).sum(axis=1), 0) / (draws - rank - 1)
    return _Fit(effects @ whiten.T, means[:size], sds, rank * unexplained / (draws - 1), whiten)


def _moments(terms: _Terms, predictors: _Predictors, targets: DrawSource) -> tuple[Floats, Floats]:
    """The means of the terms and then the targets, and their sums of products about the means."""
    height = terms.count + len(targets(slice(0, 1)))
    # A last row of ones makes one product give the plain sums too.
    sums = np.zeros((height + 1, height + 1))
    for rows, block in _blocks(len(predictors.kept), height + 1):
        terms.fill(predictors(rows), block[: terms.count])
        block[terms.count : -1] = targets(rows)
        kept = predictors.kept[rows]
        # About the first draw kept, so that a constant gives exactly zero.
        if rows.start == 0:
            first = block[:-1, kept.argmax(), None].copy()
        block[:-1] -= first
        block[-1] = 1
        block[:, ~kept] = 0
        sums += block @ block.T
    totals, draws = sums[-1, :-1], sums[-1, -1]
    return first[:, 0] + totals / draws, sums[:-1, :-1] - np.outer(totals, totals) / draws


def _whitening(covariance: Floats, sds: Floats) -> Floats:
    """Terms × independent combinations of unit variance. Constant and repeated terms drop out."""
    inverse = np.divide(1, sds, out=np.zeros_like(sds), where=sds > 1e-9)
    values, vectors = np.linalg.eigh(covariance * np.outer(inverse, inverse))
    kept = values > 1e-9
    return inverse[:, None] * vectors[:, kept] / np.sqrt(values[kept])

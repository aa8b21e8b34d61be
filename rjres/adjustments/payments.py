"""Changes the future payments of one origin in every sum that holds them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from rjres.arrays import Floats

if TYPE_CHECKING:
    from rjres.models.common.cells import CellTotals

_COMPARABLE = 0.25
"""Of an amount. A smaller reserve varies too much, for its size, to stand in for that amount."""


class Payments:
    """A model's simulated payments, as the adjustments change them in place."""

    def __init__(self, cells: CellTotals, fitted: Floats) -> None:
        """`fitted` is the model's mean of every cell, past and future."""
        self.cells = cells
        self.extra_periods = self.width - cells.observed_columns
        """As the model projected them."""
        columns = np.maximum(fitted.sum(axis=0), 0)
        self.pattern: Floats = columns / (columns.sum() or 1.0)
        """Each column's share of a whole origin, extra periods included."""
        self._changes: list[tuple[int, Floats, Floats | None]] = []

    @property
    def draws(self) -> int:
        return len(self.cells.tail)

    @property
    def width(self) -> int:
        """The columns, extra periods included."""
        return int(self.cells.cell_sums.shape[1])

    @property
    def means(self) -> Floats:
        """Origins × columns; zero in the past."""
        return self.cells.cell_sums / self.draws

    @property
    def whole_means(self) -> Floats:
        """The mean cells of whole origins, until they have been cut down to their earned part."""
        return self.means / self.cells.origin_weights[:, None]

    def first(self, row: int) -> int:
        """The origin's first future column."""
        return int(self.cells.first_future[row])

    def timing(self, row: int, end: int | None = None) -> Floats:
        """Shares by column in which to pay a further amount.

        They are those of the origin's own mean payments or, if it has none, of the whole book's
        pattern. With neither, it is all paid in the next period. Columns from `end` on get
        nothing, unless the origin has no future column before `end`.
        """
        first = self.first(row)
        if first == len(self.pattern):
            self.widen()
        columns = np.arange(len(self.pattern))
        open_ = (columns >= first) & (columns < (end if end and end > first else np.inf))
        for sizes in (np.maximum(self.means[row], 0), self.pattern):
            if (total := sizes[open_].sum()) > 0:
                return sizes * open_ / total
        return (columns == first).astype(np.float64)

    def tail_on(self, row: int, amount: float) -> Floats:
        """An origin's tail by column, if it reaches `amount` at the last observed column.

        Each later column gets `amount` × its share of the pattern / the observed columns' share.
        """
        columns = self.cells.observed_columns
        in_tail = np.arange(len(self.pattern)) >= max(columns, self.first(row))
        return amount * self.pattern * in_tail / (self.pattern[:columns].sum() or 1.0)

    def widen(self) -> None:
        """Make room for one more column."""
        cells = self.cells
        names = ("cell_sums", "paths", "scored", "by_period")
        wider: dict[str, Any] = {name: _wider(getattr(cells, name)) for name in names}
        self.cells = cells._replace(**wider)
        self.pattern = _wider(self.pattern)

    def add(self, row: int, amounts: Floats, by_draw: Floats | None = None) -> None:
        """Add these amounts, by column, to every draw: as they are, or times factors of mean 1."""
        self._add(row, amounts, by_draw)

    def add_means(self, amounts: Floats) -> None:
        """`add`, for every origin: `amounts` is origins × columns."""
        for row in np.flatnonzero(amounts.any(axis=1)).tolist():
            self.add(row, amounts[row])

    def add_uncertain(self, row: int, amounts: Floats) -> None:
        """Add these mean amounts, varying as the nearest origin with a comparable reserve does.

        In each draw, next year's amounts are multiplied by that origin's payments next year over
        their mean, and the later amounts likewise by its later payments. With no such origin, the
        amounts are the same in every draw.
        """
        reserves = self.means.sum(axis=1)
        reserves[row] = 0
        least = min(_COMPARABLE * amounts.sum(), reserves.max())
        others = np.flatnonzero((reserves > 0) & (reserves >= least))
        if not others.size:
            self.add(row, amounts)
            return
        nearest = others[np.abs(others - row).argmin()]
        soon = self.cells.next_by_origin[:, nearest].copy()
        later = self.cells.by_origin[:, nearest] - soon
        # Kept apart, so that next year's payments do not give the later ones away.
        is_soon = np.arange(len(amounts)) < self.first(row) + self.cells.periods_per_year
        self._add(row, amounts * is_soon, _relative(soon))
        self._add(row, amounts * ~is_soon, _relative(later if later.mean() > 0 else soon))

    def with_changes(self, simulated: Floats, shares: Floats) -> Floats:
        """Draws × payment periods: the payments of a share of each origin, as changed so far.

        `simulated` holds the same shares of the payments as the model drew them.
        """
        by_period = padded(simulated, self.cells.by_period.shape[1])
        for row, future, scale in self._changes:
            added = future if scale is None else np.outer(scale, future)
            by_period[:, : len(future)] += shares[row] * added
        return by_period

    def _add(self, row: int, amounts: Floats, by_draw: Floats | None) -> None:
        """Add `amounts`, by column, times any factor `by_draw`, to each sum of the origin."""
        cells, first = self.cells, self.first(row)
        future, scale = amounts[first:], np.ones(self.draws) if by_draw is None else by_draw
        self._changes.append((row, future.copy(), by_draw))
        year = future[: cells.periods_per_year]
        cells.by_origin[:, row] += scale * future.sum()
        cells.next_by_origin[:, row] += scale * year.sum()
        cells.tail[:] += scale * amounts[max(first, cells.observed_columns) :].sum()
        cells.cell_sums[row, first:] += self.draws * future
        for period in np.flatnonzero(future):
            cells.by_period[:, period] += scale * future[period]
            if period < len(year) and first + period < cells.next_by_development.shape[1]:
                cells.next_by_development[:, first + period] += scale * future[period]
        paths, youngest, _ = cells.paths.shape
        if (place := row - len(cells.cell_sums) + youngest) >= 0:
            thinned = scale[:: self.draws // paths][:paths]
            cells.paths[:, place, first:] += np.outer(thinned, future)


def padded(array: Floats, width: int) -> Floats:
    """With columns of zeros, up to that many."""
    return np.pad(array, [(0, 0), (0, width - array.shape[1])])


def _wider(array: Floats) -> Floats:
    return np.pad(array, [(0, 0)] * (array.ndim - 1) + [(0, 1)])


def _relative(draws: Floats) -> Floats:
    mean = draws.mean()
    return draws / mean if mean > 0 else np.ones_like(draws)

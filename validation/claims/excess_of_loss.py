"""A book net of a per-claim excess of loss, and the true mean of what that treaty pays."""

from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Floats, Ints
from validation.claims.book import Book
from validation.claims.histories import Transactions, draw_histories
from validation.claims.triangles import Grid, Triangles


@dataclass(frozen=True)
class Layer:
    """The reinsurer pays the part of each claim above the retention, up to the limit."""

    retention: float
    limit: float = np.inf

    def share(self, claim: Ints, amounts: Floats) -> Floats:
        """Its part of each transaction, which are in order of claim and then of time."""
        first = np.searchsorted(claim, claim)
        running = amounts.cumsum()
        after = running - (running - amounts)[first]
        ceded, before = (
            np.clip(x - self.retention, 0, self.limit) for x in (after, after - amounts)
        )
        return ceded - before

    def kept(self, rows: Transactions) -> Transactions:
        """The insurer's part. Recoveries stay as they are."""
        of_paid = self.share(rows.claim, rows.paid)
        of_reported = self.share(rows.claim, rows.paid + rows.case_movement)
        return rows._replace(
            paid=rows.paid - of_paid, case_movement=rows.case_movement - of_reported + of_paid
        )


def net_triangles(
    book: Book, layer: Layer, *grain: int, redraws: int = 0, seed: int = 0
) -> Triangles:
    """As `Book.triangles`, net of the layer.

    The true mean has no closed form. It is the gross one less the layer's average payments over
    `redraws` fresh sets of claims from the same parameters, or NaN with none.
    """
    net = replace(book, transactions=layer.kept(book.transactions)).triangles(*grain)
    if not redraws:
        return replace(net, mean=np.full_like(net.mean, np.nan))
    rng, width = np.random.default_rng(seed), net.mean.shape[1]
    ceded = sum(_ceded_afresh(rng, book, layer, net.grid, width) for _ in range(redraws))
    return replace(net, mean=net.mean - ceded / redraws)


def _ceded_afresh(
    rng: np.random.Generator, book: Book, layer: Layer, grid: Grid, width: int
) -> Floats:
    total = np.zeros((len(grid.elapsed), width))
    for index, counts in enumerate(book.expected_counts):
        claims, rows = draw_histories(rng, book.kind, index, counts)
        ceded = layer.share(rows.claim, rows.paid)
        total += grid.add_up(claims.accident[rows.claim], rows.month, ceded, width)
    return total

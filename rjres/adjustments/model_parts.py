"""What a selected method takes from the model: its tail, with the large losses beside it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from rjres.adjustments.payments import Payments
from rjres.arrays import Floats, Mask
from rjres.triangle import Triangle


class Reserve(NamedTuple):
    """One origin's, with its large losses."""

    total: float
    tail: float
    """The part past the last column, without the large losses."""


@dataclass(frozen=True)
class ModelParts:
    """The model's mean reserves just before the selections. Each array is by origin."""

    reserves: Floats
    large: Floats
    """The reserves of the large losses, which are part of `reserves`."""
    tails: Floats
    """Past the last column, without the large losses."""
    paid: Floats
    """Without the large losses."""
    tail_left: Floats
    """The share of a whole tail that is still to come: under 1 for an origin already in it."""
    pattern_tail: Floats
    """For an origin that the model gave nothing: its pattern's tail on one unit."""
    tail_factor: float | None

    @classmethod
    def of(
        cls,
        payments: Payments,
        attritional: Floats,
        triangle: Triangle,
        unseen: Mask,
        tail_factor: float | None,
    ) -> Self:
        """`attritional` are the mean payments, and `triangle` the past, without large losses."""
        (rows, columns), reserves = triangle.shape, payments.means.sum(axis=1)
        curve = payments.pattern[columns:] if payments.pattern[columns:].any() else np.ones(1)
        passed = np.maximum(triangle.first_future - columns, 0)
        by_pattern = np.array([payments.tail_on(row, 1.0).sum() for row in range(rows)])
        return cls(
            reserves=reserves,
            large=reserves - attritional.sum(axis=1),
            tails=attritional[:, columns:].sum(axis=1),
            paid=triangle.latest,
            tail_left=np.array([curve[n:].sum() / curve.sum() for n in passed]),
            pattern_tail=by_pattern * (unseen & ~attritional.any(axis=1)),
            tail_factor=tail_factor,
        )

    def own(self, row: int) -> Reserve:
        return Reserve(float(self.reserves[row]), float(self.tails[row]))

    def on_top(self, row: int, method: str, reserve: float, factor: float | None) -> Reserve:
        """A method's `reserve` to the last column, with a tail and the large losses.

        A tail factor multiplies the method's own amount at the last column. Paid
        Bornhuetter-Ferguson takes the tail that `tail.factor` gives the model.
        """
        if factor is None and method != "bornhuetter_ferguson":
            factor = self.tail_factor
        tail = self.tails[row] + reserve * self.pattern_tail[row]
        if factor is not None:
            tail = (factor - 1) * (self.paid[row] + reserve) * self.tail_left[row]
        return Reserve(float(reserve + tail + self.large[row]), float(tail))

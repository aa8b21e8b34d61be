"""Puts the actuary's tail factor in place of the model's.

Each origin's tail becomes (factor − 1) × its amount at the last column, on average, and the fitted
curve spreads it over time. An origin already past the last column has only the part beyond its age.
"""

from collections.abc import Iterator

import numpy as np

from rjres.adjustments.payments import Payments
from rjres.adjustments.protocol import Adjuster, Reserving, Terms
from rjres.arrays import Floats
from rjres.results.adjustments import Adjustment
from rjres.triangle import Triangle

_MOST_SCALE = 5.0
"""A tail that the model all but rules out is a few rare draws, which must not be blown up."""


def tail_scale(payments: Payments, triangle: Triangle, factor: float) -> float:
    """What to multiply the model's tail by in every draw, so that its spread follows the factor.

    It is the factor's mean tail over the model's, up to `_MOST_SCALE`.
    """
    columns = triangle.shape[1]
    own = payments.whole_means[:, columns:].sum()
    if own <= 0:
        return 1.0
    wanted = _means_with_factor(payments, triangle, factor)[:, columns:].sum()
    return float(np.clip(wanted / own, 0, _MOST_SCALE))


def _apply(reserving: Reserving, _: Terms) -> Iterator[Adjustment]:
    """Shift each origin's tail, once scaled by `tail_scale`, so that its mean is the factor's."""
    if (factor := reserving.settings.tail.factor) is None:
        return
    payments, triangle = reserving.payments, reserving.prepared.attritional.triangle
    columns = triangle.shape[1]
    if len(payments.pattern) == columns:
        payments.widen()
    changes = _means_with_factor(payments, triangle, factor) - payments.whole_means
    for row, change in enumerate(changes * payments.cells.origin_weights[:, None]):
        payments.add(row, change)
    within = payments.pattern[:columns].sum() or 1.0
    payments.pattern = (
        np.concatenate(
            [payments.pattern[:columns] / within, (factor - 1) * _tail_shares(payments, columns)]
        )
        / factor
    )
    yield Adjustment(
        kind="tail_factor",
        reason=reserving.settings.tail.reason or "",
        description=(
            f"The tail factor is {factor:g}, in place of the model's {1 / within:.4f}. The tail's "
            "spread, and its part of the capital, change with it."
        ),
        effect=float(changes.sum(axis=1) @ payments.cells.origin_weights),
    )


def _tail_shares(payments: Payments, columns: int) -> Floats:
    """Each extra period's share of the tail. If the model has none, the first takes it all."""
    curve = payments.pattern[columns:]
    return curve / curve.sum() if curve.any() else (np.arange(len(curve)) == 0).astype(float)


def _means_with_factor(payments: Payments, triangle: Triangle, factor: float) -> Floats:
    """The mean cells of whole origins, with the factor's tail."""
    means, columns = payments.whole_means, triangle.shape[1]
    at_last_column = triangle.latest + means[:, :columns].sum(axis=1)
    means[:, columns:] = (factor - 1) * np.outer(at_last_column, _tail_shares(payments, columns))
    return means * (np.arange(means.shape[1]) >= triangle.first_future[:, None])


ADJUSTER = Adjuster(kind="tail_factor", title="Tail factor", apply=_apply)

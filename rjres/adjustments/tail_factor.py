"""Puts the actuary's tail factor in place of the model's."""

import numpy as np

from rjres.adjustments.payments import Payments
from rjres.results.adjustments import Adjustment
from rjres.triangle import Triangle


def apply_tail_factor(
    payments: Payments, triangle: Triangle, factor: float, reason: str
) -> Adjustment:
    """Each origin's tail becomes (factor − 1) × its amount at the last column, on average.

    The fitted curve spreads it over time, and the spread of the draws stays as it is. An origin
    already past the last column has only the part beyond its own age.
    """
    columns = triangle.shape[1]
    if len(payments.pattern) == columns:
        payments.widen()
    means, curve = payments.means, payments.pattern[columns:]
    shares = curve / curve.sum() if curve.any() else np.arange(len(curve)) == 0
    at_last_column = triangle.latest + means[:, :columns].sum(axis=1)
    wanted = means.copy()
    wanted[:, columns:] = (factor - 1) * np.outer(at_last_column, shares)
    for row, change in enumerate(wanted - means):
        payments.add(row, change)
    return Adjustment(
        kind="tail_factor",
        reason=reason,
        description=(
            f"The tail factor is {factor:g}, in place of the model's {1 / (1 - curve.sum()):.4f}."
        ),
        effect=float(payments.means.sum() - means.sum()),
    )

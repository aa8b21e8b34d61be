"""Moves an origin's draws to the actuary's selection, keeping their spread as an amount."""

from collections.abc import Mapping

import numpy as np

from rjres.adjustments.payments import Payments
from rjres.adjustments.settings import Selection
from rjres.adjustments.spec_labels import row_of
from rjres.arrays import Floats, Mask
from rjres.errors import InputError, NotApplicableError
from rjres.models.classical.expected_loss import unpaid_shares
from rjres.results.adjustments import Adjustment
from rjres.text import amount
from rjres.triangle import SegmentData, Triangle

_KEY = "selected"


def selected_rows(triangle: Triangle, selected: Mapping[str, Selection]) -> Mask:
    """Which origins have a selection. Raises InputError for one that the triangle lacks."""
    rows = [row_of(triangle, origin, _KEY) for origin in selected]
    return np.isin(np.arange(triangle.shape[0]), rows)


def check_selections(triangle: Triangle, selected: Mapping[str, Selection]) -> None:
    """Refuse an ultimate below what is paid, which is most often a reserve given by mistake."""
    for origin, selection in selected.items():
        paid = triangle.latest[row_of(triangle, origin, _KEY)]
        if selection.ultimate is not None and selection.ultimate < paid * (1 - 1e-9):
            raise InputError(
                f"{_KEY} gives origin {origin} an ultimate of {amount(selection.ultimate)}, but "
                f"{amount(paid)} is already paid. Give the amount paid plus the reserve."
            )


def bornhuetter_ferguson_reserves(
    data: SegmentData, selected: Mapping[str, Selection]
) -> dict[str, float]:
    """Premium × loss ratio × the unpaid share, for each origin that selects the method.

    It runs to the last column. The premium must be that of whole periods. Raises InputError.
    """
    ratios = {o: each.loss_ratio for o, each in selected.items() if each.loss_ratio is not None}
    if not ratios:
        return {}
    try:
        unpaid = unpaid_shares(data.triangle, data.earned)
    except NotApplicableError as error:
        raise InputError(
            f"{_KEY}: Bornhuetter-Ferguson needs the chain ladder's factors. {error} "
            "Select an ultimate instead."
        ) from None
    premium, reserves = data.triangle.premium, {}
    for origin, ratio in ratios.items():
        row = row_of(data.triangle, origin, _KEY)
        if premium is None or not premium[row] > 0:
            raise InputError(
                f"{_KEY}: Bornhuetter-Ferguson needs a premium for origin {origin}. Name its "
                "column in triangle.premium, or give the amount in priors.premium."
            )
        reserves[origin] = float(premium[row] * ratio * unpaid[row])
    return reserves


def apply_selections(
    payments: Payments,
    triangle: Triangle,
    selected: Mapping[str, Selection],
    expected: Mapping[str, float],
    on_top: Floats,
    unseen: Mask,
) -> list[Adjustment]:
    """Add to every draw of a selected origin the selected reserve less its mean reserve.

    For an ultimate, the selected reserve is that less what `triangle` shows as paid. For
    Bornhuetter-Ferguson it is `expected`, which runs to the last column, plus `on_top`: by origin,
    the model's tail and the reserves of large losses.

    The model gave the `unseen` origins nothing. So their tail comes from its pattern, and their
    spread from a neighbour, as `Payments.add_uncertain` describes.
    """
    steps = []
    for origin, selection in selected.items():
        row = row_of(triangle, origin, _KEY)
        paid, before = triangle.latest[row], payments.means[row].sum()
        if selection.ultimate is not None:
            reserve, end, tailed = max(selection.ultimate - paid, 0.0), None, 0.0
            words = f"The ultimate is {amount(paid + reserve)}"
        else:
            end, tailed = triangle.shape[1], expected[origin] * unseen[row]
            reserve = expected[origin] + on_top[row] + payments.tail_on(row, tailed).sum()
            words = (
                f"Bornhuetter-Ferguson at {selection.loss_ratio:.1%} gives an ultimate of "
                f"{amount(paid + reserve)}"
            )
        if reserve != before:
            timing, tail = payments.timing(row, end), payments.tail_on(row, tailed)
            change = (reserve - before - tail.sum()) * timing + tail
            (payments.add_uncertain if unseen[row] else payments.add)(row, change)
        steps.append(
            Adjustment(
                kind="selected",
                origin=triangle.origins[row],
                reason=selection.reason,
                description=f"{words}, in place of {amount(paid + before)}.",
                effect=float(reserve - before),
            )
        )
    return steps

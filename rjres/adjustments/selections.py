"""Moves an origin's draws to the actuary's selection, keeping their spread as an amount."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from rjres.adjustments.exposure import earned_growth
from rjres.adjustments.loss_run_off import carried
from rjres.adjustments.protocol import (
    Adjuster,
    Alignment,
    Prepared,
    Reason,
    Removal,
    Reserving,
    Terms,
)
from rjres.adjustments.spec_labels import row_of
from rjres.arrays import Mask
from rjres.errors import InputError, NotApplicableError
from rjres.models.classical.expected_loss import unpaid_shares
from rjres.results.adjustments import Adjustment
from rjres.schema import NUMERIC, Label, NonNegative, SpecBlock
from rjres.text import amount
from rjres.triangle import SegmentData, Triangle

_KEY = "selected"


class Selection(SpecBlock):
    """The actuary's own figure for one origin: an ultimate, or a method and its loss ratio."""

    ultimate: NonNegative | None = None
    """Paid to date plus the reserve, with the tail and any large losses."""
    method: Literal["bornhuetter_ferguson"] | None = None
    loss_ratio: Annotated[float, Field(ge=0, le=10), NUMERIC] | None = None
    """As a share of premium: 0.85 for 85%."""
    reason: Reason

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        by_method = self.ultimate is None
        if (self.method is not None) != by_method or (self.loss_ratio is not None) != by_method:
            raise ValueError(
                "give either an ultimate, or method: bornhuetter_ferguson and a loss_ratio"
            )
        return self


class Keys(SpecBlock):
    selected: dict[Label, Selection] = Field(default_factory=dict)
    """By origin: the actuary's own ultimate or method."""


def selected_rows(triangle: Triangle, selected: Mapping[str, Selection]) -> Mask:
    """Which origins have a selection. Raises InputError for one that the triangle lacks."""
    rows = [row_of(triangle, origin, _KEY) for origin in selected]
    return np.isin(np.arange(triangle.shape[0]), rows)


def ultimates_by_row(triangle: Triangle, selected: Mapping[str, Selection]) -> dict[int, float]:
    """The selections that are ultimates."""
    return {
        row_of(triangle, origin, _KEY): selection.ultimate
        for origin, selection in selected.items()
        if selection.ultimate is not None
    }


def _check(prepared: Prepared, terms: Keys) -> None:
    """Refuse an ultimate below what is paid, which is most often a reserve given by mistake."""
    triangle = prepared.whole.triangle
    for origin, selection in terms.selected.items():
        paid = triangle.latest[row_of(triangle, origin, _KEY)]
        if selection.ultimate is not None and selection.ultimate < paid * (1 - 1e-9):
            raise InputError(
                f"{_KEY} gives origin {origin} an ultimate of {amount(selection.ultimate)}, but "
                f"{amount(paid)} is already paid. Give the amount paid plus the reserve."
            )
    bornhuetter_ferguson_reserves(prepared.attritional, terms.selected)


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


def _select(reserving: Reserving, terms: Keys) -> Iterator[Adjustment]:
    """Add to every draw of a selected origin the selected reserve less its mean reserve.

    For an ultimate, the selected reserve is that less what has been paid. Bornhuetter-Ferguson
    runs to the last column, so the model's tail and the reserves of large losses go on top.

    The model gave the `unseen` origins nothing. So their tail comes from its pattern, and their
    spread from a neighbour, as `Payments.add_uncertain` describes.
    """
    payments, triangle, unseen = reserving.payments, reserving.triangle, reserving.unseen
    expected = bornhuetter_ferguson_reserves(reserving.prepared.attritional, terms.selected)
    on_top = payments.means[:, triangle.shape[1] :].sum(axis=1) + reserving.by_hand
    for origin, selection in terms.selected.items():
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
        yield Adjustment(
            kind="selected",
            origin=triangle.origins[row],
            reason=selection.reason,
            description=f"{words}, in place of {amount(paid + before)}.",
            effect=float(reserve - before),
        )


def _removals(prepared: Prepared, terms: Keys) -> Iterator[Removal]:
    """Selections come last, so removing one has its direct effect, unless nothing was paid."""
    triangle = prepared.attritional.triangle
    for n, origin in enumerate(terms.selected):
        if not triangle.increments[row_of(triangle, origin, _KEY)].any():
            rest = {label: each for label, each in terms.selected.items() if label != origin}
            yield Removal({_KEY: rest}, {n: 1})


def _carry(before: Terms, now: Terms, since: Alignment) -> dict[str, Any]:
    """The last close's selections on its own origins, and today's on the new ones.

    An ultimate covers the earned claims, so one that has been revised first grows with them.
    Its large losses do not grow.
    """
    growth, today = earned_growth(since), ultimates_by_row(since.now.triangle, now.selected)
    losses, kept = carried(before.large_losses, now.large_losses, since).by_row, {}
    for origin, selection in before.selected.items():
        if (was := row_of(since.then.triangle, origin, _KEY)) not in since.rows:
            continue
        kept[origin], large = selection, losses[since.rows[was]]
        if growth[was] != 1 and selection.ultimate not in (None, today.get(since.rows[was])):
            ultimate = max(selection.ultimate - large.cost_then, 0.0) * growth[was] + large.cost
            kept[origin] = selection.model_copy(update={"ultimate": ultimate})
    new = {origin: each for origin, each in now.selected.items() if not since.is_earlier(origin)}
    return {_KEY: kept | new}


ADJUSTER = Adjuster(
    kind="selected",
    title="Selection",
    keys=Keys,
    apply=_select,
    check=_check,
    removals=_removals,
    carry=_carry,
)

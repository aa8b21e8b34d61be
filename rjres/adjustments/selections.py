"""Moves an origin's draws to the actuary's selection, keeping their spread as an amount."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from rjres.adjustments.blending import blended, weights_for
from rjres.adjustments.exposure import earned_growth
from rjres.adjustments.large_threshold import Threshold
from rjres.adjustments.loss_run_off import carried
from rjres.adjustments.model_parts import ModelParts, Reserve
from rjres.adjustments.own_factors import Factors
from rjres.adjustments.payments import Payments, padded
from rjres.adjustments.projections import project
from rjres.adjustments.protocol import Adjuster, Alignment, Prepared, Removal, Reserving, Terms
from rjres.adjustments.selection_keys import (
    KEY,
    ON_PAID_FACTORS,
    ON_REPORTED,
    WITH_LOSS_RATIO,
    Keys,
    Method,
    Selection,
    by_row,
    keys_by_row,
    ultimates_by_row,
    with_selected_ratios,
)
from rjres.adjustments.selection_steps import (
    Change,
    factor_steps,
    remark,
    selection_steps,
    with_all_in_ratio,
)
from rjres.adjustments.spec_labels import origins_named
from rjres.arrays import Floats, Mask
from rjres.errors import InputError, NotApplicableError
from rjres.results.adjustments import Adjustment
from rjres.results.classical import METHOD_NAMES
from rjres.text import amount, listing
from rjres.triangle import SegmentData

_ROUNDING = 1e-12
"""Relative: a smaller change is only the order in which sums were taken."""


def selected_rows(data: SegmentData, selected: Mapping[str, Selection]) -> Mask:
    """The origins whose selection owes nothing to the model's reserve. Raises InputError."""
    found = by_row(data.triangle, selected)
    rows = [row for row, each in found.items() if "model" not in weights_for(data, row, each)]
    return np.isin(np.arange(data.triangle.shape[0]), rows)


def _check(prepared: Prepared, terms: Terms) -> None:
    """Refuse what no origin would follow, and an ultimate that is most often a reserve."""
    triangle = prepared.whole.triangle
    keys = keys_by_row(triangle, terms.selected)
    for key, selection in terms.selected.items():
        span = origins_named(triangle, key, KEY)
        if key not in keys.values():
            raise InputError(f"{KEY} has narrower keys for every origin of {key}. Remove it.")
        if selection.ultimate is None:
            continue
        if span.months > triangle.calendar.origin_months:
            raise InputError(f"{KEY} gives {key} one ultimate. Give each origin its own.")
        if selection.ultimate < (paid := triangle.latest[span.rows[0]]) * (1 - 1e-9):
            raise InputError(
                f"{KEY} gives origin {key} an ultimate of {amount(selection.ultimate)}, but "
                f"{amount(paid)} is already paid. Give the amount paid plus the reserve."
            )
    used = {method for each in terms.selected.values() for method in each.weights}
    for is_reported, users in ((False, ON_PAID_FACTORS), (True, ON_REPORTED)):
        if terms.factors and terms.factors.of(is_reported) and not used & users:
            other = " The reported claims' go under factors.reported." if used & ON_REPORTED else ""
            raise InputError(
                f"factors{'.reported' if is_reported else ''} would be ignored, as the model has "
                f"its own pattern. Select one of {listing(sorted(users))}, or remove it.{other}"
            )
    _method_reserves(prepared, terms.selected, terms.factors)


def _method_reserves(
    prepared: Prepared, selected: Mapping[str, Selection], factors: Factors | None
) -> dict[Method, Floats]:
    """Those of the methods in use, to the last column. Raises InputError."""
    data, triangle = prepared.attritional, prepared.attritional.triangle
    a_priori = with_selected_ratios(triangle, selected, np.full(triangle.shape[0], np.nan))
    if triangle.premium is not None:  # a premium of 0 says that nothing was written
        is_unwritten = (triangle.premium == 0) & (triangle.latest == 0)
        a_priori[(triangle.premium <= 0) & ~is_unwritten] = np.nan
    reserves: dict[Method, Floats] = {}
    for row, selection in by_row(triangle, selected).items():
        for method in (each for each in weights_for(data, row, selection) if each != "model"):
            name, origin = METHOD_NAMES[method], triangle.origins[row]
            try:
                if method not in reserves:
                    reserves[method] = project(prepared, method, factors, a_priori).reserves
            except NotApplicableError as error:
                raise InputError(
                    f"{KEY}: {name} cannot be used for origin {origin}. {error} Or select another "
                    "method, or an ultimate."
                ) from None
            if np.isnan(reserves[method][row]):
                lacks_premium = selection.loss_ratio is not None and np.isnan(a_priori[row])
                raise InputError(
                    f"{KEY}: {name} needs a premium for origin {origin}. Name its column in "
                    "triangle.premium, or give the amount in priors.premium."
                    if lacks_premium
                    else f"{KEY}: {name} needs reported claims for origin {origin}. Add them."
                )
    return reserves


def _select(reserving: Reserving, terms: Terms) -> list[Adjustment]:
    """Add to every draw of a selected origin the selected reserve less its mean reserve.

    The step of a selection is measured on the usual factors, and that of `factors` from there.
    """
    prepared, triangle = reserving.prepared, reserving.triangle
    data, latest = prepared.attritional, triangle.latest
    parts = reserving.unselected = _model_parts(reserving)
    usual = own = _method_reserves(prepared, terms.selected, terms.factors)
    if terms.factors:
        with suppress(InputError):  # an override may supply a factor that the triangle lacks
            usual = _method_reserves(prepared, terms.selected, None)
    changes: dict[str, list[Change]] = {}
    by_factors = []
    for row, key in keys_by_row(triangle, terms.selected).items():
        selection, before = terms.selected[key], parts.own(row)
        weights = weights_for(data, row, selection)
        if selection.ultimate is None:
            plain, final = (blended(parts, row, selection, weights, x) for x in (usual, own))
        else:
            plain = final = Reserve(max(selection.ultimate - latest[row], 0.0), before.tail)
        _move(reserving, row, before, final, within=selection.ultimate is None)
        origin, note = triangle.origins[row], remark(row, selection, weights, own)
        if isinstance(terms.large_losses, Threshold) and WITH_LOSS_RATIO & weights.keys():
            note = with_all_in_ratio(note, prepared.whole, row, latest[row] + plain.total)
        change = Change(origin, latest[row], before.total, plain.total, note)
        changes.setdefault(key, []).append(change)
        if terms.factors and _uses(terms.factors, weights):
            by_factors.append(Change(origin, latest[row], plain.total, final.total))
    steps = [s for k, each in changes.items() for s in selection_steps(k, terms.selected[k], each)]
    return steps + (factor_steps(terms.factors, by_factors) if by_factors else [])


def _model_parts(reserving: Reserving) -> ModelParts:
    payments, triangle = reserving.payments, reserving.prepared.attritional.triangle
    changes = (change for kind, change in reserving.changes.items() if kind != "large_loss")
    attritional = np.sum([padded(change, payments.width) for change in changes], axis=0)
    factor = reserving.settings.tail.factor
    return ModelParts.of(payments, attritional, triangle, reserving.unseen, factor)


def _uses(factors: Factors, methods: Iterable[Method]) -> bool:
    sides = ((False, ON_PAID_FACTORS), (True, ON_REPORTED))
    return any(factors.of(side) and users.intersection(methods) for side, users in sides)


def _move(reserving: Reserving, row: int, before: Reserve, after: Reserve, within: bool) -> None:
    """A change in the tail is paid in the tail, and the rest `within` the columns if so asked.

    An origin that the model gave nothing takes its spread from a neighbour, as
    `Payments.add_uncertain` describes.
    """
    payments, columns = reserving.payments, reserving.triangle.shape[1]
    least = _ROUNDING * (abs(before.total) + abs(after.total))
    tail = after.tail - before.tail
    rest = after.total - before.total - tail
    if max(abs(tail), abs(rest)) <= least:
        return
    change = tail * _tail_timing(payments, row, columns) if abs(tail) > least else 0.0
    change = change + rest * payments.timing(row, columns if within else None)
    (payments.add_uncertain if reserving.unseen[row] else payments.add)(row, change)


def _tail_timing(payments: Payments, row: int, columns: int) -> Floats:
    """Shares by column: the origin's own tail, or else the pattern's, or else all at once."""
    first = max(columns, payments.first(row))
    if first == len(payments.pattern):
        payments.widen()
    in_tail = np.arange(len(payments.pattern)) >= first
    for sizes in (np.maximum(payments.means[row], 0) * in_tail, payments.pattern * in_tail):
        if sizes.any():
            return sizes / sizes.sum()
    return (np.arange(len(in_tail)) == first).astype(np.float64)


def _removals(prepared: Prepared, terms: Terms) -> Iterator[Removal]:
    """Without its selection an origin has the model's reserve, so that effect is the direct one.

    One that has paid nothing would be reserved in another way.
    """
    triangle = prepared.attritional.triangle
    found, data = by_row(triangle, terms.selected), prepared.attritional
    for n, (row, selection) in enumerate(found.items()):
        has_own_factors = terms.factors and _uses(terms.factors, weights_for(data, row, selection))
        if not (triangle.increments[row].any() or has_own_factors):
            rest = {triangle.origins[other]: each for other, each in found.items() if other != row}
            yield Removal({KEY: rest}, {n: 1})


def _carry(before: Terms, now: Terms, since: Alignment) -> dict[str, Any]:
    """The last close's selections on its own origins, and today's on the new ones.

    An ultimate covers the earned claims, so one that has been revised first grows with them.
    Its large losses do not grow.
    """
    triangle, growth = since.now.triangle, earned_growth(since)
    today, ultimates = by_row(triangle, now.selected), ultimates_by_row(triangle, now.selected)
    losses = carried(before.large_losses, now.large_losses, since).by_row
    lacking = ON_REPORTED if since.then.reported is None else frozenset()
    kept = {
        row: each
        for row, each in today.items()
        if row not in since.rows.values() and lacking.isdisjoint(each.weights)
    }
    for was, selection in by_row(since.then.triangle, before.selected).items():
        if (row := since.rows.get(was)) is None:
            continue
        kept[row], large = selection, losses[row]
        if growth[was] != 1 and selection.ultimate not in (None, ultimates.get(row)):
            ultimate = max(selection.ultimate - large.cost_then, 0.0) * growth[was] + large.cost
            kept[row] = selection.model_copy(update={"ultimate": ultimate})
    if _figures(kept) == _figures(today):
        return {KEY: now.selected}
    return {KEY: {triangle.origins[row]: each for row, each in kept.items()}}


def _figures(selections: Mapping[int, Selection]) -> dict[int, object]:
    """All that a reserve depends on: not the reasons, nor how the origins are grouped."""
    return {
        row: (each.ultimate, each.weights, each.loss_ratio, each.tail)
        for row, each in selections.items()
        if each.weights != {"model": 1}
    }


ADJUSTER = Adjuster(
    kind=KEY,
    title="Selection",
    keys=Keys,
    apply=_select,
    check=_check,
    removals=_removals,
    carry=_carry,
)

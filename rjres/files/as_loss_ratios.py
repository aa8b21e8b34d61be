"""Reads a table again with its premium, where its cells may be loss ratios."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from rjres.errors import InputError
from rjres.files.found import Found, at
from rjres.files.labels.vocabulary import says
from rjres.files.locators import Locator
from rjres.files.meaning.loss_ratios import (
    LossRatios,
    doubt_about_percentages,
    doubt_about_ratios,
    may_be_ratios,
    settle_ratios,
)
from rjres.files.meaning.premium import EXPOSURE
from rjres.files.purpose import Purpose
from rjres.files.source import TriangleSource, listed, setting
from rjres.files.tables.locate import describe


def with_ratios(
    found: Found,
    source: TriangleSource,
    path: Locator,
    purpose: Purpose,
    find: Callable[[TriangleSource], Found],
) -> tuple[Found, LossRatios | None]:
    """Loss ratios need the premium, which is read though no key names it.

    `find` finds the same table again under other keys.
    """
    wording, raws = found.wordings[0], [raw for raw, _ in found.raws]
    if source.unit == "amount" or (found.is_claims and source.unit is None):
        return found, None
    is_marked = source.unit or wording.has_percent_signs
    if not (is_marked or may_be_ratios(raws, found.basis, wording.amounts)):
        is_judged = purpose.role == "projection" and source.premium
        doubts = doubt_about_percentages(raws, found.basis) if is_judged else ()
        return replace(found, notes=(*found.notes, *doubts)), None
    priced = found
    if source.premium is None and wording.premium and not says(wording.premium, EXPOSURE):
        with suppress(*(() if is_marked else (InputError,))):
            keys = source.model_copy(update={"premium": wording.premium})
            priced = find(keys)
    raws = [raw for raw, _ in priced.raws]
    with at(f"{path}, {describe(found.raws[0][1])}"):
        ratios = settle_ratios(
            raws,
            found.basis,
            wording.amounts,
            source.unit,
            has_percent_signs=wording.has_percent_signs,
        )
    if ratios is None:
        doubts = doubt_about_ratios(raws, found.basis) if purpose.role == "projection" else ()
        return replace(found, notes=(*found.notes, *doubts)), None
    is_sum = any(len(listed(wanted)) > 1 for wanted in source.where.values())
    if is_sum or found.is_claims or (source.grain and raws[0].premium is None):
        raise InputError(
            f"{path}: The cells are taken as loss ratios, {ratios.evidence}, and ratios cannot "
            f"be added up. Read each triangle with its own premium or, if they are amounts, "
            f"set {setting('unit', 'amount')}."
        )
    return priced, ratios

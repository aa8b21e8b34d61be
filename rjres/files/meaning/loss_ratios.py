"""Triangles of loss ratios, which are amounts only once multiplied by their premiums."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rjres.cautions import Caution, Remark, as_note
from rjres.errors import InputError
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.labels.vocabulary import says, vocabulary
from rjres.files.meaning.clues import Clue
from rjres.files.meaning.kinds import RATIO
from rjres.files.source import Basis, Unit, setting

# Typical mature origins have loss ratios of 5% to 500%. Nothing lies between the two scales.
_LARGEST_FRACTION = 5.0
_LARGEST_PERCENTAGE = 500.0
# As money, claims this small a share of their premium would be no book at all.
_SMALLEST_LOSS_RATIO = 0.02
# Most books end between these, so unnamed cells of that size are doubted.
_LOW_RATIO, _HIGH_RATIO = 0.3, 1.2
_PERCENT = vocabulary("pct|pc", "per ?cent|prozent|pour ?cent|por ?c[i]?ent")


@dataclass(frozen=True)
class LossRatios:
    """The scale on which the cells are loss ratios, and what shows it."""

    unit: Unit
    evidence: str
    is_certain: bool = True

    @property
    def divisor(self) -> float:
        return 100.0 if self.unit == "percent" else 1.0


def may_be_ratios(raws: Sequence[RawTriangle], basis: Basis, clues: Sequence[Clue]) -> bool:
    """Whether the premium is worth reading, to tell."""
    level = _level(raws, basis)
    return 0 < level <= (_LARGEST_PERCENTAGE if _clue(clues) else _fraction_limit(raws))


def settle_ratios(
    raws: Sequence[RawTriangle],
    basis: Basis,
    clues: Sequence[Clue],
    stated: Unit | None,
    *,
    has_percent_signs: bool,
) -> LossRatios | None:
    """Whether the cells are loss ratios; None if they are amounts.

    Percent signs or the key `unit` decide. Otherwise the cells must be of a size to be ratios, and
    either a text calls them so or, as money, they would be under 2% of the premium. A title that
    the premium contradicts raises InputError.
    """
    if has_percent_signs:
        return LossRatios("fraction", "from the percent signs")
    if stated:
        return LossRatios(stated, "as given")
    if not may_be_ratios(raws, basis, clues):
        return None
    level, clue = _level(raws, basis), _clue(clues)
    unit: Unit = "fraction" if level <= _LARGEST_FRACTION else "percent"
    premium = _typical_premium(raws)
    as_money = level / premium if premium else None
    is_dwarfed = as_money is not None and as_money < _SMALLEST_LOSS_RATIO
    if clue is None:
        return LossRatios(unit, "from their size beside the premium", False) if is_dwarfed else None
    is_plausible_money = as_money is not None and as_money > 10 * _SMALLEST_LOSS_RATIO
    if clue.place == "title" and is_plausible_money and not _is_percent(clue):
        raise InputError(
            f"The cells may be loss ratios, from {clue}, or amounts, from their size beside the "
            f"premium. Set {setting('unit')} to {unit} or amount."
        )
    if clue.place in ("heading", "value", "title") or is_dwarfed:
        return LossRatios(
            unit, f"from {clue}", is_dwarfed or unit == "fraction" or _is_percent(clue)
        )
    if is_plausible_money or (unit == "percent" and as_money is None and clue.place == "file"):
        return None
    return LossRatios(unit, f"from {clue}", is_certain=False)


def times_premium(raw: RawTriangle, ratios: LossRatios) -> RawTriangle:
    """The amounts. With no premium the ratios are kept, and a run refuses them."""
    found = f"The cells are taken as loss ratios, {ratios.evidence}"
    remedy = f"If they are amounts, set {setting('unit', 'amount')}."
    if raw.premium is None:
        return replace(raw, notes=(*raw.notes, f"{found}. The table has no premium. {remedy}"))
    lacking = raw.nonzero.any(axis=1) & ~(raw.premium > 0)
    if lacking.any():
        raise InputError(
            f"{found}, but there is no premium to multiply them by for "
            f"{raw.describe_origins(lacking)}. Fill it in. {remedy}"
        )
    amounts = raw.values * np.nan_to_num(raw.premium)[:, None] / ratios.divisor
    # To 12 significant digits, so that 0.593 × 1,000 is 593.
    places = 12 - int(np.ceil(np.log10(np.nanmax(np.abs(amounts), initial=1.0))))
    scale = "percentages" if ratios.unit == "percent" else "fractions"
    text = f"{found}, and are multiplied by the premium as {scale}."
    note = as_note(text, "ratios") if ratios.is_certain else Caution(f"{text} {remedy}", "ratios")
    return replace(raw, values=amounts.round(places), notes=(*raw.notes, note))


def doubt_about_ratios(raws: Sequence[RawTriangle], basis: Basis) -> tuple[Remark, ...]:
    """For cells that are taken as amounts, with no premium to show it."""
    if (
        any(raw.premium is not None for raw in raws)
        or not _LOW_RATIO < _level(raws, basis) < _HIGH_RATIO
    ):
        return ()
    text = (
        "The cells are taken as amounts, though they are the size of loss ratios. Say which with "
        f"{setting('unit')}."
    )
    return (Caution(text, "ratios"),)


def doubt_about_percentages(raws: Sequence[RawTriangle], basis: Basis) -> tuple[Remark, ...]:
    """For cells that no word calls ratios, which would be ordinary ones and are tiny as money."""
    level, premium = _level(raws, basis), _typical_premium(raws)
    if not (
        premium
        and 100 * _LOW_RATIO < level < min(100 * _HIGH_RATIO, _SMALLEST_LOSS_RATIO * premium)
    ):
        return ()
    text = (
        "The cells are taken as amounts, though they are tiny beside the premium, and the size of "
        f"loss ratios in percent. Say which with {setting('unit')}."
    )
    return (Caution(text, "ratios"),)


def _typical_premium(raws: Sequence[RawTriangle]) -> float | None:
    premiums = [raw.premium[raw.premium > 0] for raw in raws if raw.premium is not None]
    known = np.concatenate(premiums) if premiums else np.empty(0)
    return float(np.median(known)) if len(known) else None


def _clue(clues: Sequence[Clue]) -> Clue | None:
    return next((clue for clue in clues if says(clue.text, RATIO) or _is_percent(clue)), None)


def _is_percent(clue: Clue) -> bool:
    """'in %' is a unit, while 'at 100%' is a share of the business."""
    before = [part.rstrip()[-1:] for part in clue.text.split("%")[:-1]]
    return any(not sign.isdigit() for sign in before) or says(clue.text, _PERCENT)


def _fraction_limit(raws: Sequence[RawTriangle]) -> float:
    """Whole numbers are counts or small amounts."""
    return _LARGEST_FRACTION if any((raw.values[raw.filled] % 1).any() for raw in raws) else 0.0


def _level(raws: Sequence[RawTriangle], basis: Basis) -> float:
    """The median of the highest totals that the older half of the origins reach."""
    peaks = []
    for raw in raws:
        values = np.nan_to_num(raw.values[raw.nonzero.any(axis=1)])
        totals = values if basis == "cumulative" else values.cumsum(axis=1)
        peaks.append(np.abs(totals).max(axis=1)[: (len(totals) + 1) // 2])
    levels = np.concatenate(peaks)
    return float(np.median(levels)) if len(levels) else 0.0

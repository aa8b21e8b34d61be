"""Whether a claim list's rows are movements or amounts to date, and the movements of the latter."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.labels.vocabulary import PAID, REPORT_DATE, says, vocabulary
from rjres.files.meaning.kinds import MOVEMENT, TO_DATE, kind_named
from rjres.files.purpose import Purpose
from rjres.files.source import Basis, TriangleSource, setting

_VALUATION = vocabulary(
    "as (?:of|at)|eval",
    "valuation|snapshot|stichtag|bewertung|inventaire|valoracion|valuacion|valutazione|avaliacao",
)
# Ten payments in a row rise by chance once in a thousand lists.
_FEWEST_PAIRS = 10
# Payments fall from one to the next about half the time; totals to date hardly ever do.
_MOST_FALLS = 0.1
_FEWEST_RISES = 0.8
# A fall is to below this share of the amount before. Small recoveries lower a total paid, and
# reported claims may come down, but seldom by half.
_PAID_FLOOR, _REPORTED_FLOOR = 0.98, 0.5
# In snapshots, this share of a claim's rows are at the very next date. A few claims reopen.
_LISTED_IN_TURN = 0.9


@dataclass(frozen=True)
class Histories:
    """A list's amounts, claim by claim in order of time. With no claim numbers, by origin."""

    records: Ints
    claims: Ints
    times: Ints
    """Each record's place among the list's distinct dates."""
    amounts: Floats
    is_regular: bool
    """Whether every date closes a period."""
    has_numbers: bool

    @cached_property
    def follows(self) -> Mask:
        """The records that have an earlier one for the same claim."""
        return np.diff(self.claims, prepend=-1) == 0

    @cached_property
    def are_snapshots(self) -> bool:
        """Whether claims are listed at every valuation, and not only when they move."""
        steps = np.diff(self.times, prepend=0)[self.follows]
        is_complete = not len(steps) or (steps <= 1).mean() >= _LISTED_IN_TURN
        return self.is_regular and bool(is_complete or not self.has_numbers)

    def pairs(self) -> tuple[Floats, Floats]:
        """Each claim's total at one date, and at its next."""
        starts = np.flatnonzero(~self.follows | (np.diff(self.times, prepend=-1) != 0))
        totals = np.add.reduceat(self.amounts, starts) if len(starts) else self.amounts
        later = np.flatnonzero(self.follows[starts])
        return totals[later - 1], totals[later]


def histories_of(
    records: Ints, claims: Ints, times: Ints, amounts: Floats, *, is_regular: bool, numbered: bool
) -> Histories:
    """The arrays hold one entry for each of `records`. Rows with no amount are dropped."""
    known = ~np.isnan(amounts)
    if not known.all():
        records, claims = records[known], claims[known]
        times, amounts = times[known], amounts[known]
    # Rows of one day keep the file's order, which is backwards if the newest come first.
    steps = np.sign(np.diff(times))[claims[1:] == claims[:-1]].sum()
    order = np.lexsort((records if steps >= 0 else -records, times, claims))
    return Histories(
        records[order], claims[order], times[order], amounts[order], is_regular, numbered
    )


def claim_basis(
    histories: Histories,
    headings: tuple[str, str],
    source: TriangleSource,
    purpose: Purpose,
    among_movements: Callable[[], bool],
) -> tuple[Basis, tuple[Remark, ...]]:
    """Whether the rows are payments or totals to date, with notes. Raises InputError.

    They are totals if their heading says so, or if they hardly ever fall and are dated at
    valuations. Stating that such rows are incremental is refused. `headings` are those of the
    amounts and of their dates. `among_movements` says whether the list's other rows are such.
    """
    heading, dates = headings
    are_totals = _look_like_totals(histories, purpose)
    is_moving = says(heading, MOVEMENT)
    is_named = says(heading, TO_DATE) and not is_moving and are_totals is not False
    is_shown = bool(are_totals) and not is_moving
    # Indexed annuities are paid at each year end, and never fall.
    is_stated = source.basis == "incremental" and says(dates, PAID)
    are_snapshots = histories.are_snapshots and not is_stated
    is_clear = is_named or (is_shown and (are_snapshots or says(dates, _VALUATION)))
    reason = f"the heading '{heading}' says so" if is_named else "they hardly ever fall"
    if source.basis == "cumulative":
        before, after = histories.pairs()
        never_fall = histories.is_regular and bool((after >= before).all())
        is_meant = purpose.is_companion or source.claim is not None
        _require_totals(histories, is_likely=is_meant or is_named or is_shown or never_fall)
        return "cumulative", ()
    if source.basis is None and purpose.is_companion:
        return _companion_basis(histories, heading, purpose, are_totals=is_named or is_shown)
    if is_clear and source.basis is None:
        _require_totals(histories, is_likely=True)
        return "cumulative", (f"The amounts are taken as totals to date, because {reason}.",)
    if is_clear:
        raise InputError(
            f"The amounts are totals to date, because {reason}. Adding them up as payments would "
            f"count each payment many times. Set {setting('basis', 'cumulative')}. If each row is "
            "indeed one payment, put the word 'incremental' in the column's heading."
        )
    notes: list[Remark] = (
        []
        if source.basis
        else ["The amounts are taken as incremental, because the table is a claim list."]
    )
    if is_shown and not among_movements():
        doubt = (
            "Each row is added up as a payment, though a claim's amounts hardly ever fall. If they "
            f"are totals to date, every result is wrong: set {setting('basis', 'cumulative')}."
        )
        notes.append(Caution(doubt, "basis"))
    is_paid = kind_named(heading, is_heading=True) in ("paid", None) and source.measure is None
    if is_paid and purpose.role == "projection" and says(dates, REPORT_DATE):
        doubt = (
            f"The amounts are dated by '{dates}', which looks like the date of a claim's report. "
            "If so, they show claims being reported and not paid, and the reserve leaves out what "
            f"is still to pay on known claims. Say what they are with {setting('measure')}."
        )
        notes.append(Caution(doubt, "measure"))
    return "incremental", tuple(notes)


def movements(histories: Histories, *, add_repeats: bool) -> Floats:
    """Each record's change on its claim's previous amount, in the order of the histories.

    With `add_repeats`, the rows of one claim and date are its parts. Otherwise the last stands.
    """
    levels = histories.amounts
    if add_repeats and len(levels):
        is_first = ~histories.follows | (np.diff(histories.times, prepend=-1) != 0)
        levels = np.add.reduceat(levels, np.flatnonzero(is_first))[np.cumsum(is_first) - 1]
    return levels - np.where(histories.follows, np.roll(levels, 1), 0.0)


def _look_like_totals(histories: Histories, purpose: Purpose) -> bool | None:
    """Whether a claim's amounts rise from one date to the next, as totals to date do.

    None where the list has too few claims with several rows to tell, or lies between the two.
    """
    before, after = histories.pairs()
    moved = before != after
    if moved.sum() < _FEWEST_PAIRS or not (histories.has_numbers or histories.is_regular):
        return None
    floor = _REPORTED_FLOOR if purpose.is_companion else _PAID_FLOOR
    falls = float((after < floor * before)[moved].mean())
    if falls <= _MOST_FALLS and (before[moved] >= 0).all():
        return (
            True if purpose.is_companion or (after > before)[moved].mean() > _FEWEST_RISES else None
        )
    return False if falls >= 3 * _MOST_FALLS else None


def _companion_basis(
    histories: Histories, heading: str, purpose: Purpose, *, are_totals: bool
) -> tuple[Basis, tuple[str, ...]]:
    """A balance is never negative, while a reserve's movements often are."""
    amounts = histories.amounts[histories.amounts != 0]
    basis = "cumulative" if purpose.are_balances or are_totals else purpose.paid_basis
    if says(heading, MOVEMENT) or (len(amounts) and (amounts < 0).mean() >= _MOST_FALLS):
        basis = "incremental"
    if basis != "cumulative":
        other = setting("basis", "cumulative")
        return "incremental", (
            f"Each row is taken as a movement. If it is a balance, set {other}.",
        )
    if not purpose.are_balances or histories.follows.any():
        _require_numbers(histories)
    other = setting("basis", "incremental")
    return basis, (f"Each row is taken as a balance. If it is a movement, set {other}.",)


def _require_totals(histories: Histories, *, is_likely: bool) -> None:
    if not is_likely or not (histories.is_regular or histories.has_numbers):
        raise InputError(
            "The table is a claim list. If each row is one payment, set "
            f"{setting('basis', 'incremental')}. If it is a claim's total to date, name the column "
            f"of claim numbers with {setting('claim')}. If it is a cell of a triangle, set "
            f"{setting('input_layout', 'long')}."
        )
    if not histories.is_regular and not histories.follows.any():
        raise InputError(
            "The list has one total for each claim, which does not show when it was paid. Give "
            "the payments with their dates, or each claim's total at several valuation dates."
        )


def _require_numbers(histories: Histories) -> None:
    if not (histories.is_regular or histories.has_numbers):
        raise InputError(
            "The rows are balances, and each replaces its claim's last. Name the column of claim "
            f"numbers with {setting('claim')} or, if the rows are movements, set "
            f"{setting('basis', 'incremental')}."
        )

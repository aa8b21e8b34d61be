"""Whether a table holds paid claims, reported claims, counts or something else."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats
from rjres.cautions import Caution
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.formats.grid import quoted
from rjres.files.labels.vocabulary import INCREMENTAL, says, vocabulary
from rjres.files.meaning.basis import apparent_basis
from rjres.files.meaning.clues import Clue
from rjres.files.meaning.kinds import (
    CASE_BY_CASE,
    KIND_NAMES,
    STUDY,
    Kind,
    is_loose_count,
    is_plain,
    kind_named,
    names_reserves,
    subject_of,
)
from rjres.files.source import Basis, setting
from rjres.triangle.segment_data import Measure

# Of the CAS triangles known in 1997, 1% of the paid ones fall this often, and most reported ones.
_FALLING_SHARE = 0.3
_FEWEST_MOVEMENTS = 15
# Over cumulative amounts, "inc" cannot be short for incremental.
INC = vocabulary("inc(?: ?(?:loss|losses|claims?))?$", "totinc$")
# These name reported claims or case reserves in some markets, and other things in others.
_UNPAID = vocabulary("sap|ocl|en ?cours|notified", "sinie?strali[dt]")


@dataclass(frozen=True)
class MeasureFinding:
    """What the amounts are, and why."""

    kind: Kind = "paid"
    clue: Clue | None = None
    is_stated: bool = False
    doubt: Caution | None = None

    @property
    def measure(self) -> Measure:
        return self.kind if self.kind in ("reported", "count") else "paid"

    @property
    def is_headed(self) -> bool:
        """Whether the amounts' own column or rows name the kind, and not just a title."""
        return self.clue is not None and self.clue.place in ("heading", "value", "segment")

    @property
    def evidence(self) -> str:
        if self.is_stated:
            return "as given"
        return f"from {self.clue}" if self.clue else "assumed, as the file does not say"


def settle_measure(
    clues: Sequence[Clue],
    remarks: Sequence[str],
    raw: RawTriangle,
    basis: Basis,
    stated: Measure | None,
) -> MeasureFinding:
    """The nearest clue that the amounts allow. With none, they are paid claims.

    `remarks` are the sheet's other texts, which can raise a doubt and decide nothing.
    """
    if stated:
        return MeasureFinding(stated, is_stated=True)
    doubt = None
    for clue in clues:
        kind = kind_of_clue(clue)
        if kind is None and clue.place in ("title", "sheet") and _is_bare_reserve(clue):
            if basis == "cumulative" and apparent_basis([raw]) == "incremental":
                return MeasureFinding("case_reserves", clue)
            if basis == "incremental":
                doubt = doubt or f"{clue} speaks of reserves"
        elif kind == "mixed":
            doubt = doubt or f"{clue} names {KIND_NAMES[kind]}"
        elif kind and _is_belied(kind, clue, raw, basis):
            if not (basis == "cumulative" and says(clue.text, STUDY)):
                doubt = doubt or f"{clue} speaks of {KIND_NAMES[kind]}"
        elif kind:
            return MeasureFinding(kind, clue)
    doubt = doubt or _hint(clues, remarks, basis)
    if doubt is None and _often_fall(raw, basis):
        doubt = "their totals often fall, as those of reported claims do"
    if doubt is None and _run_down(raw) and not any(says(c.text, INCREMENTAL) for c in clues):
        doubt = "nothing names them, and they run down as balances of case reserves do"
    if doubt is None:
        return MeasureFinding()
    text = (
        f"The amounts are taken as paid claims, though {doubt}. Only paid claims give a "
        f"provision. Say what they are with {setting('measure')}."
    )
    return MeasureFinding(doubt=Caution(text, "measure"))


def kind_of_clue(clue: Clue) -> Kind | None:
    """A value such as 'Legal expenses' or 'Regress AG' is a line or a company, and no kind."""
    if clue.place != "value":
        return kind_named(clue.text, is_heading=clue.place in ("heading", "segment"))
    if is_plain(clue.text):
        return kind_named(clue.text, is_heading=True)
    kind = kind_named(clue.text)
    return kind if kind in ("paid", "reported", "case_reserves") else None


def _hint(clues: Sequence[Clue], remarks: Sequence[str], basis: Basis) -> str | None:
    for clue in clues:
        if basis == "cumulative" and clue.place != "file" and says(clue.text, INC):
            return f"{clue} may mean incurred claims"
        is_unpaid = says(clue.text, _UNPAID) and clue.place != "value"
        # A study of reserves may show payments, so that word counts only over amounts that fall.
        if basis == "incremental" and clue.place in ("title", "sheet"):
            is_unpaid |= names_reserves(clue.text) and not says(clue.text, STUDY)
        if is_unpaid and len(subject_of(clue.text)) < 3:
            return f"{clue} may mean reported claims or case reserves"
    kinds = {kind_named(remark): remark for remark in reversed(remarks)}
    for kind in () if "paid" in kinds else ("reported", "count"):
        if kind in kinds:
            return f"the text {quoted(kinds[kind])} speaks of {KIND_NAMES[kind]}"
    return None


def _is_bare_reserve(clue: Clue) -> bool:
    return names_reserves(clue.text) and is_plain(clue.text)


def _is_belied(kind: Kind, clue: Clue, raw: RawTriangle, basis: Basis) -> bool:
    """A study of "outstanding claims" may well show payments, and counts are whole numbers."""
    is_distant = clue.place in ("title", "sheet", "file")
    if kind == "count" and (is_distant or is_loose_count(clue.text)):
        return bool((raw.values[raw.filled] % 1).any())
    if kind != "case_reserves" or not is_distant:
        return False
    is_study, is_explicit = says(clue.text, STUDY), says(clue.text, CASE_BY_CASE)
    if is_explicit and not is_study and clue.place != "file":
        return False
    if basis == "incremental":
        # Payments and reserves both fall along a row, so only the words can tell.
        is_vague = clue.place == "file" or len(subject_of(clue.text)) > 2
        return is_study or (is_vague and not is_explicit)
    moves = _movements(raw, basis)
    return len(moves) >= 3 and bool((moves < 0).mean() < 0.1)


def _often_fall(raw: RawTriangle, basis: Basis) -> bool:
    moves = _movements(raw, basis)
    if len(moves) < _FEWEST_MOVEMENTS or (moves < 0).mean() < _FALLING_SHARE:
        return False
    # Increments read as cumulative fall too, and have a warning of their own.
    return basis == "incremental" or apparent_basis([raw]) != "incremental"


def _run_down(raw: RawTriangle) -> bool:
    """Balances are never negative and fall from the start, at a steady pace or to a lasting nil.

    Payments mostly peak later or drop off faster, but some look just the same. Of the 441 real
    books in benchmarks/panel, this catches 37% of the case reserves and 8% of the increments.
    """
    values = raw.values
    if raw.is_settled or raw.calendar.development_months == 1:
        return False
    if min(values.shape) < 4 or (values < 0).any():
        return False
    before, after = values[:, :-1], values[:, 1:]
    pairs = ~np.isnan(before + after)
    bases, results = (np.where(pairs, side, 0).sum(axis=0)[:2] for side in (before, after))
    first, second = results / np.where(bases > 0, bases, np.nan)
    past = pairs & (raw.diagonals[:, 1:] <= raw.last_diagonal(raw.nonzero))
    ends_in_nil = (past & (after == 0)).any() and not (past & (before == 0) & (after > 0)).any()
    return bool(0.4 < first < 1 and (0.8 * first < second < 1 or ends_in_nil))


def _movements(raw: RawTriangle, basis: Basis) -> Floats:
    """The changes after the first column, less zeros, which may pad the future."""
    values = np.where(raw.nonzero, raw.values, np.nan)
    moves = np.diff(values, axis=1) if basis == "cumulative" else values[:, 1:]
    return moves[np.abs(moves) > 0]

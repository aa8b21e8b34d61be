"""Whether amounts are cumulative or incremental, where the data leave no doubt."""

from collections.abc import Sequence

import numpy as np

from rjres.arrays import Floats
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.labels.vocabulary import CUMULATIVE, INCREMENTAL, says
from rjres.files.meaning.kinds import MOVEMENT, TO_DATE
from rjres.files.purpose import Purpose
from rjres.files.source import Basis, setting

_FEW_NEGATIVE, _MANY_NEGATIVE = 0.05, 0.25
"""The share of negative reserves that shows movements: with a heading that says so, and without."""
_EVIDENCE: dict[Basis, str] = {
    "cumulative": "the rows level off and hardly ever fall far",
    "incremental": "the rows often fall steeply",
}


def settle_basis(
    raws: Sequence[RawTriangle], stated: Basis | None, titles: Sequence[str]
) -> tuple[Basis, tuple[Remark, ...]]:
    """One basis for all of a table's segments. `titles` are its headings, nearest first."""
    shown = apparent_basis(raws)
    if stated and shown and shown != stated:
        return stated, (
            _contradiction(stated, shown, f"the amounts look {shown}: {_EVIDENCE[shown]}"),
        )
    if stated and not shown and titles and _named(titles[0]) not in (None, stated):
        other: Basis = "cumulative" if stated == "incremental" else "incremental"
        return stated, (_contradiction(stated, other, f"they are headed '{titles[0]}'"),)
    if stated:
        return stated, ()
    if shown:
        return shown, (f"The amounts are taken as {shown}, because {_EVIDENCE[shown]}.",)
    for title in titles:
        if named := _named(title):
            return named, (f"The amounts are taken as {named}, from the name '{title}'.",)
    if all(len(raw.origins) > 1 and len(np.unique(raw.diagonals[raw.filled])) == 1 for raw in raws):
        raise InputError(
            "There is only one valuation date, so the amounts show neither a pattern nor a basis. "
            "Give each origin's amounts at two or more valuation dates."
        )
    raise InputError(
        "The amounts do not show whether they are cumulative or incremental. "
        f"Set {setting('basis')} to one or the other."
    )


def companion_basis(
    raws: Sequence[RawTriangle], titles: Sequence[str], purpose: Purpose
) -> tuple[Basis, tuple[Remark, ...]]:
    """For reported claims or case reserves that state no basis of their own."""
    is_named = bool(titles) and says(titles[0], MOVEMENT)
    if purpose.are_balances:
        amounts = np.concatenate([raw.values[raw.nonzero] for raw in raws])
        # A balance is hardly ever negative, while a reserve mostly moves down.
        if not len(amounts) or (amounts < 0).mean() < (
            _FEW_NEGATIVE if is_named else _MANY_NEGATIVE
        ):
            return "cumulative", ()
        return "incremental", (
            "The amounts are taken as movements of the reserves, because many are negative. If "
            f"they are balances, set {setting('basis', 'cumulative')}.",
        )
    inherited = purpose.paid_basis or "cumulative"
    shown = apparent_basis(raws) or (_named(titles[0]) if titles else None) or inherited
    if shown == inherited:
        return shown, ()
    note = (
        f"The amounts are taken as {shown}, as they appear to be, though the paid claims are "
        f"{inherited}. Confirm that with {setting('basis', shown)}."
    )
    return shown, (Caution(note, "basis"),)


def _named(title: str) -> Basis | None:
    if says(title, INCREMENTAL):
        return "incremental"
    return "cumulative" if says(title, CUMULATIVE) or says(title, TO_DATE) else None


def _contradiction(stated: Basis, shown: Basis, evidence: str) -> Remark:
    return Caution(
        f"The basis is given as {stated}, but {evidence}. If they are {shown}, every result is "
        f"wrong: set {setting('basis', shown)}.",
        "basis",
    )


def apparent_basis(raws: Sequence[RawTriangle]) -> Basis | None:
    """The basis that the amounts leave no doubt of, or None.

    Each step along a row is measured as its change over the larger of its two amounts. `kept` is
    the average row's last level over its highest. Cumulative amounts seldom fall, change little in
    the later half of the steps, and end near their peak. Increments often fall by over a fifth, go
    on changing, and end far below it. The limits leave a wide band between the two, in which the
    user is asked.
    """
    amounts = _stacked(raws)
    before, after = amounts[:, :-1], amounts[:, 1:]
    pairs = (np.abs(before) + np.abs(after)) > 0
    if pairs.sum() < 3:
        return None
    with np.errstate(invalid="ignore", divide="ignore"):
        changes = (after - before) / np.maximum(np.abs(before), np.abs(after))
    late = pairs & (np.arange(pairs.shape[1]) >= np.median(np.nonzero(pairs)[1]))
    is_last = np.arange(pairs.shape[1]) == np.nonzero(pairs)[1].max()
    late_change = np.median(np.abs(changes[late]))
    falls, steep_falls = np.mean(changes[pairs] < 0), np.mean(changes[pairs] < -0.2)
    kept = _share_of_peak_kept(np.where(pairs, before, 0), np.where(pairs, after, 0))
    levels_off = pairs.sum() >= 6 and np.abs(changes[pairs & is_last]).max() < 0.1
    if (pairs.sum() >= 10 or levels_off) and falls <= 0.02 and kept > 0.9:
        return "cumulative"
    if (
        late_change < 0.15
        and steep_falls <= 0.08
        and kept > 0.6
        and (falls < 0.2 or late_change < 0.05)
    ):
        return "cumulative"
    if steep_falls >= 0.25 and late_change >= 0.2 and (kept < 0.4 or pairs.sum() >= 20):
        return "incremental"
    return "incremental" if falls >= 0.6 and kept < 0.2 else None


def _stacked(raws: Sequence[RawTriangle]) -> Floats:
    """All rows in one array, without the zeros that may pad the future."""
    width = max(len(raw.developments) for raw in raws)
    blocks = []
    for raw in raws:
        past = raw.diagonals <= raw.last_diagonal(raw.nonzero)
        block = np.full((len(raw.origins), width), np.nan)
        block[:, : past.shape[1]] = np.where(past & ~raw.dashes, raw.values, np.nan)
        blocks.append(block)
    return np.vstack(blocks)


def _share_of_peak_kept(before: Floats, after: Floats) -> float:
    """The last level of the average row, as a share of its highest level."""
    bases, results = np.abs(before).sum(axis=0), np.abs(after).sum(axis=0)
    ratios = np.divide(results, bases, out=np.ones_like(bases), where=bases > 0)
    levels = np.cumsum(np.log(np.append(1.0, ratios).clip(1e-9, 1e9)))
    return float(np.exp(levels[-1] - levels.max()))

"""Whether reported claims are believable beside the paid claims."""

from collections.abc import Iterator, Sequence

import numpy as np

from rjres.arrays import Floats
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.meaning.kinds import KIND_NAMES
from rjres.files.meaning.measure import MeasureFinding
from rjres.files.purpose import Purpose
from rjres.files.source import setting
from rjres.text import amount, named
from rjres.triangle import Triangle

# Expected recoveries can take reported claims below paid claims, but not by a quarter in total.
_LOWEST_SHARE = 0.75
_SMALL_SHORTFALL = 0.01
# Mature origins have paid more than this share of what is reported, unless the units differ.
_OTHER_UNITS = 100
_HELD_SHARE, _IDLE_YEARS = 0.05, 5


def latest_of(paid: Triangle, levels: Floats) -> Floats:
    """Each origin's amount in the cell of its latest payment; NaN if unknown."""
    return levels[np.arange(len(levels)), (paid.elapsed - 1).clip(0)]


def require_believable(pairs: Sequence[tuple[Triangle, Floats]], location: str) -> None:
    """All of a table's segments are judged together, since one of them may rightly be odd."""
    reported = np.concatenate([latest_of(paid, levels) for paid, levels in pairs])
    known = ~np.isnan(reported)
    if not known.any():
        raise InputError(
            f"{location} has no amount on the latest diagonal of the paid claims. Give both at "
            "one date."
        )
    total = float(reported[known].sum())
    paid_total = float(np.concatenate([paid.latest for paid, _ in pairs])[known].sum())
    if paid_total > 0 and total < _LOWEST_SHARE * paid_total:
        raise InputError(
            f"{location} gives reported claims of {amount(total)}, far below the paid claims of "
            f"{amount(paid_total)}. Reported claims are paid claims plus case reserves: if these "
            "are the reserves alone, name the key case_reserves. Check the basis and the units."
        )


def about_title(finding: MeasureFinding, purpose: Purpose) -> Iterator[Remark]:
    """A title may be about the whole sheet, so one that names another kind is only a doubt."""
    if finding.clue is None or finding.clue.place == "file":
        return
    if finding.kind not in (purpose.role, "expenses"):
        yield Caution(
            f"They look like {KIND_NAMES[finding.kind]}, {finding.evidence}. Check that this is "
            "the right table.",
            "reported",
        )


def about_amounts(paid: Triangle, levels: Floats, purpose: Purpose) -> Iterator[Remark]:
    """What is odd about one segment's reported claims."""
    reported, to_date = latest_of(paid, levels), paid.latest
    reserves = reported - to_date
    if np.isnan(reported).any():
        origins = named("origin", paid.origins, np.isnan(reported))
        nil = " If there is none, set gaps: zero under case_reserves." * purpose.are_balances
        yield Caution(f"The case reserves of {origins} are not known.{nil}", "reported")
    below = reserves < -_SMALL_SHORTFALL * np.abs(to_date)
    if below.any():
        shortfall = -float(reserves[below].sum())
        yield Caution(
            f"The case reserves of {named('origin', paid.origins, below)} are negative, by "
            f"{amount(shortfall)} in all. Check that both triangles are for the same business.",
            "reported",
            shortfall,
        )
    history = (levels - paid.cumulative)[~np.isnan(levels)]
    if (
        len(history) > 2
        and to_date.any()
        and np.allclose(history, 0, atol=1e-9 * np.abs(to_date).max())
    ):
        yield Caution("The reported claims equal the paid claims in every cell.", "reported")
    oldest = np.flatnonzero(~np.isnan(reported) & (to_date > 0))
    oldest = oldest[: (len(oldest) + 1) // 2]
    if len(oldest) < 2:
        return
    if reserves[oldest].sum() > _OTHER_UNITS * to_date[oldest].sum():
        yield Caution(
            f"The older origins' case reserves are over {_OTHER_UNITS} times their paid claims. "
            "Check that both are in the same units.",
            "reported",
        )
    elif (reserves[oldest] >= to_date[oldest]).all():
        other = (
            "are reported claims, name the key reported"
            if purpose.are_balances
            else ("are already cumulative, set basis: cumulative under reported")
        )
        yield Caution(
            f"Even the oldest origins have more in case reserves than is paid. If the amounts "
            f"{other}.",
            "reported",
        )
    elif share := unsettled_share(paid, reserves):
        yield Caution(
            f"The oldest origins have all but stopped paying, yet their reported claims are "
            f"{share:.0%} above their paid claims. If the reported claims include expenses or "
            "other heads that the paid claims lack, the case reserves are overstated: add those "
            f"payments with {setting('plus')} or {setting('where')}.",
            "reported",
        )


def unsettled_share(paid: Triangle, reserves: Floats) -> float | None:
    """Case reserves over paid claims in the three oldest years, if those ought to be finished.

    A finished origin's reported claims equal its paid. These do not if the reserves are over 5% of
    the paid claims in each year, and would last over five years at the pace of the last two.
    That holds for 8 of the 441 real books in benchmarks/panel, and for 380 of them when 15% is
    added to their reported claims.
    """
    calendar = paid.calendar
    count, recent = 36 // calendar.origin_months, 24 // calendar.development_months
    if paid.shape[0] <= count or paid.shape[1] <= recent:
        return None
    is_recent = np.arange(paid.shape[1]) >= paid.elapsed[:, None] - recent
    to_date, held, moved = (
        amounts[:count].reshape(3, -1).sum(axis=1)
        for amounts in (paid.latest, reserves, (paid.increments * is_recent).sum(axis=1))
    )
    is_held = (to_date > 0).all() and (held > _HELD_SHARE * to_date).all()
    is_idle = held.sum() > _IDLE_YEARS * np.abs(moved).sum() / 2
    return float(held.sum() / to_date.sum()) if is_held and is_idle else None

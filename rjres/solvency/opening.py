"""The last close's figures, rolled forward to today without any refit."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from rjres.adjustments.loss_run_off import LargeLossRunOff
from rjres.adjustments.terms import Reinsurance
from rjres.arrays import Floats
from rjres.results.figures import Quantiles
from rjres.results.ifrs17 import SignedClaims
from rjres.results.movement import Restatement
from rjres.solvency.settings import SolvencyAssumptions


@dataclass(frozen=True, kw_only=True)
class EarlierOrigin:
    """An origin of both closes. Its amounts are undiscounted and without expenses."""

    row: int
    """In today's triangle."""
    earned: float
    """At the last close, as is `ultimate`."""
    ultimate: float
    expected: float
    """The payments expected between the closes."""
    remaining: float
    """The reserve expected to be left today."""
    actual: float
    retained: float = 0.0
    """What reinsurance left of `actual`, before any cover of the whole run-off."""
    unseen: float = 0.0
    """The part of `expected` that falls past today's last column, so is not in `actual`."""
    quantiles: Quantiles | None = None
    """Of the payments between the closes."""
    large: LargeLossRunOff = LargeLossRunOff()  # noqa: RUF009


@dataclass(frozen=True, kw_only=True)
class Cession:
    """What the last close expected of its reinsurers."""

    best_estimate: float
    """Before `default_adjustment`."""
    default_adjustment: float
    claims: tuple[float, ...]
    """Expected by payment period."""
    retained: tuple[float, ...]
    """For each of `Opening.origins`: what the proportional treaties left."""
    treaties: Reinsurance | None


@dataclass(frozen=True, kw_only=True)
class Beside:
    """What the last close signed beside the gross best estimate."""

    ceded: Cession | None = None
    ifrs17: SignedClaims | None = None
    ifrs17_basis: SolvencyAssumptions | None = None
    """None where it was that of Solvency II."""


@dataclass(frozen=True, kw_only=True)
class Opening:
    """What the movement needs of one segment's last close. A new segment has only a date."""

    valuation_date: date | None
    is_new: bool = False
    best_estimate: float = 0.0
    claims: tuple[float, ...] = ()
    """Expected by payment period."""
    periods_per_year: int = 1
    months: int = 0
    """Between the closes."""
    assumptions: SolvencyAssumptions = SolvencyAssumptions()  # noqa: RUF009
    rate: float | None = None
    var_995: float | None = None
    quantiles: Quantiles | None = None
    """Of all payments between the closes."""
    origins: tuple[EarlierOrigin, ...] = ()
    restated: tuple[Restatement, ...] = ()
    notes: tuple[str, ...] = ()
    beside: Beside | None = None
    """None in a job of release 0.2.0, which walked the gross best estimate alone."""


def shares_elapsed(periods: int, periods_per_year: int, months: int) -> Floats:
    """How much of each payment period has gone by after that many months."""
    return np.clip(months * periods_per_year / 12 - np.arange(periods), 0, 1)

"""What earlier closes held for each origin, and the years that it is reported in."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated

from rjres.declarations import Money


@dataclass(frozen=True, kw_only=True)
class OriginEstimate:
    """One origin's claims as a close estimated them, without expenses.

    With no reinsurance, the net figures are the gross ones.
    """

    origin: str
    reserve: Annotated[float, Money("Undiscounted best estimate")]
    discounted: Annotated[float, Money("Discounted")]
    ultimate: Annotated[float, Money("Ultimate")]
    net_reserve: Annotated[float, Money("Net undiscounted best estimate")]
    net_discounted: Annotated[float, Money("Net discounted")]
    net_ultimate: Annotated[float, Money("Net ultimate")]


@dataclass(frozen=True, kw_only=True)
class EarlierClose:
    """One segment at an earlier close, in its own currency. Each close hands these on."""

    valuation_date: date | None
    months_ago: int
    by_origin: tuple[OriginEstimate, ...]

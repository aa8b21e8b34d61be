"""What a claim list can tell about single claims, when it is asked."""

from collections.abc import Iterator, Set
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.triangle.rounding import tidied


@dataclass(frozen=True, eq=False)
class ClaimHistory:
    """One claim in its origin's columns. Both arrays are 0 after the valuation date."""

    number: str
    row: int
    paid: Floats
    """In each period. It may be negative."""
    case_reserves: Floats | None
    """At the end of each period; None where the segment has no reported claims."""

    @property
    def peak(self) -> float:
        """The most that its paid or its reported amount has been at the end of a period."""
        paid = self.paid.cumsum()
        held = 0.0 if self.case_reserves is None else np.maximum(self.case_reserves, 0)
        return float(tidied(paid + held, np.append(self.paid, held)).max())


class ClaimKey(NamedTuple):
    number: str
    origin: int
    """The first month of its origin, counted as in `periods`. Numbers may restart each year."""


class ListedClaims(Protocol):
    """One column of one segment's rows. Both methods raise InputError without claim numbers."""

    def passing(self, amount: float) -> set[ClaimKey]:
        """At least the claims whose total is above this amount at the end of some period."""

    def movements(self, claims: Set[ClaimKey]) -> Iterator[tuple[ClaimKey, Ints, Floats]]:
        """For those it lists: the months at which periods end, and the change in each."""

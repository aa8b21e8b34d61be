"""What a claim list can tell about single claims, when it is asked."""

from collections.abc import Iterator, Set
from typing import NamedTuple, Protocol

from rjres.arrays import Floats, Ints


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

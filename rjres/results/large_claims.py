"""The claims that a threshold found. Fields are JSON keys."""

from dataclasses import dataclass
from typing import Annotated

from rjres.declarations import Money


@dataclass(frozen=True, kw_only=True)
class LargeClaim:
    """One claim at the valuation date. Its history is in inputs.json."""

    number: str
    origin: str
    passed: str
    """The development period in which it passed the threshold."""
    paid: Annotated[float, Money("Paid")]
    case_reserve: Annotated[float | None, Money("Case reserve")]


@dataclass(frozen=True, kw_only=True)
class LargeClaims:
    threshold: Annotated[float, Money("Threshold")]
    claims: tuple[LargeClaim, ...]
    ibnr: Annotated[dict[str, float], Money("IBNR")]
    """By origin: for the claims that will pass it, and the development of those that have."""

"""Warnings that know how much they matter."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from rjres.declarations import Money

Rank = Literal["decision", "note"]


@dataclass(frozen=True)
class Caution:
    """A warning, with what a report needs to rank it and to merge its repeats."""

    text: str
    rank: Rank
    """`decision` if it could change what is signed; `note` if it tells how the work was done."""
    topic: str | None = None
    """A stable key, shared by warnings of one kind."""
    amount: Annotated[float | None, Money("At stake")] = None
    """What is at stake, in the segment's currency, where that is known."""


class Flagged(str):
    """The text of a warning, which carries its `Caution` wherever plain text may go."""

    caution: Caution

    def __new__(
        cls,
        text: str,
        topic: str | None = None,
        amount: float | None = None,
        rank: Rank = "decision",
    ) -> Self:
        flagged = super().__new__(cls, text)
        flagged.caution = Caution(str(text), rank, topic, None if amount is None else float(amount))
        return flagged


def as_note(text: str, topic: str | None = None) -> Flagged:
    """A warning that changes no decision, unless it is already flagged as one that does."""
    return text if isinstance(text, Flagged) else Flagged(text, topic, rank="note")


def cautions_of(warnings: Iterable[str]) -> tuple[Caution, ...]:
    """A warning that nobody has ranked is taken to bear on the decision."""
    return tuple(w.caution if isinstance(w, Flagged) else Caution(w, "decision") for w in warnings)

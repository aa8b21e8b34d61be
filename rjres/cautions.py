"""Warnings that know how much they matter."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Literal, TypeVar

from rjres.declarations import Money

Rank = Literal["decision", "note"]
Record = TypeVar("Record")


@dataclass(frozen=True)
class Caution:
    """A warning, with what a report needs to rank it and to merge its repeats."""

    text: str
    topic: str | None = None
    """A stable key, shared by warnings of one kind."""
    amount: Annotated[float | None, Money("At stake")] = None
    """What is at stake, in the segment's currency, where that is known."""
    rank: Rank = "decision"
    """`decision` if it could change what is signed; `note` if it tells how the work was done."""

    def __str__(self) -> str:
        return self.text


Remark = str | Caution
"""A plain sentence is ranked by whoever collects it, with `as_note` or `cautions_of`."""


def as_note(remark: Remark, topic: str | None = None) -> Caution:
    """A warning that changes no decision, unless it is already ranked as one that does."""
    return remark if isinstance(remark, Caution) else Caution(remark, topic, rank="note")


def cautions_of(remarks: Iterable[Remark]) -> tuple[Caution, ...]:
    """A warning that nobody has ranked is taken to bear on the decision."""
    return tuple(each if isinstance(each, Caution) else Caution(each) for each in remarks)


def warned(record: Record, *remarks: Remark) -> Record:
    """A result with just these warnings, as its `warnings` and, ranked, as its `cautions`."""
    texts = tuple(map(str, remarks))
    return replace(record, warnings=texts, cautions=cautions_of(remarks))  # type: ignore[type-var]

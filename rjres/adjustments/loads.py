"""Named loads on the mean reserve, such as events not in data."""

from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from rjres.adjustments.payments import Payments, padded
from rjres.adjustments.protocol import Adjuster, Reason, Reserving
from rjres.arrays import Floats
from rjres.results.adjustments import Adjustment
from rjres.schema import NUMERIC, Label, NonNegative, SpecBlock
from rjres.text import amount

LOAD = "load"


class Load(SpecBlock):
    """An allowance for what the triangle does not hold."""

    name: Annotated[Label, Field(min_length=1)]
    share: Annotated[float, Field(ge=0, le=1), NUMERIC] | None = None
    """Of the mean reserve after every other judgement, and before recoveries: 0.02 for 2%."""
    amount: NonNegative | None = None
    """Undiscounted, in place of `share`."""
    ceded: bool = False
    """Whether the reinsurers bear it as they do the claims."""
    reason: Reason

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.share is None) == (self.amount is None):
            raise ValueError("give either a share or an amount")
        return self


class Keys(SpecBlock):
    loads: tuple[Load, ...] = ()
    """Added to every draw, and paid as the claims are."""

    @field_validator("loads")
    @classmethod
    def _named_once(cls, loads: tuple[Load, ...]) -> tuple[Load, ...]:
        names = [load.name.strip().casefold() for load in loads]
        if twice := [load.name for n, load in enumerate(loads) if names[n] in names[:n]]:
            raise ValueError(f"two loads are named {twice[0]}. Keep one, or rename it")
        return loads


def _add_loads(reserving: Reserving, terms: Keys) -> Iterator[Adjustment]:
    """Every share is of the same mean, so that no load bears another.

    The claims that have yet to occur bear a share too, but no part of an amount.
    """
    if not terms.loads:
        return
    payments = reserving.payments
    shares = _shares_of_an_amount(payments) if any(x.amount for x in terms.loads) else 0.0
    means, unearned = payments.means, reserving.unearned.copy()
    for load in terms.loads:
        added = (load.share or 0.0) * means + (load.amount or 0.0) * shares
        payments.add_means(added)
        reserving.unearned += (load.share or 0.0) * unearned
        if not load.ceded:
            reserving.unceded_unearned += (load.share or 0.0) * float(unearned.sum())
            reserving.unceded = padded(reserving.unceded, added.shape[1]) + added
        size = amount(load.amount) if load.amount else f"{100 * (load.share or 0):.4g}% of the mean"
        borne = "ceded as the claims are" if load.ceded else "not ceded"
        yield Adjustment(
            kind=LOAD,
            reason=load.reason,
            description=f"{load.name}: {size}, {borne}.",
            effect=float(added.sum()),
            by_origin=tuple(added.sum(axis=1).tolist()),
        )


def _shares_of_an_amount(payments: Payments) -> Floats:
    """By cell: as the positive mean payments or, with none, as the newest origin would pay."""
    sizes = np.maximum(payments.means, 0)
    if not sizes.any():
        timing = payments.timing(len(sizes) - 1)
        sizes = np.outer(np.arange(len(sizes)) == len(sizes) - 1, timing)
    return sizes / sizes.sum()


# They come last, so removing one has just its direct effect.
ADJUSTER = Adjuster(kind=LOAD, title="Load", keys=Keys, apply=_add_loads, removals=lambda *_: ())

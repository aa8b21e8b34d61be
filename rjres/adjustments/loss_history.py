"""A named large loss: its keys, and its payments and case reserves by development period."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from rjres.adjustments.protocol import Reason
from rjres.adjustments.spec_labels import column_of, row_of
from rjres.arrays import Floats
from rjres.errors import InputError
from rjres.schema import NUMERIC, Label, NonNegative, SpecBlock
from rjres.triangle import Triangle

KEY = "large_losses"
ByPeriod = Annotated[dict[Label, NonNegative], Field(min_length=1)]


class LargeLoss(SpecBlock):
    """A claim that is taken out of the fit and reserved by hand."""

    origin: Label
    development: Label | None = None
    """The period in which `paid` was paid, and from which `reserve` has been held."""
    paid: NonNegative | ByPeriod = 0.0
    """One payment, or those in each period. It leaves the fit, and still counts as paid."""
    reserve: NonNegative = 0.0
    """Its case reserve today, which is added to the origin's future payments."""
    case_reserves: ByPeriod | None = None
    """In place of `reserve`: its case reserve at the end of each period."""
    ibnr: Annotated[float, NUMERIC] = 0.0
    """What is held for it beyond its case reserve, and so is not in the reported claims."""
    reason: Reason

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        is_one_payment = bool(self.paid) and not isinstance(self.paid, dict)
        if not (self.paid or self.reserve or self.case_reserves or self.ibnr):
            raise ValueError("give an amount for paid, reserve, case_reserves or ibnr")
        if is_one_payment and self.development is None:
            raise ValueError("paid needs the development period in which it was paid")
        if self.reserve and self.case_reserves:
            raise ValueError("give reserve or case_reserves. What is held beyond them is ibnr")
        if self.development is not None and not is_one_payment and (self.paid or not self.reserve):
            raise ValueError("development goes with one amount of paid or reserve, so remove it")
        return self


@dataclass(frozen=True)
class History:
    """A loss in its origin's columns."""

    row: int
    paid: Floats
    case_reserves: Floats
    """NaN where they are not known."""
    outstanding: float
    """Today's case reserve plus the IBNR."""

    @property
    def total(self) -> float:
        return float(self.paid.sum()) + self.outstanding


def history_of(triangle: Triangle, loss: LargeLoss) -> History:
    """A case reserve that is not given is unknown, unless the one before it was nil.

    Raises InputError for a period that the origin lacks, or for an open loss with no latest one.
    """
    row = row_of(triangle, loss.origin, KEY)
    latest = max(int(triangle.elapsed[row]) - 1, 0)

    def by_column(amounts: Mapping[str, float]) -> dict[int, float]:
        found = {column_of(triangle, row, period, KEY): x for period, x in amounts.items()}
        if len(found) < len(amounts):
            raise InputError(f"{KEY} names a period of origin {loss.origin} twice. Keep one.")
        return found

    if isinstance(loss.paid, dict):
        payments = by_column(loss.paid)
    else:
        payments = {} if loss.development is None else by_column({loss.development: loss.paid})
    paid, held = np.zeros(triangle.shape[1]), np.full(triangle.shape[1], np.nan)
    paid[list(payments)] = list(payments.values())
    if loss.case_reserves:
        for column, balance in sorted(by_column(loss.case_reserves).items()):
            held[column:] = np.nan if balance else 0.0
            held[column] = balance
        if np.isnan(held[latest]):
            raise InputError(
                f"{KEY} gives no case reserve at development {triangle.developments[latest]}, the "
                f"latest, for an open loss of origin {triangle.origins[row]}. Add it to "
                "case_reserves, as 0 if the loss is settled."
            )
    else:
        is_undated = loss.reserve and loss.development is None
        held[latest if is_undated else max(payments, default=0) :] = loss.reserve
    return History(row, paid, held, float(held[latest]) + loss.ibnr)

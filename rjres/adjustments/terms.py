"""A segment's keys for judgement and reinsurance, put together from the registry."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, create_model, model_validator

from rjres.adjustments.premium_keys import CreditKeys, PremiumKeys
from rjres.adjustments.registry import ADJUSTERS, TREATIES
from rjres.schema import NUMERIC, NonNegative, SpecBlock
from rjres.text import listing
from rjres.triangle.exclusions import Exclusion


def _joined(name: str, blocks: Iterable[type[SpecBlock]]) -> type[SpecBlock]:
    bases = tuple(block for block in blocks if block is not SpecBlock)
    return create_model(name, __base__=bases[::-1])


if TYPE_CHECKING:

    class _RegisteredKeys(SpecBlock):
        def __getattr__(self, key: str) -> Any: ...

    class SharedKeys(_RegisteredKeys): ...

    _OwnKeys = _RegisteredKeys
    _TreatyKeys = _RegisteredKeys
else:
    SharedKeys = _joined("SharedKeys", (each.keys for each in ADJUSTERS if each.shared))
    _OwnKeys = _joined("OwnKeys", (each.keys for each in ADJUSTERS if not each.shared))
    _TreatyKeys = _joined("TreatyKeys", (each.keys for each in TREATIES))


class Reinsurance(CreditKeys, _TreatyKeys):
    """A segment's treaties. With a net triangle, they are those that apply after it."""

    @model_validator(mode="after")
    def _has_a_treaty(self) -> Self:
        if all(value is None for _, value in self):
            raise ValueError(f"give one or more of {listing([each.key for each in TREATIES])}")
        return self


class Ifrs17(SpecBlock):
    """The risk adjustment for non-financial risk."""

    confidence: Annotated[float, Field(ge=0.5, lt=1), NUMERIC]
    """Its confidence level: 0.75 for 75%."""


class SegmentKeys(PremiumKeys, _OwnKeys):
    """Those that only a segment may have."""

    exclude: tuple[Exclusion, ...] = ()
    """Cells to keep out of every estimate."""
    booked: NonNegative | None = None
    """The undiscounted gross reserve in the accounts."""
    reinsurance: Reinsurance | None = None


class CloseTerms(SegmentKeys, SharedKeys):
    """A segment's keys that apply to whichever model is fitted."""

    ifrs17: Ifrs17 | None = None
    benchmark_reason: str | None = None
    """That of `tail.benchmark`, which must not be part of what names a fit."""

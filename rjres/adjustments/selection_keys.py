"""The key `selected`, and which origins each of its entries covers."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from rjres.adjustments.protocol import Reason
from rjres.adjustments.spec_labels import origins_named
from rjres.arrays import Floats
from rjres.errors import InputError
from rjres.schema import NUMERIC, Label, NonNegative, Share, SpecBlock
from rjres.text import listing
from rjres.triangle import Triangle

KEY = "selected"

Method = Literal[
    "model",
    "chain_ladder",
    "reported_chain_ladder",
    "bornhuetter_ferguson",
    "reported_bornhuetter_ferguson",
    "cape_cod",
    "loss_ratio",
]
METHODS: tuple[Method, ...] = get_args(Method)
WITH_LOSS_RATIO = frozenset({"bornhuetter_ferguson", "reported_bornhuetter_ferguson", "loss_ratio"})
WITH_PREMIUM = WITH_LOSS_RATIO | {"cape_cod"}
ON_PAID_FACTORS = frozenset({"chain_ladder", "bornhuetter_ferguson", "cape_cod"})
ON_REPORTED = frozenset({"reported_chain_ladder", "reported_bornhuetter_ferguson"})

_SLACK = 0.0011
"""In the sum of a blend's weights, so that three of 0.333 will do."""
_TailFactor = Annotated[float, Field(ge=1, le=100), NUMERIC]


class Selection(SpecBlock):
    """The actuary's own figure for some origins: an ultimate, a method or a blend of methods."""

    ultimate: NonNegative | None = None
    """Paid to date plus the reserve, with the tail and any large losses."""
    method: Method | None = None
    blend: Annotated[dict[Method, Share], Field(min_length=1)] | None = None
    """Weights by method, which add up to 1."""
    loss_ratio: Annotated[float, Field(ge=0, le=10), NUMERIC] | None = None
    """As a share of premium: 0.85 for 85%."""
    tail: _TailFactor | Annotated[dict[Method, _TailFactor], Field(min_length=1)] | None = None
    """A tail factor for its methods, or by method, in place of the model's tail. 1 is no tail."""
    reason: Reason

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if [self.ultimate, self.method, self.blend].count(None) != 2:
            raise ValueError("give either an ultimate, a method or a blend")
        named = {*(self.blend or ()), *filter(None, [self.method])}
        if self.blend and abs((total := sum(self.blend.values())) - 1) > _SLACK:
            raise ValueError(f"the weights of blend add up to {total:g}. Make them add up to 1")
        if self.loss_ratio is None and (needing := sorted(WITH_LOSS_RATIO & self.weights.keys())):
            raise ValueError(f"give {listing(needing)} a loss_ratio")
        if self.loss_ratio is not None and not WITH_LOSS_RATIO & named:
            raise ValueError(f"loss_ratio is only for {listing(sorted(WITH_LOSS_RATIO))}")
        tailed = self.tail.keys() if isinstance(self.tail, dict) else named - {"model"}
        if self.tail is not None and not (tailed and tailed <= named - {"model"}):
            raise ValueError("tail is for the methods selected here. The model's is tail.factor")
        return self

    @property
    def weights(self) -> dict[Method, float]:
        """Those of the methods that count. There are none for an ultimate."""
        given: Mapping[Method, float] = {self.method: 1.0} if self.method else self.blend or {}
        return {method: x / sum(given.values()) for method, x in given.items() if x}

    def tail_of(self, method: Method) -> float | None:
        """The factor that it gives that method, if any."""
        return self.tail.get(method) if isinstance(self.tail, dict) else self.tail


class Keys(SpecBlock):
    selected: dict[Label, Selection] = Field(default_factory=dict)
    """By origin, range such as 2022..2023, or all: the actuary's own ultimate, method or blend.
    The narrower key wins."""


def keys_by_row(triangle: Triangle, selected: Mapping[str, Selection]) -> dict[int, str]:
    """The narrowest key that covers each selected origin, in the order of the keys.

    Raises InputError for a key that names no origin, or for two that are equally narrow.
    """
    spans = {key: origins_named(triangle, key, KEY) for key in selected}
    found = {}
    for row in sorted({row for span in spans.values() for row in span.rows}):
        covering = [key for key, span in spans.items() if row in span.rows]
        least = min(spans[key].months for key in covering)
        first, *tied = (key for key in covering if spans[key].months == least)
        if tied:
            raise InputError(
                f"{KEY} covers origin {triangle.origins[row]} by both {first} and {tied[0]}, and "
                "neither is narrower. Shorten one, or give that origin a key of its own."
            )
        found[row] = first
    return {row: key for key in selected for row in spans[key].rows if found[row] == key}


def by_row(triangle: Triangle, selected: Mapping[str, Selection]) -> dict[int, Selection]:
    """Each selected origin's selection. Raises InputError."""
    return {row: selected[key] for row, key in keys_by_row(triangle, selected).items()}


def ultimates_by_row(triangle: Triangle, selected: Mapping[str, Selection]) -> dict[int, float]:
    """The selections that are ultimates."""
    found = by_row(triangle, selected)
    return {row: each.ultimate for row, each in found.items() if each.ultimate is not None}


def with_selected_ratios(
    triangle: Triangle, selected: Mapping[str, Selection], a_priori: Floats
) -> Floats:
    """The a priori ultimates, with premium × loss ratio where a selection has one."""
    ultimates = a_priori.copy()
    for row, each in by_row(triangle, selected).items():
        if each.loss_ratio is not None:
            premium = np.nan if triangle.premium is None else triangle.premium[row]
            ultimates[row] = each.loss_ratio * premium
    return ultimates

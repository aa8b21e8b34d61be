"""The actuary's own development factors, for the methods that `selected` names."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from rjres.adjustments.protocol import Adjuster, Alignment, Prepared, Reason
from rjres.arrays import Mask
from rjres.errors import InputError
from rjres.models.classical.chain_ladder import LinkChoice, usable_links
from rjres.schema import NUMERIC, Label, SpecBlock
from rjres.text import listing
from rjres.triangle import Triangle
from rjres.triangle.exclusions import CellLabels, cells_named, developments_named

KEY = "factors"


class Omission(CellLabels):
    """Link ratios: by origin, the development that they start from, or the period they end in."""


class FactorChoice(SpecBlock):
    """How one triangle's factors are found. By default each is weighted over all its origins."""

    last: Annotated[int, Field(ge=1), NUMERIC] | None = None
    """Use only the latest so many link ratios that are left in each column."""
    average: Literal["weighted", "simple"] = "weighted"
    omit: tuple[Omission, ...] = ()
    """Link ratios to leave out. The model still sees their cells."""
    override: dict[Label, Annotated[float, Field(gt=0, le=10_000), NUMERIC]] = Field(
        default_factory=dict
    )
    """Your own factors, by the development period that each starts from."""

    @property
    def changes(self) -> list[str]:
        """What it asks for, in words."""
        words = [f"the latest {self.last} link ratios"] if self.last else []
        words += ["a simple average"] if self.average == "simple" else []
        words += [f"without the link ratios of {each}" for each in self.omit]
        return words + [f"{x:g} from development {label}" for label, x in self.override.items()]


class Factors(FactorChoice):
    """The factors of the selected methods: those of `triangle`, and of the reported claims."""

    reported: FactorChoice | None = None
    """The same keys for the reported claims, which take none from the paid."""
    reason: Reason

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not (self.changes or (self.reported and self.reported.changes)):
            raise ValueError("give last, average: simple, omit or override")
        return self

    def of(self, reported: bool) -> FactorChoice | None:
        """The choice for one triangle, if it is not the usual one."""
        choice = self.reported if reported else self
        return choice if choice and choice.changes else None

    @property
    def in_words(self) -> str:
        sides = (("Factors", self.of(False)), ("Factors of reported claims", self.of(True)))
        return " ".join(f"{name}: {'; '.join(side.changes)}." for name, side in sides if side)


class Keys(SpecBlock):
    factors: Factors | None = None


def link_choice(triangle: Triangle, factors: Factors | None, reported: bool) -> LinkChoice:
    """What names nothing in this triangle is passed over: `_check` refuses it in a spec."""
    if (choice := factors and factors.of(reported)) is None:
        return LinkChoice()
    omitted = np.zeros_like(triangle.observed[:, 1:])
    for each in choice.omit:
        omitted |= _omitted(triangle, each)
    overrides = {
        step: factor
        for label, factor in choice.override.items()
        for step in _steps(triangle, label)
    }
    return LinkChoice(choice.last, choice.average == "simple", omitted, overrides)


def _steps(triangle: Triangle, label: str) -> list[int]:
    return np.flatnonzero(developments_named(triangle, label)[:-1])[:1].tolist()


def _omitted(triangle: Triangle, omission: Omission) -> Mask:
    """Origins × steps."""
    try:
        links = cells_named(triangle, omission.model_copy(update={"development": None}))[:, 1:]
    except InputError:
        return np.zeros_like(triangle.observed[:, 1:])
    if omission.development is None:
        return links
    return links & developments_named(triangle, omission.development)[:-1]


def _faults(triangle: Triangle, choice: FactorChoice) -> Iterator[str]:
    first, last = triangle.developments[0], triangle.developments[max(triangle.shape[1] - 2, 0)]
    steps = [step for label in choice.override for step in _steps(triangle, label)]
    if unknown := [label for label in choice.override if not _steps(triangle, label)]:
        yield (
            f"override names development {listing(unknown)}, but the factors start from {first} to "
            f"{last}. A factor past the last column is a tail."
        )
    if len(set(steps)) < len(steps):
        yield "override names a development period twice. Keep one."
    for each in choice.omit:
        if not (_omitted(triangle, each) & usable_links(triangle)).any():
            yield (
                f"omit names {each}, which has no link ratio in use. Name one by its origin and "
                f"the development that it starts from, from {first} to {last}."
            )


def _check(prepared: Prepared, terms: Keys) -> None:
    data = prepared.attritional
    for key, triangle in ((KEY, data.triangle), (f"{KEY}.reported", data.reported)):
        if triangle is not None and (choice := terms.factors and terms.factors.of(key != KEY)):
            for fault in _faults(triangle, choice):
                raise InputError(f"{key}.{fault}")


def _carry(before: Keys, now: Keys, since: Alignment) -> dict[str, Any]:
    """Where the columns have other ages, the labels of today's omissions and overrides hold."""
    then, today = before.factors, now.factors
    if then is not None and not since.same_ages:
        reported = _with_labels(then.reported or FactorChoice(), today and today.reported)
        then = _with_labels(then, today).model_copy(update={"reported": reported})
    asked = _asked(then)
    return {KEY: today if asked == _asked(today) else then if any(asked) else None}


def _with_labels(choice: FactorChoice, today: FactorChoice | None) -> Any:
    """A kind of label that the last close did without is a new assumption, and stays out."""
    labelled = (key for key in ("omit", "override") if getattr(choice, key))
    return choice.model_copy(update={k: getattr(today or FactorChoice(), k) for k in labelled})


def _asked(factors: Factors | None) -> list[object]:
    """Of the paid claims and of the reported, without the reason."""
    choices = (factors and factors.of(reported) for reported in (False, True))
    return [each and each.model_dump(include=set(FactorChoice.model_fields)) for each in choices]


ADJUSTER = Adjuster(
    kind=KEY,
    title="Factors",
    keys=Keys,
    # The selections give its steps, each as the change from the same method's usual factors.
    apply=lambda reserving, terms: (),
    removals=lambda prepared, terms: (),
    check=_check,
    carry=_carry,
)

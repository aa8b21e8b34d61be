"""Each judgement's effect, which is what removing it alone would change.

The steps that are no judgement are measured with none made. What is then left between the model's
own mean and the reported one is the overlap of the judgements with one another.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rjres.adjustments.protocol import Adjuster, Prepared, Removal, Reserving
from rjres.adjustments.registry import ADJUSTERS, OVERLAP
from rjres.adjustments.terms import CloseTerms
from rjres.errors import InputError
from rjres.models.settings import Settings
from rjres.results.adjustments import Adjustment
from rjres.text import amount

_ROUNDING = 1e-9
"""Of the reserve: a smaller change is only the order in which sums were taken."""


@dataclass(frozen=True)
class Judgements:
    """Those of a segment's keys, and of a model's settings."""

    terms: CloseTerms
    settings: Settings

    def without(self, kind: str, keys: Mapping[str, Any]) -> "Judgements":
        """The model's own tail stands in for a tail factor, over the same horizon."""
        tail = self.settings.tail
        if kind == "tail_factor":
            tail = tail.model_copy(update={"factor": None, "reason": None})
        return Judgements(self.terms.model_copy(update=keys), replace(self.settings, tail=tail))

    @property
    def none(self) -> "Judgements":
        """With every one removed."""
        left = self
        for adjuster in ADJUSTERS:
            if adjuster.is_judgement:
                left = left.without(adjuster.kind, _defaults(adjuster))
        return left

    def each_removed(self, prepared: Prepared) -> Iterator[tuple[str, Removal, "Judgements"]]:
        """Each one's kind, and what is left without it."""
        for adjuster in (each for each in ADJUSTERS if each.is_judgement):
            removals: Iterable[Removal] = [Removal(_defaults(adjuster))]
            if adjuster.removals:
                removals = adjuster.removals(prepared, self.terms)
            for removal in removals:
                left = self.without(adjuster.kind, removal.keys)
                if left._values() != self._values():
                    yield adjuster.kind, removal, left

    def _values(self) -> tuple[object, ...]:
        return dict(self.terms), self.settings.tail.factor


def _defaults(adjuster: Adjuster) -> dict[str, Any]:
    return dict(adjuster.keys())


def stated_steps(
    made: Judgements, reserve: Callable[[Judgements], Reserving]
) -> tuple[float, tuple[Adjustment, ...]]:
    """The model's own mean, and the steps from it to the mean that `reserve` gives with `made`."""
    whole, plain = reserve(made), reserve(made.none)
    by_kind = {each.kind: [s for s in whole.steps if s.kind == each.kind] for each in ADJUSTERS}
    least = _ROUNDING * max(abs(whole.mean), abs(plain.mean))
    for kind, removal, left in made.each_removed(whole.prepared):
        steps = by_kind[kind]
        try:
            changes = whole.payments.means.sum(axis=1) - reserve(left).payments.means.sum(axis=1)
        except InputError:  # another judgement rests on this one, so it keeps its direct effect
            continue
        shares = removal.shares or {n: abs(step.effect) or 1.0 for n, step in enumerate(steps)}
        for n, share in shares.items():
            part = changes * share / sum(shares.values())
            effect = float(part.sum()) if abs(changes.sum()) > least else 0.0
            steps[n] = replace(steps[n], effect=effect, by_origin=tuple(part.tolist()))
    for kind in (each.kind for each in ADJUSTERS if not each.is_judgement):
        before = [step for step in plain.steps if step.kind == kind]
        by_kind[kind] = list(_before_judgement(by_kind[kind], before))
    steps = [step for each in by_kind.values() for step in each]
    own = plain.mean - sum(step.effect for step in plain.steps)
    if abs(rest := whole.mean - own - sum(step.effect for step in steps)) > len(steps) * least:
        steps.append(
            Adjustment(
                kind=OVERLAP,
                reason="The judgements act on the same claims, so their effects do not add up.",
                description="Each effect is what removing that one alone would change.",
                effect=rest,
            )
        )
    return own, tuple(steps)


def _before_judgement(
    after: Sequence[Adjustment], before: Sequence[Adjustment]
) -> Iterator[Adjustment]:
    """The steps of one kind as they are with no judgement, and what the judgements make of them."""
    final = {step.origin: step.effect for step in after}
    steps = {step.origin: step for step in before}
    for step in after:
        steps.setdefault(step.origin, replace(step, effect=0.0))
    for origin, step in steps.items():
        if amount(then := final.get(origin, 0.0)) == amount(step.effect):
            yield step
        else:
            note = f"The effect is that before any judgement. After them it is {amount(then)}."
            yield replace(step, description=f"{step.description} {note}")

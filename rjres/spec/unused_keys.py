"""Finds keys that were set and would have no effect."""

from collections.abc import Iterator, Sequence

from rjres.errors import InputError
from rjres.models.registry import MODELS, OPTIONAL_KEYS
from rjres.models.settings import Tail
from rjres.schema import SpecBlock
from rjres.spec.document import Document, Place
from rjres.spec.error_messages import dotted
from rjres.spec.keys import Segment, Shared, Spec
from rjres.text import listing


def refuse_unused(document: Document, spec: Spec, resolved: Sequence[Segment]) -> None:
    """A top-level key needs one segment that uses it. A key left at its default asks nothing."""
    for key in _changed(spec):
        heirs = [r for r, own in zip(resolved, spec.segments, strict=True) if not _sets(own, key)]
        reasons = [_why_unused(key, segment) for segment in heirs]
        if reasons and all(reasons):
            raise InputError(f"{document.at(key)}: {dotted(key)} {reasons[0]}")
    for index, (own, segment) in enumerate(zip(spec.segments, resolved, strict=True)):
        if fault := _factor_fault(segment.tail):
            place: Place = ("tail", "factor")
            place = ("segments", index, *place) if _sets(own, place) else place
            raise InputError(f"{document.at(place)}: {dotted(document.as_written(place))} {fault}")
        for key in _changed(own):
            if reason := _why_unused(key, segment):
                place = ("segments", index, *key)
                raise InputError(
                    f"{document.at(place)}: {dotted(document.as_written(place))} {reason}"
                )


def _factor_fault(tail: Tail) -> str | None:
    if tail.factor is None:
        return None
    if not (tail.reason or "").strip():
        return "is a judgement, which an auditor must be able to follow. Add tail.reason."
    if tail.extra_periods == 0 and "extra_periods" in tail.model_fields_set:
        return "has no periods to be paid in. Set tail.extra_periods to auto, or to 1 or more."
    return None


def _changed(shared: Shared) -> Iterator[Place]:
    for name, field in Shared.model_fields.items():
        value = getattr(shared, name)
        if isinstance(value, SpecBlock):
            changed = value.model_dump(exclude_defaults=True)
            yield from ((name, inner) for inner in changed)
        elif value != field.default:
            yield (name,)


def _sets(segment: Segment, key: Place) -> bool:
    if len(key) == 1:
        return key[0] in segment.model_fields_set
    block = getattr(segment, str(key[0]))
    return key[0] != "model_options" and block is not None and key[1] in block.model_fields_set


def _why_unused(key: Place, segment: Segment) -> str | None:
    name, names = dotted(key), (segment.model, *segment.challengers)
    if key[0] == "model_options" and key[1] not in names:
        return f"would be ignored, as {key[1]} is not run. Add it to challengers, or remove this."
    if name == "tail.benchmark" and not any(name in MODELS[model].honours for model in names):
        return (
            f"is not used by {listing(names)}: a published model is fitted to the segment's own "
            "triangle, as its paper has it. Set model: dynamic or add it to challengers, or give "
            "your own figure in tail.factor."
        )
    if name in OPTIONAL_KEYS and not any(name in MODELS[model].honours for model in names):
        users = [model.name for model in MODELS.values() if name in model.honours]
        return f"is not used by {listing(names)}, only by {listing(users)}. Remove it."
    averaged = segment.tail.curve == "average"
    if name == "tail.curve" and averaged and all(len(MODELS[model].curves) < 2 for model in names):
        return f"is average, but {listing(names)} has no choice of curves. Use odp or dynamic."
    if name == "tail.criterion" and averaged:
        if segment.tail.criterion != "probability":
            return "would be ignored: an average is always by probability. Remove it."
    elif name == "tail.criterion" and segment.tail.curve != "auto":
        return "would be ignored, as the curve is named. Set tail.curve: auto, or remove it."
    if name == "tail.reason" and segment.tail.factor is None:
        return "would be ignored without tail.factor. Add that, or remove it."
    if name == "sampler.max_draws" and segment.sampler.precision is None:
        return "would be ignored without sampler.precision. Add that, or remove it."
    return None

"""The selections' steps, in words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rjres.adjustments.own_factors import Factors
from rjres.adjustments.selection_keys import WITH_LOSS_RATIO, Method, Selection
from rjres.arrays import Floats
from rjres.models.classical.earned import shares_of
from rjres.results.adjustments import Adjustment
from rjres.results.classical import METHOD_NAMES
from rjres.text import amount, listing
from rjres.triangle import SegmentData


class Change(NamedTuple):
    """Of one origin's mean reserve."""

    origin: str
    paid: float
    before: float
    after: float
    remark: str = ""


def selection_steps(key: str, selection: Selection, changes: Sequence[Change]) -> list[Adjustment]:
    """One for each origin that the key covers."""
    words = "The ultimate is"
    if selection.ultimate is None:
        words = f"{_in_words(selection)} gives an ultimate of"
    return list(_steps("selected", key, words, selection.reason, changes))


def factor_steps(factors: Factors, changes: Sequence[Change]) -> list[Adjustment]:
    """One for each origin whose methods use them."""
    words = f"{factors.in_words} They give an ultimate of"
    return list(_steps("factors", "all", words, factors.reason, changes))


def remark(
    row: int,
    selection: Selection,
    weights: Mapping[Method, float],
    reserves: Mapping[Method, Floats],
) -> str:
    """Where a method was not followed to the letter, and what was done."""
    if missing := [METHOD_NAMES[m] for m in selection.weights if m not in weights]:
        return f"holds nothing to develop, so the model stands in for {listing(missing)}."
    if "loss_ratio" in weights and reserves["loss_ratio"][row] == 0:
        return "has already paid as much as its loss ratio allows, so that adds nothing."
    return ""


def with_all_in_ratio(remark: str, whole: SegmentData, row: int, ultimate: float) -> str:
    """Under a threshold: the remark, with what the loss ratio leaves out and what it comes to."""
    triangle = whole.triangle
    assert triangle.premium is not None
    earned = triangle.premium[row] * shares_of(triangle, whole.earned)[row]
    if not earned > 0:
        return remark
    words = f"comes to {ultimate / earned:.1%} of premium, as the ratio is without large claims."
    return f"{remark} It {words}" if remark else words


def _steps(
    kind: str, item: str, words: str, reason: str, changes: Sequence[Change]
) -> Iterator[Adjustment]:
    def described(some: Sequence[Change]) -> str:
        paid = sum(each.paid for each in some)
        before, after = sum(each.before for each in some), sum(each.after for each in some)
        remarks = [f"Origin {each.origin} {each.remark}" for each in some if each.remark]
        if len(remarks) > 2:
            remarks[1:] = [f"The like holds for {len(remarks) - 1} more."]
        sentence = f"{words} {amount(paid + after)}, in place of {amount(paid + before)}."
        return " ".join([sentence, *remarks])

    is_shared = len(changes) > 1
    summary = described(changes) if is_shared else None
    for each in changes:
        yield Adjustment(
            kind=kind,
            origin=each.origin,
            reason=reason,
            description=described([each]),
            effect=float(each.after - each.before),
            item=item if is_shared else None,
            summary=summary,
        )


def _in_words(selection: Selection) -> str:
    def named(method: Method) -> str:
        ratio = f" at {selection.loss_ratio:.1%}" if method in WITH_LOSS_RATIO else ""
        factor = None if method == "model" else selection.tail_of(method)
        tail = "" if factor is None else f" with a tail factor of {factor:g}"
        return f"{METHOD_NAMES[method]}{ratio}{tail}"

    weights = selection.weights
    if len(weights) > 1:
        return (
            f"A blend of {listing([f'{named(m)} ({100 * x:.3g}%)' for m, x in weights.items()], 7)}"
        )
    words = named(*weights)
    return words[0].upper() + words[1:]

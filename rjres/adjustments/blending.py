"""An origin's reserve under a method, or under a blend of several."""

from rjres.adjustments.model_parts import ModelParts, Reserve
from rjres.adjustments.projections import without_a_start
from rjres.adjustments.selection_keys import Method, Selection
from rjres.arrays import Floats
from rjres.triangle import SegmentData


def weights_for(data: SegmentData, row: int, selection: Selection) -> dict[Method, float]:
    """The selection's weights. The model takes that of a chain ladder with nothing to develop."""
    weights: dict[Method, float] = {}
    for method, weight in selection.weights.items():
        stand_in: Method = "model" if without_a_start(data, method)[row] else method
        weights[stand_in] = weights.get(stand_in, 0.0) + weight
    return weights


def blended(
    parts: ModelParts,
    row: int,
    selection: Selection,
    weights: dict[Method, float],
    reserves: dict[Method, Floats],
) -> Reserve:
    """The weighted mean of the methods, whose `reserves` run to the last column."""
    total = tail = 0.0
    for method, weight in weights.items():
        each = parts.own(row)
        if method != "model":
            each = parts.on_top(row, method, reserves[method][row], selection.tail_of(method))
        total, tail = total + weight * each.total, tail + weight * each.tail
    return Reserve(total, tail)

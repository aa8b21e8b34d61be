"""Warns of an origin whose reserve is one small cell multiplied up, to an unlikely figure."""

from collections.abc import Iterator, Sequence

import numpy as np

from rjres.adjustments.protocol import MODEL, Reserving
from rjres.adjustments.selection_keys import keys_by_row
from rjres.cautions import Caution
from rjres.fitting.task import ModelRun
from rjres.models.classical.earned import shares_of
from rjres.results.classical import MethodUltimates
from rjres.spec.job import SegmentJob
from rjres.text import amount
from rjres.triangle import Triangle

_NEIGHBOURS = 3
_FAR = 2.0
"""Times, either way, the ultimate that the neighbours suggest."""
_YOUNG = 0.1
"""Of its ultimate. A first cell that holds more is fair evidence of a change in volume."""
_MATERIAL = 0.05
"""Of the reserve."""


def young_origin_warnings(
    job: SegmentJob, run: ModelRun, reserving: Reserving
) -> Iterator[Caution]:
    """For the newest origin, unless it is selected or the model learns it from its neighbours."""
    data = reserving.prepared.attritional
    triangle, row = data.triangle, data.triangle.shape[0] - 1
    if run.name == "dynamic" or row < _NEIGHBOURS or triangle.elapsed[row] != 1:
        return
    if row in keys_by_row(triangle, job.terms.selected) or reserving.unseen[row]:
        return
    earned, near = shares_of(triangle, data.earned), slice(row - _NEIGHBOURS, row)
    future = reserving.changes[MODEL].sum(axis=1) / reserving.payments.cells.origin_weights
    ultimates, premium = triangle.latest + future, triangle.premium
    has_premium = premium is not None and (premium[near.start :] > 0).all()
    volumes = premium if premium is not None and has_premium else np.ones(row + 1)
    own, usual = ultimates[row], np.median(ultimates[near] / volumes[near]) * volumes[row]
    stake = float(earned[row] * abs(own - usual))
    is_far = usual > 0 and not usual / _FAR <= own <= usual * _FAR
    if is_far and triangle.latest[row] < _YOUNG * own and stake > _MATERIAL * abs(reserving.mean):
        yield Caution(
            f"Origin {triangle.origins[row]} rests on its first cell alone, which implies "
            f"{amount(own)} for the whole period, where the {_NEIGHBOURS} origins before it "
            f"suggest {amount(usual)}. Unless the business has changed that much, "
            f"{'' if has_premium else 'give premium and '}select method: cape_cod for it, or "
            "use the dynamic model.",
            "young_origin",
            stake,
        )


def young_selection_warnings(
    triangle: Triangle, methods: Sequence[MethodUltimates], reserve: float
) -> Iterator[Caution]:
    """For a chain ladder that is selected for the newest origin. The model is the first method."""
    if triangle.elapsed[-1] != 1 or not (usual := methods[0].ultimates[-1]) or usual < 0:
        return
    for each in (method for method in methods if method.method.endswith("chain_ladder")):
        own = each.ultimates[-1] or 0.0
        stake = each.weights[-1] * abs(own - usual)
        if not usual / _FAR <= own <= usual * _FAR and stake > _MATERIAL * abs(reserve):
            yield Caution(
                f"The {each.title.lower()} that is selected for origin {triangle.origins[-1]} "
                f"rests on its first cell alone, and gives {amount(own)} where the model gives "
                f"{amount(usual)}. Consider another method for that origin.",
                "young_origin",
                stake,
            )

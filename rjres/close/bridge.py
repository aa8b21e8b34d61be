"""The bridge from the chain ladder's reserve to the reported mean, with no further fit.

It passes through the model's fit without any judgement, which measuring their effects has made.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rjres.adjustments.payments import Payments
from rjres.adjustments.preparation import prepare
from rjres.adjustments.registry import RECOVERIES, titles
from rjres.arrays import Floats
from rjres.close.effects import Judgements
from rjres.close.projection import fit_task
from rjres.fitting.fits import Fits
from rjres.models.classical.earned import earned_reserves
from rjres.models.common.causes import pattern_and_size
from rjres.results.adjustments import Adjustment
from rjres.results.bridge import CAUSES, UNEXPLAINED, BridgeStep, bridge_summary
from rjres.results.classical import ChainLadder
from rjres.results.run import SegmentResult
from rjres.spec.job import SegmentJob


def with_bridge(
    segment: SegmentResult, job: SegmentJob, ladder: ChainLadder, fits: Fits
) -> SegmentResult:
    """The segment with its steps from `ladder`, and their sentence."""
    if ladder.mean is None:
        summary = f"There is no chain ladder to bridge from. {ladder.reason}"
        return replace(segment, bridge_summary=summary)
    sign = -1.0 if job.recoveries else 1.0
    start = sign * np.array([origin.mean for origin in ladder.by_origin])
    end = sign * np.array([origin.mean for origin in segment.by_origin])
    own = dict(_model_steps(job, start, fits))
    # The chain ladder is of the earned claims too, and has the recoveries' sign already.
    skipped = ("unearned", RECOVERIES) if job.recoveries else ("unearned",)
    adjustments = [each for each in segment.adjustments if each.kind not in skipped]
    gap = end - start - sum(own.values())
    later = _adjustment_steps(adjustments, job.triangle.origins, gap)
    own[UNEXPLAINED] += gap - sum(later.values())
    steps = (
        *(_step(kind, CAUSES[kind].title, sign * own[kind]) for kind in CAUSES if kind in own),
        *(_step(kind, titles()[kind], sign * later[kind], True) for kind in later),
    )
    return replace(segment, bridge=steps, bridge_summary=bridge_summary(ladder.mean, steps))


def _step(kind: str, title: str, changes: Floats, after_model: bool = False) -> BridgeStep:
    changes = changes + 0.0  # no negative zero
    return BridgeStep(
        step=title,
        amount=float(changes.sum()),
        kind=kind,
        by_origin=tuple(changes.tolist()),
        after_model=after_model,
    )


def _model_steps(job: SegmentJob, start: Floats, fits: Fits) -> Iterator[tuple[str, Floats]]:
    """Each cause, and its change by origin."""
    prepared = prepare(job.data, Judgements(job.terms, job.model.settings).none.terms)
    task, triangle = fit_task(job, job.model, prepared), prepared.fitted.triangle
    cells, fitted = fits.means(task)
    simulated, columns = Payments(cells, fitted).whole_means, triangle.shape[1]

    projections = fits.projections(task) or pattern_and_size(triangle, fitted)
    reserves = {cause: np.array(values) for cause, values in projections.items()}
    reserves[UNEXPLAINED] = simulated[:, :columns].sum(axis=1)
    if simulated.shape[1] > columns:
        reserves["tail"] = simulated.sum(axis=1)

    for cause, whole in reserves.items():
        reached = earned_reserves(triangle, whole, prepared.fitted.earned)
        yield cause, reached - start
        start = reached


def _adjustment_steps(
    adjustments: Sequence[Adjustment], origins: Sequence[str], gap: Floats
) -> dict[str, Floats]:
    """Each kind's effect by origin. Those that name no origin share the rest of `gap`."""
    found: dict[str, Floats] = defaultdict(lambda: np.zeros(len(origins)))
    unplaced = []
    for each in adjustments:
        changes = found[each.kind]
        if each.by_origin:
            changes += each.by_origin
        elif each.origin in origins:
            changes[origins.index(each.origin)] += each.effect
        else:
            unplaced.append(each)
    rest = gap - sum(found.values())
    sizes = np.abs(rest) if rest.any() else np.ones(len(rest))
    for each in unplaced:
        changes = rest * abs(each.effect) / (sum(abs(other.effect) for other in unplaced) or 1.0)
        found[each.kind] += changes + (each.effect - changes.sum()) * sizes / sizes.sum()
    return dict(found)

"""Warnings about a model's figures that hold for every model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from rjres.cautions import Caution, Remark, as_note, warned
from rjres.fitting.task import ModelRun
from rjres.models.registry import MODELS, OPTIONAL_KEYS
from rjres.models.settings import Settings
from rjres.models.tail_record import outcome, records_of, way
from rjres.models.track_record import no_tail_record, tail_record
from rjres.results.run import HorizonPoint, ModelResult, SegmentResult
from rjres.text import amount, listing, named
from rjres.triangle import SegmentData, Triangle

_MATERIAL = 0.01
"""Of the reserve: ten times what `extra_periods: auto` may leave out."""
_LARGE_TAIL = 0.25
"""Of the reserve. The curves can differ twofold on a tail, so one this large governs the total."""
_ADVICE_YEARS = 10
"""Long enough for most of a tail, and short enough that the slowest draws do not set its mean."""


def tail_advice(segment: SegmentResult, triangle: Triangle) -> Iterator[Remark]:
    """What a reserve that stops at the last column leaves out, by the best estimate at hand."""
    if segment.extra_periods or segment.reserve is None:
        return
    if (found := _best_horizon(segment)) is None:
        return
    points, model, choice = found
    means = {point.extra_periods: point.mean for point in points}
    left_out = means[_ADVICE_YEARS * triangle.calendar.periods_per_year] - means[0]
    if abs(left_out) <= _MATERIAL * abs(segment.reserve.mean):
        return
    basis = f"the {model} model's " + (
        f"{choice} curve" if choice in MODELS[model].curves else "tail"
    )
    record = tail_record(model, choice or "")
    yield Caution(
        f"The reserve stops at the last column, but {basis} would add "
        f"{_change(left_out, segment.reserve.mean)} in the ten years after it. "
        + (f"On real tails it predicted {record.ratio:.1f} times what was paid. " if record else "")
        + "Set tail.extra_periods to auto to include a tail.",
        "tail_left_out",
        left_out,
    )


def _best_horizon(segment: SegmentResult) -> tuple[Sequence[HorizonPoint], str, str | None] | None:
    """`dynamic`'s where it ran, or else that of the fitted curve with the best record."""
    fitted = [m for m in (segment, *segment.challengers) if m.horizon and m.status != "failed"]
    if not fitted:
        return None
    fitted = [m for m in fitted if m.status != "misfit"] or fitted
    chosen = min(fitted, key=lambda m: (m.model != "dynamic" or m.status != "ok", m.model != "odp"))
    rows = {row.curve: row.horizon for row in chosen.curves if row.horizon}
    if not rows or MODELS[chosen.model].jumps_curves:
        return chosen.horizon, chosen.model, chosen.curve
    ranked = [record.choice for record in records_of([chosen.model], False, False)]
    curve = next(name for name in (*ranked, *rows) if name in rows)
    return rows[curve], chosen.model, curve


def horizon_warnings(result: ModelResult, triangle: Triangle) -> Iterator[Remark]:
    """Development past the extra periods. `tail_advice` speaks for a reserve that has none."""
    means = {point.extra_periods: point.mean for point in result.horizon}
    periods = result.extra_periods
    if not means or not periods:
        return
    mean, left_out = means[periods], means[2 * periods] - means[periods]
    if abs(left_out) <= _MATERIAL * abs(mean):
        return
    last = max(means)
    limit = f", and {last} would add {amount(means[last] - mean)}" if last > 2 * periods else ""
    yield Caution(
        f"The reserve has not settled at {periods} extra periods: {2 * periods} would add "
        f"{_change(left_out, mean)}{limit}. Justify the horizon, or raise tail.extra_periods.",
        "tail_unsettled",
        left_out,
    )


def _change(change: float, mean: float) -> str:
    return amount(change) + (f" ({change / mean:.1%} of the reserve)" if mean > 0 else "")


def tail_warnings(result: ModelResult, triangle: Triangle) -> Iterator[Remark]:
    """What a projected tail rests on: its size, the rule that chose it, and the old origins."""
    if result.reserve is None:
        return
    judged = any(step.kind == "tail_factor" for step in result.adjustments)
    if not judged:
        yield from _rule_warnings(result)
    if not result.tail_reserve:
        return
    share = result.tail_reserve / result.reserve.mean if result.reserve.mean > 0 else 0.0
    if share > _LARGE_TAIL and not judged:
        yield Caution(
            f"{share:.0%} of the reserve lies past the last column, where the triangle has no "
            "data. Check it against a longer triangle, or your own tail.factor.",
            "large_tail",
            result.tail_reserve,
        )
    overdue = (triangle.first_future > triangle.shape[1]) & (triangle.latest != 0)
    if overdue.any():
        yield as_note(
            f"Only the tail past its own age is reserved for "
            f"{named('origin', triangle.origins, overdue)}, which passed the last column before "
            "the valuation date. If anything was paid in between, it is in neither the triangle, "
            "the reserve nor the ultimate.",
            "past_last_column",
        )


def _rule_warnings(result: ModelResult) -> Iterator[Remark]:
    """The record of the rule by which `auto` took one curve."""
    if result.curve == "average" or not (
        record := tail_record(result.model, result.criterion or "")
    ):
        return
    text = (
        f"The {result.curve} curve was chosen by {way(record).removeprefix('auto by ')}. On "
        f"{record.triangles} real tails that rule {outcome(record)}"
    )
    if none := no_tail_record():
        text += f", against {none.error:.2%} for projecting no tail at all"
    text += ". `rjres compare-tails` shows what has done better."
    if not result.tail_reserve:
        yield as_note(text, "curve_rule")
    else:
        yield Caution(text, "curve_rule", result.tail_reserve * (1 - 1 / record.ratio))


def chain_ladder_warnings(chain_ladder: float | None) -> Iterator[Remark]:
    """Where there is one, the bridge explains the gap from it."""
    if chain_ladder is None:
        yield Caution(
            "The chain ladder does not apply to this triangle, so nothing checks the mean.",
            "no_chain_ladder",
        )


def as_challenger(result: ModelResult) -> ModelResult:
    """With its warnings as notes, since none of its figures is signed."""
    return warned(result, *(replace(caution, rank="note") for caution in result.cautions))


def setting_warnings(run: ModelRun, data: SegmentData) -> Iterator[Remark]:
    """Keys that serve another of the segment's models, and do not reach this one."""
    model, defaults = MODELS[run.name], Settings()
    # A model with no choice of curves has nothing to say about how they are chosen.
    moot = {"tail.curve", "tail.criterion"} if len(model.curves) < 2 else set()
    keys = sorted(OPTIONAL_KEYS - model.honours - moot - {"tail.benchmark"})
    if unused := [k for k in keys if attrgetter(k)(run.settings) != attrgetter(k)(defaults)]:
        yield as_note(f"The {run.name} model does not use {listing(unused)}.", "unused_keys")
    if data.tail_benchmark is not None and "tail.benchmark" not in model.honours:
        yield as_note(
            f"The {run.name} model does not use tail.benchmark: a published model is fitted to "
            "the segment's own triangle, as its paper has it.",
            "unused_keys",
        )

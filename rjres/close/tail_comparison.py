"""One segment's curves side by side: how they fit, what each would cost, and what to use."""

from collections.abc import Iterator
from dataclasses import replace

from rjres.adjustments.preparation import prepare
from rjres.cautions import Caution, Remark, warned
from rjres.close import model_warnings
from rjres.close.projection import fit_task
from rjres.close.segment import reserve_with, segment_result, untimed
from rjres.errors import NotApplicableError
from rjres.fitting.curve_choice import CONSIDER_AVERAGE
from rjres.fitting.fit import compare_curves
from rjres.fitting.fits import Fits
from rjres.fitting.sampling import Mapper, serial
from rjres.fitting.task import ModelRun
from rjres.models.registry import MODELS
from rjres.models.settings import Tail
from rjres.models.tail_record import keys_for, outcome, record_table, records_of, way
from rjres.models.track_record import TailRecord, tail_record
from rjres.results.run import ModelResult, Row, SegmentResult, Table
from rjres.spec.job import SegmentJob
from rjres.text import listing

_NO_TAIL = "no tail"
_MISSING_EFFECT = "tail_effects"


def compare_segment(job: SegmentJob, mapper: Mapper = serial) -> SegmentResult:
    """Each of the job's models with each of its curves. The first is the segment's own result."""
    main, *others = (_compare(job, run, mapper) for run in (job.model, *job.challengers))
    if main.status != "failed":
        reported, benchmark = job.data.reported is not None, job.data.tail_benchmark is not None
        records = records_of(MODELS, reported, benchmark)
        sentences = (main.recommendation, _recommendation(records, [main, *others]))
        main = replace(
            main,
            tables=(*main.tables, *([record_table(records)] if records else [])),
            recommendation=" ".join(filter(None, sentences)),
        )
    main = warned(main, *main.cautions, *_faults(others))
    return replace(segment_result(job, main), challengers=tuple(others))


def _faults(others: list[ModelResult]) -> Iterator[str]:
    """Only a segment's own warnings are printed, so they name the other models' faults."""
    for other in others:
        if other.status == "failed":
            yield f"The {other.model} model was not fitted. {other.error}"
        elif other.status == "not_converged":
            yield f"The {other.model} model has not converged, so do not rely on its figures."
        yield from (c.text for c in other.cautions if c.topic == _MISSING_EFFECT)


def _compare(job: SegmentJob, run: ModelRun, mapper: Mapper) -> ModelResult:
    curves_alone = _with_tail(run, run.settings.tail, factor=None, reason=None)
    task = fit_task(job, curves_alone, prepare(job.data, job.terms))
    try:
        result = compare_curves(task, mapper)
    except NotApplicableError as error:
        return ModelResult(status="failed", model=run.name, error=str(error))
    effects, faults = _effects(job, run, str(result.curve), mapper)
    warnings = (*result.cautions, *model_warnings.horizon_warnings(result, job.triangle), *faults)
    result = warned(result if run is job.model else untimed(result), *warnings)
    return replace(
        result,
        tables=(*result.tables, effects),
        recommendation=_finding(result),
    )


def _effects(
    job: SegmentJob, run: ModelRun, chosen: str, mapper: Mapper
) -> tuple[Table, list[Remark]]:
    """What `rjres run` would give with no tail, and with each curve or their average."""
    results, faults = {}, []
    for name, variant in _variants(run, chosen):
        try:
            results[name] = reserve_with(job, variant, Fits(mapper))
        except NotApplicableError as error:
            faults.append(f"The {run.name} model gives no figures with {name}. {error}")
    if unsettled := [name for name, result in results.items() if not _converged(result)]:
        faults.append(
            f"The {run.name} model's chains have not converged with {listing(unsettled)}, so do "
            "not rely on those effects. Raise sampler.draws."
        )
    if misfits := [name for name, result in results.items() if result.status == "misfit"]:
        faults.append(
            f"The {run.name} model does not reproduce the segment's own past with "
            f"{listing(misfits)}, so do not rely on those effects. rjres run shows where."
        )
    margin = "Reserve-risk margin" if job.solvency.risks == "all" else "Risk margin"
    table = Table(
        "tail_effects",
        "What each tail does to the reserve and the capital",
        (
            *("Tail", "Extra periods", "Mean reserve", "Change in mean"),
            *("One-year 99.5%", "SCR", "Change in SCR", margin, "Converged"),
        ),
        tuple(_effect(name, result, results.get(_NO_TAIL)) for name, result in results.items()),
        ("text", "count", "amount", "percent", "amount", "amount", "percent", "amount", "text"),
    )
    return table, [Caution(text, _MISSING_EFFECT) for text in faults]


def _converged(result: ModelResult) -> bool:
    return result.diagnostics is not None and result.diagnostics.converged


def _variants(run: ModelRun, chosen: str) -> Iterator[tuple[str, ModelRun]]:
    """The spec's horizon is kept. Where it has none, each curve runs to its own `auto`."""
    tail = run.settings.tail
    yield _NO_TAIL, _with_tail(run, tail.with_periods(0), curve=chosen)
    horizon = tail.extra_periods or "auto"
    for curve in (*MODELS[run.name].curves_in(run.settings), "average"):
        keys = {"curve": curve, "extra_periods": horizon, "factor": None, "reason": None}
        yield curve, _with_tail(run, tail, **keys)
    if tail.factor is not None:
        yield f"factor {tail.factor:g}", _with_tail(run, tail, curve=chosen)


def _with_tail(run: ModelRun, tail: Tail, **keys: object) -> ModelRun:
    return replace(run, settings=replace(run.settings, tail=tail.model_copy(update=keys)))


def _effect(name: str, result: ModelResult, base: ModelResult | None) -> Row:
    def mean(of: ModelResult | None) -> float | None:
        return of.reserve.mean if of and of.reserve else None

    def scr(of: ModelResult | None) -> float | None:
        return of.solvency.scr if of and of.solvency else None

    def change(value: float | None, start: float | None) -> float | None:
        return value / start - 1 if value is not None and start and start > 0 else None

    return (
        name,
        result.extra_periods,
        mean(result),
        change(mean(result), mean(base)),
        result.one_year.var_995 if result.one_year else None,
        scr(result),
        change(scr(result), scr(base)),
        result.solvency.risk_margin if result.solvency else None,
        "yes" if _converged(result) else "NO",
    )


def _finding(result: ModelResult) -> str:
    """What the model's own rule makes of this triangle, which is no advice by itself."""
    sentence = result.recommendation or ""
    if result.curve == "average":
        return sentence
    sentence = sentence.removeprefix("Use ").replace(CONSIDER_AVERAGE, "")
    sentence = f"In {result.model}, auto takes {sentence}"
    if record := tail_record(result.model, result.criterion or ""):
        sentence += f" On real tails that rule {outcome(record)}."
    return sentence


def _recommendation(records: list[TailRecord], results: list[ModelResult]) -> str | None:
    """The way with the least error on real tails and, if need be, the best compared here."""
    if not records:
        return None
    best, compared = records[0], {result.model for result in results if result.curves}
    sentence = f"Use {keys_for(best)}, which has done best on real tails: it {outcome(best)}."
    if best.model not in compared:
        sentence += f" To see its figures, add {best.model} to challengers, or to --model."
        if own := next((record for record in records if record.model in compared), None):
            sentence += f" Within {own.model}, {way(own)} has done best: it {outcome(own)}."
    return sentence

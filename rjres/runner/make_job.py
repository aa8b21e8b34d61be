"""One segment's job, from its keys and its triangles as they were read."""

from pathlib import Path

from rjres.adjustments.exposure import premium_remarks, with_earned
from rjres.adjustments.preparation import check_terms
from rjres.adjustments.terms import Ifrs17
from rjres.cautions import as_note
from rjres.errors import InputError
from rjres.files.reader import Reading
from rjres.fitting.task import ModelRun
from rjres.models.common.apriori import a_priori_ultimates, with_premium
from rjres.models.registry import MODELS
from rjres.models.settings import Settings
from rjres.runner.large_claims import with_large_claims
from rjres.runner.resources import require_memory
from rjres.solvency.assumptions import check_segment, resolve_solvency
from rjres.spec.job import SegmentJob
from rjres.spec.keys import Segment
from rjres.triangle import SegmentData
from rjres.triangle.exclusions import exclude


def make_job(
    name: str,
    reading: Reading,
    segment: Segment,
    seed: int,
    base: Path,
    ifrs17: Ifrs17 | None = None,
) -> SegmentJob:
    """`segment` has its inherited keys. Raises InputError for keys that do not suit the data."""
    triangle = with_premium(exclude(reading.triangle, segment.exclude), segment.priors)
    a_priori_ultimates(triangle, segment.priors)
    data = SegmentData(
        triangle, reading.reported, measure=reading.measure, origin_basis=reading.origin_basis
    ).excluding(triangle.excluded)
    data, remarks = with_earned(data, segment.earned, reading.earned_share)
    terms, about_large = with_large_claims(segment.terms(ifrs17), reading, segment.priors)
    remarks += tuple(about_large)
    check_terms(data, terms, reading.no_provision)
    if terms.premium_basis is None:
        remarks += tuple(premium_remarks(data))
    valuation_date = segment.valuation_date or triangle.calendar.valuation_date
    solvency = resolve_solvency(segment.solvency, base, valuation_date, segment.currency)
    check_segment(solvency, segment.line_of_business, triangle)
    main, *challengers = _model_runs(segment)
    job = SegmentJob(
        name=name,
        data=data,
        seed=seed,
        model=main,
        challengers=tuple(challengers),
        solvency=solvency,
        line_of_business=segment.line_of_business,
        currency=segment.currency,
        valuation_date=valuation_date,
        source=f"{reading.location} ({reading.basis})",
        remarks=(*map(as_note, reading.remarks), *remarks),
        dump=frozenset(segment.dump),
        terms=terms,
        meaning=reading.meaning,
        overlapping=reading.no_provision is not None,
    )
    require_memory(job)
    return job


def _model_runs(segment: Segment) -> list[ModelRun]:
    """The main model first. A challenger that is also the main model is run once."""
    sampler = segment.sampler
    if sampler.precision is not None and sampler.max_draws < sampler.draws:
        raise InputError("sampler.max_draws is below sampler.draws. Raise it.")
    runs = [
        ModelRun(
            name,
            Settings(
                tail=segment.tail.for_models(),
                priors=segment.priors,
                sampler=sampler,
                negatives=segment.negatives,
                dispersion=segment.dispersion,
                options=getattr(segment.model_options, name, None),
            ),
        )
        for name in dict.fromkeys((segment.model, *segment.challengers))
    ]
    MODELS[segment.model].require(runs[0].settings)
    return runs

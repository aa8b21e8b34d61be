"""From a spec to the jobs of a run. Bad input stops here, before any sampling."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from pydantic import ValidationError

from rjres.errors import InputError, NotApplicableError
from rjres.files.companions import read_segment
from rjres.files.reader import Reading, TriangleReader
from rjres.fitting.task import ModelRun
from rjres.models.common.apriori import a_priori_ultimates, with_premium
from rjres.models.registry import MODELS
from rjres.models.settings import Settings
from rjres.results.run import InputFile
from rjres.runner.resources import require_memory
from rjres.solvency.assumptions import check_portfolio, check_segment, resolve_solvency
from rjres.spec.document import Document, read_document
from rjres.spec.faults import explain, parse_spec
from rjres.spec.job import SegmentJob
from rjres.spec.keys import Segment, Spec
from rjres.spec.unused import refuse_unused
from rjres.triangle import SegmentData
from rjres.triangle.exclusions import exclude


@dataclass(frozen=True)
class Plan:
    spec: Spec
    """With each segment's inherited keys filled in."""
    jobs: tuple[SegmentJob, ...]
    inputs: tuple[InputFile, ...]
    """The spec first, with absolute paths."""
    base: Path
    warnings: tuple[str, ...] = ()

    def output(self, now: datetime, resume: bool = False) -> Path:
        if resume and "{time}" in self.spec.output:
            raise InputError(
                "The spec's output has {time}, so it names a new folder. With --resume, name the "
                "unfinished run's folder in --output."
            )
        folder = self.spec.output.replace("\\", "/")
        folder = folder.replace("{date}", f"{now:%Y-%m-%d}").replace("{time}", f"{now:%H%M%S}")
        return self.base / folder


def plan_run(spec_path: Path) -> Plan:
    document = read_document(spec_path)
    spec = parse_spec(document)
    segments = [_resolved(document, spec, index) for index in range(len(spec.segments))]
    refuse_unused(document, spec, segments)
    if unknown := re.search(r"\{(?!date\}|time\}).*?\}", spec.output):
        raise InputError(
            f"{document.at(('output',))}: output has {unknown.group()}. Use {{date}} or {{time}}."
        )
    base, reader = spec_path.parent, TriangleReader()
    jobs: dict[str, SegmentJob] = {}
    inputs = {spec_path: document.sha256}
    for index, segment in enumerate(segments):
        with _at(document.at(("segments", index, "triangle"))):
            readings = read_segment(
                reader,
                segment.triangle,
                base,
                segment.valuation_date,
                segment.reported,
                segment.case_reserves,
            )
        for reading in readings:
            name = _name(segment, reading, shared=len(segments) > 1)
            with _at(f"{document.at(('segments', index))}, segment {name}"):
                if name in jobs:
                    raise InputError("another segment has that name. Give each its own name.")
                jobs[name] = job = make_job(name, reading, segment, spec.seed, base)
            inputs.update([(reading.path, reading.sha256), *reading.other_files])
            if job.solvency.curve_path and job.solvency.curve_sha256:
                inputs[Path(job.solvency.curve_path)] = job.solvency.curve_sha256
    with _at(document.at(("portfolio",))):
        check_portfolio(spec.portfolio, list(jobs))
    with _at(document.at(("solvency", "opening_capital"))):
        _require_own_capital(spec, segments, len(jobs))
    files = {os.path.abspath(path): sha256 for path, sha256 in inputs.items()}  # noqa: PTH100
    return Plan(
        spec=spec.model_copy(update={"segments": segments}),
        jobs=tuple(jobs.values()),
        inputs=tuple(InputFile(*file) for file in files.items()),
        base=base,
    )


def make_job(name: str, reading: Reading, segment: Segment, seed: int, base: Path) -> SegmentJob:
    triangle = with_premium(exclude(reading.triangle, segment.exclude), segment.priors)
    a_priori_ultimates(triangle, segment.priors)
    valuation_date = segment.valuation_date or triangle.calendar.valuation_date
    solvency = resolve_solvency(segment.solvency, base, valuation_date, segment.currency)
    check_segment(solvency, segment.line_of_business, triangle)
    main, *challengers = _model_runs(segment)
    job = SegmentJob(
        name=name,
        data=SegmentData(
            triangle, reading.reported, measure=reading.measure, origin_basis=reading.origin_basis
        ),
        seed=seed,
        model=main,
        challengers=tuple(challengers),
        solvency=solvency,
        line_of_business=segment.line_of_business,
        currency=segment.currency,
        valuation_date=valuation_date,
        source=f"{reading.location} ({reading.basis})",
        warnings=reading.warnings,
        dump=frozenset(segment.dump),
    )
    require_memory(job)
    return job


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except (InputError, NotApplicableError) as error:
        raise InputError(f"{place}: {error}") from None


def _resolved(document: Document, spec: Spec, index: int) -> Segment:
    try:
        return spec.resolved(spec.segments[index])
    except ValidationError as error:
        reason = explain(document, error, ("segments", index))
        raise InputError(f"{reason} The segment inherits keys from the top level.") from None


def _name(segment: Segment, reading: Reading, shared: bool) -> str:
    if reading.name is None:
        return segment.name or reading.path.stem
    return f"{segment.name} {reading.name}" if segment.name and shared else reading.name


def _model_runs(segment: Segment) -> list[ModelRun]:
    """The main model first. A challenger that is also the main model is run once."""
    sampler = segment.sampler
    if sampler.precision is not None and sampler.max_draws < sampler.draws:
        raise InputError("sampler.max_draws is below sampler.draws. Raise it.")
    runs = [
        ModelRun(
            name,
            Settings(
                tail=segment.tail,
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


def _require_own_capital(spec: Spec, segments: Sequence[Segment], jobs: int) -> None:
    inheriting = [s for s in spec.segments if "opening_capital" not in s.solvency.model_fields_set]
    split = any(s.triangle.split_by and s.solvency.opening_capital is not None for s in segments)
    shared = spec.solvency.opening_capital is not None and len(inheriting) > 1
    if jobs > 1 and (shared or split):
        raise InputError(
            "solvency.opening_capital is one segment's capital, and would apply to several. "
            "Give it under each segment."
        )

"""From a spec to the jobs of a run. Bad input stops here, before any sampling."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from pydantic import ValidationError

from rjres.close.across_segments import with_accounts_curve, with_rates, with_shared_sigmas
from rjres.close.openings import SignedRun, with_openings
from rjres.close.sides import with_sides
from rjres.errors import InputError, NotApplicableError
from rjres.files.companions import read_segment
from rjres.files.meaning.contents import Contents
from rjres.files.meaning.run_checks import as_gross
from rjres.files.reader import Reading, TriangleReader
from rjres.results.movement import PreviousClose
from rjres.results.run import InputFile
from rjres.runner.make_job import make_job
from rjres.runner.store.signed_run import open_previous
from rjres.solvency.assumptions import check_portfolio, check_segment
from rjres.spec.document import Document, read_document
from rjres.spec.error_messages import explain, parse_spec
from rjres.spec.job import SegmentJob
from rjres.spec.keys import Segment, Spec
from rjres.spec.tail_benchmark import read_benchmark
from rjres.spec.unused_keys import refuse_unused


@dataclass(frozen=True)
class Plan:
    spec: Spec
    """With each segment's inherited keys filled in."""
    jobs: tuple[SegmentJob, ...]
    inputs: tuple[InputFile, ...]
    """The spec first, with absolute paths."""
    base: Path
    warnings: tuple[str, ...] = ()
    previous: PreviousClose | None = None
    previous_folder: Path | None = None

    def output(self, now: datetime, resume: bool = False) -> Path:
        if resume and "{time}" in self.spec.output:
            raise InputError(
                "The spec's output has {time}, so it names a new folder. With --resume, name the "
                "unfinished run's folder in --output."
            )
        folder = self.spec.output.replace("\\", "/")
        folder = folder.replace("{date}", f"{now:%Y-%m-%d}").replace("{time}", f"{now:%H%M%S}")
        return self.base / folder


def plan_run(spec_path: Path, *, backtest: bool = False) -> Plan:
    """Read the spec and all that it names. Raises InputError.

    In a `backtest` the book is cut, so a tail benchmark need not be longer than all of it.
    """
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
    held: dict[str, Contents] = {}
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
        with _at(document.at(("segments", index))):
            _require_own_amounts(segment, len(readings))
        for reading in map(as_gross, readings) if segment.count_as_gross else readings:
            name = _name(segment, reading, shared=len(segments) > 1)
            with _at(f"{document.at(('segments', index))}, segment {name}"):
                if name in jobs:
                    raise InputError("another segment has that name. Give each its own name.")
                job = make_job(name, reading, segment, spec.seed, base, spec.ifrs17)
                if segment.tail.benchmark is not None:
                    found = read_benchmark(
                        reader, segment.tail.benchmark, base, reading, longer=not backtest
                    )
                    data = replace(job.data, tail_benchmark=found.benchmark)
                    job = replace(job, data=data, remarks=(*job.remarks, *found.warnings))
                    inputs.update(found.files)
                jobs[name], held[name] = job, reading.contents
            inputs.update([(reading.path, reading.sha256), *reading.other_files])
            if job.solvency.curve_path and job.solvency.curve_sha256:
                inputs[Path(job.solvency.curve_path)] = job.solvency.curve_sha256
    with _at(document.at(("portfolio",))):
        check_portfolio(spec.portfolio, list(jobs))
    with _at(document.at(("solvency", "opening_capital"))):
        _require_own_capital(spec, segments, len(jobs))
    if spec.ifrs17 and not any(job.gives_provision for job in jobs.values()):
        raise InputError(
            f"{document.at(('ifrs17',))}: ifrs17 needs a provision, and no segment gives one. Give "
            "paid claims by accident or underwriting period, or remove it."
        )
    net = {name for name, each in held.items() if each.net}
    recoveries = {name for name, each in held.items() if each.finding.kind == "recoveries"}
    with _at(document.at(("segments",))):
        planned = list(with_sides(list(jobs.values()), net, recoveries))
    with _at(document.at(("fx",))):
        planned, warnings = with_rates(planned, spec)
    planned, curve_file = with_accounts_curve(planned, spec, base)
    inputs |= curve_file
    planned, previous, folder = with_shared_sigmas(planned), None, None
    for job in planned:
        with _at(f"{document.at(('solvency', 'capital'))}, segment {job.name}"):
            check_segment(job.solvency, job.line_of_business)
    if spec.previous is not None:
        with _at(f"{document.at(('previous',))}, previous"):
            planned, previous, signed = _since_previous(planned, spec, base)
        folder, warnings = signed.folder, (*warnings, *signed.warnings)
        inputs |= signed.files
    files = {os.path.abspath(path): sha256 for path, sha256 in inputs.items()}  # noqa: PTH100
    return Plan(
        spec=spec.model_copy(update={"segments": segments}),
        jobs=tuple(planned),
        inputs=tuple(InputFile(*file) for file in files.items()),
        base=base,
        warnings=warnings,
        previous=previous,
        previous_folder=folder,
    )


def _since_previous(
    jobs: Sequence[SegmentJob], spec: Spec, base: Path
) -> tuple[list[SegmentJob], PreviousClose, SignedRun]:
    dates = {job.valuation_date for job in jobs}
    path = base / str(spec.previous).replace("\\", "/")
    signed = open_previous(
        path, {job.name for job in jobs}, dates.pop() if len(dates) == 1 else None
    )
    if spec.units and signed.results.units not in (None, spec.units):
        raise InputError(
            f"{signed.folder} is in {signed.results.units}, and this run in {spec.units}. Give "
            "both closes' amounts in the same units."
        )
    return *with_openings(jobs, signed), signed


def _require_own_amounts(segment: Segment, parts: int) -> None:
    cover = segment.reinsurance and segment.reinsurance.adverse_development
    amounts = {
        "booked": segment.booked is not None,
        "large_losses": segment.large_losses,
        "an ultimate in selected": any(s.ultimate for s in segment.selected.values()),
        "reinsurance.adverse_development": cover,
    }
    for key in (key for key, given in amounts.items() if given and parts > 1):
        raise InputError(
            f"{key} is one segment's amount, and split_by would apply it to each of {parts}. Give "
            "that segment an entry of its own, with where."
        )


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


def _require_own_capital(spec: Spec, segments: Sequence[Segment], jobs: int) -> None:
    inheriting = [s for s in spec.segments if "opening_capital" not in s.solvency.model_fields_set]
    split = any(s.triangle.split_by and s.solvency.opening_capital is not None for s in segments)
    shared = spec.solvency.opening_capital is not None and len(inheriting) > 1
    if jobs > 1 and (shared or split):
        raise InputError(
            "solvency.opening_capital is one segment's capital, and would apply to several. "
            "Give it under each segment."
        )

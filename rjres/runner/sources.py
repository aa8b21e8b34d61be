"""Reads what one segment's keys name, and makes its job."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rjres.close.ifrs17_basis import with_ifrs17_basis
from rjres.close.net import check_net_terms
from rjres.errors import InputError
from rjres.files.companions import read_segment, with_companions
from rjres.files.further_claims import FurtherClaims
from rjres.files.large_claims import with_claims
from rjres.files.locators import Locator
from rjres.files.pairing.inherited_keys import sources_for
from rjres.files.purpose import Purpose
from rjres.files.reader import Reading, TriangleReader
from rjres.files.tables.picks import Picks, Where
from rjres.runner.make_job import make_job
from rjres.runner.resources import require_memory
from rjres.spec.job import SegmentJob
from rjres.spec.keys import Segment, Spec
from rjres.spec.net_claims import with_further_claims, with_net_claims
from rjres.spec.net_keys import NetKeys
from rjres.spec.tail_benchmark import read_benchmark

READ_KEYS = ("triangle", "valuation_date", "reported", "case_reserves", "recoveries", "net")
"""All that `read_sources` is shown of a segment. Segments that agree in them share one reading."""
_PLACE = {"path", "database", "query", "where"}


def picks_of(segments: Iterable[Segment], base: Path) -> dict[Locator, Picks]:
    """By file: the rows that the segments' triangles pick."""
    wheres: dict[Locator, tuple[dict[str, Where], ...]] = defaultdict(lambda: ({}, {}))
    for segment in segments:
        paid, net = segment.triangle, segment.net or NetKeys()
        beside = [net.triangle]
        for keys in (segment, net):
            beside += [keys.reported, keys.case_reserves, keys.recoveries]
        with suppress(InputError):  # reading the segment raises it again, with its place
            wheres[paid.resolve(base)][0][repr(paid.where)] = paid.where
            for own in filter(None, beside):
                place = {key: getattr(own, key) for key in own.model_fields_set & _PLACE}
                source = next(sources_for(paid, type(own)(**place), Purpose("reported")))
                wheres[source.resolve(base)][1][repr(source.where)] = source.where
    return {path: Picks(own.values(), more.values()) for path, (own, more) in wheres.items()}


def read_sources(reader: TriangleReader, segment: Segment, base: Path) -> tuple[Reading, ...]:
    """One reading or, with `split_by`, one for each value. Raises InputError."""
    place = segment.triangle, base, segment.valuation_date
    readings, beside = read_segment(reader, *place), (segment.reported, segment.case_reserves)
    if segment.recoveries is not None:
        readings = FurtherClaims(reader, *place, readings).reaching(segment.recoveries)
    readings = with_companions(reader, readings, *place, *beside)
    readings = with_claims(reader, readings, *place, *beside)
    return with_further_claims(reader, segment, base, readings)


def segment_job(
    reader: TriangleReader,
    name: str,
    reading: Reading,
    segment: Segment,
    spec: Spec,
    base: Path,
    backtest: bool,
) -> tuple[SegmentJob, dict[Locator, str]]:
    """The job, and the SHA-256 of each file that it was read from. Raises InputError."""
    job, files = (
        make_job(name, reading, segment, spec.seed, base, spec.ifrs17),
        dict[Locator, str](),
    )
    if segment.tail.benchmark is not None:
        found = read_benchmark(reader, segment.tail.benchmark, base, reading, longer=not backtest)
        data = replace(job.data, tail_benchmark=found.benchmark)
        job = replace(job, data=data, remarks=(*job.remarks, *found.warnings))
        files.update(found.files)
    job = with_net_claims(job, reading, segment)
    check_net_terms(job)
    require_memory(job)
    files.update([(reading.path, reading.sha256), *reading.other_files])
    if job.solvency.curve_path and job.solvency.curve_sha256:
        files[Path(job.solvency.curve_path)] = job.solvency.curve_sha256
    job, curve_file = with_ifrs17_basis(job, spec, segment.ifrs17, base)
    files.update(curve_file.items())
    return job, files

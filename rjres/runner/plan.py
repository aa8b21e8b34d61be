"""From a spec to the jobs of a run. Bad input stops here, before any sampling."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from rjres.close.across_segments import with_accounts_curve, with_rates, with_shared_sigmas
from rjres.close.ifrs17_basis import with_curve_doubts
from rjres.close.openings import SignedRun, with_openings
from rjres.close.premium_checks import check_premiums, check_risks
from rjres.close.sides import with_sides
from rjres.errors import InputError
from rjres.files.reader import TriangleReader
from rjres.results.movement import PreviousClose
from rjres.results.run import InputFile
from rjres.runner.entries import at, read_entries
from rjres.runner.store.manifest import recorded
from rjres.runner.store.signed_run import open_previous
from rjres.solvency.assumptions import check_portfolio, check_segment
from rjres.spec.document import Document, read_document
from rjres.spec.job import SegmentJob
from rjres.spec.keys import Spec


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


def plan_run(given: Path | Document, *, backtest: bool = False) -> Plan:
    """Read the spec and all that it names. Raises InputError.

    In a `backtest` the book is cut, so a tail benchmark need not be longer than all of it.
    """
    document = given if isinstance(given, Document) else read_document(given)
    base, reader = document.path.parent, TriangleReader(document.given)
    entries = read_entries(document, reader, base, backtest)
    spec, jobs, held = entries.spec, entries.jobs, entries.contents
    inputs = {document.locator: document.sha256} | entries.files
    if unknown := re.search(r"\{(?!date\}|time\}).*?\}", spec.output):
        raise InputError(
            f"{document.at(('output',))}: output has {unknown.group()}. Use {{date}} or {{time}}."
        )
    with at(document.at(("portfolio",))):
        check_portfolio(spec.portfolio, list(jobs))
    if spec.ifrs17 and not any(job.gives_provision for job in jobs.values()):
        raise InputError(
            f"{document.at(('ifrs17',))}: ifrs17 needs a provision, and no segment gives one. Give "
            "paid claims by accident or underwriting period, or remove it."
        )
    net = {name for name, each in held.items() if each.net}
    recoveries = {name for name, each in held.items() if each.finding.kind == "recoveries"}
    with at(document.at(("segments",))):
        planned = list(with_sides(list(jobs.values()), net, recoveries))
    with at(document.at(("fx",))):
        planned, warnings = with_rates(planned, spec)
    with at(document.at(("ifrs17",))):
        planned = with_curve_doubts(planned, spec.currency)
    planned, curve_file = with_accounts_curve(planned, spec, base)
    inputs.update(curve_file.items())
    planned, previous, folder = with_shared_sigmas(planned), None, None
    for job in planned:
        with entries.at(job.name, document.at(("solvency", "capital"))):
            check_segment(job.solvency, job.line_of_business)
        with entries.at(job.name, document.at(("segments",))):
            check_premiums(job)
    with at(document.at(("solvency",))):
        check_risks(planned, spec.portfolio)
    if spec.previous is not None:
        with at(f"{document.at(('previous',))}, previous"):
            planned, previous, signed = _since_previous(planned, spec, base)
        folder, warnings = signed.folder, (*warnings, *signed.warnings)
        inputs.update(signed.files.items())
    return Plan(
        spec=spec,
        jobs=tuple(planned),
        inputs=recorded(inputs),
        base=base,
        warnings=(*entries.warnings, *warnings),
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

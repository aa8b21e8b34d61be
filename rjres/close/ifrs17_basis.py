"""Each segment's curve and expense loading under IFRS 17, resolved before any sampling."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rjres.close.across_segments import with_shared_curve_doubt
from rjres.errors import InputError
from rjres.solvency.assumptions import resolve_solvency
from rjres.solvency.settings import SolvencySettings
from rjres.spec.ifrs17 import Ifrs17Basis
from rjres.spec.job import SegmentJob
from rjres.spec.keys import Spec
from rjres.text import same_currency


def with_ifrs17_basis(
    job: SegmentJob, spec: Spec, own: Ifrs17Basis | None, base: Path
) -> tuple[SegmentJob, dict[Path, str]]:
    """`own` holds the segment's keys. Also gives the curve's file, with its SHA-256.

    Raises InputError.
    """
    if own is not None and spec.ifrs17 is None:
        raise InputError("its ifrs17 keys need ifrs17.confidence at the top level. Add that.")
    if own is not None and not job.gives_provision:
        raise InputError("it gives no provision, so its ifrs17 keys would be ignored. Remove them.")
    if spec.ifrs17 is None or not job.gives_provision:
        return job, {}
    levels = [keys for keys in (own, spec.ifrs17) if keys is not None]
    discount = next((keys.discount for keys in levels if keys.discount), None)
    loadings = [keys.expense_loading for keys in levels if keys.expense_loading is not None]
    if discount is None and not loadings:
        return job, {}
    basis, files = job.solvency, {}
    if discount is not None:
        settings = SolvencySettings(discount=discount, timing=basis.timing)
        try:
            basis = resolve_solvency(settings, base, job.valuation_date, job.currency)
        except InputError as error:
            raise InputError(f"ifrs17.discount: {_renamed(str(error))}") from None
        if basis.curve_path and basis.curve_sha256:
            files[Path(basis.curve_path)] = basis.curve_sha256
        doubts = (f"IFRS 17: {_renamed(str(warning))}" for warning in basis.warnings)
        job = replace(job, remarks=(*job.remarks, *doubts))
    basis = replace(
        basis,
        expense_loading=loadings[0] if loadings else job.solvency.expense_loading,
        curve_path=basis.curve_path and Path(basis.curve_path).name,
        warnings=(),
    )
    return replace(job, ifrs17_basis=basis), files


def _renamed(message: str) -> str:
    return message.replace("solvency.discount", "ifrs17.discount")


def with_curve_doubts(jobs: Sequence[SegmentJob], currency: str | None) -> list[SegmentJob]:
    """Paragraph 36 asks for the rates of the cash flows' own currency. Raises InputError."""

    def checked(job: SegmentJob) -> SegmentJob:
        basis = job.ifrs17_basis
        if basis is None or basis.curve == job.solvency.curve:
            return job
        if same_currency(job.currency, currency):
            return job
        if basis.curve_currency and same_currency(basis.curve_currency, currency):
            raise InputError(
                f"segment {job.name} is in {job.currency}, but would be discounted on the curve "
                f"for {basis.curve_currency}. Set ifrs17.discount under that segment."
            )
        sharing = (j for j in jobs if j.ifrs17_basis and j.ifrs17_basis.curve == basis.curve)
        return with_shared_curve_doubt(job, sharing, "discounted for IFRS 17", "ifrs17.discount")

    return list(map(checked, jobs))

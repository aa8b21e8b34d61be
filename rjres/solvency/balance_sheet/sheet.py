"""The run's technical provisions, from the records of its segments and their total."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rjres.declarations import declared
from rjres.results.balance_sheet import BalanceSheet, Provisions, SegmentProvisions
from rjres.results.portfolio import Portfolio
from rjres.results.run import RunResult, SegmentResult
from rjres.solvency.balance_sheet.whole_margin import whole_margin
from rjres.solvency.dependence import dependence
from rjres.solvency.lines import is_health
from rjres.solvency.settings import PortfolioSettings
from rjres.text import listing


def with_balance_sheet(
    total: Portfolio, results: Sequence[SegmentResult], settings: PortfolioSettings
) -> Portfolio:
    """`results` are each in their own currency, in the spec's order."""
    return replace(total, balance_sheet=_balance_sheet(total, results, settings))


def balance_sheet_of(run: RunResult) -> BalanceSheet:
    """Under reserve risk it follows from the run's other records, in any release."""
    if run.balance_sheet and run.balance_sheet.risks == "all":
        return run.balance_sheet
    total = run.portfolio or Portfolio(complete=False, reason="The run has no total.")
    return _balance_sheet(total, run.segments, PortfolioSettings())


def provisions_of(segment: SegmentResult, margin: float | None) -> SegmentProvisions:
    """A segment's technical provisions with that margin, in the segment's currency."""
    assert segment.solvency
    cover, ceded = segment.premium_provision, (segment.net, segment.premium_provision)
    claims, premium = segment.solvency.best_estimate, cover.best_estimate if cover else None
    gross = None if margin is None else claims + (premium or 0.0) + margin
    adjustment = _supplied([each.default_adjustment for each in ceded if each])
    recoverables = _supplied([each.ceded_best_estimate for each in ceded if each])
    if recoverables is not None:
        recoverables -= adjustment or 0.0
    return SegmentProvisions(
        name=segment.name,
        claims_provision=claims,
        premium_provision=premium,
        risk_margin=margin,
        technical_provisions=gross,
        recoverables=recoverables,
        default_adjustment=adjustment,
        net_technical_provisions=None if gross is None else gross - (recoverables or 0.0),
    )


def without_cover(segments: Sequence[SegmentResult]) -> list[str]:
    """The names of those whose premium provision was not supplied."""
    return [s.name for s in _insuring(segments) if s.premium_provision is None]


def without_credit(segments: Sequence[SegmentResult]) -> list[str]:
    """The names of those with a recoverable, and no adjustment of it for default."""
    parts = (provisions_of(segment, None) for segment in segments)
    return [each.name for each in parts if each.recoverables and each.default_adjustment is None]


def _balance_sheet(
    total: Portfolio, results: Sequence[SegmentResult], settings: PortfolioSettings
) -> BalanceSheet:
    segments = [result.in_run_currency() for result in results if result.solvency]
    sheet = BalanceSheet(risks="all" if any(s.risk_drivers for s in segments) else "reserve")
    if total.solvency is None:
        return replace(sheet, reason=total.reason)
    margins = alone = {share.name: share.risk_margin for share in (total.net or total).segments}
    if sheet.risks == "all":
        lines = {s.name: s.line_of_business for s in segments}
        group = dependence(lines, settings, [result.name for result in results]).total
        margins = dict.fromkeys(alone)
        if whole := whole_margin(segments, total, group, settings):
            sheet = replace(sheet, capital=whole.capital, margins=whole.margins, years=whole.years)
            margins |= whole.allocated
    parts = tuple(
        replace(provisions_of(s, margins.get(s.name)), reserve_risk_margin=alone.get(s.name))
        for s in segments
    )
    sums = {name: _supplied([getattr(p, name) for p in parts]) for name in declared(Provisions)}
    missing = tuple(_missing(segments, settings, every_risk=sheet.risks == "all"))
    sheet = replace(sheet, segments=parts, missing=missing, **sums)  # type: ignore[arg-type]
    is_whole = all(result.solvency and not result.unreserved for result in results)
    kept, margin = (total.net or total).solvency, sheet.risk_margin
    error = kept.mcse_risk_margin if kept and margin is not None else None
    return replace(
        sheet,
        complete=is_whole and not without_cover(segments) and None not in margins.values(),
        mcse_risk_margin=error and error * (sheet.reserve_risk_margin or 0.0) / (margin or 1.0),
    )


def _supplied(amounts: Sequence[float | None]) -> float | None:
    """The sum of those that were supplied, if any was."""
    given = [amount for amount in amounts if amount is not None]
    return sum(given) if given else None


def _insuring(segments: Sequence[SegmentResult]) -> list[SegmentResult]:
    """A segment of recoveries has no cover or premium of its own."""
    return [s for s in segments if sum(origin.latest for origin in s.by_origin) >= 0]


def _missing(
    segments: Sequence[SegmentResult], settings: PortfolioSettings, every_risk: bool
) -> Iterator[str]:
    """Each part in words, with the key that supplies it."""
    insuring = _insuring(segments)
    volumes = {s.name: s.risk_drivers.premiums for s in insuring if s.risk_drivers}
    given = {name: each for name, each in volumes.items() if each}
    for words, key, names in (
        ("the premium provision", "unexpired", without_cover(segments)),
        ("reinsurers' default", "reinsurance.credit_quality", without_credit(segments)),
        ("premium risk", "premiums", [name for name in volumes if name not in given]),
        (
            "the ceded premium in operational risk",
            "premiums.gross_last_year",
            [name for name, each in given.items() if not each.is_gross_known],
        ),
        (
            "growth in operational risk",
            "premiums.gross_year_before",
            [name for name, each in given.items() if each.gross_year_before is None],
        ),
    ):
        if names:
            few = listing(names) if len(names) <= 3 else f"{len(names)} segments"
            whose = f" of {few}" if len(names) < len(insuring) else ""
            yield f"{words}{whose} ({key})"
    modules = {"health_" if is_health(s.line_of_business) else "" for s in segments}
    keys = (module + risk for module in sorted(modules) for risk in ("catastrophe", "lapse"))
    lacking = [key.replace("_", " ") for key in keys if getattr(settings, key) is None]
    if every_risk and lacking:
        yield f"{listing(lacking)} risk (portfolio)"

"""The sheets that set models and benchmarks side by side, and show how the chains behaved."""

from collections.abc import Iterator
from typing import NamedTuple

from rjres.reports.measures import RESERVE, model_label
from rjres.reports.totals import Close
from rjres.reports.workbook.densities import distributions
from rjres.reports.workbook.plots import Plotter
from rjres.reports.workbook.reserves import SEGMENT
from rjres.reports.workbook.sheets import TOTAL, Book, Column, Row, columns
from rjres.results.classical import Benchmark, Benchmarks
from rjres.results.run import LEAST_ESS, MOST_RHAT, ModelResult, RunResult, SegmentResult


def every_model(run: RunResult) -> Iterator[tuple[str, ModelResult]]:
    """Each segment's name with its main model, and then with each challenger."""
    for segment in run.segments:
        yield from ((segment.name, result) for result in (segment, *segment.challengers))


class MethodRow(NamedTuple):
    """A row of the sheet Models, in the order of its columns."""

    segment: str
    method: str
    status: str | None
    mean: float | None = None
    tail: float | None = None
    sd: float | None = None
    run_off_995: float | None = None
    one_year_sd: float | None = None
    one_year_995: float | None = None
    best_estimate: float | None = None
    risk_margin: float | None = None
    notes: str | None = None

    @property
    def run_off(self) -> tuple[float | None, ...]:
        return self.mean, self.tail, self.sd, self.run_off_995


def method_rows(segment: SegmentResult) -> Iterator[MethodRow]:
    """Each model, and then each classical method."""
    for m in (segment, *segment.challengers):
        name = model_label(m) + " (main)" * (m is segment)
        start = segment.name, name, m.status.replace("_", " ")
        if m.reserve:
            year, found = m.one_year, m.solvency
            yield MethodRow(
                *start,
                mean=m.reserve.mean,
                tail=m.tail_reserve,
                sd=m.reserve.sd,
                run_off_995=m.reserve.var_995,
                one_year_sd=year.sd if year else None,
                one_year_995=year.var_995 if year else None,
                best_estimate=found.best_estimate if found else None,
                risk_margin=found.risk_margin if found else None,
            )
        else:
            yield MethodRow(*start, notes=m.error)
    if (b := segment.benchmarks) is None:
        return

    def row(name: str, found: Benchmark) -> MethodRow:
        status = "not applicable" if found.reason else None
        notes = " ".join(filter(None, (found.reason, *found.notes)))
        return MethodRow(segment.name, name, status, found.mean, sd=found.sd, notes=notes)

    yield row("Chain ladder", b.chain_ladder)
    yield row("Mack, Merz-Wüthrich", b.mack)._replace(one_year_sd=b.mack.one_year_sd)
    yield row("ODP, analytic", b.odp)
    yield row("ODP bootstrap", b.bootstrap)._replace(run_off_995=b.bootstrap.quantiles.get("0.995"))
    yield from (row(name, found) for name, found in _further(b).items() if found)


def _further(found: Benchmarks) -> dict[str, Benchmark | None]:
    """Those that need reported claims or premium."""
    return {
        "Chain ladder on reported": found.reported_chain_ladder,
        "Bornhuetter-Ferguson": found.bornhuetter_ferguson,
        "Cape Cod": found.cape_cod,
    }


def models_sheet(book: Book, plotter: Plotter, close: Close) -> None:
    """Every method side by side, under the distributions of the largest segments."""
    run = close.run
    sheet = book.sheet("Models", "The main model, the challengers and the benchmarks")
    sheet.note(
        "Undiscounted, but for the best estimate and the margin. The benchmarks have no tail."
    )
    charted = close.largest([s for s in run.segments if s.reserve], 3)
    plotter.draw(
        sheet, [distributions(s, f"{RESERVE[s.measure]}: {s.name}"[:60], "") for s in charted]
    )
    heads = [
        *(SEGMENT, Column("Method", "text"), Column("Status", "status")),
        *columns("amount", "Mean", "Of which tail", "Sd", "Run-off 99.5%", "One-year sd"),
        *(
            *columns("amount", "One-year 99.5% loss", "Best estimate", "Risk margin"),
            Column("Notes", "prose"),
        ),
    ]
    top = sheet.row
    sheet.table(heads, (row for segment in run.segments for row in method_rows(segment)))
    sheet.page.autofilter(top, 0, sheet.row - 1, len(heads) - 1)
    sheet.page.repeat_rows(top)


def benchmark_sheets(book: Book, run: RunResult) -> None:
    """The classical methods by origin, and the chain ladder's factors."""
    found = [(s, s.benchmarks, s.triangle) for s in run.segments if s.benchmarks and s.triangle]
    further = list({n: 0 for _, b, _ in found for n, method in _further(b).items() if method})

    def by_origin() -> Iterator[Row]:
        for s, b, _ in found:
            mack, odp, boot = (
                {o.origin: o for o in m.by_origin} for m in (b.mack, b.odp, b.bootstrap)
            )
            others = [_further(b)[name] or Benchmark() for name in further]
            means = [{o.origin: o.mean for o in other.by_origin} for other in others]
            for o in b.chain_ladder.by_origin:
                own, analytic, drawn = (each.get(o.origin) for each in (mack, odp, boot))
                yield (
                    *(
                        s.name,
                        o.origin,
                        o.mean,
                        own.sd if own else None,
                        own.one_year_sd if own else None,
                    ),
                    *(
                        analytic.sd if analytic else None,
                        drawn.mean if drawn else None,
                        drawn.sd if drawn else None,
                    ),
                    *(each.get(o.origin) for each in means),
                )
            if b.chain_ladder.by_origin:
                yield (
                    s.name,
                    TOTAL,
                    b.chain_ladder.mean,
                    b.mack.sd,
                    b.mack.one_year_sd,
                    b.odp.sd,
                    b.bootstrap.mean,
                    b.bootstrap.sd,
                    *(other.mean for other in others),
                )

    heads = columns(
        "amount",
        "Chain ladder",
        "Mack's sd",
        "Merz-Wüthrich one-year sd",
        "ODP analytic sd",
        "Bootstrap mean",
        "Bootstrap sd",
        *further,
    )
    sheet = book.sheet("Benchmarks", "Benchmarks by origin")
    sheet.listing([SEGMENT, Column("Origin", "text"), *heads], by_origin(), frozen=2)

    factors = (
        (
            s.name,
            t.developments[j],
            t.developments[j + 1],
            factor,
            b.mack.sigmas[j] if j < len(b.mack.sigmas) else None,
        )
        for s, b, t in found
        for j, factor in enumerate(b.chain_ladder.factors)
    )
    sheet = book.sheet("Factors", "Chain-ladder factors")
    sheet.listing(
        [SEGMENT, *columns("text", "From", "To"), *columns("number", "Factor", "Mack's sigma")],
        factors,
    )


def details_sheet(book: Book, run: RunResult) -> None:
    """The models' own tables, if any has one."""
    tables = [(name, m.model, table) for name, m in every_model(run) for table in m.tables]
    if not tables:
        return
    sheet = book.sheet("Model details", "Figures particular to each model")
    for name, model, table in tables:
        sheet.heading(f"{name}, {model}: {table.title}")
        sheet.table(list(map(Column, table.columns, table.formats)), table.rows)


def diagnostics_sheets(book: Book, run: RunResult) -> None:
    """Convergence by model, and by monitored quantity."""
    found = [(name, m, m.diagnostics) for name, m in every_model(run) if m.diagnostics]
    sheet = book.sheet("Diagnostics", "Convergence")
    sheet.note(
        f"Converged means R-hat at most {MOST_RHAT}, and bulk and tail ESS at least {LEAST_ESS}, "
        "for every monitored quantity."
    )
    heads = [
        *(SEGMENT, Column("Model", "text"), Column("Converged", "status")),
        *columns("count", "Chains", "Draws", "Burn-in"),
        *columns("number", "Largest R-hat", "Largest PSRF", "Multivariate PSRF"),
        *columns("count", "Bulk ESS", "Tail ESS"),
        *columns("amount", "Monte Carlo error: mean", "Monte Carlo error: 99.5%"),
        *(Column("Dispersion", "number"), Column("Acceptance rates", "prose")),
    ]
    rows = (
        (
            *(
                name,
                m.model,
                "yes" if d.converged else "no",
                d.chains,
                d.draws,
                d.burn_in,
                d.rhat,
                d.psrf,
            ),
            *(d.multivariate_psrf, d.ess, d.ess_tail, d.mcse_mean, d.mcse_995, m.dispersion),
            ", ".join(f"{move} {rate:.0%}" for move, rate in d.acceptance.items()),
        )
        for name, m, d in found
    )
    sheet.listing(heads, rows, frozen=2)

    sheet = book.sheet("Monitored", "Convergence of each monitored quantity")
    heads = [
        *(SEGMENT, *columns("text", "Model", "Quantity")),
        *columns("number", "Mean", "Sd", "R-hat", "PSRF"),
        *columns("count", "Bulk ESS", "Tail ESS"),
    ]
    quantities = (
        (name, m.model, q.name, q.mean, q.sd, q.rhat, q.psrf, q.ess, q.ess_tail)
        for name, m, d in found
        for q in d.quantities
    )
    sheet.listing(heads, quantities, frozen=3)

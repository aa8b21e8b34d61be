"""The pages that set models and benchmarks side by side, and show how the chains behaved."""

from collections.abc import Iterator
from itertools import chain, pairwise, repeat

from rjres.declarations import value_at
from rjres.reports.densities import distributions
from rjres.reports.document import Block, Charts, Column, Heading, Page, Text, tables
from rjres.reports.document.tables import Entry, figures, listing_page, texts
from rjres.reports.measures import RESERVE, model_label
from rjres.reports.totals import Close
from rjres.reports.validator.reserves import TOTAL, gross_capital
from rjres.results import run as records
from rjres.results.run import ModelResult, RunResult, SegmentResult

METHOD = Column("Method", "text")
METHOD_FIGURES = [
    *figures(ModelResult, "reserve.mean tail_reserve reserve.sd"),
    Column("Run-off 99.5%", path="reserve.var_995"),
    *figures(ModelResult, "one_year.sd one_year.var_995"),
]
"""What `methods` give, undiscounted."""

_CLASSICAL = {
    "chain_ladder": "Chain ladder",
    "mack": "Mack, Merz-Wüthrich",
    "odp": "ODP, analytic",
    "bootstrap": "ODP bootstrap",
}
_FURTHER = {
    "reported_chain_ladder": "Chain ladder on reported",
    "bornhuetter_ferguson": "Bornhuetter-Ferguson",
    "cape_cod": "Cape Cod",
}
"""Those that need reported claims or premium."""
_BY_ORIGIN = (
    Column("Chain ladder", path="chain_ladder.mean"),
    Column("Mack's sd", path="mack.sd"),
    Column("Merz-Wüthrich one-year sd", path="mack.one_year_sd"),
    Column("ODP analytic sd", path="odp.sd"),
    Column("Bootstrap mean", path="bootstrap.mean"),
    Column("Bootstrap sd", path="bootstrap.sd"),
)


def every_model(run: RunResult) -> Iterator[tuple[Entry, ModelResult]]:
    """With its row's labels, each segment's main model and then its challengers."""
    for s in run.segments:
        yield from (({"segment": s.name, "model": m.model}, m) for m in (s, *s.challengers))


def methods(segment: SegmentResult) -> Iterator[Entry]:
    """Each model, and then each classical method."""
    for m in (segment, *segment.challengers):
        name = f"{model_label(m)} (main)" if m is segment else model_label(m)
        yield vars(m) | {"segment": segment.name, "method": name, "notes": m.error}
    for key, name in (_CLASSICAL | _FURTHER).items():
        if found := value_at(segment.benchmarks, key):
            yield {
                "segment": segment.name,
                "method": name,
                "status": "not applicable" if found.reason else None,
                "reserve": found,
                "reserve.var_995": value_at(found, "quantiles.0.995"),
                "one_year.sd": value_at(found, "one_year_sd"),
                "notes": " ".join(filter(None, (found.reason, *found.notes))),
            }


def comparison_pages(close: Close) -> list[Page]:
    """Every method side by side, the classical ones by origin, and the chain ladder's factors."""
    return [_models(close), _benchmarks(close.run), _factors(close.run)]


def _models(close: Close) -> Page:
    segments = close.run.segments
    charted = close.largest([s for s in segments if s.reserve], 3)
    columns = [tables.SEGMENT, METHOD, tables.STATUS, *METHOD_FIGURES]
    provision = figures(ModelResult, "solvency.best_estimate solvency.risk_margin")
    columns += gross_capital(provision, close.run)
    entries = (entry for segment in segments for entry in methods(segment))
    blocks: list[Block] = [
        Text(
            "Undiscounted, but for the best estimate and the margin. The benchmarks have no tail."
        ),
        Charts([distributions(s, f"{RESERVE[s.measure]}: {s.name}"[:60], "") for s in charted]),
        tables.tabulated([*columns, Column("Notes", "prose")], entries, main=True),
    ]
    return Page("Models", "The main model, the challengers and the benchmarks", blocks)


def _benchmarks(run: RunResult) -> Page:
    entries, used = [], dict[str, str]()
    for s in run.segments:
        if s.benchmarks and s.benchmarks.chain_ladder.by_origin:
            found = {key: method for key, method in vars(s.benchmarks).items() if method}
            by_origin = {key: {o.origin: o for o in m.by_origin} for key, m in found.items()}
            for origin in by_origin["chain_ladder"]:
                own = {key: each.get(origin) for key, each in by_origin.items()}
                entries.append(own | {"segment": s.name, "origin": origin})
            entries.append(found | TOTAL | {"segment": s.name})
        used |= {key: name for key, name in _FURTHER.items() if value_at(s.benchmarks, key)}
    further = [Column(name, path=f"{key}.mean") for key, name in used.items()]
    columns = [*texts("Segment", "Origin"), *_BY_ORIGIN, *further]
    return listing_page("Benchmarks", "Benchmarks by origin", columns, entries, 2)


def _factors(run: RunResult) -> Page:
    entries = (
        {"segment": s.name, "from": ages[0], "to": ages[1], "factor": factor, "sigma": sigma}
        for s in run.segments
        if s.benchmarks and s.triangle
        for ages, factor, sigma in zip(
            pairwise(s.triangle.developments),
            s.benchmarks.chain_ladder.factors,
            chain(s.benchmarks.mack.sigmas, repeat(None)),
            strict=False,
        )
    )
    columns = texts("Segment", "From", "To")
    columns += [Column("Factor", "number"), Column("Mack's sigma", "number", "sigma")]
    return listing_page("Factors", "Chain-ladder factors", columns, entries)


def fit_pages(run: RunResult) -> Iterator[Page]:
    """The models' own tables, if any has one, and convergence by model and by quantity."""
    blocks: list[Block] = []
    for row, m in every_model(run):
        for own in m.tables:
            blocks += Heading(f"{row['segment']}, {m.model}: {own.title}"), tables.own_table(own)
    if blocks:
        yield Page("Model details", "Figures particular to each model", blocks)

    chains, quantities = [], []
    for row, m in every_model(run):
        if found := m.diagnostics:
            rates = ", ".join(f"{move} {rate:.0%}" for move, rate in found.acceptance.items())
            chains.append(row | vars(found) | {"dispersion": m.dispersion, "rates": rates})
            quantities += [row | vars(q) | {"quantity": q.name} for q in found.quantities]
    paths = (
        "converged chains draws burn_in rhat psrf multivariate_psrf ess ess_tail mcse_mean mcse_995"
    )
    columns = texts("Segment", "Model") + figures(records.Diagnostics, paths)
    columns += [*figures(ModelResult, "dispersion"), Column("Acceptance rates", "prose", "rates")]
    rule = (
        f"Converged means R-hat at most {records.MOST_RHAT}, and bulk and tail ESS at least "
        f"{records.LEAST_ESS}, for every monitored quantity."
    )
    yield listing_page("Diagnostics", "Convergence", columns, chains, 2, rule)
    columns = texts("Segment", "Model", "Quantity")
    columns += figures(records.QuantityDiagnostics, "mean sd rhat psrf ess ess_tail")
    yield listing_page(
        "Monitored", "Convergence of each monitored quantity", columns, quantities, 3
    )

"""The sheets that compare the tail curves."""

from collections.abc import Iterator

from rjres.reports.track_record import TAIL_SCOPE
from rjres.reports.workbook.models import every_model
from rjres.reports.workbook.reserves import SEGMENT
from rjres.reports.workbook.sheets import Book, Column, Row, columns
from rjres.results.run import Estimate, RunResult

_NAMES = (SEGMENT, *columns("text", "Model", "Curve"))


def effects_sheet(book: Book, run: RunResult) -> None:
    """What `compare-tails` recommends, what each tail would cost, and the record on real tails."""
    sheet = book.sheet("Effects", "What each tail does to the reserve and the capital")
    for segment in run.segments:
        if segment.recommendation:
            sheet.note(f"{segment.name}: {segment.recommendation}")
    sheet.note("Each row is what a run gives with that tail. The changes are from no tail.")
    effects = [
        (name, model.model, table)
        for name, model in every_model(run)
        for table in model.tables
        if table.name == "tail_effects"
    ]
    if effects:
        heads = [*_NAMES[:2], *map(Column, effects[0][2].columns, effects[0][2].formats)]
        sheet.row += 1
        sheet.table(
            heads, ((name, model, *row) for name, model, table in effects for row in table.rows)
        )
    # Segments with the same kinds of data share one record.
    for table in dict.fromkeys(
        t for s in run.segments for t in s.tables if t.name == "tail_record"
    ):
        sheet.heading(table.title)
        sheet.note(TAIL_SCOPE)
        sheet.table(list(map(Column, table.columns, table.formats)), table.rows)


def curves_sheet(book: Book, run: RunResult) -> None:
    """Each curve's reserve and scores."""
    sheet = book.sheet("Curves", "Tail curves")
    sheet.note(
        "The reserves are the model's own, before any adjustment. "
        "The predictive score is the log density of held-out years: higher is better. The "
        "probabilities depend strongly on the priors, so they are repeated with the curve's "
        "priors a tenth and ten times as wide."
    )
    heads = [
        *(
            *_NAMES,
            Column("Weight", "percent"),
            *columns("amount", "Mean", "Sd"),
            Column("CoV", "percent"),
        ),
        *(
            Column("99.5%"),
            *columns("number", "Tail factor", "To 100 years"),
            *columns("fine", "Adjusted R²", "Its sd"),
        ),
        *columns("score", "Predictive score", "Its s.e.", "S.e. of gap to best"),
        *(
            *columns("percent", "Probability", "Priors / 10", "Priors × 10"),
            Column("Converged", "status"),
        ),
    ]
    rows = (
        (
            *(name, m.model, c.curve, c.weight, c.mean, c.sd, c.cov, c.quantile_995, c.tail_factor),
            *(
                c.tail_factor_100_years,
                c.adjusted_r2,
                c.adjusted_r2_sd,
                c.predictive_score,
                c.predictive_se,
            ),
            *(c.predictive_gap_se, c.probability, c.probability_narrow, c.probability_wide),
            "yes" if c.converged else "no",
        )
        for name, m in every_model(run)
        for c in m.curves
    )
    sheet.listing(heads, rows, frozen=3)
    sheet.row += 1
    for segment in run.segments:
        if segment.recommendation:
            sheet.note(f"{segment.name}: {segment.recommendation}")


def truncation_sheet(book: Book, run: RunResult) -> None:
    """Each curve's parameters, and the distribution of where it starts."""

    def spread(estimate: Estimate | None) -> Row:
        return (estimate.mean, estimate.sd) if estimate else (None, None)

    curves = [(name, m.model, c) for name, m in every_model(run) for c in m.curves]
    ks = sorted(
        {int(k) for *_, c in curves for k, chance in c.truncation.items() if chance >= 5e-4}
    )

    def rows() -> Iterator[Row]:
        for name, model, c in curves:
            yield (
                name,
                model,
                c.curve,
                *spread(c.alpha),
                *spread(c.beta),
                *(c.truncation.get(str(k)) for k in ks),
            )
        for name, m in every_model(run):
            if m.curve == "average":
                yield name, m.model, m.curve, *[None] * 4, *(m.truncation.get(str(k)) for k in ks)

    sheet = book.sheet("Truncation", "The curves' parameters and the truncation index")
    sheet.note("k is the first column on the curve, counted from 0. Time is in years for α and β.")
    heads = [
        *_NAMES,
        *columns("number", "α", "Sd of α", "β", "Sd of β"),
        *columns("percent", *(f"P(k={k})" for k in ks)),
    ]
    sheet.listing(heads, rows(), frozen=3)


def horizon_sheet(book: Book, run: RunResult) -> None:
    """The mean reserve by the number of extra periods."""
    horizons = [
        (name, m.model, curve, {point.extra_periods: point.mean for point in points})
        for name, m in every_model(run)
        for curve, points in ({c.curve: c.horizon for c in m.curves} | {m.curve: m.horizon}).items()
        if points
    ]
    periods = sorted({extra for *_, means in horizons for extra in means})
    sheet = book.sheet("Horizon", "The mean reserve by the number of extra periods")
    rows = (
        (name, model, curve, *map(means.get, periods)) for name, model, curve, means in horizons
    )
    sheet.listing(
        [*_NAMES, *columns("amount", *(f"+{extra}" for extra in periods))], rows, frozen=3
    )
    sheet.row += 1
    sheet.note("These are the model's own means, before any adjustment.")

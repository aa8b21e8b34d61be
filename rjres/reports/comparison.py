"""What `compare-tails` prints."""

from collections.abc import Iterator
from dataclasses import replace

from rjres.declarations import figure_at
from rjres.models.track_record import TAIL_SCOPE
from rjres.reports.document import Block, Cell, Column, Gap, Row, Table, Text, small_print
from rjres.reports.document.tables import own_table
from rjres.reports.terminal import draw, print_warnings
from rjres.reports.totals import Close
from rjres.results.run import CurveResult, Estimate, ModelResult, RunResult

_NEGLIGIBLE = 0.005
"""A truncation index less probable than this under every curve gets no line."""
_RESERVES = {
    "Mean reserve": "mean",
    "Sd": "sd",
    "CoV": "cov",
    "99.5% quantile": "quantile_995",
    "Tail factor": "tail_factor",
    "  to 100 years": "tail_factor_100_years",
}
_SCORES = {
    "Adjusted R²": "adjusted_r2",
    "  its sd": "adjusted_r2_sd",
    "Predictive score": "predictive_score",
    "  its s.e.": "predictive_se",
    "  s.e. of gap": "predictive_gap_se",
    "Probability": "probability",
    "  priors / 10": "probability_narrow",
    "  priors x 10": "probability_wide",
}


def print_comparison(run: RunResult) -> None:
    """Each model's curves and their effects, then the record on real tails and what to use."""
    print_warnings(Close(run))
    draw(_blocks(run))


def _blocks(run: RunResult) -> Iterator[Block]:
    compared = [s for s in run.segments if any(m.curves for m in (s, *s.challengers))]
    for index, segment in enumerate(compared):
        if index:
            yield Gap()
        for model in (segment, *segment.challengers):
            if model.curves:
                yield Text(
                    f"{segment.name}: {model.model}, with {model.extra_periods} extra periods"
                )
                rows = list(_rows(model.curves))
                yield Table([Column("", "text"), *(Column(c.curve) for c in model.curves)], rows)
                yield from _own(model, "tail_effects")
            if model is not segment:
                yield Text(model.recommendation or "")
        yield from _own(segment, "tail_record", TAIL_SCOPE)
        yield small_print(segment.recommendation or "")


def _own(model: ModelResult, name: str, note: str = "") -> Iterator[Block]:
    for found in (table for table in model.tables if table.name == name):
        table = own_table(found)
        columns = [
            replace(c, decimals=2) if c.kind in ("number", "percent") else c for c in table.columns
        ]
        yield from (Text(found.title), Table(columns, table.rows), Text(note))


def _rows(curves: tuple[CurveResult, ...]) -> Iterator[Row]:
    """A row for each figure that some curve has."""
    size = max(max(abs(curve.mean), curve.sd) for curve in curves)

    def figures(lines: dict[str, str]) -> Iterator[Row]:
        for title, name in lines.items():
            kind, values = figure_at(CurveResult, name).kind, [getattr(c, name) for c in curves]
            cells = (Cell(x, kind=kind, decimals=2 if name == "cov" else None) for x in values)
            if any(value is not None for value in values):
                yield Row([title, *cells], size=size)

    yield from figures(_RESERVES)
    for name in ("alpha", "beta"):
        if any(estimates := [_estimate(getattr(curve, name)) for curve in curves]):
            yield Row([f"{name} (sd)", *estimates])
    for k in sorted({int(k) for c in curves for k, p in c.truncation.items() if p >= _NEGLIGIBLE}):
        yield Row(
            [f"P(k = {k})", *(Cell(c.truncation.get(str(k), 0), kind="ratio") for c in curves)]
        )
    yield from figures(_SCORES)
    yield Row(["Converged", *("yes" if curve.converged else "NO" for curve in curves)])


def _estimate(estimate: Estimate | None) -> str | None:
    return f"{estimate.mean:.3g} ({estimate.sd:.2g})" if estimate else None

"""What `compare-tails` prints."""

from collections.abc import Callable
from itertools import takewhile

from rjres.reports.terminal import (
    amounts_like,
    decimals_for,
    print_table,
    print_warnings,
    say,
    shown,
)
from rjres.reports.track_record import TAIL_SCOPE
from rjres.results.run import CurveResult, Estimate, ModelResult, RunResult, Table

_NEGLIGIBLE = 0.005
"""A truncation index less probable than this under every curve gets no line."""
_STYLES = {"text": "", "count": ",", "number": ".2f", "percent": "z.2%"}


def print_comparison(run: RunResult) -> None:
    """Each model's curves and their effects, then the record on real tails and what to use."""
    print_warnings(run)
    compared = [s for s in run.segments if any(m.curves for m in (s, *s.challengers))]
    for index, segment in enumerate(compared):
        if index:
            say()
        for model in (segment, *segment.challengers):
            if model.curves:
                _print_model(segment.name, model)
            if model is not segment and model.recommendation:
                say(model.recommendation)
                say()
        for table in segment.tables:
            if table.name == "tail_record":
                _print_figures(table)
                say(TAIL_SCOPE)
                say()
        say(segment.recommendation or "")


def _print_model(name: str, model: ModelResult) -> None:
    say(f"{name}: {model.model}, with {model.extra_periods} extra periods")
    say()
    rows = [(title, *map(cell, model.curves)) for title, cell in _lines(model).items()]
    print_table(
        ("", *(row.curve for row in model.curves)), [r for r in rows if set(r[1:]) != {"-"}]
    )
    say()
    for table in model.tables:
        if table.name == "tail_effects":
            _print_figures(table)


def _print_figures(table: Table) -> None:
    amounts = (
        abs(value)
        for row in table.rows
        for value, kind in zip(row, table.formats, strict=True)
        if kind == "amount" and isinstance(value, float)
    )
    styles = {**_STYLES, "amount": f"z,.{decimals_for(max(amounts, default=0))}f"}
    rows = (
        [
            value if isinstance(value, str) else shown(value, styles[kind])
            for value, kind in zip(row, table.formats, strict=True)
        ]
        for row in table.rows
    )
    say(table.title)
    say()
    print_table(table.columns, rows, labels=len(list(takewhile("text".__eq__, table.formats))))
    say()


def _lines(segment: ModelResult) -> dict[str, Callable[[CurveResult], str]]:
    amount = amounts_like(max(max(abs(row.mean), row.sd) for row in segment.curves))
    likely = {
        int(k) for row in segment.curves for k, p in row.truncation.items() if p >= _NEGLIGIBLE
    }
    return {
        "Mean reserve": lambda row: amount(row.mean),
        "Sd": lambda row: amount(row.sd),
        "CoV": lambda row: shown(row.cov, ".2%"),
        "99.5% quantile": lambda row: amount(row.quantile_995),
        "Tail factor": lambda row: shown(row.tail_factor, ".4f"),
        "  to 100 years": lambda row: shown(row.tail_factor_100_years, ".4f"),
        "alpha (sd)": lambda row: _estimate(row.alpha),
        "beta (sd)": lambda row: _estimate(row.beta),
        **{f"P(k = {k})": _chance_of(k) for k in sorted(likely)},
        "Adjusted R²": lambda row: shown(row.adjusted_r2, ".3%"),
        "  its sd": lambda row: shown(row.adjusted_r2_sd, ".3%"),
        "Predictive score": lambda row: shown(row.predictive_score, ".1f"),
        "  its s.e.": lambda row: shown(row.predictive_se, ".1f"),
        "  s.e. of gap": lambda row: shown(row.predictive_gap_se, ".1f"),
        "Probability": lambda row: shown(row.probability, ".1%"),
        "  priors / 10": lambda row: shown(row.probability_narrow, ".1%"),
        "  priors x 10": lambda row: shown(row.probability_wide, ".1%"),
        "Converged": lambda row: "yes" if row.converged else "NO",
    }


def _chance_of(k: int) -> Callable[[CurveResult], str]:
    return lambda row: f"{row.truncation.get(str(k), 0):.3f}"


def _estimate(estimate: Estimate | None) -> str:
    return "-" if estimate is None else f"{estimate.mean:.3g} ({estimate.sd:.2g})"

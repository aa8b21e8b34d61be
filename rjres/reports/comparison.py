"""What `compare-tails` prints."""

from collections.abc import Callable

from rjres.reports.terminal import amounts_like, print_table, print_warnings, say, shown
from rjres.results.run import CurveResult, Estimate, RunResult, SegmentResult

_NEGLIGIBLE = 0.005


def print_comparison(run: RunResult) -> None:
    print_warnings(run)
    for index, segment in enumerate(segment for segment in run.segments if segment.curves):
        if index:
            say()
        say(f"{segment.name}: {segment.model}, with {segment.extra_periods} extra periods")
        say()
        print_table(
            ("", *(row.curve for row in segment.curves)),
            [(title, *map(cell, segment.curves)) for title, cell in _lines(segment).items()],
        )
        say()
        say(segment.recommendation or "")


def _lines(segment: SegmentResult) -> dict[str, Callable[[CurveResult], str]]:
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

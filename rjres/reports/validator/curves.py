"""The pages that compare the tail curves."""

from rjres.models.track_record import TAIL_SCOPE
from rjres.reports.document import Block, Column, Gap, Heading, Page, Row, Table, Text
from rjres.reports.document.tables import figures, listing_page, own_table, texts
from rjres.reports.validator.models import every_model
from rjres.results.run import CurveResult, RunResult

_NAMES = texts("Segment", "Model", "Curve")
_SCORES = (
    "weight mean sd cov quantile_995 tail_factor tail_factor_100_years adjusted_r2 adjusted_r2_sd "
    "predictive_score predictive_se predictive_gap_se probability probability_narrow "
    "probability_wide converged"
)
_PARAMETERS = {"α": "alpha.mean", "Sd of α": "alpha.sd", "β": "beta.mean", "Sd of β": "beta.sd"}


def pages(run: RunResult) -> list[Page]:
    return [_curves(run), _truncation(run), _horizon(run)]


def effects_page(run: RunResult) -> Page:
    """What `compare-tails` recommends, what each tail would cost, and the record on real tails."""
    blocks = _recommendations(run)
    blocks.append(
        Text("Each row is what a run gives with that tail. The changes are from no tail.")
    )
    effects = [
        (labels.values(), own_table(table))
        for labels, model in every_model(run)
        for table in model.tables
        if table.name == "tail_effects"
    ]
    if effects:
        rows = [Row((*labels, *row.cells)) for labels, table in effects for row in table.rows]
        blocks += Gap(), Table([*_NAMES[:2], *effects[0][1].columns], rows)
    # Segments with the same kinds of data share one record.
    for own in dict.fromkeys(t for s in run.segments for t in s.tables if t.name == "tail_record"):
        blocks += Heading(own.title), Text(TAIL_SCOPE), own_table(own)
    return Page("Effects", "What each tail does to the reserve and the capital", blocks)


def _recommendations(run: RunResult) -> list[Block]:
    return [Text(f"{s.name}: {s.recommendation}") for s in run.segments if s.recommendation]


def _curves(run: RunResult) -> Page:
    entries = (row | vars(curve) for row, m in every_model(run) for curve in m.curves)
    basis = (
        "The reserves are the model's own, before any adjustment. "
        "The predictive score is the log density of held-out years: higher is better. The "
        "probabilities depend strongly on the priors, so they are repeated with the curve's "
        "priors a tenth and ten times as wide."
    )
    columns, below = _NAMES + figures(CurveResult, _SCORES), [Gap(), *_recommendations(run)]
    return listing_page("Curves", "Tail curves", columns, entries, 3, basis, below)


def _truncation(run: RunResult) -> Page:
    entries = [row | vars(curve) for row, m in every_model(run) for curve in m.curves]
    ks = sorted({int(k) for e in entries for k, p in e["truncation"].items() if p >= 5e-4})
    entries += [row | vars(m) for row, m in every_model(run) if m.curve == "average"]
    columns = _NAMES + [Column(name, "number", path) for name, path in _PARAMETERS.items()]
    columns += [Column(f"P(k={k})", "percent", f"truncation.{k}") for k in ks]
    title = "The curves' parameters and the truncation index"
    basis = "k is the first column on the curve, counted from 0. Time is in years for α and β."
    return listing_page("Truncation", title, columns, entries, 3, basis)


def _horizon(run: RunResult) -> Page:
    entries = [
        row | {"curve": curve} | {f"+{point.extra_periods}": point.mean for point in points}
        for row, m in every_model(run)
        for curve, points in ({c.curve: c.horizon for c in m.curves} | {m.curve: m.horizon}).items()
        if points
    ]
    periods = sorted({key for entry in entries for key in entry if key.startswith("+")}, key=int)
    title = "The mean reserve by the number of extra periods"
    below = Gap(), Text("These are the model's own means, before any adjustment.")
    return listing_page("Horizon", title, [*_NAMES, *map(Column, periods)], entries, 3, "", below)

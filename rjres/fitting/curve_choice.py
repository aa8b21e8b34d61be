"""Chooses among the tail curves, or averages them, and says why in one sentence."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from rjres.cautions import Remark, as_note
from rjres.errors import NotApplicableError
from rjres.models.protocol import Model
from rjres.models.settings import Settings
from rjres.results.run import CurveResult
from rjres.text import amount, listing

CONSIDER_AVERAGE = ", so consider tail.curve: average"


@dataclass(frozen=True)
class Choice:
    """Each reported curve's weight, and why."""

    weights: dict[str, float]
    criterion: str
    recommendation: str
    warnings: tuple[Remark, ...] = ()


@dataclass(frozen=True)
class _Rule:
    title: str
    score: Callable[[CurveResult], float | None]
    style: str
    close: Callable[[CurveResult, CurveResult], bool]
    """Whether the second curve cannot be told from the best."""
    margin: str


# A gap is too close to call inside the R²'s own posterior sd; inside two standard errors, or one
# unit, of log density; or at odds under 3, which Jeffreys' scale counts as barely worth mention.
_RULES = {
    "adjusted_r2": _Rule(
        "adjusted R²",
        lambda row: row.adjusted_r2,
        ".3%",
        lambda best, row: (
            (best.adjusted_r2 or 0) - (row.adjusted_r2 or 0) < (best.adjusted_r2_sd or 0)
        ),
        "within its spread",
    ),
    "predictive": _Rule(
        "predictive score",
        lambda row: row.predictive_score,
        ".1f",
        lambda best, row: (
            (best.predictive_score or 0) - (row.predictive_score or 0)
            < max(2 * (row.predictive_gap_se or 0), 1)
        ),
        "within its noise",
    ),
    "probability": _Rule(
        "posterior probability",
        lambda row: row.probability,
        ".0%",
        lambda best, row: (best.probability or 0) < 3 * (row.probability or 0),
        "at least a third as probable",
    ),
}


def decide(rows: Sequence[CurveResult], model: Model, settings: Settings) -> Choice:
    """What `auto` or `average` comes to. A model that jumps among its curves always averages."""
    if settings.tail.curve == "average" or model.jumps_curves:
        return average(rows)
    return choose(rows, model.criterion(settings))


def weighted_horizon(
    horizons: Mapping[str | None, Mapping[int, float]], weights: Mapping[str | None, float]
) -> dict[int, float]:
    """The mean reserve by extra periods, from each curve's. Empty if a curve has none."""
    if not all(horizons[curve] for curve in weights):
        return {}
    return {
        point: sum(weight * horizons[curve][point] for curve, weight in weights.items())
        for point in horizons[next(iter(weights))]
    }


def choose(rows: Sequence[CurveResult], criterion: str) -> Choice:
    """The best curve by the criterion or, where that cannot be computed, by probability."""
    warnings = []
    if any(_RULES[criterion].score(row) is None for row in rows):
        text = (
            f"The triangle has too few cells for the {_RULES[criterion].title}, so the curve "
            "is chosen by posterior probability."
        )
        warnings.append(as_note(text, "criterion_replaced"))
        criterion = "probability"
        _require_probabilities(rows)
    rule = _RULES[criterion]
    best = max(rows, key=lambda row: rule.score(row) or 0)
    rivals = [row for row in rows if row is not best and rule.close(best, row)]
    sentence = (
        f"Use the {best.curve} curve, which has the best {rule.title} "
        f"({rule.score(best):{rule.style}})"
    )
    if rivals:
        sentence += (
            f", but the curves are too close to call: {listing([row.curve for row in rivals])} "
            f"{'is' if len(rivals) == 1 else 'are'} {rule.margin}, with reserves "
            f"{_range([best, *rivals])}{CONSIDER_AVERAGE}"
        )
    return Choice({best.curve: 1.0}, criterion, sentence + ".", tuple(warnings))


def average(rows: Sequence[CurveResult]) -> Choice:
    """All the curves, weighed by posterior probability."""
    _require_probabilities(rows)
    weights = {row.curve: row.probability or 0.0 for row in rows}
    shares = listing([f"{curve} {weight:.0%}" for curve, weight in weights.items()])
    return Choice(
        weights,
        "probability",
        f"The curves, whose reserves run {_range(rows)}, are averaged by posterior probability: "
        f"{shares}.",
    )


def _require_probabilities(rows: Sequence[CurveResult]) -> None:
    if any(row.probability is None for row in rows):
        raise NotApplicableError(
            "The curves cannot be scored on this triangle. Name one in tail.curve."
        )


def _range(rows: Sequence[CurveResult]) -> str:
    means = [row.mean for row in rows]
    return f"from {amount(min(means))} to {amount(max(means))}"

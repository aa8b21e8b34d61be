"""Takes past inflation out of a triangle, and puts future inflation on its projection.

A year's rate is the rise in prices from the year before. Prices are those of the latest diagonal.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from rjres.adjustments.protocol import Adjuster, Alignment, Prepared, Reserving
from rjres.arrays import Floats, Ints
from rjres.cautions import Caution
from rjres.errors import InputError, NotApplicableError
from rjres.models.classical.chain_ladder import fit_ladder
from rjres.models.settings import MOST_EXTRA_PERIODS
from rjres.results.adjustments import Adjustment
from rjres.schema import NUMERIC, Label, SpecBlock
from rjres.triangle import SegmentData, Triangle
from rjres.triangle.cumulative import with_cumulative
from rjres.triangle.diagonals import span_of

_FEWEST_ORIGINS = 4
"""A trend through fewer would be noise."""
_STEEPEST = 0.5
"""The largest yearly change in log prices that is searched for."""
_LARGEST_LOG = 300.0
"""Keeps the prices of periods far beyond any projection finite."""

# Bounded so that a percentage written as 8, and not 0.08, is refused.
Rate = Annotated[float, Field(gt=-0.5, lt=1), NUMERIC]
Rates = Rate | Annotated[dict[Label, Rate], Field(min_length=1)]


class Inflation(SpecBlock):
    """Claims inflation: each a yearly rate such as 0.03, or rates by calendar year."""

    past: Rates | None = None
    """What the triangle holds. By default it is estimated from the premium."""
    future: Rates
    """What is to come. The last year given holds for all later ones."""


class Keys(SpecBlock):
    inflation: Inflation | None = None


@dataclass(frozen=True)
class Prices:
    """The price level of each diagonal, as a multiple of the latest one's."""

    past: Floats
    """From the first diagonal to the latest."""
    future: Floats
    """By payment period."""
    future_rates: Floats
    """The yearly rate in each payment period."""
    description: str
    estimated: float | None = None
    """The past rate, where the spec gave none."""
    borrowed: int | None = None
    """The year under way, if `future` has no rate for the rest of it."""


def prices_of(triangle: Triangle, inflation: Inflation) -> Prices:
    """Each diagonal's prices are the last one's times (1 + rate)^(1/12) for each of its months.

    Raises InputError for a rate that is missing.
    """
    latest = int(triangle.diagonals[triangle.observed].max())
    past, estimated = inflation.past, None
    if past is None and (past := (estimated := carried_rate(triangle))) is None:
        raise InputError(
            "inflation.past is needed: without a premium for every origin, and at least "
            f"{_FEWEST_ORIGINS} origins, past inflation cannot be told from growth in the business."
        )
    before, _ = _rates(triangle, past, np.arange(1, latest + 1), "past")
    ahead = latest + 1 + np.arange(triangle.shape[1] + MOST_EXTRA_PERIODS)
    after, borrowed = _rates(triangle, inflation.future, ahead, "future")
    years = 1 / triangle.calendar.periods_per_year
    logs = np.concatenate([[0], np.log1p(before).cumsum()]) * years
    return Prices(
        past=np.exp(logs - logs[-1]),
        future=np.exp(np.minimum(np.log1p(after).cumsum() * years, _LARGEST_LOG)),
        future_rates=after,
        description=(
            f"Past payments are brought to the latest prices at {_in_words(past)}, and future ones "
            f"rise at {_in_words(inflation.future)}."
        ),
        estimated=estimated,
        borrowed=borrowed,
    )


def _in_words(rates: float | Mapping[str, float]) -> str:
    return "the rates by year" if isinstance(rates, Mapping) else f"{100 * rates:.3g}% a year"


def _rates(
    triangle: Triangle, rates: float | Mapping[str, float], diagonals: Ints, key: str
) -> tuple[Floats, int | None]:
    """The yearly rate for the step into each of these diagonals, compounded over its months.

    A month with no rate takes that of its diagonal's last month. Also gives the first such year.
    """
    if not isinstance(rates, Mapping):
        return np.full(len(diagonals), rates), None
    calendar = triangle.calendar
    ends = calendar.first_age_months + diagonals * calendar.development_months
    months = ends[:, None] + np.arange(-calendar.development_months, 0)
    found = np.full(months.shape, np.nan)
    try:
        spans = {span_of(year, triangle.origins, calendar): rate for year, rate in rates.items()}
    except InputError as error:
        raise InputError(f"inflation.{key}: {error}") from None
    for (start, end), rate in sorted(spans.items()):
        found[(start <= months) & (months < end)] = rate
    if key == "future":
        last = max(spans)
        found[months >= last[1]] = spans[last]
    missing = np.isnan(found)
    first = (calendar.start.year, calendar.start.month - 1) if calendar.start else (1, 0)
    years = first[0] + (first[1] + months) // 12
    if missing[:, -1].any():
        year = years[missing[:, -1], -1][0]
        raise InputError(f"inflation.{key} has no rate for {year}. Give one for every year.")
    compounded = np.expm1(np.log1p(np.where(missing, found[:, -1:], found)).mean(axis=1))
    return compounded, int(years[missing][0]) if missing.any() else None


def carried_rate(triangle: Triangle) -> float | None:
    """The yearly trend of payments per unit of premium, which a projection carries forward.

    It is the Poisson fit of cell = premium × column × (1 + rate)^time. Inflation that the premium
    has kept up with is not in it. None where there is too little premium to tell it from growth.
    """
    live = (triangle.used & (triangle.increments != 0)).any(axis=1)
    premium = triangle.premium
    if premium is None or live.sum() < _FEWEST_ORIGINS or not (premium[live] > 0).all():
        return None
    used = triangle.used & live[:, None]
    amounts = np.where(used, triangle.increments, 0.0)
    used &= amounts.sum(axis=0) > 0
    amounts, volumes = amounts * used, np.where(used, premium[:, None], 0.0)
    times = np.arange(len(live)) * triangle.calendar.origin_months / 12
    times -= times.mean()

    def score(force: float) -> float:
        """The slope of the log-likelihood in log(1 + rate), with the columns profiled out."""
        weights = volumes * np.exp(force * times)[:, None]
        totals = weights.sum(axis=0)
        means = weights * amounts.sum(axis=0) / np.where(totals > 0, totals, 1.0)
        return float(times @ (amounts - means).sum(axis=1))

    low, high = -_STEEPEST, _STEEPEST
    if not score(low) > 0 > score(high):
        return None
    while high - low > 1e-10:  # by halving, as SciPy's root finders are slow to import
        middle = (low + high) / 2
        low, high = (middle, high) if score(middle) > 0 else (low, middle)
    return float(np.expm1(low))


def at_latest_prices(data: SegmentData, prices: Prices) -> tuple[SegmentData, Floats]:
    """The data without past inflation, and the deflator of each origin's ultimate.

    Each increment is divided by the price level of its diagonal. An origin's deflator is
    1 / Σ_j p_j L_j, where p_j is the share paid in column j and L_j the price level at which the
    origin reaches that column. Premium is deflated likewise, so a loss ratio keeps its meaning.
    """
    triangle = data.triangle
    levels = np.concatenate([prices.past, prices.future])[triangle.diagonals]
    real = replace(triangle, increments=triangle.increments / levels)
    deflators = 1 / (levels @ _pattern(real))
    if triangle.premium is not None:
        real = replace(real, premium=triangle.premium * deflators)
    reported = data.reported
    if reported is not None:
        # Case reserves are balances, so each is at the prices of its own diagonal.
        balances = (reported.cumulative - triangle.increments.cumsum(axis=1)) / levels
        reported = with_cumulative(reported, real.increments.cumsum(axis=1) + balances)
    return replace(data, triangle=real, reported=reported), deflators


def _pattern(triangle: Triangle) -> Floats:
    """Each column's share of an origin, near enough to weigh price levels by."""
    try:
        sizes = np.diff(fit_ladder(triangle).cumulative.sum(axis=0), prepend=0)
    except NotApplicableError:
        sizes = triangle.increments.sum(axis=0) / np.maximum(triangle.observed.sum(axis=0), 1)
    sizes = np.maximum(sizes, 0) + np.finfo(float).tiny
    return sizes / sizes.sum()


def _prepare(prepared: Prepared, terms: Keys) -> Prepared:
    if terms.inflation is None:
        return prepared
    prices, warnings = prices_of(prepared.attritional.triangle, terms.inflation), prepared.warnings
    deflated, deflators = at_latest_prices(prepared.attritional, prices)
    if prices.estimated is not None:
        text = (
            f"Past inflation is estimated at {prices.estimated:.1%} a year, from the trend of "
            "payments per unit of premium. That misses inflation that the premium has kept up "
            "with, which would then be counted twice. Give inflation.past if the premium is not "
            "at constant prices."
        )
        warnings += (Caution(text, "estimated_inflation"),)
    if prices.borrowed is not None:
        text = (
            f"inflation.future has no rate for the rest of {prices.borrowed}, so those months take "
            "the next year's. Give that year a rate of its own."
        )
        warnings += (Caution(text, "borrowed_inflation"),)
    return replace(
        prepared,
        deflated=deflated,
        ultimate_deflators=deflators,
        tally=replace(prepared.tally, period_weights=prices.future),
        future_inflation=prices.future_rates,
        warnings=warnings,
    )


def _state_effect(reserving: Reserving, terms: Keys) -> Iterator[Adjustment]:
    """The payments are at future prices already, by the weights of `_prepare`."""
    if terms.inflation is not None:
        prices = prices_of(reserving.prepared.attritional.triangle, terms.inflation)
        yield Adjustment(
            kind="inflation",
            reason="Future inflation is set apart from what the triangle carries forward.",
            description=prices.description,
            effect=0.0,
        )


def _carry(before: Keys, now: Keys, since: Alignment) -> dict[str, Any]:
    """The inflation of the years since is experience: today's figure, or else the forecast."""
    then, today = before.inflation, now.inflation
    if then is None or not isinstance(then.past, dict):
        return {"inflation": then}
    forecast = then.future if isinstance(then.future, dict) else {}
    known = today.past if today and isinstance(today.past, dict) else forecast
    return {"inflation": then.model_copy(update={"past": known | then.past})}


ADJUSTER = Adjuster(
    kind="inflation",
    title="Inflation",
    keys=Keys,
    shared=True,
    prepare=_prepare,
    apply=_state_effect,
    carry=_carry,
)

"""Warnings about a segment's data, its judgements and its movement."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from rjres.cautions import Caution, Rank, Remark
from rjres.errors import NotApplicableError
from rjres.models.classical.chain_ladder import fit_ladder
from rjres.models.classical.outliers import outliers
from rjres.results.movement import Movement
from rjres.results.run import ModelResult
from rjres.text import amount, listing
from rjres.triangle import Triangle

WELL_BELOW = 0.8
"""Case reserves are often a little prudent, but seldom by a quarter of what is then paid."""
_FEWEST_PEERS = 3
"""Fewer origins give no usable standard deviation."""
_FAR_ABOVE, _FAR_ABOVE_SDS = 1.25, 4.0
"""A cell must pass both its peers' share times the first, and their sd times the second."""
_MATERIAL = 0.01
"""Of an origin's premium, or of the reserve."""
_MOVES_RESERVE = 0.15
"""Of the chain ladder's reserve. A judgement: one real book in three has some odd cell."""
_LOW_CAPITAL = 0.5
"""Of the standard formula's, which is set for an average insurer. A steady book can be less."""
_ROUNDING = 1e-9
"""Relative: what is left of a reserve that has been taken to zero."""
_REMEDY = "If a large loss is the cause, name it in large_losses; if an error, mend or exclude it."


def data_warnings(triangle: Triangle) -> Iterator[Remark]:
    """For cells that stand out once the large losses are taken out."""
    if found := outliers(triangle):
        gaps = [abs(triangle.increments[o.row, o.column]) - o.fitted for o in found]
        stake = float(np.abs(gaps).sum())
        cells = [
            f"{_cell(triangle, o.row, o.column)} ({amount(triangle.increments[o.row, o.column])} "
            f"against {amount(o.fitted)})"
            for o in found
        ]
        usual = {(o.row, o.column): o.fitted for o in found}
        yield Caution(
            f"Far from the chain ladder's fit: {listing(cells, 3)}. {_REMEDY}",
            "outlying_cells",
            stake,
            _rank_of_cells(triangle, usual),
        )
    yield from _premium_warnings(triangle)


def _rank_of_cells(triangle: Triangle, usual: Mapping[tuple[int, int], float]) -> Rank:
    """Odd cells bear on the decision if their `usual` amounts would give another reserve."""
    increments = triangle.increments.copy()
    for cell, value in usual.items():
        increments[cell] = value
    try:
        reserve = fit_ladder(triangle).reserves.sum()
        change = fit_ladder(replace(triangle, increments=increments)).reserves.sum() - reserve
    except NotApplicableError:
        return "decision"
    return "decision" if abs(change) > _MOVES_RESERVE * abs(reserve) else "note"


def _cell(triangle: Triangle, row: int, column: int) -> str:
    return f"origin {triangle.origins[row]} at development {triangle.developments[column]}"


def _premium_warnings(triangle: Triangle) -> Iterator[Remark]:
    """A young origin's latest cell is multiplied up, yet stands too alone to be an outlier."""
    if (premium := triangle.premium) is None:
        return
    usable, cells, excess = triangle.used & (premium > 0)[:, None], [], 0.0
    amounts = {}
    for row, column in enumerate(triangle.elapsed - 1):
        peers = usable[:, column] & (np.arange(len(premium)) != row)
        if not usable[row, column] or peers.sum() < _FEWEST_PEERS:
            continue
        shares = triangle.increments[peers, column] / premium[peers]
        own, usual = triangle.increments[row, column] / premium[row], shares.mean()
        bar = usual + max(_FAR_ABOVE_SDS * shares.std(ddof=1), _MATERIAL)
        if own > max(bar, _FAR_ABOVE * usual):
            cells.append(f"{_cell(triangle, row, column)} ({own:.1%} against {usual:.1%})")
            excess += (own - usual) * premium[row]
            amounts[row, column] = usual * premium[row]
    if cells:
        yield Caution(
            "A latest cell is far above its premium's share in the other origins: "
            f"{listing(cells, 3)}. {_REMEDY}",
            "above_premium_share",
            excess,
            _rank_of_cells(triangle, amounts),
        )


def weighed(result: ModelResult) -> Iterator[Caution]:
    """Its warnings, with a doubt about an immaterial part of the reported claims as a note."""
    least = _MATERIAL * abs(result.reserve.mean) if result.reserve else 0.0
    for each in result.cautions:
        is_small = each.topic == "reported" and each.amount is not None and abs(each.amount) < least
        yield replace(each, rank="note") if is_small else each


def reserve_warnings(result: ModelResult) -> Iterator[Remark]:
    """For a reserve that is incomplete, or that the insurer's own case reserves contradict."""
    assert result.reserve is not None
    if result.unreserved:
        yield Caution(
            f"The reserve is incomplete: nothing is paid or reserved for origin "
            f"{listing(result.unreserved)}. Give its premium, its reported claims, or an ultimate "
            "in priors.ultimates or selected. If no business was written, select an ultimate of 0.",
            "incomplete",
        )
    spent = [
        origin
        for origin in result.by_origin
        if origin.latest > 0 and abs(origin.mean) < _ROUNDING * origin.unearned
    ]
    if spent:
        yield Caution(
            f"Nothing is reserved for origin {listing([each.origin for each in spent])}, which has "
            "already paid more than its earned share of the projected ultimate. Check that share "
            "and set it in earned, or select an ultimate.",
            "paid_beyond_earned",
            sum(each.unearned for each in spent),
        )
    case, mean = result.case_reserves, result.reserve.mean + (result.recoveries or 0.0)
    if case is not None and case > 0 and mean < WELL_BELOW * case:
        remedies = [] if result.extra_periods else ["project the tail"]
        if result.model != "dynamic":
            remedies.append("use the dynamic model, which reads them")
        remedy = ", or ".join([*remedies, "select ultimates"])
        yield Caution(
            f"The mean reserve, {amount(mean)}, is well below the case reserves of {amount(case)}. "
            f"Unless those are known to be redundant, the reserve is too low: {remedy}.",
            "below_case_reserves",
            case - mean,
        )


def signing_warnings(result: ModelResult) -> Iterator[Remark]:
    """For the main model: a booked reserve below its mean, or its capital far below the formula."""
    if result.booked and result.booked.surplus < 0:
        yield Caution(
            f"The booked reserve, {amount(result.booked.amount)}, is below the mean, and covers "
            f"{result.booked.percentile:.0%} of the outcomes.",
            "booked_below_mean",
            -result.booked.surplus,
        )
    provision = result.net.solvency if result.net else result.solvency
    if provision is None or provision.capital_method != "model" or provision.scr is None:
        return
    formula = next(each.scr for each in provision.capital if each.method == "standard_formula")
    if formula and provision.scr < _LOW_CAPITAL * formula:
        yield Caution(
            f"The {result.model} model's capital, {amount(provision.scr)}, is under half of the "
            f"standard formula's {amount(formula)}, and it sets the risk margin. Check the model's "
            "track record, or set solvency.capital: standard_formula.",
            "low_capital",
            formula - provision.scr,
        )


def movement_warnings(movement: Movement) -> Iterator[Remark]:
    """For a loss that the last close held nearly impossible, and for history that has changed."""
    if movement.breach:
        loss = -(movement.claims_development_result or 0.0)
        yield Caution(
            f"Earlier claims have lost {amount(loss)} since the last close, beyond its one-year "
            f"99.5% point of {amount(movement.opening_var_995 or 0)}. Find the cause, and review "
            "the model that set that capital.",
            "beyond_last_995",
            loss,
        )
    if movement.restated:
        cells = [f"origin {each.origin} at {each.development}" for each in movement.restated]
        yield Caution(
            f"History has been restated since the last close: {listing(cells, 4)}. The effect is "
            "in the movement's experience.",
            "restated",
            sum(abs((each.after or 0) - (each.before or 0)) for each in movement.restated),
        )

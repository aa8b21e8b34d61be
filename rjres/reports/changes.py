"""Tables of what changes the figures: the time since the last close, judgements and shocks."""

from collections.abc import Callable
from typing import get_args

from rjres.reports.totals import Close, Figure, SegmentOrTotal, Statement, footed, recorded
from rjres.results.adjustments import AdjustmentKind
from rjres.results.movement import Movement
from rjres.results.run import SegmentResult

STEPS = {
    "unwind": "Unwind of discount",
    "expected_payments": "Expected payments",
    "experience": "Experience",
    "assumptions": "Assumptions",
    "new_origins": "New origins",
    "discount_curve": "Discount curve",
    "exchange_rates": "Exchange rates",
}
"""The fields of a movement, in order, with their titles."""

_KINDS = {"selected": "Selection", "large_loss": "Large loss", "unpaid_origin": "Unpaid origin"}


def signed_step(movement: Movement, name: str) -> float:
    """A step with the sign of its effect on the best estimate."""
    value: float = getattr(movement, name)
    return 0.0 - value if name == "expected_payments" else value


def steps_of(movement: Movement | None) -> dict[str, str]:
    """The titles of its steps. Exchange rates have one only if they have moved."""
    moved = bool(movement and movement.exchange_rates)
    return {name: title for name, title in STEPS.items() if moved or name != "exchange_rates"}


def title_of(kind: str) -> str:
    """The name of a kind of adjustment."""
    return _KINDS.get(kind, kind.replace("_", " ").capitalize())


def outside_segments(close: Close) -> str:
    """Names what the total's opening figure holds beyond today's segments at today's rates."""
    moved = close.total.movement if close.total else None
    causes = {"exchange_rates": "exchange rates", "closed_segments": "closed segments"}
    found = (words for name, words in causes.items() if getattr(moved, name, 0))
    return " and ".join(found).capitalize()


def movement(close: Close, most: int | None = None) -> Statement:
    """The walk from the last close. It foots across as well as down."""

    def of(name: str) -> Callable[[SegmentOrTotal], float | None]:
        return lambda result: signed_step(result.movement, name) if result.movement else None

    moved = close.total.movement if close.total else None
    titles = {"opening": "Last close", **steps_of(moved), "closing": "This close"}
    figures = [recorded(title, of(name), True) for name, title in titles.items()]
    return footed(close, figures, most, reconciling=outside_segments(close))


def experience(close: Close, most: int | None = None) -> Statement:
    """Actual against expected payments, and the claims development result."""

    def own(name: str) -> Callable[[SegmentResult], float | None]:
        """A new segment had nothing to expect, so it adds nothing."""
        return lambda s: 0.0 if s.movement and s.movement.state == "new" else of(name)(s)

    def of(name: str) -> Callable[[SegmentOrTotal], float | None]:
        return lambda result: getattr(result.movement, name, None)

    def excess(segment: SegmentResult) -> float | None:
        actual, expected = own("actual_payments")(segment), own("expected_claims")(segment)
        return None if actual is None or expected is None else actual - expected

    figures = [
        Figure("Expected payments", own("expected_claims")),
        Figure("Actual payments", own("actual_payments")),
        Figure("Actual less expected", excess),
        Figure("Percentile", of("actual_percentile"), of("actual_percentile"), "percent"),
        Figure("Claims development result", own("claims_development_result")),
        Figure(
            "Last close's 99.5% loss", own("opening_var_995"), of("opening_var_995"), "amount", True
        ),
    ]
    beyond = outside_segments(close).lower()
    return footed(close, figures, most, f"Diversification, {beyond}".removesuffix(", "))


def judgements(close: Close, most: int | None = None) -> Statement:
    """From the model's own mean to the reported one, by kind of adjustment."""

    def effect(kind: str) -> Callable[[SegmentResult], float]:
        return lambda s: sum(each.effect for each in s.adjustments if each.kind == kind)

    def reported(result: SegmentOrTotal) -> float | None:
        return result.reserve.mean if result.reserve else None

    used = {each.kind for segment in close.provided for each in segment.adjustments}
    figures = [
        Figure("Model's mean", lambda s: reported(s) if s.model_mean is None else s.model_mean),
        *(Figure(title_of(k), effect(k)) for k in get_args(AdjustmentKind) if k in used),
        recorded("Mean reserve", reported),
    ]
    return footed(close, figures, most)


def sensitivities(close: Close, most: int | None = None) -> Statement:
    """The change in the best estimate under each shock."""

    def change(shock: str) -> Callable[[SegmentResult], float | None]:
        return lambda s: next(
            (each.best_estimate_change for each in s.sensitivities if each.shock == shock), None
        )

    titles = {each.shock: each.title for s in close.provided for each in s.sensitivities}
    return footed(close, [Figure(title, change(shock)) for shock, title in titles.items()], most)

"""The columns of the walks from the last close, in which each segment opens as it was signed."""

from dataclasses import replace
from typing import Any

from rjres.declarations import Step, declared, value_at
from rjres.reports.footing import Term, added
from rjres.reports.totals import Close
from rjres.results.movement import Movement, NetMovement
from rjres.results.run import SegmentResult
from rjres.solvency.movement import net_of

_CLOSED = "Closed segments"


def _walk_of(result: Any, net: bool) -> Movement | NetMovement | None:
    found: Movement | None = result.movement
    return net_of(found) if found and net else found


def as_signed(close: Close, result: Any, amount: float) -> float:
    """A converted segment's opening amount, at the last close's rate. The total's already is."""
    last_rate = value_at(result, "movement.opening_rate")
    if not isinstance(result, SegmentResult) or last_rate is None:
        return amount
    rate = close.own[result.name].rate
    return amount if last_rate == rate else amount * last_rate / rate


def opening(close: Close, net: bool = False) -> Term:
    """The last close's best estimate, at its own exchange rates."""

    def of(result: Any) -> float | None:
        found = _walk_of(result, net)
        return None if found is None else as_signed(close, result, found.opening)

    return Term("Last close", of, total="recorded", gap=_CLOSED)


def walk(close: Close, net: bool = False) -> list[Term]:
    """From the last close to this one. It foots across as well as down."""
    signed = opening(close, net)

    def column(name: str, heading: str, sign: int) -> Term:
        def of(result: Any) -> float | None:
            if (found := _walk_of(result, net)) is None:
                return None
            value: float = sign * getattr(found, name) + 0.0
            if name == "exchange_rates":
                value += found.opening - as_signed(close, result, found.opening)
            return value

        return replace(signed, heading=heading, of=of)

    steps = {
        name: column(name, step.label, step.sign)
        for name, step in declared(NetMovement if net else Movement).items()
        if isinstance(step, Step)
    }
    for name in steps.keys() & {"exchange_rates", "default_adjustment"}:
        if not any(map(steps[name].of, close.provided)):
            del steps[name]
    if {"exchange_rates", "default_adjustment"} <= steps.keys():
        # The page has room for nine columns of figures.
        unwind, curve = steps["unwind"], steps.pop("discount_curve")
        steps["unwind"] = replace(added("Unwind and curve", unwind, curve), gap=_CLOSED)
    return [signed, *steps.values(), column("closing", "This close", 1)]

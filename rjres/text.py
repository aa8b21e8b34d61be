"""Labels, lists and amounts in messages."""

import re
from collections.abc import Iterable, Sequence

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str, *, lines: bool = False) -> str:
    """Spell out what could move a cursor or forge a log line, and what XML may not hold."""
    if lines:
        return "\n".join(printable(line) for line in text.split("\n"))
    return _CONTROLS.sub(lambda match: ascii(match.group())[1:-1], text)


def listing(items: Sequence[str], most: int = 6) -> str:
    """`a, b and c`, or `a, b, … and 12 more`."""
    if len(items) > most:
        return f"{', '.join(items[: most - 1])} and {len(items) - most + 1} more"
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def named(kind: str, labels: Sequence[str], chosen: Iterable[object]) -> str:
    """`origin 2019`, or `origins 2019 and 2020`: the labels where `chosen` is true."""
    picked = [label for label, wanted in zip(labels, chosen, strict=True) if wanted]
    return f"{kind}{'s' if len(picked) > 1 else ''} {listing(picked)}"


def counted(count: int, noun: str) -> str:
    """`1 note`, or `2 notes`."""
    return f"{count} {noun}{'s' if count > 1 else ''}"


def amount(value: float) -> str:
    """An amount to the unit or, if it is small, to four significant digits."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def same_currency(one: str | None, other: str | None) -> bool:
    """Whether two labels agree, whatever their case. One that is not given agrees with any."""
    return not one or not other or one.strip().upper() == other.strip().upper()

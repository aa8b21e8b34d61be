"""A figure is declared once, on the field of its record:

    scr: Annotated[float | None, Risk("SCR")]

The declaration gives its heading and its format, and says whether it is converted into another
currency and whether it is added over segments.
"""

from collections.abc import Sequence
from dataclasses import dataclass, is_dataclass, replace
from functools import cache
from typing import Any, Literal, TypeVar, get_args, get_type_hints

Kind = Literal[
    "amount", "change", "count", "plain", "percent", "fine", "number", "ratio", "score",
    "date", "text", "prose", "status",
]  # fmt: skip
"""How a value is shown. A change has its sign, `fine` is a percentage to three decimals, prose
wraps, and a status is red unless it is good."""

Record = TypeVar("Record")


@dataclass(frozen=True)
class Figure:
    """A figure that is the same in any currency. A model's parameters count as such."""

    label: str
    kind: Kind = "number"


@dataclass(frozen=True)
class Money(Figure):
    """An amount, or a collection of them, whose total is the sum over the segments."""

    kind: Kind = "amount"


class Risk(Money):
    """An amount that diversifies and so is never added: a spread, a quantile, capital."""


@dataclass(frozen=True)
class Step(Money):
    """A step of the walk from the last close. `sign` is that of its effect."""

    sign: int = 1


_hints = cache(lambda record: get_type_hints(record, include_extras=True))


@cache
def declared(record: type) -> dict[str, Figure]:
    """The record's own figures by their fields' names, in the fields' order."""
    return {
        name: figure
        for name, hint in _hints(record).items()
        for figure in getattr(hint, "__metadata__", ())
        if isinstance(figure, Figure)
    }


def figure_at(record: type, path: str) -> Figure:
    """The declaration at a path such as `solvency.scr`. Raises KeyError if there is none."""
    name, _, rest = path.partition(".")
    if not rest:
        return declared(record)[name]
    hint = _hints(record)[name]
    return figure_at(next(filter(is_dataclass, (hint, *get_args(hint)))), rest)  # type: ignore[arg-type]


def value_at(record: Any, path: str) -> Any:
    """What records or dictionaries hold at the path; None if any part of it is missing."""
    while path and record is not None:
        if isinstance(record, dict) and path in record:
            return record[path]
        name, _, path = path.partition(".")
        record = record.get(name) if isinstance(record, dict) else getattr(record, name, None)
    return record


def converted(record: Record, rate: float) -> Record:
    """The record with all its money, and that of the records in it, multiplied by the rate."""
    return record if rate == 1 else _converted(record, rate, None)


def _converted(value: Any, rate: float, figure: Figure | None) -> Any:
    if value is None or (figure and not isinstance(figure, Money)):
        return value
    if isinstance(value, tuple):
        return tuple(_converted(each, rate, figure) for each in value)
    if isinstance(value, dict):
        return {key: _converted(each, rate, figure) for key, each in value.items()}
    if is_dataclass(value) and not isinstance(value, type):
        figures = declared(type(value))
        fields = {name: _converted(x, rate, figures.get(name)) for name, x in vars(value).items()}
        return replace(value, **fields)
    return value * rate if figure else value


def sums(records: Sequence[Any], of: type, missing: float | None = None) -> dict[str, Any]:
    """The money of the record `of`, by field, summed over `records` that are in one currency.

    `missing` stands for a figure that a record lacks, and if it is None so is the sum. A `Risk` is
    None too, for the caller to aggregate.
    """
    found = {}
    for name, figure in declared(of).items():
        if isinstance(figure, Money):
            parts: list[Any] = [missing if (x := getattr(r, name)) is None else x for r in records]
            found[name] = None if isinstance(figure, Risk) or None in parts else sum(parts)
    return found

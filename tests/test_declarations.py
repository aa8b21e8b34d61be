"""A figure is declared once, and is then converted and added."""

import re
from dataclasses import dataclass, is_dataclass
from typing import Annotated, get_args, get_type_hints

import pytest

from rjres.declarations import Figure, Money, Risk, converted, declared, figure_at, sums, value_at
from rjres.results.backtest import Backtest
from rjres.results.run import RunResult, Table


@dataclass(frozen=True)
class Year:
    paid: Annotated[float | None, Money("Paid")]
    share: Annotated[float, Figure("Share", "percent")] = 0.5
    capital: Annotated[float, Risk("Capital")] = 8.0


@dataclass(frozen=True)
class Book:
    first: Year | None
    years: tuple[Year, ...]
    fan: Annotated[dict[str, tuple[float | None, ...]], Risk("Fan")]
    draws: int = 100


BOOK = Book(Year(4.0), (Year(None), Year(12.0)), {"0.5": (None, 20.0)})


def test_money_is_converted_at_any_depth_and_nothing_else_is():
    years = Year(None, capital=2.0), Year(3.0, capital=2.0)
    assert converted(BOOK, 0.25) == Book(Year(1.0, capital=2.0), years, {"0.5": (None, 5.0)})


def test_money_adds_unless_it_diversifies_or_a_part_is_missing():
    assert sums([Year(4.0), Year(12.0)], Year) == {"paid": 16.0, "capital": None}
    assert sums(BOOK.years, Year)["paid"] is None
    assert sums(BOOK.years, Year, missing=0.0)["paid"] == 12.0


def test_a_path_leads_to_a_value_and_to_its_declaration():
    assert (value_at(BOOK, "first.paid"), value_at(BOOK, "fan.0.5")) == (4.0, (None, 20.0))
    assert value_at(Book(None, (), {}), "first.paid") is None
    assert figure_at(Book, "first.share") == Figure("Share", "percent")
    with pytest.raises(KeyError):
        figure_at(Book, "first.piad")


def undeclared(hint):
    """The fields that hold numbers with a fraction and are not declared, at any depth."""
    if is_dataclass(hint) and hint is not Table:
        for name, inner in get_type_hints(hint).items():
            if re.search(r"\bfloat\b", str(inner)) and name not in declared(hint):
                yield f"{hint.__name__}.{name}"
            yield from undeclared(inner)
    for inner in get_args(hint):
        yield from undeclared(inner)


@pytest.mark.parametrize("record", [RunResult, Backtest])
def test_every_stored_figure_is_declared(record):
    """One that is not would keep its own currency among converted ones."""
    assert set(undeclared(record)) == set()


def test_an_undeclared_figure_is_found():
    @dataclass
    class Careless:
        loads: tuple[float, ...] | None

    assert set(undeclared(tuple[Careless, ...] | None)) == {"Careless.loads"}

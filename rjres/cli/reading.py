"""The reading options, which mirror the keys of the spec's `triangle` block."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

import click
from pydantic import ValidationError

from rjres.errors import InputError
from rjres.files.formats.ledger.progress import telling
from rjres.files.source import TriangleSource, flag, listed
from rjres.text import listing, printable

_Command = TypeVar("_Command", bound=Callable[..., Any])

_GRAINS = "year|half_year|quarter|month"
_OPTIONS = {
    "basis": ("cumulative|incremental", "The file's basis. Inferred if the data leave no doubt."),
    "sheet": ("NAME", "The workbook's sheet."),
    "range": ("CELLS", "The cells, such as B4:L14, with their labels or without."),
    "input_layout": ("wide|transposed|long|claims", "The file's layout, where it is in doubt."),
    "origin": ("COLUMN", "A long table's origin periods or loss dates."),
    "development": ("COLUMN", "A long table's ages, calendar periods or transaction dates."),
    "value": ("COLUMN", "A long table's amounts."),
    "plus": ("NAME", "A further column, sheet or range to add to them. It may be repeated."),
    "claim": ("COLUMN", "A claim list's claim numbers, for amounts to date."),
    "premium": ("COLUMN", "The premiums by origin."),
    "measure": ("paid|reported|count", "What the amounts are. Found from the headings."),
    "origin_basis": ("accident|underwriting", "What the origins are. Found likewise."),
    "unit": ("amount|fraction|percent", "Whether the cells are amounts or loss ratios."),
    "where": ("COLUMN=VALUE", "Keep these rows. Repeat it to add up several values."),
    "split_by": ("COLUMN", "Make one triangle for each value. Repeat it for several columns."),
    "as_of": ("PERIOD", "Leave out later cells: 2023, 2023Q2 or 2023-06-30."),
    "last_origin": ("PERIOD", "The last origin of a book in run-off."),
    "grain": (_GRAINS, "Add origins and development up to this period."),
    "development_grain": (_GRAINS, "Keep development finer than --grain."),
    "origin_period": (_GRAINS, "The file's origin periods, where the labels do not show them."),
    "development_period": (_GRAINS, "The same for its development periods."),
    "year_end": ("MONTH", "The month in which the financial year ends, 1 to 12."),
    "gaps": ("zero|missing|lumped", "What an empty cell inside the triangle means."),
    "decimal": (".|,", "The decimal mark, where it is in doubt."),
    "date_order": ("dmy|mdy", "Whether 01/02/2024 is day first or month first."),
    "separator": ("CHARACTER", "A text file's field separator, or tab or space."),
    "encoding": ("NAME", "A text file's encoding, such as cp1250."),
}


def reading_options(command: _Command) -> _Command:
    """Add the options. The command takes them as `**options`; one not given is ()."""
    for key, (metavar, text) in reversed(_OPTIONS.items()):
        option = click.option(flag(key), key, metavar=metavar, help=text, multiple=True)
        command = option(command)
    return command


def source_from_options(path: Path | str, options: Mapping[str, Any]) -> TriangleSource:
    """The `triangle` block that the options amount to. Read it with the base `Path()`."""
    keys = {
        key: _value(key, options[key]) for key in _OPTIONS if options.get(key) not in (None, ())
    }
    try:
        return TriangleSource(path=str(path), **keys)
    except ValidationError as error:
        fault = error.errors()[0]
        key = str(fault["loc"][0])
        raise InputError(f"{flag(key)} {keys.get(key, path)}: {fault['msg']}.") from None


def quiet_option(command: _Command) -> _Command:
    """Add --quiet, without which the passes over a large file are shown on standard error."""

    def watch(context: click.Context, _: click.Parameter, quiet: bool) -> None:
        context.with_resource(telling(None if quiet else show_step))

    text = "Show no progress. Warnings are still shown."
    option = click.option("--quiet", is_flag=True, expose_value=False, callback=watch, help=text)
    return option(command)


def show_step(message: str) -> None:
    """One dated line, on standard error."""
    click.echo(f"{datetime.now():%Y-%m-%d %H:%M:%S} {printable(message)}", err=True)


def warn(warnings: Iterable[str]) -> None:
    """One line each, on standard error."""
    for warning in warnings:
        click.echo(f"Warning: {printable(warning)}", err=True)


def _value(key: str, given: str | Sequence[str]) -> object:
    values = listed(given if isinstance(given, str) else tuple(given))
    if key == "where":
        return _filters(values)
    if len(values) > 1 and key not in ("split_by", "plus"):
        raise InputError(
            f"{flag(key)} is given more than once, as {listing(list(map(repr, values)))}. "
            "It takes one value."
        )
    return values if len(values) > 1 else values[0]


def _filters(pairs: Sequence[str]) -> dict[str, str | tuple[str, ...]]:
    wanted: dict[str, list[str]] = {}
    for pair in pairs:
        column, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--where {pair}: write it as COLUMN=VALUE, such as region=north.")
        wanted.setdefault(column.strip(), []).append(value.strip())
    return {key: values[0] if len(values) == 1 else tuple(values) for key, values in wanted.items()}

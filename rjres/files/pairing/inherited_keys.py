"""Reads `reported` or `case_reserves` with the keys that the paid triangle supplies."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from rjres.errors import InputError
from rjres.files.ambiguity import ChoiceError
from rjres.files.meaning.choices import kind_of_choice
from rjres.files.meaning.kinds import KIND_NAMES
from rjres.files.purpose import Purpose
from rjres.files.reader import Reading, TriangleReader, with_sheet_from_range
from rjres.files.source import GRAIN_MONTHS, CompanionSource, TriangleSource

_NEVER_INHERITED = {"basis", "measure", "premium", "last_origin", "plus"}
_DATABASE = {"database", "query"}
_WHERE = {"path", *_DATABASE}
# These tell where the paid claims are. They are dropped, a group at a time, if they lead to no
# other table. `where` never is, since the whole book would then stand beside one part of it.
_PLACES = (
    {"value"},
    {"range", "unit"},
    {"sheet", "origin", "development", "claim", "input_layout"},
    {"separator", "encoding", "decimal", "date_order"},
)
_GRAINS = {months: grain for grain, months in GRAIN_MONTHS.items()}


class SameAmountsError(InputError):
    """The keys lead back to the paid claims."""


def sources_for(
    paid: TriangleSource, companion: CompanionSource, purpose: Purpose
) -> Iterator[TriangleSource]:
    """The companion's own keys with all that it can inherit, and then with less and less."""
    own = {key: getattr(companion, key) for key in companion.model_fields_set}
    for key in ("last_origin", "origin_basis", *(() if companion.unit else ("premium",))):
        if own.get(key) not in (None, getattr(paid, key)):
            raise InputError(f"{key} belongs to the whole segment. Give it under triangle.")
    if companion.measure not in (None, purpose.measure):
        raise InputError(f"measure: {companion.measure} cannot apply here. Remove it.")
    if own.get("range") and "!" in own["range"]:
        split = with_sheet_from_range(companion)
        own |= {"sheet": split.sheet, "range": split.range}
    if own.get("where"):
        own["where"] = {**paid.where, **own["where"]}
    own = {key: value for key, value in own.items() if value is not None or key not in _WHERE}
    if own.keys() & _DATABASE and not all(own.get(key, getattr(paid, key)) for key in _DATABASE):
        raise InputError("The triangle is in no database, so give both database and query here.")
    paid = with_sheet_from_range(paid)
    dropped = _NEVER_INHERITED | ({"gaps"} if purpose.are_balances else set())
    dropped |= _DATABASE if "path" in own else {"path"} if own.keys() & _DATABASE else set()
    inherited = {key: value for key, value in paid if key not in dropped}
    seen = []
    for group in (set(), *_PLACES):
        inherited = {key: value for key, value in inherited.items() if key not in group}
        source = TriangleSource(**inherited | own)
        if source not in seen:
            seen.append(source)
            yield source


def read_companion(
    reader: TriangleReader,
    sources: Sequence[TriangleSource],
    base: Path,
    valuation_date: date | None,
    purpose: Purpose,
    paid: Sequence[Reading],
) -> tuple[TriangleSource, tuple[Reading, ...]]:
    """The first of `sources` that gives amounts other than the paid claims, and its readings."""
    errors: list[InputError] = []
    day = valuation_date or paid[0].triangle.calendar.valuation_date
    for source in sources:
        try:
            source, readings = _read_or_choose(reader, source, base, day, purpose)
            source, readings = _on_the_same_calendar(
                reader, source, base, day, purpose, paid, readings
            )
            _require_other_amounts(readings, paid, purpose)
        except InputError as error:
            errors.append(error)
        else:
            return source, readings
    # A fault in a table that was found recurs, while a key that does not apply is dropped.
    same = [error for error in errors if isinstance(error, SameAmountsError)]
    is_elsewhere = sources[0].resolve(base) != paid[0].path
    raise same[0] if same and same[0] is errors[0] else errors[-1 if is_elsewhere else 0]


def _read_or_choose(
    reader: TriangleReader, source: TriangleSource, base: Path, day: date | None, purpose: Purpose
) -> tuple[TriangleSource, tuple[Reading, ...]]:
    """Of several tables or columns, the only one that is named as what is wanted."""
    try:
        return source, reader.read(source, base, day, purpose)
    except ChoiceError as error:
        named = [choice for choice in error.choices if kind_of_choice(choice) == purpose.kind]
        if len(named) != 1:
            raise
    source = source.model_copy(update=named[0].keys)
    return source, reader.read(source, base, day, purpose)


def _on_the_same_calendar(
    reader: TriangleReader,
    source: TriangleSource,
    base: Path,
    day: date | None,
    purpose: Purpose,
    paid: Sequence[Reading],
    readings: tuple[Reading, ...],
) -> tuple[TriangleSource, tuple[Reading, ...]]:
    """A claim list or a finer triangle is added up to the paid periods, unless `grain` is set."""
    wanted, found = paid[0].triangle.calendar, readings[0].triangle.calendar
    keys: dict[str, Any] = {}
    months = wanted.origin_months, wanted.development_months
    is_stated = source.grain or source.development_grain
    if months != (found.origin_months, found.development_months) and not is_stated:
        keys = {"grain": _GRAINS[months[0]], "development_grain": _GRAINS[months[1]]}
    if wanted.start and months[0] == 12 and wanted.start.month > 1 and source.year_end is None:
        keys["year_end"] = wanted.start.month - 1
    if keys:
        added_up = source.model_copy(update=keys)
        # If that fails, lining up says what differs.
        with suppress(InputError):
            return added_up, reader.read(added_up, base, day, purpose)
    return source, readings


def _require_other_amounts(
    readings: Sequence[Reading], paid: Sequence[Reading], purpose: Purpose
) -> None:
    first, wanted = readings[0], purpose.title.lower()
    remedy = f"Say where the {wanted} are, with value, sheet, range, where, path or query."
    is_same = first.sha256 == paid[0].sha256 and first.contents.place == paid[0].contents.place
    if is_same and purpose.role != "net":
        raise SameAmountsError(f"{first.location} is the triangle of paid claims itself. {remedy}")
    finding = first.contents.finding
    if finding.is_headed and finding.kind not in (purpose.kind, purpose.measure, "expenses"):
        if finding.kind in ("reported", "case_reserves"):
            remedy = f"Name the key {finding.kind}, in place of {purpose.role}."
        if not purpose.are_balances:
            remedy += f" If they are {wanted} after all, add measure: {purpose.measure}."
        raise InputError(
            f"{first.location} is taken as {KIND_NAMES[finding.kind]}, {finding.evidence}, and "
            f"not as {wanted}. {remedy}"
        )

"""A segment's paid claims, with the reported claims or case reserves that go with them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

import numpy as np

from rjres.arrays import Floats
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.locators import Locator
from rjres.files.meaning.kinds import KIND_NAMES
from rjres.files.meaning.run_checks import checked_for_a_run
from rjres.files.pairing.inherited_keys import read_companion, sources_for
from rjres.files.pairing.latest_column import find_column, latest_by_origin
from rjres.files.pairing.line_up import (
    ReportedAmounts,
    as_reported,
    lined_up,
    reported_triangle,
)
from rjres.files.pairing.plausibility import about_amounts, about_title, require_believable
from rjres.files.purpose import Purpose, Role
from rjres.files.reader import Reading, TriangleReader
from rjres.files.source import CompanionSource, TriangleSource
from rjres.text import amount, listing
from rjres.triangle.rounding import tidied

_ROUNDING_SLACK = 1.5
"""Paid, reported and case reserves may each have been rounded by half a unit."""
_RELATIVE_SLACK = 1e-3
"""For amounts that were rounded to four significant digits."""


@dataclass(frozen=True)
class _Companion:
    """What `reported` or `case_reserves` gives, by the name of the segment."""

    purpose: Purpose
    path: Locator
    location: str
    levels: dict[str | None, ReportedAmounts] = field(default_factory=dict)
    strangers: tuple[str, ...] = ()
    """Its segments for which there are no paid claims."""


def read_segment(
    reader: TriangleReader,
    source: TriangleSource,
    base: Path,
    valuation_date: date | None,
    reported: CompanionSource | None = None,
    case_reserves: CompanionSource | None = None,
) -> tuple[Reading, ...]:
    """The readings of `source` for a run, each with its reported claims if a companion is given.

    Origins run to the valuation date, and a table that can give no reserve is refused.
    """
    readings = checked_for_a_run(reader.read(source, base, valuation_date, Purpose("projection")))
    return with_companions(reader, readings, source, base, valuation_date, reported, case_reserves)


def with_companions(
    reader: TriangleReader,
    readings: Sequence[Reading],
    source: TriangleSource,
    base: Path,
    valuation_date: date | None,
    reported: CompanionSource | None,
    case_reserves: CompanionSource | None,
) -> tuple[Reading, ...]:
    """The paid claims that `source` gave, each with its reported claims if there are any."""
    keys: dict[Role, CompanionSource | None] = {
        "reported": reported,
        "case_reserves": case_reserves,
    }
    companions = []
    for role, own in keys.items():
        if own is None:
            continue
        try:
            require_paid(readings)
            purpose = Purpose(role, readings[0].basis)
            sources = list(sources_for(source, own, purpose))
            companions.append(_companion(reader, sources, base, valuation_date, purpose, readings))
        except InputError as error:
            raise InputError(f"{role}: {error}") from None
    if not companions:
        return tuple(readings)
    files = tuple({c.path: reader.file(c.path).sha256 for c in companions}.items())
    return tuple(
        replace(_with_reported(reading, companions, is_first=n == 0), other_files=files)
        for n, reading in enumerate(readings)
    )


def require_paid(readings: Sequence[Reading]) -> None:
    """Raises InputError for reported claims or counts, which nothing can go beside."""
    for reading in readings:
        if reading.measure != "paid":
            raise InputError(
                f"it goes beside paid claims, and {reading.location} holds "
                f"{KIND_NAMES[reading.measure]} ({reading.contents.finding.evidence}). Name the "
                "paid claims under triangle or, if these are paid, set measure: paid there."
            )


def _companion(
    reader: TriangleReader,
    sources: Sequence[TriangleSource],
    base: Path,
    valuation_date: date | None,
    purpose: Purpose,
    paid: Sequence[Reading],
) -> _Companion:
    by_name = {reading.name: reading for reading in paid}
    try:
        source, others = read_companion(reader, sources, base, valuation_date, purpose, paid)
        levels = _levels(others, by_name, purpose)
        if bulk := others[0].contents.bulk_reserves:
            keys = source.model_copy(update={"value": bulk, "basis": others[0].basis})
            day = valuation_date or paid[0].triangle.calendar.valuation_date
            balances = reader.read(keys, base, day, Purpose("case_reserves", purpose.paid_basis))
            levels = _less(levels, _levels(balances, by_name, purpose), bulk)
        location = (
            others[0].location if len(others) == 1 else others[0].location.rpartition(", ")[0]
        )
        strangers = (other.name for other in others if other.triangle.increments.any())
        found = _Companion(
            purpose,
            others[0].path,
            location,
            levels,
            tuple(name for name in strangers if name and name not in by_name),
        )
    except InputError:
        column = _from_column(reader, sources, base, purpose, by_name)
        if column is None:
            raise
        found = column
    if not found.levels:
        raise InputError(
            f"{found.location} has none of the segments of the paid claims. Check split_by."
        )
    pairs = [(by_name[name].triangle, each.reported) for name, each in found.levels.items()]
    require_believable(pairs, found.location)
    return found


def _levels(
    others: Sequence[Reading], paid: dict[str | None, Reading], purpose: Purpose
) -> dict[str | None, ReportedAmounts]:
    levels = {}
    for other in others:
        if other.name in paid:
            own = lined_up(paid[other.name], other, purpose)
            notes = (*other.remarks, *own.notes, *about_title(other.contents.finding, purpose))
            levels[other.name] = replace(own, notes=notes)
    return levels


def _less(
    incurred: dict[str | None, ReportedAmounts],
    bulk: dict[str | None, ReportedAmounts],
    heading: str,
) -> dict[str | None, ReportedAmounts]:
    note = f"The bulk and IBNR reserves in '{heading}' are taken out, as Schedule P includes them."
    levels = {}
    for name, own in incurred.items():
        both = np.stack([own.reported, bulk[name].reported])
        levels[name] = ReportedAmounts(tidied(both[0] - both[1], both), (*own.notes, note))
    return levels


def _from_column(
    reader: TriangleReader,
    sources: Sequence[TriangleSource],
    base: Path,
    purpose: Purpose,
    paid: dict[str | None, Reading],
) -> _Companion | None:
    """The latest diagonal alone, where the keys lead to one column of amounts by origin."""
    first = next(iter(paid.values()))
    for source in sources:
        path = source.resolve(base)
        try:
            found = find_column(reader.file(path).grids(source), source, purpose)
        except InputError:
            continue
        if found is None or (source.value and source.value == first.contents.place.value):
            continue
        location, levels, strangers = f"{path.name}, {found.describe()}", {}, []
        triangles = {name: reading.triangle for name, reading in paid.items()}
        try:
            latest = dict(latest_by_origin(found, source, triangles))
        except InputError as error:
            raise InputError(f"{location}: {error}") from None
        for name, amounts in latest.items():
            if amounts is None:
                strangers.append(str(name))
                continue
            triangle = triangles[name]
            is_latest = np.arange(triangle.shape[1]) == triangle.elapsed[:, None] - 1
            cells = np.where(is_latest, amounts.by_origin[:, None], np.nan)
            levels[name] = as_reported(cells, triangle, purpose, amounts.notes)
        return _Companion(purpose, path, location, levels, tuple(strangers))
    return None


def _with_reported(paid: Reading, companions: Sequence[_Companion], *, is_first: bool) -> Reading:
    notes: list[Remark] = []
    found = [each for each in companions if paid.name in each.levels]
    for each in companions:
        title = each.purpose.title
        if paid.name not in each.levels:
            notes.append(Caution(f"{title}: {each.location} lacks this segment.", "reported"))
        else:
            own = (note for note in each.levels[paid.name].notes if note not in paid.remarks)
            notes += [titled(title, note) for note in own]
        if is_first and each.strangers:
            names = listing(each.strangers)
            text = f"{title}: there are no paid claims for {names}, so they have no reserve."
            notes.append(Caution(text, "reported"))
    if not found:
        return replace(paid, remarks=(*paid.remarks, *notes))
    levels = found[0].levels[paid.name].reported
    if len(found) > 1:
        levels = _agreed(paid, levels, found[1].levels[paid.name].reported)
    notes += about_amounts(paid.triangle, levels, found[0].purpose)
    if paid.contents.finding.kind == "recoveries":
        text = (
            f"The amounts are recoveries, so the {found[0].purpose.title.lower()} are taken to be "
            "those of recoveries too, and are subtracted wherever the recoveries are. If they are "
            f"the claims' own, remove {found[0].purpose.role} from this segment."
        )
        notes.append(Caution(text, "reported"))
    sources = " ".join(f"{each.purpose.title} from {each.location}." for each in found)
    return replace(
        paid,
        reported=None if np.isnan(levels).all() else reported_triangle(paid.triangle, levels),
        remarks=(*paid.remarks, *notes),
        meaning=f"{paid.meaning} {sources}",
    )


def titled(title: str, note: Remark) -> Remark:
    """The note, saying which of a segment's tables it is about."""
    text = f"{title}: {note}"
    return replace(note, text=text) if isinstance(note, Caution) else text


def _agreed(paid: Reading, reported: Floats, from_reserves: Floats) -> Floats:
    """With both keys, each fills the other's gaps. They may differ only by rounding."""
    is_whole = not (np.nan_to_num(reported) % 1).any()
    slack = (_ROUNDING_SLACK if is_whole else 0.0) + _RELATIVE_SLACK * np.abs(reported)
    differ = np.argwhere(np.abs(reported - from_reserves) > slack)
    if len(differ):
        row, column = differ[0]
        triangle = paid.triangle
        raise InputError(
            f"{paid.location}: reported and case_reserves disagree in {len(differ):,} cells. For "
            f"{triangle.origins[row]} at {triangle.developments[column]}, the reported claims are "
            f"{amount(reported[row, column])}, while paid claims plus case reserves are "
            f"{amount(from_reserves[row, column])}. Correct them, or keep one of the two keys."
        )
    return np.where(np.isnan(reported), from_reserves, reported)
